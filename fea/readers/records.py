"""Records of a quantity in time: one or two columns, CSV, or the PEER .AT2 layout."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from fea.arrays import Floats
from fea.errors import InputError, Location, error
from fea.text.numbers import NUMBER, parse_number
from fea.text.source import Source

_DECIMAL = r"[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]+)?"
_PEER_HEADERS = (
    re.compile(rf"NPTS\s*=\s*([0-9]{{1,9}})[\s,;]*DT\s*=\s*({_DECIMAL})", re.IGNORECASE),
    re.compile(rf"^\s*([0-9]{{1,9}})\s+({_DECIMAL})\s+NPTS\s*,\s*DT", re.IGNORECASE),
)
_RUN_TOGETHER = re.compile(r"(?<=[eE][+-][0-9][0-9])(?=-)")  # fixed-width fields that a minus sign fills
_COMMENT = re.compile(r"[#!%].*")
_DATA = re.compile(r"[+-]?[.,]?[0-9]")


class Record(NamedTuple):
    points: Floats  # (k, 2) times and values
    is_peer: bool


def read_record(source: Source, dt: float | None, asked_at: Location) -> Record:
    lines = [_COMMENT.sub("", line).replace('"', " ").strip(" \t,;") for line in source.plain_lines]
    for number, line in enumerate(source.plain_lines[:10], 1):
        for pattern in _PEER_HEADERS:
            if match := pattern.search(line):
                step = parse_number(match[2], decimal_comma=True)
                if dt is not None and abs(dt - step) > 1e-9 * step:
                    raise InputError(error(f"dt={dt:g} disagrees with the record's own step, {step:g}", asked_at))
                return Record(_peer(source, lines, number, int(match[1]), step), True)
    rows = [(number, line) for number, line in enumerate(lines, 1) if line.strip("-=* \t")]
    first = next((k for k, (_, line) in enumerate(rows) if _is_data(line)), len(rows))
    if len(rows) - first < 2:
        raise InputError(error("a record needs at least two rows of numbers", source.at(len(lines))))
    return Record(_columns(source, rows[first:], dt, asked_at), False)


def _is_data(line: str) -> bool:
    """Whether a line is numbers and not a title such as `1940 El Centro`. A mistyped number is data."""
    fields = re.split(r"[\s,;]+", line)
    return all(_DATA.match(field) for field in fields) and any(NUMBER.fullmatch(field) for field in fields)


def _numbers(source: Source, number: int, line: str, decimal_comma: bool) -> list[float]:
    values = []
    for field in re.split(r"\s*;\s*|\s+" if decimal_comma else r"\s*[,;]\s*|\s+", line):
        try:
            values.append(parse_number(field, decimal_comma))
        except ValueError as fault:
            column = source.plain_lines[number - 1].find(field) + 1
            raise InputError(error(str(fault) if field else "a field is empty", source.at(number, column))) from None
    return values


def _peer(source: Source, lines: list[str], header: int, count: int, step: float) -> Floats:
    decimal_comma = not any("." in line for line in lines[header:])
    values = [
        value
        for number, line in enumerate(lines[header:], header + 1)
        if line and not line.startswith("*")
        for value in _numbers(source, number, _RUN_TOGETHER.sub(" ", line), decimal_comma)
    ]
    if len(values) != count:
        raise InputError(error(f"the header promises {count} values, but {len(values)} follow", source.at(header)))
    if step <= 0 or count < 2:
        raise InputError(error("a record needs a positive DT and at least two values", source.at(header)))
    return np.column_stack([np.arange(count) * step, values])


def _columns(source: Source, rows: list[tuple[int, str]], dt: float | None, asked_at: Location) -> Floats:
    """With no point in the file, `0,5` is one number beside a blank or a semicolon, or where dt= is given."""
    has_point = any("." in line for _, line in rows)
    otherwise_parted = all(re.search(r";|[^,\s]\s+[^,\s]", line) for _, line in rows)
    decimal_comma = not has_point and (otherwise_parted or dt is not None)
    table = [_numbers(source, number, line, decimal_comma) for number, line in rows]
    width = len(table[0])
    for (number, _), values in zip(rows, table, strict=True):
        if len(values) != width or width > 2:
            expected = "one or two" if width > 2 else f"{width}, as its first row has"
            raise InputError(error(f"this row has {len(values)} columns; a record has {expected}", source.at(number)))
    points = np.array(table)
    if width == 1:
        if dt is None:
            raise InputError(error("this record has values but no times: give dt=", asked_at))
        return np.column_stack([np.arange(len(points)) * dt, points[:, 0]])
    steps = np.diff(points[:, 0])
    if (steps < 0).any():
        hint = "" if has_point or decimal_comma else "; if these are decimal commas, give dt="
        at = source.at(rows[int(np.argmax(steps < 0)) + 1][0])
        raise InputError(error(f"the first column is time and must rise, but falls here{hint}", at))
    if not has_point and not decimal_comma and not steps.all():
        raise InputError(error("times repeat here; if these are decimal commas, give dt=", source.at(rows[0][0])))
    if dt is not None and np.abs(steps - dt).max() > 1e-3 * dt:
        raise InputError(error(f"dt={dt:g} disagrees with the record's own times; leave it out", asked_at))
    return points
