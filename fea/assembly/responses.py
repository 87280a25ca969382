"""What a dynamic analysis reports, as sparse linear maps.

Each acts on the free coordinates followed by the factors on some load patterns, which bring their own
settlements and fixed-end forces. Forces and reactions are the elastic ones.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from fea.arrays import Floats, Ints, Sparse
from fea.assembly.freedoms import Freedoms
from fea.assembly.sparse import diagonal, from_triplets, node_dofs, picking, stacked
from fea.assembly.state import Applied, State
from fea.assembly.structure import Structure
from fea.elements.beams import shape_matrices
from fea.model.model import Probe

_INSIDE = (0.5, 1.0)  # of each segment


class Responses:
    """Every map has six rows for each node, station or spring."""

    def __init__(
        self, structure: Structure, freedoms: Freedoms, basis: Sparse, patterns: Sequence[Applied] = ()
    ) -> None:
        self._structure, self._freedoms = structure, freedoms
        self._locked = [State.displaced(pattern, pattern.imposed) for pattern in patterns]
        self.full = _beside(basis, [pattern.imposed for pattern in patterns])
        self.displacements = self.full[: structure.node_dof_count]
        elastic = diagonal(structure.rigidity) @ structure.deformation @ basis
        self._basic = _beside(elastic, [state.basic_forces for state in self._locked])
        self._size = basis.shape[1]
        fixed_ends = self._offsets([-pattern.pieces.equivalent_loads for pattern in patterns], 12 * len(structure.mesh))
        self._segments = structure.to_segment_forces @ self._basic + fixed_ends
        self.end_forces = structure.to_end_forces @ self._segments
        self.spring_forces = structure.to_spring_forces @ self._basic

    def _offsets(self, columns: list[Floats], rows: int) -> Sparse:
        return _beside(sp.csr_array((rows, self._size)), columns)

    @property
    def reactions(self) -> Sparse:
        geometry, freedoms = self._structure.geometry, self._freedoms
        internal = geometry.to_member_ends.T @ self.end_forces + geometry.spring_stretch.T @ self.spring_forces
        applied = self._offsets([state.applied.loads.nodal for state in self._locked], geometry.node_dof_count)
        return freedoms.to_reactions @ (internal - applied) + freedoms.spring_reactions @ self.spring_forces

    @property
    def drifts(self) -> Sparse:
        """One row for each storey."""
        under, over = 6 * self._structure.model.storeys.floors.T
        return self.displacements[over] - self.displacements[under]

    @property
    def inside(self) -> Sparse:
        """Three rows, the global translations, for each of `places_inside`."""
        structure, mesh = self._structure, self._structure.mesh
        local = np.stack([shape_matrices(mesh.beams, np.full(len(mesh), at))[:, :3] for at in _INSIDE], axis=1)
        blocks = (structure.geometry.axes[mesh.member, None].swapaxes(2, 3) @ local).reshape(-1, 3 * len(_INSIDE), 12)
        count, rows, _ = blocks.shape
        at = np.arange(count * rows).reshape(count, rows, 1), np.arange(12 * count).reshape(count, 1, 12)
        shapes = from_triplets(*at, blocks, (count * rows, 12 * count)) @ structure.to_segments
        places = places_inside(structure)
        locked = [state.displacements_along(*places) if count else np.zeros(0) for state in self._locked]
        return _beside(shapes @ self.full[:, : self._size], locked)

    def internal_forces(self, member: Ints, station: Floats) -> Sparse:
        """Inertia acts at the mesh's nodes, so between two of them only a pattern's own loads bend the lines."""
        mesh, members = self._structure.mesh, self._structure.model.members
        joins, count = mesh.joins, len(members)
        # The runs between those nodes, in order along each member; and the forces on each run's two ends.
        starts, stops = np.argsort(np.append(mesh.first, joins)), np.argsort(np.append(mesh.last, joins - 1))
        owner = np.append(np.arange(count), mesh.member[joins])[starts]
        start = np.append(np.zeros(count), mesh.start[joins])[starts]
        stop = np.append(members.length, mesh.start[joins])[stops]
        at_start = np.append(2 * np.arange(count), 2 * (count + joins))[starts]
        at_stop = np.append(2 * np.arange(count), 2 * (count + joins - 1))[stops] + 1
        found = np.searchsorted(2 * owner + start / members.length[owner], 2 * member + station - 1e-9) - 1
        run = np.maximum(found, np.searchsorted(owner, member))
        distance = station * members.length[member]
        share = ((distance - start[run]) / (stop[run] - start[run]))[:, None]
        rows, ends = node_dofs(np.arange(len(member))), stacked(self.end_forces, self._segments)
        shape = (rows.size, ends.shape[0])
        lines = from_triplets(rows, node_dofs(at_start[run]), share - 1, shape)
        lines += from_triplets(rows, node_dofs(at_stop[run]), share, shape)
        bulges = [
            state.forces_along(member, station)
            - (1 - share) * _just_before(state, member, start[run])
            - share * _just_before(state, member, stop[run])
            if len(state.applied.pieces.samples.segment)
            else np.zeros(rows.shape)
            for state in self._locked
        ]
        return lines @ ends + self._offsets(bulges, rows.size)

    def of_probes(self, probes: Sequence[Probe]) -> Sparse:
        """A row for each. That of a velocity or an acceleration acts on the coordinates' rates."""
        rows = [picking(np.arange(0), self.full.shape[1])]
        reactions = self.reactions if any(probe.what == "reaction" for probe in probes) else None
        for probe in probes:
            if probe.what == "force":
                rows.append(
                    self.internal_forces(np.array([probe.index]), np.array([float(probe.end)]))[[probe.direction]]
                )
            elif probe.what in ("drift", "shear"):
                per_drift = self._structure.model.storeys.stiffness[probe.index] if probe.what == "shear" else 1.0
                rows.append(per_drift * self.drifts[[probe.index]])
            else:
                source = reactions if reactions is not None and probe.what == "reaction" else self.displacements
                rows.append(source[[6 * probe.index + probe.direction]])
        return stacked(*rows)


def places_inside(structure: Structure) -> tuple[Ints, Floats]:
    """The member and x/L of the middle and the end of every segment."""
    mesh = structure.mesh
    distance = mesh.start[:, None] + mesh.length[:, None] * _INSIDE
    station = distance / structure.model.members.length[mesh.member, None]
    return mesh.member.repeat(len(_INSIDE)), station.ravel().clip(max=1.0)


def _just_before(state: State, member: Ints, distance: Floats) -> Floats:
    """Internal forces by statics; at a member's ends, those outside any point load there."""
    length = state.structure.model.members.length[member]
    inside = state.forces_along(member, distance / length)
    inside -= state.applied.pieces.at_end_j.T[member] * (distance == length)[:, None]
    return np.where((distance == 0)[:, None], -state.end_forces[member, :6], inside)


def _beside(matrix: Sparse, columns: list[Floats]) -> Sparse:
    if not columns:
        return sp.csr_array(matrix)
    return sp.hstack([matrix, sp.csr_array(np.column_stack([each.ravel() for each in columns]))], format="csr")
