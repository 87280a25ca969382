"""What a check gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sized
from typing import NamedTuple, TypeAlias

from fea.errors import Message
from fea.model.model import Model


class Findings(NamedTuple):
    """The messages may be made as they are asked for, since only the first few are shown."""

    total: int = 0
    messages: Iterable[Message] = ()


Check: TypeAlias = Callable[[Model], Findings]


def one_for_each(items: Sized, messages: Iterable[Message]) -> Findings:
    return Findings(len(items), messages)


def listing(messages: list[Message]) -> Findings:
    return Findings(len(messages), messages)
