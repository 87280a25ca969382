"""Finds lists of nodes that were written without their brackets, and still make a valid row."""

from __future__ import annotations

from itertools import islice

from fea.model import language
from fea.model.draft import Draft
from fea.model.fields import Kind
from fea.readers.deck.syntax import Line

_SHOWN = 10


def query_bare_lists(draft: Draft, kind: Kind, order: tuple[str, ...], lines: list[Line]) -> None:
    """In `2 3 Fy=-40` the 3 is Fx, but its author probably meant node 3. The lines have one layout."""
    if kind not in (language.NODAL, language.MASS) or not 1 < len(lines[0].positional) <= len(order):
        return
    if all(name.casefold() in ("function", "type") for name in lines[0].options):
        return
    nodes = {row.values.get("id") for row in draft.rows["NODES"]} - {"0"}
    doubtful = (line for line in lines if all(type(each) is str and each in nodes for each in line.positional))
    for line in islice(doubtful, _SHOWN):
        value, together = line.values[1], " ".join(map(str, line.positional))
        remedy = f"write ({together}) for several nodes, or else {order[1]}={value}"
        draft.warn(f"{value} is read as {order[1]}, and not as a node; {remedy}", line.at(1))
