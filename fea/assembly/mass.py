"""The mass and dashpot matrices, in full coordinates."""

from __future__ import annotations

import numpy as np

from fea.arrays import Bools, Floats, Sparse, sum_by
from fea.assembly.loads import LoadCollector
from fea.assembly.pieces import Pieces
from fea.assembly.sparse import congruent, diagonal
from fea.assembly.structure import Structure
from fea.elements.mass import consistent_mass, lumped_rotary_inertia


def mass_matrix(structure: Structure, collector: LoadCollector, kind: str, rotary: bool) -> Sparse:
    mesh, borrowed = structure.mesh, collector.borrowed_mass
    at_nodes = np.pad((structure.model.masses + borrowed.nodal).ravel(), (0, mesh.inner_count))
    on_members = Pieces(mesh, borrowed.spread, borrowed.points)
    if kind == "lumped":
        at_ends, at_segments = _lumped(structure, on_members)
        at_segments += lumped_rotary_inertia(mesh.beams) * rotary
        return diagonal(at_nodes + at_ends) + congruent(diagonal(at_segments), structure.to_segments)
    matrices = consistent_mass(mesh.beams, rotary)
    segment, _, masses = on_members.samples
    if len(segment):
        shapes = on_members.sample_shapes()
        matrices += sum_by(segment, shapes.transpose(0, 2, 1) @ (masses[:, :, None] * shapes), len(mesh))
    return structure.assemble(matrices) + diagonal(at_nodes)


def _lumped(structure: Structure, borrowed: Pieces) -> tuple[Floats, Floats]:
    """Diagonals on the full DOFs and on the segments'. Each mass goes to two points, as a simple beam sends it.

    For an undivided member those are its nodes, whatever its zones and releases. For a divided one they
    are the ends of a segment, so that the masses converge to the real ones.
    """
    mesh, model = structure.mesh, structure.model
    segment = np.append(np.arange(len(mesh)), borrowed.samples.segment)
    distance = np.append(mesh.start + mesh.length / 2, borrowed.samples.distance)
    mass = np.append(mesh.beams.mass * mesh.length, borrowed.samples.values[:, 0])
    member = mesh.member[segment]
    is_whole = (mesh.divisions == 1)[member, None]
    share = np.where(
        is_whole[:, 0], distance / model.members.length[member], (distance - mesh.start[segment]) / mesh.length[segment]
    )
    split = mass[:, None] * np.column_stack([1 - share, share])
    translates = model.has_direction & (np.arange(6) < 3)
    at_nodes = sum_by(model.members.ends[member].ravel(), (split * is_whole).ravel(), len(model.nodes))
    at_segments = sum_by(segment, split * ~is_whole, len(mesh))[:, :, None] * translates
    return np.pad(np.outer(at_nodes, translates).ravel(), (0, mesh.inner_count)), at_segments.reshape(-1, 12)


def member_masses(collector: LoadCollector) -> Floats:
    """Each member's whole mass, with what load cases lend it."""
    geometry, borrowed = collector.geometry, collector.borrowed_mass
    spread, points, count = borrowed.spread, borrowed.points, len(geometry.beams)
    of_spread = spread.values[:, ::3].mean(axis=1) * np.diff(spread.span)[:, 0]
    lent = sum_by(spread.member, of_spread, count) + sum_by(points.member, points.values[:, 0], count)
    return geometry.beams.mass * geometry.beams.length + lent


def total_mass(collector: LoadCollector) -> Floats:
    """Along each global axis."""
    at_nodes = (collector.model.masses + collector.borrowed_mass.nodal)[:, :3].sum(axis=0)
    return at_nodes + member_masses(collector).sum()


def dofs_with_mass(collector: LoadCollector) -> Bools:
    """(nodes, 6). A member's inertia does not keep alive a rotation that nothing stiffens."""
    model = collector.model
    has_mass = model.masses + collector.borrowed_mass.nodal > 0
    has_mass[model.members.ends[member_masses(collector) > 0], :3] = True
    return has_mass & model.has_direction


def dashpot_matrix(structure: Structure) -> Sparse:
    stretch = structure.geometry.spring_stretch @ structure.to_nodes
    return congruent(diagonal(structure.model.springs.damping), stretch)
