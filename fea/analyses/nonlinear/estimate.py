"""How far a deformed shape lies from that of finer elements, from each element's kL and local rotations.

A cubic element misses the extra bow that its axial force and its loads give it between its ends. That is known in
closed form, and one solve with the tangent shows what it would do to the whole structure.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fea.arrays import Floats, largest
from fea.assembly.deformed import Deformed
from fea.assembly.deformed_members import DeformedMembers
from fea.elements.stiffness import ARCS, S_CURVES, STRETCH
from fea.solvers.path_newton import Point

# A cubic element is this much too stiff against buckling, per (kL)⁴.
_PER_KL4 = 1 / 720
# Members with a larger kL may buckle between their ends at a load that the mesh has not reached.
_MAY_HIDE_BUCKLING = 3.0


class Estimate(NamedTuple):
    error: float  # relative, of the results as a whole
    of_members: Floats  # each member's own relative error
    of_buckling: Floats  # and that of the load at which it would buckle

    @staticmethod
    def exact(members: int) -> Estimate:
        return Estimate(0.0, np.zeros(members), np.zeros(members))

    def worse(self, other: Estimate) -> Estimate:
        return Estimate(max(self.error, other.error), *map(np.maximum, self[1:], other[1:]))


def estimate_error(point: Point[Deformed], weights: Floats, held: Floats | None) -> Estimate:
    """`held` · unknowns is what the control prescribes; without it, the distance from the path is estimated."""
    state, body = point.state, point.state.body
    count = len(body.model.members)
    if not len(body.bending) or not state.unknowns[:-1].any():
        return Estimate.exact(count)
    beams, bent, forces = body.frames.beams, state.bent, state.basic_forces[0]
    normal = forces[:, [STRETCH]]
    kl_squared = np.divide(normal * beams.length[:, None] ** 2, beams.EI, np.zeros_like(beams.EI), where=beams.EI > 0)
    softer = _PER_KL4 * (1 + 5 * beams.phi)
    loaded = _fixed_end_moments(state)
    missed = np.zeros_like(forces)
    bowed = normal * beams.length[:, None] * bent.bend[[2, 1]].T / 12
    missed[:, ARCS] = -12 * softer * kl_squared * (bowed + loaded)
    missed[:, S_CURVES] = -softer / 6 * kl_squared**2 * forces[:, S_CURVES]
    # Terms of the fourth degree in the local rotations are left out of the element.
    waves, bends = (np.linalg.norm(each, axis=0) for each in (bent.wave, bent.bend))
    turned = waves * (bends + 2 * waves) * 0.3 + (bends * bent.bend[0] / 20) ** 2
    missed[:, 1:] += turned[:, None] * forces[:, 1:]

    others = [np.zeros_like(each) for each in state.basic_forces[1:]]
    along = point.rate * weights**2
    is_limit = held is not None and abs(held @ point.rate) < 1e-2 * np.linalg.norm(held / weights) * np.sqrt(
        along @ point.rate
    )
    step = point.correction(state.of_basic_forces([missed, *others]), along if held is None or is_limit else held)
    moved = np.linalg.norm(weights * step) / np.linalg.norm((weights * state.unknowns)[:-1])
    moments = max(largest(forces[:, 1:]), largest(loaded), 1e-6 * largest(normal[:, 0] * beams.length), 1e-300)
    own = np.abs(missed).max(axis=1) / moments
    of_buckling = (softer * np.minimum(kl_squared, 0.0) ** 2).max(axis=1)
    hidden = of_buckling * (kl_squared.min(axis=1) < -(_MAY_HIDE_BUCKLING**2))
    of_members = np.zeros((2, count))
    np.maximum.at(of_members.T, body.mesh.member[body.bending], np.column_stack([np.maximum(own, hidden), of_buckling]))
    return Estimate(max(float(moved), largest(of_members[0])), *of_members)


def _fixed_end_moments(state: Deformed) -> Floats:
    """(bending segments, 2): the part that is alike at both ends, in each plane."""
    body = state.body
    if body.frames.loads is None:
        return np.zeros((len(body.bending), 2))
    loads = DeformedMembers(state).loads_on_sections.equivalent_loads[body.bending]
    return (loads[:, [11, 10]] - loads[:, [5, 4]]) / 2
