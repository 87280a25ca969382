"""The wording that messages and reports share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from fea import limits

_BARE = re.compile(r'[^\s"#!,;=(){}:\\]+')


def closest(word: str, candidates: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The candidate that `word` is probably a misspelling of."""
    import difflib

    if len(word) > 2 * limits.NAME_CHARACTERS:
        return None
    spelled = {candidate.casefold(): candidate for candidate in candidates}
    folded = word.casefold()
    swapped = [other for other in spelled if sorted(other) == sorted(folded)]
    matches = swapped or difflib.get_close_matches(folded, spelled, n=1, cutoff=cutoff)
    return spelled[matches[0]] if matches else None


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """The end of a message about an unknown word: the one probably meant, or else a short list of all."""
    known = list(candidates)
    match = closest(word, known) if len(known) < 2000 else None
    if match:
        return f"; did you mean '{match}'?"
    return f"; the choices are {listed(known, most=24)}" if 0 < len(known) <= 24 else ""


def listed(items: Sequence[str], most: int = 6, last: str = "and") -> str:
    """`a, b and c`, or `a, b, c and 12 more`."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def quoted(name: str) -> str:
    """A name as one field of a deck or a report."""
    if _BARE.fullmatch(name) and name != "*" and name.upper() != "TABLE":
        return name
    return '"' + name.replace('"', '""') + '"'


def name_key(name: str) -> str:
    """What two spellings of one id share: case is ignored, and 007 is 7."""
    return name.lstrip("0") or "0" if name.isdigit() else name.casefold()
