"""The points of a sweep, from the values that --set lists."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from fea import limits
from fea.errors import InputError, error
from fea.readers.deck.expressions import evaluate
from fea.text.numbers import parse_number
from fea.text.source import plain_text

Point: TypeAlias = tuple[float, ...]

_COMMA = re.compile(r",(?![^{]*\})")  # outside braces
_TOO_MANY = f"a sweep may have at most {limits.SWEEP_POINTS:,} points"


@dataclass(frozen=True)
class Grid:
    """The last parameter varies fastest."""

    names: tuple[str, ...]
    axes: tuple[tuple[float, ...], ...]

    def __len__(self) -> int:
        return math.prod(map(len, self.axes))

    def __iter__(self) -> Iterator[Point]:
        return itertools.product(*self.axes)


def read_grid(settings: Mapping[str, str]) -> Grid:
    axes, room = [], limits.SWEEP_POINTS
    for name, text in settings.items():
        try:
            axes.append(_axis(plain_text(text), room))
        except ValueError as fault:
            raise InputError(error(f"--set {name}: {fault}")) from None
        room //= len(axes[-1])
    return Grid(tuple(settings), tuple(axes))


def _axis(text: str, room: int) -> tuple[float, ...]:
    """Semicolons between the values leave commas free to be decimal."""
    values: list[float] = []
    for item in text.rstrip(";").split(";") if ";" in text else _COMMA.split(text):
        parts = [_number(part.strip()) for part in item.split(":")]
        values += parts if len(parts) == 1 else _range(parts, room - len(values))
        if len(values) > room:
            raise ValueError(_TOO_MANY)
    return tuple(value + 0.0 for value in values)


def _number(text: str) -> float:
    if not text:
        raise ValueError("a value is missing")
    if text.startswith("{") and text.endswith("}"):
        return evaluate(text[1:-1], _constant)
    return parse_number(text, decimal_comma=True)


def _constant(name: str) -> float:
    if name.casefold() != "pi":
        raise ValueError(f"a swept value cannot use {name}; sweep a factor, and multiply by it in the deck")
    return math.pi


def _range(parts: list[float], room: int) -> list[float]:
    """Counted in exact decimals, so that 0:0.3:0.1 has four values and ends at 0.3."""
    if len(parts) > 3:
        raise ValueError("a range is first:last, or first:last:step")
    first, last, step = (Fraction(repr(part)) for part in (*parts, 1.0)[:3])
    if step == 0 or (last - first) * step < 0:
        raise ValueError(f"a step of {float(step):g} never leads from {float(first):g} to {float(last):g}")
    count = math.floor((last - first) / step + Fraction(1, 10**9)) + 1  # a step such as {1/3} is rounded
    if count > room:
        raise ValueError(_TOO_MANY)
    scale = math.lcm(first.denominator, step.denominator)
    start, stride = int(first * scale), int(step * scale)
    return [(start + k * stride) / scale for k in range(count)]
