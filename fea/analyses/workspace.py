"""What the analyses of one run share, so that nothing is assembled or factorised twice."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from fea import limits
from fea.analyses.system import System
from fea.arrays import Bools, Ints
from fea.assembly.freedoms import Freedoms
from fea.assembly.geometry import Geometry
from fea.assembly.loads import LoadCollector
from fea.assembly.structure import Structure
from fea.errors import InputError, error
from fea.model.model import Model, Request
from fea.model.structure import AUTO, UNSET

Progress = Callable[[str, int, int], None]  # what is running, steps done, steps in all


class Workspace:
    def __init__(self, model: Model, progress: Progress | None = None) -> None:
        self.model = model
        self.geometry = Geometry(model)
        self.loads = LoadCollector(self.geometry)
        self.progress: Progress = progress or (lambda label, done, total: None)
        self._structure = lru_cache(maxsize=2)(self._new_structure)
        self._system = lru_cache(maxsize=2)(System)
        self._other_freedoms: dict[bytes, Freedoms] = {}

    @cached_property
    def freedoms(self) -> Freedoms:
        """Those of statics."""
        return Freedoms(self.geometry)

    def divisions(self, request: Request) -> tuple[Ints, Bools]:
        """How many segments each member starts with, and which members `divide=auto` may refine."""
        members = self.model.members
        default = AUTO if request["divide"] == "auto" else request["divide"] or 1
        asked = np.where(members.is_truss, 1, np.where(members.divide == UNSET, default, members.divide))
        if asked.sum() > limits.SEGMENTS:
            text = f"this divides the members into {asked.sum():,} elements; the limit is {limits.SEGMENTS:,}"
            raise InputError(error(text, request.row.at("divide")))
        return np.maximum(asked, 1), asked == AUTO

    def system(self, divisions: Ints, kept: Bools | None = None) -> System:
        """`kept`, (nodes, 6), marks DOFs that stay even if nothing stiffens them, as those with mass do."""
        freedoms = self.freedoms
        if kept is not None and freedoms.leaves_out(kept):
            if kept.tobytes() not in self._other_freedoms:
                self._other_freedoms[kept.tobytes()] = Freedoms(self.geometry, kept)
            freedoms = self._other_freedoms[kept.tobytes()]
        return self._system(self._structure(divisions.astype(np.intp).tobytes()), freedoms, self.loads)

    def _new_structure(self, divisions: bytes) -> Structure:
        return Structure(self.geometry, np.frombuffer(divisions, dtype=np.intp))
