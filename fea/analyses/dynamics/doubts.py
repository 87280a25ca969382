"""Warnings that hold whatever the method: loads that do nothing, and elements too long for the modes that matter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fea.analyses.accuracy import report_accuracy
from fea.analyses.dynamics.excitation import Excitation
from fea.analyses.modes import Modes, Vibrating
from fea.arrays import Floats, largest
from fea.assembly.mass import member_masses
from fea.errors import AnalysisError, Message, warning
from fea.model.directions import AXES
from fea.model.loading import Function
from fea.results.results import Outcome

_MODES_CHECKED = 12
_SMALL = 1000  # equations, on which those modes cost nothing
_MATTERS = 0.05  # of the energy


def no_mass_along(vibrating: Vibrating, axis: int) -> str | None:
    loads = np.abs(vibrating.ground_loads).max(axis=0)
    if loads[axis] > 1e-12 * loads.max():
        return None
    return f"no mass is free to move in {AXES[axis]}, so the ground motion does nothing"


def unscaled_record(function: Function, factor: float) -> str | None:
    if not function.is_record or "scale" in function.row or factor != 1:
        return None
    return f"function {function.name} is a PEER record, in g, and nothing scales it; give it scale={{g}}, or scale=1"


def doubts_of_loads(
    vibrating: Vibrating, prefix: str, excitation: Excitation, initial: Floats | None = None, until: float | None = None
) -> list[Message]:
    causes = []
    for pattern, function, signal in zip(excitation.patterns, excitation.functions, excitation.signals, strict=True):
        ground = pattern.loads.ground
        causes += [no_mass_along(vibrating, axis) for axis in np.flatnonzero(ground).tolist()]
        if function and until:
            causes.append(unscaled_record(function, largest(ground)))
            if signal.window[0] >= until or signal.window[1] <= 0 or signal.window[0] > signal.window[1]:
                causes.append(f"function {function.name} is 0 from t = 0 to {until:g}, so its loads do nothing")
    if not vibrating.system.model.loading.loads and (initial is None or not initial.any()):
        causes.append(f"nothing moves, as there are no LOADS{'' if initial is None else ' and no INITIAL values'}")
    return [warning(f"{prefix}: {cause}", vibrating.request.row.at()) for cause in dict.fromkeys(causes) if cause]


def energy_shares(modes: Modes, loads: Floats, initial: Floats | None = None) -> Floats:
    """(modes, columns): each mode's share of each load's static strain energy; and last, of the initial energy."""
    system, mass, omega = modes.of.system, modes.of.mass, modes.omega[:, None]
    held = np.divide(modes.vectors.T @ loads, omega, np.zeros((len(omega), loads.shape[1])), where=omega > 0) ** 2
    whole = held.sum(axis=0) if system.is_mechanism else np.einsum("ij,ij->j", loads, system.factor.solve(loads))
    if initial is not None:
        q, v = (mass @ initial.T).T @ modes.vectors
        held = np.column_stack([held, (modes.omega * q) ** 2 + v**2])
        whole = np.append(whole, initial[0] @ system.stiffness.apply(initial[0]) + initial[1] @ (mass @ initial[1]))
    return held / np.where(whole > 0, whole, np.inf)


class MeshCheck:
    """Warns if the frequency of a mode that the cases excite is likely off, as `modal` would."""

    def __init__(self, vibrating: Vibrating) -> None:
        self._vibrating = vibrating
        self._modes: Modes | None = None
        self._matters = np.zeros(_MODES_CHECKED, dtype=bool)
        workspace, system = vibrating.workspace, vibrating.system
        self._per_length = member_masses(workspace.loads) / system.model.members.length
        is_auto = workspace.divisions(vibrating.request)[1].any()  # which reports its own errors
        self._is_wanted = not is_auto and self._per_length[~system.model.members.is_truss].any()

    def take(self, omega: float, shares: Callable[[Modes], Floats]) -> None:
        """`omega` is the highest that matters to a case, and `shares` gives its `energy_shares`."""
        if self._is_wanted and self._modes is None and (self._vibrating.system.size <= _SMALL or self._is_near(omega)):
            try:
                self._modes = self._vibrating.modes(_MODES_CHECKED)
            except AnalysisError:  # as where a dashpot alone holds a massless node
                self._is_wanted = False
        if self._modes:
            self._matters[: len(self._modes)] |= (shares(self._modes) > _MATTERS).any(axis=1)

    def _is_near(self, omega: float) -> bool:
        """Whether some element's own first frequency, pinned at its ends, is under about one and a half times this."""
        mesh = self._vibrating.system.structure.mesh
        rigidity = np.where(mesh.beams.EI > 0, mesh.beams.EI, np.inf).min(axis=1)
        return largest(omega**2 * self._per_length[mesh.member] * mesh.length**4 / rigidity) > np.pi**4 / 1.5**2

    def report(self, outcome: Outcome) -> None:
        if self._modes and (accuracy := self._modes.accuracy):
            workspace, divisions = self._vibrating.workspace, self._vibrating.system.structure.mesh.divisions
            accuracy = replace(accuracy, errors=accuracy.errors * self._matters[: len(self._modes)])
            report_accuracy(workspace, outcome, outcome.request.name, divisions, accuracy, "frequency")
