"""TABLE:KEY:COLUMN, the address of one cell of a run's results."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fea.errors import InputError, error
from fea.results.results import Results
from fea.results.table import Table
from fea.text.numbers import parse_number
from fea.text.source import plain_text
from fea.text.words import did_you_mean, listed, name_key

_PART = re.compile(r'(?:^|:)(?:"((?:[^"]|"")*)"(?=:|$)|([^:]*))')
_TWO_PARTS = re.compile(r"(.+?)\s*[/,: ]\s*([^/,: ]+)")
_OVER_ALL_ROWS: dict[str, Callable[[Any], Any]] = {
    "max": np.max,
    "min": np.min,
    "absmax": lambda column: np.abs(column).max(),
}


class WrongPickError(InputError):
    """A pick that no point of the grid could satisfy, so that the sweep should stop."""


class Pick(NamedTuple):
    text: str
    table: str
    key: str
    column: str

    def is_from(self, analysis: str) -> bool:
        return self.table.casefold().startswith(analysis.casefold() + "/")

    def value_in(self, results: Results) -> float:
        table = self._table(results)
        columns = {name.casefold(): name for name in table if table[name].dtype.kind in "fi"}
        if self.column.casefold() not in columns:
            hint = did_you_mean(self.column, columns.values())
            raise WrongPickError(error(f"--pick {self.text}: {table.name} has no column {self.column}{hint}"))
        column, rows = table[columns[self.column.casefold()]], self._rows(table)
        if len(rows):
            value = float(column[rows[0]])
        elif self.key.casefold() in _OVER_ALL_ROWS:
            known = column[~np.isnan(column)]
            value = float(_OVER_ALL_ROWS[self.key.casefold()](known)) if len(known) else math.nan
        else:
            keys = ["/".join(map(_label, key)) for key in zip(*table.labels.values(), strict=True)]
            has = f"its rows, by {'/'.join(table.labels)}, are {listed(keys)}" if keys else "it is empty"
            raise InputError(error(f"--pick {self.text}: {table.name} has no row {self.key}; {has}"))
        if math.isnan(value):
            raise InputError(error(f"--pick {self.text}: that cell has no value"))
        return value

    def _table(self, results: Results) -> Table:
        try:
            return results.table(self.table)
        except InputError as fault:
            # shape-5 may exist at another point, and so may the table of a case whose name is computed.
            may_exist = _without_numbers(self.table) in map(_without_numbers, results.tables)
            kind = InputError if may_exist or re.search("shape-[0-9]+$", self.table) else WrongPickError
            raise kind(error(f"--pick {self.text}: {fault.messages[0].text}")) from None

    def _rows(self, table: Table) -> NDArray[np.intp]:
        parts: Sequence[str] = [self.key]
        if len(table.labels) == 2:
            parts = match.groups() if (match := _TWO_PARTS.fullmatch(self.key)) else ()
            if not parts and self.key.casefold() not in _OVER_ALL_ROWS:
                raise WrongPickError(error(f"--pick {self.text}: a key of {table.name} is {'/'.join(table.labels)}"))
        rows = np.arange(len(table.cells) if parts else 0)
        for labels, part in zip(table.labels.values(), parts, strict=False):
            rows = rows[_matching(labels[rows], part)]
        return rows


def read_picks(texts: Sequence[str]) -> tuple[Pick, ...]:
    picks: dict[str, Pick] = {}
    for text in (plain_text(text).strip() for text in texts):
        parts = [bare.strip() or quoted.replace('""', '"') for quoted, bare in _PART.findall(text)]
        if len(parts) < 3 or not all(parts) or not text.isprintable():
            raise InputError(error(f"--pick {text} should be TABLE:KEY:COLUMN, such as modal/frequencies:1:period"))
        if text.casefold() in picks:
            raise InputError(error(f"--pick {text} is given twice"))
        picks[text.casefold()] = Pick(text, parts[0], ":".join(parts[1:-1]), parts[-1])
    return tuple(picks.values())


def _matching(labels: NDArray[Any], written: str) -> NDArray[np.intp]:
    """Ids match as in a deck. Of numbers, the nearest matches if it is within 1e-6 of their size."""
    if labels.dtype.kind not in "fi":
        return np.flatnonzero([name_key(label) == name_key(written) for label in labels.tolist()])
    try:
        wanted = parse_number(written, decimal_comma=True)
    except ValueError:
        return np.zeros(0, np.intp)
    gaps = np.abs(labels - wanted)
    return np.flatnonzero((gaps <= 1e-6 * abs(wanted)) & (gaps == gaps.min(initial=np.inf)))


def _label(key: object) -> str:
    return f"{key:.7g}" if isinstance(key, float) else str(key)


def _without_numbers(name: str) -> str:
    return re.sub("[0-9]+", "0", name.casefold())
