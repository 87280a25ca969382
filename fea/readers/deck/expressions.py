"""Evaluates {expressions} from their parse tree."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate
from typing import Any

from lark import Token, Tree, UnexpectedInput

from fea import limits
from fea.text.grammars import grammar
from fea.text.numbers import parse_number, shortened
from fea.text.words import did_you_mean

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_OF_ONE: dict[str, Callable[[float], float]] = {
    "abs": abs,
    **{name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")},
}
_OF_MANY: dict[str, Callable[..., float]] = {"min": min, "max": max}


@lru_cache(maxsize=4096)
def parse_expression(text: str) -> Tree[Token]:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ValueError(f"an expression may have at most {limits.EXPRESSION_CHARACTERS:,} characters")
    if max(accumulate((c == "(") - (c == ")") for c in text), default=0) > limits.BRACKET_DEPTH:
        raise ValueError(f"brackets may nest at most {limits.BRACKET_DEPTH} deep")
    try:
        return grammar("expression").parse(text)
    except UnexpectedInput as fault:
        ended = getattr(getattr(fault, "token", None), "type", "") == "$END"
        where = "it ends too soon" if ended else f"unexpected '{text[fault.pos_in_stream or 0]}'"
        hint = "; a power is written ^" if "**" in text else ""
        raise ValueError(f"cannot read {{{shortened(text)}}}: {where}{hint}") from None


def names_in(text: str) -> list[str]:
    return [str(node.children[0]) for node in parse_expression(text).find_data("name")]


def evaluate(text: str, look_up: Callable[[str], float]) -> float:
    """The value, or a ValueError that says why there is none."""
    values: dict[int, float] = {}
    try:
        for node in parse_expression(text).iter_subtrees():  # leaves first, with no recursion
            parts = [values[id(child)] if isinstance(child, Tree) else str(child) for child in node.children]
            value = values[id(node)] = _apply(str(node.data), parts, look_up)
            if not math.isfinite(value):
                raise OverflowError
    except ZeroDivisionError:
        raise ValueError(f"{{{shortened(text)}}} divides by zero") from None
    except OverflowError:
        raise ValueError(f"{{{shortened(text)}}} is too large a number") from None
    return value


def _apply(rule: str, parts: list[Any], look_up: Callable[[str], float]) -> float:
    if rule == "number":
        return parse_number(parts[0])
    if rule == "name":
        return look_up(parts[0])
    if rule == "sign":
        return -parts[1] if parts[0] == "-" else parts[1]
    if rule == "call":
        return _call(parts[0], parts[1:])
    if rule == "power":
        if parts[0] < 0 and parts[1] % 1:
            raise ValueError(f"({parts[0]:g})^{parts[1]:g} has no real value")
        return parts[0] ** parts[1]
    value = parts[0]
    for sign, operand in zip(parts[1::2], parts[2::2], strict=True):
        value = _OPERATORS[sign](value, operand)
    return value


def _call(written: str, arguments: list[float]) -> float:
    name = written.casefold()
    if name in _OF_MANY:
        if len(arguments) < 2:
            raise ValueError(f"{name} takes two or more values")
        return _OF_MANY[name](arguments)
    if name not in _OF_ONE:
        raise ValueError(f"unknown function '{written}'{did_you_mean(written, [*_OF_ONE, *_OF_MANY])}")
    if len(arguments) != 1:
        raise ValueError(f"{name} takes one value, not {len(arguments)}")
    try:
        return _OF_ONE[name](arguments[0])
    except ValueError:
        raise ValueError(f"{name}({arguments[0]:g}) has no real value") from None
