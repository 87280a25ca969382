"""Second-order elastic statics: sway, and the bowing of members."""

from __future__ import annotations

import numpy as np

from fea import limits
from fea.analyses.accuracy import NOTABLE, divisions_table, how_far
from fea.analyses.prestress import critical_factor
from fea.analyses.remarks import describe_system
from fea.analyses.second_order import SecondOrder, UnstableError, solve_second_order
from fea.analyses.static_output import StaticOutput, cases_to_solve, displacement_scale
from fea.analyses.system import System
from fea.analyses.workspace import Workspace
from fea.arrays import Bools, Floats, Ints, largest
from fea.assembly.mesh import Mesh
from fea.assembly.state import State
from fea.errors import AnalysisError, Message, error, warning
from fea.model.loading import Case
from fea.model.model import Request
from fea.results.results import Outcome
from fea.results.standard import station_grid
from fea.results.table import Table
from fea.text.words import counted

_SHORT = 0.4  # a segment with kL under this is off by less than 1e-4, before amplification
_MOST_FOR_A_CHECK = 64


def run(workspace: Workspace, outcome: Outcome) -> None:
    output = StaticOutput(workspace.model, outcome)
    cases = cases_to_solve(outcome.request)
    failures: list[Message] = []
    for done, case in enumerate(cases, 1):
        try:
            solved, accuracy = _solve(workspace, outcome, case)
        except UnstableError as unstable:
            failures.append(_unstable(workspace, outcome.request, case, unstable.system))
            continue
        remarks = [f"{describe_system(solved.system)} Converged in {counted(solved.iterations, 'iteration')}."]
        remarks += [solved.imperfection.remark] if solved.imperfection else []
        output.add(case, solved.state, *remarks, *accuracy)
        outcome.warnings += solved.system.warnings
        workspace.progress(outcome.request.name, done, len(cases))
    output.finish()
    if failures:
        raise AnalysisError(*failures)


def _solve(workspace: Workspace, outcome: Outcome, case: Case) -> tuple[SecondOrder, list[str | Table]]:
    request = outcome.request
    divisions, is_auto = workspace.divisions(request)
    solved = solve_second_order(workspace.system(divisions), request, case)
    remarks: list[str | Table] = []
    if is_auto.any():
        solved, estimate = _converged(workspace, request, case, solved, is_auto)
        prefix, divisions = f"{request.name}/{case.name}", solved.system.structure.mesh.divisions
        remarks = [
            f"The estimated error is {estimate:.0e} of the largest result of each kind.",
            divisions_table(workspace.model, prefix, divisions),
        ]
        if estimate > request["tolerance"]:
            text = f"{prefix}: divide=auto reached its limit with an error of about {estimate:.0e}"
            outcome.warnings.append(warning(text, request.row.at()))
    # Each element's kL says cheaply whether the answer may be off. Only then is a finer mesh solved to see
    # by how much; which also stops a load that is past the true critical one, though not past this mesh's.
    doubtful = (_error_bounds(solved) > NOTABLE / 3) & ~is_auto
    if doubtful.any():
        finer = np.minimum(_finer(solved, doubtful), np.maximum(_MOST_FOR_A_CHECK, 2 * divisions))
        gap = _difference(solved.state, solve_second_order(workspace.system(finer), request, case).state)
        if gap > NOTABLE:
            text = f"{request.name}/{case.name}: results are {how_far(gap)} off, as the elements are too long"
            outcome.warnings.append(warning(f"{text}; use divide=auto", request.row.at()))
    return solved, remarks


def _converged(
    workspace: Workspace, request: Request, case: Case, solved: SecondOrder, is_auto: Bools
) -> tuple[SecondOrder, float]:
    """Refines the members whose kL could matter, until that no longer changes the results."""
    change = np.inf
    while True:
        bounds = _error_bounds(solved) * is_auto
        divisions = solved.system.structure.mesh.divisions
        coarse = (bounds > request["tolerance"] / 3) & (divisions < limits.DIVIDE)
        finer = np.minimum(_finer(solved, coarse), np.maximum(limits.DIVIDE, divisions))
        if not coarse.any() or finer.sum() > limits.SEGMENTS:
            return solved, min(float(bounds.max()), max(change, request["tolerance"] / 3))
        before, solved = solved, solve_second_order(workspace.system(finer), request, case)
        change = _difference(before.state, solved.state)
        if change < request["tolerance"]:
            return solved, max(change / 3, float(bounds[~coarse].max(initial=0.0)))


def _slenderness(mesh: Mesh, normal: Floats) -> Floats:
    """(segments, 2): kL = L·sqrt(|N|/EI), in each plane that bends."""
    beams = mesh.beams
    per_length = np.divide(np.abs(normal).max(axis=1, keepdims=True), beams.EI, 0 * beams.EI, where=beams.EI > 0)
    return np.sqrt(per_length) * beams.length[:, None]


def _error_bounds(solved: SecondOrder) -> Floats:
    """For each member: the first term that a cubic leaves out of the exact deflection, amplified."""
    mesh = solved.system.structure.mesh
    bounds = _slenderness(mesh, solved.state.prestress.N) ** 4 * (1 + 4 * mesh.beams.phi) / 300
    return np.maximum.reduceat(bounds.max(axis=1, initial=0.0), mesh.first) * solved.amplification


def _finer(solved: SecondOrder, chosen: Bools) -> Ints:
    mesh = solved.system.structure.mesh
    return np.where(
        chosen, np.maximum(_short_enough(mesh, solved.state.prestress.N), 2 * mesh.divisions), mesh.divisions
    )


def _short_enough(mesh: Mesh, normal: Floats) -> Ints:
    slenderness = np.maximum.reduceat(_slenderness(mesh, normal).max(axis=1), mesh.first)
    return np.clip(np.ceil(mesh.divisions * slenderness / _SHORT), mesh.divisions, limits.DIVIDE).astype(np.intp)


def _difference(coarse: State, fine: State) -> float:
    """The largest change in a displacement, rotation, force or moment, over the largest of its kind."""
    model = fine.structure.model
    places = station_grid(model, 9)

    def results(state: State) -> list[Floats]:
        nodal, forces = state.structure.at_nodes(state.full), state.forces_along(*places)
        moved = np.vstack([nodal[:, :3], state.displacements_along(*places)])
        return [moved, nodal[:, 3:] * model.size, forces[:, :1], forces[:, 1:3], forces[:, 3:] / model.size]

    before, after = results(coarse), results(fine)
    floors = 1e-7 * np.repeat([max(largest(after[0]), displacement_scale(fine)), fine.force_scale], (2, 3)) + 1e-300
    return max(largest(a - b) / max(largest(a), floor) for a, b, floor in zip(after, before, floors, strict=True))


def _unstable(workspace: Workspace, request: Request, case: Case, system: System) -> Message:
    factor = critical_factor(system, case, "axial")
    divisions, is_auto = workspace.divisions(request)
    if factor is not None and is_auto.any():
        mesh = system.structure.mesh
        finer = _short_enough(mesh, factor * system.states([case])[0].prestress.N)
        factor = critical_factor(workspace.system(np.where(is_auto, finer, mesh.divisions)), case, "axial")
    stated = "" if factor is None else f"its buckling factor is {factor:.6g}"
    if not is_auto.any() and (system.structure.mesh.divisions > divisions).any():
        stated += ", once the members are divided as divide=auto would"
    if factor is not None and factor < 1 + 1e-6:
        text = f"case {case.name} is at or past the critical load: {stated}"
    else:
        text = f"case {case.name} has no stable second-order equilibrium, as sway shifts its axial forces"
        text += f" ({stated}); nonlinear can follow it further" if stated else "; nonlinear can follow it further"
    return error(text, request.row.at())
