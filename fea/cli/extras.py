"""The outputs that flags ask for. Each needs a library that a plain install lacks."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from fea.cli.outputs import Outputs, file_labels
from fea.errors import missing_extra
from fea.results.results import Results
from fea.timings import timed


def _pictures(arguments: Namespace, results: Results, outputs: Outputs) -> None:
    savers = import_module("fea.writers.plots").pictures(results)
    for label, save in zip(file_labels(list(savers)), savers.values(), strict=True):
        outputs.write(f".{label}.{'svg' if arguments.svg else 'png'}", save)


def _page(arguments: Namespace, results: Results, outputs: Outputs) -> None:
    outputs.write_text(".html", import_module("fea.writers.page").page_text(results))


def _workbook(arguments: Namespace, results: Results, outputs: Outputs) -> None:
    """NAME.xlsx may be a model, or anything else of the user's; only our own results are replaced."""
    workbook = import_module("fea.writers.workbook")

    def is_free(path: Path) -> bool:
        return not path.exists() or (not outputs.is_input(path) and workbook.holds_results(path))

    suffix = ".xlsx" if is_free(outputs.path(".xlsx")) else ".results.xlsx"
    if not is_free(outputs.path(suffix)):
        outputs.set_aside(suffix)
    outputs.write(suffix, partial(workbook.write_workbook, results=results))


class _Extra(NamedTuple):
    name: str
    flags: tuple[str, ...]
    library: str
    write: Callable[[Namespace, Results, Outputs], None]


_EXTRAS = (
    _Extra("plot", ("plot", "svg"), "matplotlib", _pictures),
    _Extra("html", ("html",), "plotly", _page),
    _Extra("xlsx", ("xlsx",), "openpyxl", _workbook),
)


def _asked(arguments: Namespace) -> list[_Extra]:
    return [extra for extra in _EXTRAS if any(getattr(arguments, flag, False) for flag in extra.flags)]


def require_extras(arguments: Namespace) -> None:
    """Called before anything is solved, so that no long run ends in a missing library."""
    for extra in _asked(arguments):
        if find_spec(extra.library) is None:
            raise missing_extra(extra.name, f"--{extra.flags[0]}")


def write_extras(arguments: Namespace, results: Results, outputs: Outputs) -> None:
    for extra in _asked(arguments):
        with timed(extra.name):
            extra.write(arguments, results, outputs)
