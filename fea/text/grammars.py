"""Loads the Lark grammars."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from lark import Lark

_PACKAGE = Path(__file__).resolve().parent.parent


@cache
def grammar(name: str, *starts: str) -> Lark:
    """The parser of `grammar/NAME.lark`, which a wheel holds inside the package and a checkout beside it."""
    folder = _PACKAGE / "grammar" if (_PACKAGE / "grammar").is_dir() else _PACKAGE.parent / "grammar"
    text = (folder / f"{name}.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", start=list(starts or ["start"]), maybe_placeholders=False)
