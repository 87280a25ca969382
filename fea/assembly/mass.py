"""The mass and dashpot matrices, in full coordinates."""

from __future__ import annotations

import numpy as np

from fea.arrays import Bools, Floats, Sparse, sum_by
from fea.assembly.loads import LoadCollector
from fea.assembly.pieces import Pieces
from fea.assembly.sparse import congruent, diagonal, node_dofs
from fea.assembly.structure import Structure
from fea.elements.mass import consistent_mass, lumped_rotary_inertia


def mass_matrix(structure: Structure, collector: LoadCollector, kind: str, rotary: bool) -> Sparse:
    mesh, borrowed = structure.mesh, collector.borrowed_mass
    at_nodes = np.pad((structure.model.masses + borrowed.nodal).ravel(), (0, mesh.inner_count))
    on_members = Pieces(mesh, borrowed.spread, borrowed.points)
    if kind == "lumped":
        matrix = diagonal(at_nodes + _lumped(structure, on_members))
        if rotary:
            matrix += congruent(diagonal(lumped_rotary_inertia(mesh.beams)), structure.to_segments)
        return matrix
    matrices = consistent_mass(mesh.beams, rotary)
    segment, _, masses = on_members.samples
    if len(segment):
        shapes = on_members.sample_shapes()
        matrices += sum_by(segment, shapes.transpose(0, 2, 1) @ (masses[:, :, None] * shapes), len(mesh))
    return structure.assemble(matrices) + diagonal(at_nodes)


def _lumped(structure: Structure, borrowed: Pieces) -> Floats:
    """Each mass goes to the two nearest nodes, real or made by `divide`, as a simple beam would send it."""
    mesh, members = structure.mesh, structure.model.members
    segment = np.append(np.arange(len(mesh)), borrowed.samples.segment)
    distance = np.append(mesh.start + mesh.length / 2, borrowed.samples.distance)
    mass = np.append(mesh.beams.mass * mesh.length, borrowed.samples.values[:, 0])
    count, joins = len(members), mesh.joins
    inner = np.where(mesh.join_dofs < 0, -1, structure.node_dof_count + mesh.join_dofs)
    # The points that take mass, member by member: end i, the inner nodes, end j.
    order = np.argsort(np.concatenate([mesh.first, joins, mesh.last + 0.5]), kind="stable")
    places = np.concatenate([np.zeros(count), mesh.start[joins], members.length])[order]
    dofs = np.vstack([node_dofs(members.ends[:, 0]), inner, node_dofs(members.ends[:, 1])])[order, :3]
    left = np.searchsorted(joins, segment, side="right") + 2 * mesh.member[segment]
    share = (distance - places[left]) / (places[left + 1] - places[left])
    at_points = np.bincount(np.append(left, left + 1), np.append(mass * (1 - share), mass * share), len(places))
    moves = structure.model.has_direction[:3]
    return sum_by(dofs[:, moves].ravel(), np.repeat(at_points, moves.sum()), structure.size)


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
