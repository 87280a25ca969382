"""Feeds points to a pool, in batches, and tries again those whose worker died."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

from fea.sweep.grid import Point
from fea.sweep.pools import Pool
from fea.sweep.study import Finding

# Long enough to hide the cost of a message, and short enough that an interruption loses little.
_BATCH_SECONDS = 0.25


def dispatch(pool: Pool, points: Iterable[Point]) -> Iterator[tuple[Point, Finding | None]]:
    """Each point as it ends, in any order; with None if it ends its worker even when run alone."""
    waiting, suspects = deque(points), []
    size, running = 1, 0
    while waiting or running:
        while waiting and running < 2 * pool.width():
            share = max(1, min(size, len(waiting) // (2 * pool.width())))
            pool.submit([waiting.popleft() for _ in range(share)])
            running += 1
        sent, batch = pool.collect()
        running -= 1
        if batch is None:
            suspects += sent
            continue
        size = min(2 * size, int(_BATCH_SECONDS * len(sent) / max(batch.seconds, 1e-6)) or 1)
        yield from zip(sent, batch.findings, strict=True)
    for point in suspects:  # one at a time, so that each has all the memory, and the blame is clear
        pool.submit([point])
        _, batch = pool.collect()
        yield point, batch.findings[0] if batch else None
