"""Numbers as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable

from fea import limits

NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?")
THOUSANDS_DOUBT = "this comma is read as a decimal mark, so 1,500 is 1.5; if it parts thousands, leave it out"
_FORTRAN_EXPONENT = str.maketrans("dD", "ee")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """The whole text as a number, or a ValueError that says why it is none."""
    written = text.replace(",", ".") if decimal_comma else text
    if not NUMBER.fullmatch(written):
        raise ValueError(f"'{shortened(text)}' is not a number")
    try:
        value = float(written)
    except ValueError:
        value = float(written.translate(_FORTRAN_EXPONENT))
    if abs(value) > limits.MAGNITUDE:
        raise ValueError(f"'{shortened(text)}' is too large: the limit is {limits.MAGNITUDE:g}")
    return value


def may_part_thousands(numbers: Iterable[str]) -> bool:
    """Whether a file's numbers with commas are all like 29,000, so that none proves the comma a decimal mark."""
    return all(map(_THOUSANDS.fullmatch, numbers))


def shortened(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."
