"""Finds each label a place near its point, clear of other labels and, if it can, of lines."""

from __future__ import annotations

import numpy as np

from fea.arrays import Floats, expand

_CELL = 1.5  # points
_COMPASS = np.array([(0, 1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (1, -1), (-1, -1)], dtype=float)
_BEARINGS = _COMPASS / np.linalg.norm(_COMPASS, axis=1, keepdims=True)
_GAPS = (4.0, 8.0, 14.0)


class Room:
    """A panel as a grid of cells. Everything is measured in points from its lower left corner."""

    def __init__(self, width: float, height: float) -> None:
        self._ink = np.zeros((int(width / _CELL), int(height / _CELL)), bool)
        self._taken = self._ink.copy()

    def add_lines(self, lines: Floats) -> None:
        counts = (np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1) / _CELL).astype(np.intp) + 2
        line, rank = expand(counts)
        points = lines[line, 0] + (rank / (counts[line] - 1))[:, None] * (lines[line, 1] - lines[line, 0])
        cells = np.clip(points / _CELL, 0, np.array(self._ink.shape) - 1).astype(np.intp)
        self._ink[cells[:, 0], cells[:, 1]] = True

    def add_symbol(self, centre: Floats, radius: float) -> None:
        self._ink[self._cells(centre, np.full(2, radius))] = True

    def place(self, point: Floats, size: Floats, toward: Floats) -> Floats | None:
        """The centre for a label of this size, best on the side of `toward`; or None if there is no room."""
        best, lowest = None, np.inf
        limit = np.array(self._ink.shape) * _CELL
        aside = 1 - _BEARINGS @ toward / (np.linalg.norm(toward) or 1.0)
        for gap in _GAPS:
            for k in np.argsort(aside, kind="stable"):
                cost = 1.2 * gap + 4 * aside[k]
                if cost >= lowest:
                    break
                centre = np.clip(point + _COMPASS[k] * size / 2 + _BEARINGS[k] * gap, size / 2, limit - size / 2)
                cells = self._cells(centre, size / 2)
                cost += 2 * np.count_nonzero(self._ink[self._cells(centre, size / 2 + 1)])
                if cost < lowest and not self._taken[cells].any():
                    best, lowest = centre, cost
        if best is not None:
            self._taken[self._cells(best, size / 2 + (1.5, 0.5))] = True
        return best

    @staticmethod
    def _cells(centre: Floats, half: Floats) -> tuple[slice, slice]:
        (left, bottom), (right, top) = np.maximum([centre - half, centre + half], 0) / _CELL
        return slice(int(left), int(right) + 1), slice(int(bottom), int(top) + 1)
