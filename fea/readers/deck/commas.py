"""Where a comma could be a decimal mark."""

from __future__ import annotations

import re

from fea.errors import Location
from fea.text.numbers import may_part_thousands
from fea.text.source import Source

_FREE_TEXT = r'"[^"\n]*+"|[#!].*|^[ \t]*+(?i:title|include)\b.*|(?i:path)[ \t]*+=[ \t]*+[^\s"]++'
_COMMA_IN_NUMBER = re.compile(rf"{_FREE_TEXT}|(?<=[0-9])(,)(?=[0-9])", re.MULTILINE)
# Among decimal commas, ,5 is a half and not a separator and a five.
_DECIMAL_COMMA = re.compile(rf"{_FREE_TEXT}|(?<=[0-9 \t;=({{+-])(,)(?=[0-9])", re.MULTILINE)
_POINT_IN_NUMBER = re.compile(
    rf"{_FREE_TEXT}|(?<![\w.])((?:[0-9]++\.[0-9]*+|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?)(?![\w.])", re.MULTILINE
)
# 0,3 between blanks, outside any list.
_LONE_COMMA = re.compile(
    rf"{_FREE_TEXT}|\([^()]*+\)|\{{[^{{}}]*+\}}"
    r"|(?<=[^\s,])[ \t;]++[+-]?[0-9]++(,)[0-9]++(?:[eEdD][+-]?[0-9]++)?(?=[\s;#!]|$)",
    re.MULTILINE,
)
_NUMBER_WITH_COMMA = re.compile(rf"{_FREE_TEXT}|(?<![0-9])([0-9]*+,[0-9]++[eEdD]?)", re.MULTILINE)
_BETWEEN_DIGITS = re.compile(",(?<=[0-9],)[0-9]")


def may_have_decimal_commas(source: Source) -> bool:
    """Whether a comma stands between digits, in a file with no decimal point in any number."""
    return bool(_BETWEEN_DIGITS.search(source.plain)) and not _has_points(source) and bool(first_comma(source))


def with_decimal_points(source: Source) -> str:
    return _DECIMAL_COMMA.sub(lambda match: "." if match[1] else match[0], source.plain)


def first_comma(source: Source) -> Location | None:
    return _first(_COMMA_IN_NUMBER, source)


def stray_decimal_comma(source: Source) -> Location | None:
    """The first comma that looks like a decimal mark in a file whose decimal points make it a separator."""
    return _first(_LONE_COMMA, source) if _BETWEEN_DIGITS.search(source.plain) and _has_points(source) else None


def thousands_comma(source: Source) -> Location | None:
    """The first comma of a file that is read with decimal commas, if they could all part thousands."""
    numbers = (match[1] for match in _NUMBER_WITH_COMMA.finditer(source.plain) if match[1])
    return first_comma(source) if may_part_thousands(numbers) else None


def _has_points(source: Source) -> bool:
    return "." in source.plain and any(match[1] for match in _POINT_IN_NUMBER.finditer(source.plain))


def _first(pattern: re.Pattern[str], source: Source) -> Location | None:
    text = source.plain
    offset = next((match.start(1) for match in pattern.finditer(text) if match[1]), None)
    return None if offset is None else source.at(text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))
