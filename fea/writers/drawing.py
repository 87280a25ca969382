"""The lines that stand for a model in a picture, and how a shape moves them."""

from __future__ import annotations

import numpy as np

from fea.arrays import Floats, Ints, expand
from fea.model.model import Model
from fea.model.structure import GROUND
from fea.results.results import Shape

_FINEST, _COARSEST = 32, 4
_ENOUGH_LINES = 8_000


class Drawing:
    """Points are the model's nodes, in order, then the points inside frame members.

    Lines are the members' segments, in order, then the springs that join two nodes.
    """

    def __init__(self, model: Model) -> None:
        members, nodes = model.members, model.nodes
        # A frame member gets 32 segments in a small model, and as few as 4 in a large one.
        segments = _FINEST
        while segments > _COARSEST and segments * len(members) > _ENOUGH_LINES:
            segments //= 2
        counts = np.where(members.is_truss, 1, segments)
        self.member, rank = expand(counts)
        self.stations: Floats = np.column_stack([rank, rank + 1]) / counts[self.member, None]
        inside = rank > 0
        self.inner_member, self.inner_station = self.member[inside], self.stations[inside, 0]
        start, end = nodes.xyz[members.ends[self.inner_member]].transpose(1, 0, 2)
        self.points: Floats = np.vstack([nodes.xyz, start + self.inner_station[:, None] * (end - start)])
        first = np.where(inside, len(nodes) + np.cumsum(inside) - 1, members.ends[self.member, 0])
        second = np.where(np.roll(inside, -1), np.roll(first, -1), members.ends[self.member, 1])
        self.springs: Ints = np.flatnonzero(model.springs.ends[:, 1] != GROUND)
        self.lines: Ints = np.vstack([np.column_stack([first, second]), model.springs.ends[self.springs]])

    def displacements(self, shape: Shape) -> Floats:
        """(points, 3)."""
        if not len(self.inner_member):
            return shape.nodal[:, :3].copy()
        return np.vstack([shape.nodal[:, :3], shape.displacements(self.inner_member, self.inner_station)])

    def forces(self, shape: Shape) -> Floats | None:
        """(lines, 6) internal forces at the middle of each line; 0 on springs."""
        if shape.forces is None or not len(self.member):
            return None
        return np.pad(shape.forces(self.member, self.stations.mean(axis=1)), ((0, len(self.springs)), (0, 0)))
