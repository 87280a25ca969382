"""How far eigenvalues lie from their converged values, and the divisions that would bring them there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import Field, dataclass, replace
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from fea import limits
from fea.analyses.workspace import Workspace
from fea.arrays import Bools, Floats, Ints
from fea.assembly.mesh import Mesh
from fea.elements.refinement import Middle, middle_stiffness, slenderness, slow_share
from fea.errors import FeaError, warning
from fea.model.model import Model, Request
from fea.results.results import Outcome, Part
from fea.results.table import Table

NOTABLE = 0.01
# An element this far from a mode of its own could not hide one among those reported.
_SLENDER = 0.1
_ROUNDS = 30
_CHECKED = 500  # the most elements for which a doubtful estimate is checked on a finer mesh


@dataclass(frozen=True)
class Accuracy:
    """Errors are relative, and positive where the computed value is too high."""

    values: Floats  # those reported
    errors: Floats  # of each
    slow: Floats  # (members, modes): each member's part in the errors, which falls as h²
    fast: Floats  # and as h⁴
    coarse: Floats  # (members,): the factor by which a member's divisions must grow, whatever its part
    is_short: bool  # members that are divided further would give modes that are asked for and lacking


@dataclass(frozen=True)
class Softening:
    """What takes stiffness away from the segments' middles: `fixed` + eigenvalue · `scaled`."""

    scaled: Middle
    fixed: Middle | None
    twist_is_exact: bool  # twist under axial force buckles at one load on any mesh


def estimate(
    mesh: Mesh, softening: Softening, values: Floats, shapes: Floats, count: int, bias: Floats | None = None
) -> Accuracy:
    """`shapes`, (segments, 12, k), are scaled so that xᵀ·A·x = 1 in K·x = value·A·x.

    `bias`, (members, k), is any further relative error, as that of lumping mass. All errors are of the
    eigenvalues. Spare values past `count` serve to see whether refining would bring one down among the rest.
    """
    stiffness = middle_stiffness(mesh.beams)
    scaled, fixed = softening.scaled, softening.fixed
    pushed = scaled.coupling @ shapes * values
    lost = np.einsum("nii->ni", scaled.own)[:, :, None] * values
    if fixed:
        pushed += fixed.coupling @ shapes
        lost += np.einsum("nii->ni", fixed.own)[:, :, None]
    left = np.maximum(stiffness[:, :, None] - lost, 0.5 * stiffness[:, :, None])
    gain = pushed**2 / left / np.where(values > 0, values, np.inf)
    share = slow_share(mesh.beams)[:, :, None]
    slow, fast = (gain * share).sum(axis=1) * 4 / 3, (gain * (1 - share)).sum(axis=1) * 16 / 15
    slow, fast = (np.add.reduceat(each, mesh.first) for each in (slow, fast))
    signed = slow + fast
    if bias is not None:
        signed, slow = signed + bias, slow + np.abs(bias)

    reported = values[:count]
    own_values, coarse = _own_modes(mesh, softening, reported.max(initial=0.0))
    converged = values / np.maximum(1 + signed.sum(axis=0), 0.1)
    lowest = np.sort(np.append(converged, own_values))[: len(reported)]
    errors = np.divide(reported, lowest, np.ones(len(reported)), where=lowest > 0) - 1
    matters = (np.arange(len(values)) < count) | (
        values / (1 + 2 * (slow + fast).sum(axis=0)) < reported.max(initial=0.0)
    )
    is_soft = (np.abs(scaled.own).max(axis=2, initial=0.0) / stiffness).any()
    is_short = len(values) < count and bool(is_soft)
    return Accuracy(reported, errors, slow[:, matters], fast[:, matters], coarse, is_short)


def _own_modes(mesh: Mesh, softening: Softening, highest: float) -> tuple[Floats, Floats]:
    """Eigenvalues of single segments that the mesh cannot show, and the refinement that each member needs."""
    own = softening.scaled.own * highest + (softening.fixed.own if softening.fixed else 0.0)
    stiffness = middle_stiffness(mesh.beams, with_shear=False)
    twist = np.zeros(len(mesh))
    if softening.twist_is_exact:
        twist = own[:, 3, 3] / stiffness[:, 3]
        own[:, 3, 3] = np.minimum(own[:, 3, 3], 0.0)
    ratio = slenderness(own, stiffness)
    hidden = np.append(ratio[ratio > 1], twist[twist > 1 + 1e-9])
    needed = np.maximum(np.maximum(ratio / _SLENDER, 1.0) ** (1 / 3), np.where(twist > 1 + 1e-9, 2.0, 1.0))
    return highest / hidden, np.maximum.reduceat(needed, mesh.first)


class Estimated(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    @property
    def accuracy(self) -> Accuracy | None: ...


Found = TypeVar("Found", bound=Estimated)


def converge(workspace: Workspace, request: Request, solve: Callable[[Ints], Found], power: float) -> Found:
    """Solves, and under `divide=auto` refines and solves again. What is reported is the eigenvalue^power."""
    divisions, is_auto = workspace.divisions(request)
    if not is_auto.any():
        return _checked(solve(divisions), solve, halved_for_a_check(workspace.model, divisions), NOTABLE / power)
    for _ in range(_ROUNDS):
        found = solve(divisions)
        if found.accuracy is None:
            break
        finer = _refined(found.accuracy, divisions, is_auto, request["tolerance"] / power)
        if np.array_equal(finer, divisions) or finer.sum() > limits.SEGMENTS:
            break
        divisions = finer
    return found


def halved_for_a_check(model: Model, divisions: Ints) -> Ints | None:
    """Twice the divisions of every frame member; None if the model is too large for a check to be cheap."""
    return np.where(model.members.is_truss, 1, 2 * divisions) if divisions.sum() <= _CHECKED else None


def _checked(found: Found, solve: Callable[[Ints], Found], finer: Ints | None, notable: float) -> Found:
    """Close modes, of twist most of all, can make the estimate too low; so one just under a warning is measured."""
    rough = found.accuracy
    if rough is None or finer is None or not notable / 4 < np.abs(rough.errors).max(initial=0.0) <= notable:
        return found
    try:
        fine = solve(finer).accuracy
    except FeaError:  # the check must not fail an analysis that has its answer
        return found
    count = len(rough.values)
    if fine is None or len(fine.values) < count:
        return found
    converged = (fine.values / (1 + fine.errors))[:count]
    errors = np.divide(rough.values, converged, np.ones(count), where=converged > 0) - 1
    return replace(found, accuracy=replace(rough, errors=errors))


def _refined(accuracy: Accuracy, divisions: Ints, is_auto: Bools, tolerance: float) -> Ints:
    """Spreads the allowed error evenly over the members. Half is held back, as the estimate is not exact."""
    slow, fast = accuracy.slow * is_auto[:, None], accuracy.fast * is_auto[:, None]

    def error_after(finer: Ints) -> float:
        growth = (finer / divisions)[:, None]
        return float((slow / growth**2 + fast / growth**4).sum(axis=0).max(initial=0.0))

    def dividing_for(allowed: float) -> Ints:
        growth = np.maximum((slow.max(axis=1) / allowed) ** 0.5, (fast.max(axis=1) / allowed) ** 0.25)
        return np.ceil(divisions * np.maximum(growth, 1.0))

    finer = divisions
    if error_after(divisions) > 0.5 * tolerance:
        allowed = 0.4 * tolerance
        while error_after(finer := dividing_for(allowed)) > 0.4 * tolerance:
            allowed /= 1.5
    finer = np.maximum(finer, np.ceil(divisions * accuracy.coarse))
    if accuracy.is_short and divisions[is_auto].min() < 64:
        finer = np.maximum(finer, 2 * divisions)
    # A coarse mesh has the wrong modes, so it is trusted only a little way.
    finer = np.minimum(np.minimum(finer, 4 * divisions), np.maximum(limits.DIVIDE, divisions))
    return np.where(is_auto, finer, divisions).astype(np.intp)


def report_accuracy(
    workspace: Workspace, outcome: Outcome, prefix: str, divisions: Ints, accuracy: Accuracy | None, noun: str
) -> list[Part]:
    """Warns if the values are likely off; under `divide=auto`, gives the divisions and the estimates.

    `noun` is what is reported: a frequency, whose error is half its eigenvalue's, or a factor.
    """
    if accuracy is None:
        return []
    request = outcome.request
    is_auto = workspace.divisions(request)[1]
    errors = np.sqrt(1 + accuracy.errors) - 1 if noun == "frequency" else accuracy.errors
    allowed = request["tolerance"] if is_auto.any() else NOTABLE
    off = np.flatnonzero(np.abs(errors) > allowed)
    advice = "divide the members that set their own divide= further" if is_auto.any() else "use divide=auto"
    if len(off):
        worst = off[np.abs(errors[off]).argmax()]
        # The estimate is of first order, and overshoots once the error is large.
        size = "over 10%" if abs(errors[worst]) > 0.2 else f"about {percent(abs(errors[worst]))}"
        others = f", and {len(off) - 1} more by over {percent(allowed)}" if len(off) > 1 else ""
        text = f"{prefix}: the {noun} of mode {worst + 1} is likely {size} too {'high' if errors[worst] > 0 else 'low'}"
        outcome.warnings.append(warning(f"{text}{others}, as the elements are too long; {advice}", request.row.at()))
    elif accuracy.is_short and noun == "factor" and not len(errors):
        text = f"{prefix}: members may buckle between their ends, which so few elements cannot show; {advice}"
        outcome.warnings.append(warning(text, request.row.at()))
    if not is_auto.any():
        return []
    remark = f"the estimated relative error of each {noun}; positive where it is too high"
    rounded = np.array([float(f"{each:.1e}") if abs(each) > 1e-10 else 0.0 for each in errors])
    estimates = Table(
        f"{prefix}/errors", {"mode": np.arange(1, len(errors) + 1)}, ("error",), rounded[:, None], (), remark
    )
    return [divisions_table(workspace.model, prefix, divisions), *([estimates] if len(errors) else [])]


def divisions_table(model: Model, prefix: str, divisions: Ints) -> Table:
    frames = ~model.members.is_truss
    labels = {"element": model.members.labels[frames]}
    return Table(f"{prefix}/divisions", labels, ("divide",), divisions[frames, None].astype(float))


def how_far(error: float) -> str:
    """For "results are … off": a very large error has no meaningful size."""
    return "far" if error > 0.3 else f"about {percent(error)}"


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
