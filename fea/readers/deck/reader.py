"""Reads a deck: blocks, then parameters, then rows; and settles what its commas mean."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from fea.errors import InputError, error
from fea.model import language
from fea.model.build.scope import is_plane, stated_units
from fea.model.build.whole import build_model, raise_errors
from fea.model.draft import Draft, Row
from fea.model.model import Model
from fea.readers.deck.binding import Binder
from fea.readers.deck.blocks import Block, BlockReader, first_comma, may_have_decimal_commas
from fea.readers.deck.parameters import Parameters
from fea.readers.records import read_record
from fea.text.source import Files, Source

_SETTINGS = ("TITLE", "UNITS", "MODEL")


class _Reading(NamedTuple):
    outcome: Model | InputError
    mistakes: int
    sources: list[Source]


def read_deck(source: Source, files: Files, overrides: Mapping[str, str]) -> Model:
    """A file that could have decimal commas is read both ways, and the way that fits is kept."""
    decimal: frozenset[str] = frozenset()
    best = _read(source, files, overrides, decimal)
    doubtful = list(filter(may_have_decimal_commas, best.sources))
    tied = []
    for each in doubtful:
        other = _read(source, files, overrides, decimal | {each.name})
        if other.mistakes < best.mistakes:
            best, decimal = other, decimal | {each.name}
        elif other.mistakes == best.mistakes:
            tied.append(each)
    if isinstance(best.outcome, InputError):
        raise best.outcome
    if tied:
        raise _ambiguous(tied[0])
    return best.outcome


def _ambiguous(source: Source) -> InputError:
    offset = first_comma(source) or 0
    at = source.at(source.plain.count("\n", 0, offset) + 1, offset - source.plain.rfind("\n", 0, offset))
    text = "this comma is ambiguous: the file makes sense with decimal commas, and with commas between fields"
    return InputError(error(f"{text}; write decimals with a point, or put a blank after each comma", at))


def _read(source: Source, files: Files, overrides: Mapping[str, str], decimal: frozenset[str]) -> _Reading:
    draft = Draft(source.name)
    reader = BlockReader(draft, files, decimal)
    reader.read(source)
    _bind(draft, reader.blocks, overrides)
    _attach_records(draft, files)
    try:
        if not reader.is_whole:  # every id of the missing file would be reported too
            raise_errors(draft)
        outcome: Model | InputError = build_model(draft)
    except InputError as fault:
        outcome = fault
    return _Reading(outcome, len(draft.errors), list(reader.sources.values()))


def _bind(draft: Draft, blocks: list[Block], overrides: Mapping[str, str]) -> None:
    binder = Binder(draft, Parameters(draft, None))
    for block in blocks:
        if block.keyword in _SETTINGS:
            draft.rows[block.keyword].append(binder.heading(block))
    parameters = Parameters(draft, stated_units(draft))
    parameters.define([line for block in blocks if block.keyword == "PARAMETERS" for line in block.lines], overrides)
    binder = Binder(draft, parameters)
    for block in blocks:
        if block.keyword == "NODES":
            draft.rows["NODES"] += binder.rows(block)
    binder = Binder(draft, parameters, is_plane(draft))  # which decides the order of a load's fields
    for block in blocks:
        if block.keyword in (*_SETTINGS, "PARAMETERS", "NODES"):
            continue
        rows = binder.rows(block)
        if block.keyword == "LOADS":
            _place_in_case(draft, binder.heading(block), rows)
        draft.rows[block.keyword].extend(rows)


def _place_in_case(draft: Draft, case: Row, rows: list[Row]) -> None:
    draft.cases.append(case)
    for row in rows:
        row.values["case"] = case["case"]
        if "function" in case:
            row.values.setdefault("function", case["function"])


def _attach_records(draft: Draft, files: Files) -> None:
    for row in draft.rows["FUNCTIONS"]:
        if row.kind is not language.FILE_FUNCTION or row.broken:
            continue
        at = row.at("path")
        try:
            record = read_record(files.read(files.beside(at.file, row["path"]), at), row["dt"], row.at("dt"))
        except InputError as fault:
            row.broken = True
            draft.messages += fault.messages
            continue
        row.values["points"] = record.points
        if record.is_peer:
            row.values["is_record"] = True
