"""Geometric stiffness from a case's forces, for buckling and for a preload."""

from __future__ import annotations

from typing import NamedTuple

from fea.analyses.system import System
from fea.arrays import Floats
from fea.assembly.mesh import Mesh
from fea.elements.beams import AXIAL
from fea.elements.geometric import GEOMETRIC, Prestress
from fea.elements.refinement import Middle, middle_rows
from fea.errors import AnalysisError, error
from fea.model.loading import Case
from fea.model.model import Request
from fea.solvers.factor import Factor, factorise
from fea.solvers.stability import lowest_factors
from fea.solvers.stiffness import Stiffness


class Preloaded(NamedTuple):
    stiffness: Stiffness
    factor: Factor
    forces: Prestress


def geometric_matrices(mesh: Mesh, forces: Prestress, kind: str) -> Floats:
    return GEOMETRIC[kind](mesh.beams, forces)


def softening_of_middles(mesh: Mesh, forces: Prestress, kind: str) -> Middle:
    halves = [-GEOMETRIC[kind](mesh.beams.halved(), forces.half(second)) for second in (False, True)]
    for half in halves:
        half[:, AXIAL] = 0.0  # this term is the same on any mesh
    return middle_rows(mesh.beams, *halves)


def preload(statics: System, system: System, request: Request, case: Case) -> Preloaded:
    """`system`, stiffened or softened by the forces that the case causes in `statics`, on the same mesh."""
    forces = statics.states([case])[0].prestress
    matrices = geometric_matrices(system.structure.mesh, forces, request["geometric"])
    stiffness = system.with_geometric(matrices)
    if factor := factorise(stiffness.matrix):
        return Preloaded(stiffness, factor, forces)
    found = critical_factor(statics, matrices)
    if found is not None and found <= 1 + 1e-6:
        text = f"the preload {case.name} alone buckles the structure: its buckling factor is {found:.6g}"
    else:
        text = f"under the preload {case.name}, some mass can move with nothing to hold it"
    raise AnalysisError(error(text, request.row.at("preload")))


def critical_factor(system: System, matrices: Floats) -> float | None:
    """The lowest positive factor on these geometric matrices that buckles the system."""
    geometric = system.reduce(system.structure.assemble(matrices))
    values = lowest_factors(system.stiffness, geometric, system.factor, 1, prove=False).values
    return float(values[0]) if len(values) else None
