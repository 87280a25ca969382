"""The second-order equilibrium of one case on one mesh, iterated on the axial forces."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fea.analyses.imperfection import Imperfection, initial_shape
from fea.analyses.system import System
from fea.arrays import Floats, largest
from fea.assembly.state import State
from fea.elements.geometric import Prestress, bowing_stiffness
from fea.model.loading import Case
from fea.model.model import Request
from fea.solvers.factor import Factor, factorise
from fea.solvers.stiffness import Stiffness

_ITERATIONS = 300
# The forces are factorised this much too large, so that a load exactly at the critical one is refused.
_MARGIN = 1 + 1e-8


class UnstableError(Exception):
    """No stable equilibrium was found on this system."""

    def __init__(self, system: System) -> None:
        super().__init__()
        self.system = system


class SecondOrder(NamedTuple):
    system: System
    state: State
    forces: Prestress
    iterations: int
    amplification: float  # about 1/(1 - 1/factor), for the lowest buckling factor
    imperfection: Imperfection | None


def solve_second_order(system: System, request: Request, case: Case) -> SecondOrder:
    """Every iterate has a positive definite stiffness, so the far side of a critical load is never reached."""
    structure = system.structure
    linear = system.states([case])[0]
    applied, forces = linear.applied, linear.prestress
    imperfection = initial_shape(system, request, case)
    initial = imperfection.segments if imperfection else None
    fixed = structure.at_segments(applied.imposed) + (0.0 if initial is None else initial)
    stable, change = None, np.inf
    for iteration in range(1, _ITERATIONS + 1):
        matrices = bowing_stiffness(structure.mesh.beams, forces)
        stiffness = system.with_geometric(matrices)
        factor = (
            factorise(system.stiffness.matrix + _MARGIN * stiffness.geometric)
            if stiffness.geometric is not None
            else None
        )
        if factor is None:
            if stable is None or largest(forces.N - stable.N) < 1e-3 * largest(stable.N):
                break
            forces = replace(forces, N=(forces.N + stable.N) / 2)  # a large sway may have made them overshoot
            continue
        extra = -structure.to_segments.T @ (matrices @ fixed[:, :, None]).ravel()
        state = replace(system.solve([applied], stiffness, factor, extra)[0], geometric=matrices, imperfection=initial)
        stable, forces = forces, state.prestress
        before, change = change, largest(forces.N - stable.N) / (largest(stable.N) or state.force_scale or 1.0)
        if change < 1e-10 or before <= change < 1e-6:  # or as near as round-off allows
            system.refuse_loaded_idle(state, case)
            return SecondOrder(system, state, forces, iteration, _amplification(stiffness, factor), imperfection)
    raise UnstableError(system)


def _amplification(stiffness: Stiffness, factor: Factor) -> float:
    y: Floats = np.random.default_rng(0).standard_normal(stiffness.size)
    for _ in range(8):
        y = factor.forward(stiffness.geometric @ factor.backward(y / (np.linalg.norm(y) or 1.0)))
    return 1 + float(np.linalg.norm(y))
