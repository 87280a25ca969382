"""How long each phase of a run took, for `--timings`."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

_STARTED = time.perf_counter()
_phases: dict[tuple[str, ...], float] = {}
_open: list[str] = []


@contextmanager
def timed(phase: str) -> Iterator[None]:
    """Phases may nest, and those of one name add up."""
    _open.append(phase)
    path, started = tuple(_open), time.perf_counter()
    _phases.setdefault(path, 0.0)
    try:
        yield
    finally:
        _phases[path] += time.perf_counter() - started
        _open.pop()


def describe_timings() -> list[str]:
    total = time.perf_counter() - _STARTED
    rows = [("  " * (len(path) - 1) + path[-1], seconds) for path, seconds in _phases.items()]
    outside = total - sum(seconds for path, seconds in _phases.items() if len(path) == 1)
    rows = [("start", outside), *rows, ("total", total)]
    width = max(len(name) for name, _ in rows)
    return [f"timing: {name:<{width}}  {seconds:8.3f} s" for name, seconds in rows]
