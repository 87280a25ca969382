"""`divide=auto`: halves the elements of the members that need it, until the results stand still."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fea import limits
from fea.analyses.accuracy import NOTABLE, halved_for_a_check
from fea.analyses.nonlinear.tracing import Trace
from fea.analyses.workspace import Workspace
from fea.arrays import Bools, Floats, largest
from fea.assembly.deformed_members import DeformedMembers
from fea.assembly.deformed_reactions import Reactions
from fea.errors import AnalysisError
from fea.model.loading import Case
from fea.model.model import Request
from fea.results.standard import station_grid

_ROUNDS = 9
_DOUBTFUL = NOTABLE / 10  # the estimate is too rough to decide on a warning, and only clears what is under this
_DRAWN = 5  # places along each member at which meshes are compared


class Accuracy(NamedTuple):
    error: float
    is_auto: bool
    worst: int  # the member with most to gain


def converged_trace(workspace: Workspace, request: Request, case: Case) -> tuple[Trace, Accuracy]:
    divisions, is_auto = workspace.divisions(request)
    tolerance = request["tolerance"]
    trace = Trace(workspace.system(divisions), request, case, workspace.progress)
    of_members = _errors_of_members(trace)
    error = max(trace.estimate.error, largest(of_members))
    for _ in range(_ROUNDS if is_auto.any() else 0):
        if error <= tolerance / 4:
            break
        # The whole structure may magnify its members' errors; those left alone must stay well within bounds.
        magnified = max(error / max(largest(of_members), 1e-300), 1.0)
        refined: Bools = is_auto & (of_members * magnified > tolerance / 10) & (2 * divisions <= limits.DIVIDE)
        divisions = divisions * (1 + refined)
        if not refined.any() or divisions.sum() > limits.SEGMENTS:
            break
        coarse, trace = trace, Trace(workspace.system(divisions), request, case, workspace.progress)
        of_members = _errors_of_members(trace)
        # Errors fall at least as h², so a third of the change is left.
        error = max(_change(coarse, trace) / 3, trace.estimate.error, largest(of_members))
        if error <= tolerance:
            break
    if not is_auto.any() and error > _DOUBTFUL and (measured := _measured(workspace, trace)) is not None:
        error = measured
    return trace, Accuracy(error, bool(is_auto.any()), int(of_members.argmax()) if len(of_members) else -1)


def _measured(workspace: Workspace, coarse: Trace) -> float | None:
    """The error that a finer mesh shows, if the model is small and both paths end alike."""
    divisions = halved_for_a_check(workspace.model, coarse.body.mesh.divisions)
    if divisions is None or (coarse.failure and coarse.by_arc_length):
        return None
    try:
        fine = Trace(workspace.system(divisions), coarse.request, coarse.case, lambda *_: None)
    except AnalysisError:
        return None
    if (fine.failure is None) != (coarse.failure is None) or len(fine.translations) != len(coarse.translations):
        return None
    steps = slice(-1 if coarse.by_arc_length else 0, None)  # those of arc length lie elsewhere on another mesh
    before, after = np.array(coarse.translations[steps]), np.array(fine.translations[steps])
    size = max(largest(after), 0.01 * largest(_results(fine)[1])) or 1.0
    change = max(_change(coarse, fine), largest(before - after) / size)
    return 1.15 * change  # the finer mesh keeps between a sixteenth and a quarter of the error


def _errors_of_members(trace: Trace) -> Floats:
    """A critical point is as far off as the buckling loads of the members in compression."""
    estimate, refused, body = trace.estimate, trace.path.refused, trace.body
    errors = estimate.of_members.copy()
    if any(each.is_bifurcation for each in trace.path.critical):
        errors = np.maximum(errors, estimate.of_buckling)
    if trace.failure and refused:
        errors[body.mesh.member[body.bending[refused.overbent]]] = 1.0
    return errors


def _change(coarse: Trace, fine: Trace) -> float:
    """The largest change in any kind of result, relative to the largest of that kind."""
    pairs = list(zip(_results(coarse), _results(fine), strict=True))
    if (coarse.failure is None) != (fine.failure is None) or any(a.shape != b.shape for a, b in pairs):
        return 1.0
    return max(largest(a - b) / (largest(b) or 1.0) for a, b in pairs)


def _results(trace: Trace) -> list[Floats]:
    """The last entry of each kind is the size under which it is round-off."""
    state, model = trace.last, trace.model
    members, grid = DeformedMembers(state), station_grid(model, _DRAWN)
    forces, force = members.forces_along(*grid), Reactions(state).force_scale
    moved = members.displacements_along(*grid)
    results = [
        np.array([state.factor, *(each.state.factor for each in trace.path.critical[:1])]),
        np.append(moved, 1e-3 * model.size * largest(state.nodal[:, 3:])),
        np.append(state.nodal[:, 3:], 1e-3 * largest(moved) / model.size),
        np.append(forces[:, :3], 1e-3 * force),
        np.append(forces[:, 3:], 1e-6 * force * model.size),
    ]
    return results if trace.by_arc_length else [*results, trace.rows[:, 0]]
