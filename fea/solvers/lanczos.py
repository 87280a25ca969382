"""The lowest eigenvalues of a large pencil K·x = λ·A·x, with proof that none is skipped."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.linalg

from fea.arrays import Floats, Sparse
from fea.errors import AnalysisError, error
from fea.solvers.factor import Factor, count_negative
from fea.solvers.stiffness import Stiffness

SPARE = 3  # eigenvalues sought beyond those wanted, to find a gap after them
_LARGEST_CLUSTER = 60
_GAP = 1e-6


class Eigenpairs(NamedTuple):
    values: Floats  # rising; often a few more than were asked for
    vectors: Floats
    proof: str  # "all": every eigenvalue was computed; "count": a Sturm count agrees; "search": neither


@dataclass(frozen=True)
class Pencil:
    """`factor` is that of K - shift·A, which is positive definite."""

    stiffness: Stiffness
    other: Sparse  # A
    factor: Factor
    shift: float = 0.0

    def reciprocal(self, y: Floats) -> Floats:
        """The symmetric operator whose eigenvalues are 1/(λ - shift)."""
        return self.factor.forward(self.other @ self.factor.backward(y))

    def count_below(self, value: float) -> int | None:
        return count_negative(self.stiffness.matrix - value * self.other)


def lowest(pencil: Pencil, count: int, prove: bool) -> Eigenpairs:
    """The lowest eigenvalues above the shift. Fewer than `count` come back if no more converge."""
    size = pencil.stiffness.size
    mu, basis = np.zeros(0), np.zeros((size, 0))
    wanted, proof, bound = count + SPARE, "search", 0.0
    for attempt in range(100):
        new, vectors = _search(pencil, basis, min(wanted, size - len(mu) - 2), attempt)
        kept = new > 1e-11 * np.append(mu, new).max(initial=0.0)
        nothing_skipped = bound > 0 and not (new > bound).any()
        mu, basis = np.append(mu, new[kept]), np.hstack([basis, vectors[:, kept]])
        order = np.argsort(-mu, kind="stable")
        mu, basis = mu[order], basis[:, order]
        if nothing_skipped or not kept.any():
            break
        # Within a run of equal eigenvalues no count can be taken: look for the gap that ends the run.
        gaps = np.flatnonzero(mu[1:] < mu[:-1] * (1 - _GAP)) + 1
        ends = gaps[gaps >= count]
        if not len(ends) and kept.all() and len(new) == wanted and len(mu) < count + _LARGEST_CLUSTER:
            wanted, bound = max(2 * SPARE, len(mu) - count), 0.0
            continue
        below = int(ends[0] if len(ends) else gaps[-1] if len(gaps) else 0)
        bound = float(np.sqrt(mu[below - 1] * mu[below]) if below else mu[0] * (1 + 1e-3))
        counted = pencil.count_below(pencil.shift + 1 / bound) if prove else None
        if counted == below:
            proof = "count"
            break
        wanted = min(max((counted or 0) - below, 1), count + SPARE)
    values, vectors = polish(pencil, pencil.factor.backward(basis))
    return Eigenpairs(values, vectors, proof)


def _search(pencil: Pencil, known: Floats, count: int, seed: int) -> tuple[Floats, Floats]:
    """The largest eigenpairs of the reciprocal operator that are not among the known."""
    from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigsh

    def deflated(y: Floats) -> Floats:
        return y - known @ (known.T @ y)

    size = len(known)
    if count < 1:
        return np.zeros(0), known[:, :0]
    operator = LinearOperator((size, size), lambda y: deflated(pencil.reciprocal(deflated(y))), dtype=float)
    start = deflated(np.random.default_rng(seed).standard_normal(size))
    scale = float(np.linalg.norm(operator @ start) / np.linalg.norm(start))  # ARPACK's tolerance has a fixed floor
    if not scale:
        return np.zeros(0), known[:, :0]
    try:
        room = min(size, max(2 * count + 8, 24))
        values, vectors = eigsh(operator / scale, count, which="LA", v0=start, ncv=room, tol=1e-10, maxiter=40)
    except ArpackNoConvergence as partial:
        values, vectors = partial.eigenvalues, partial.eigenvectors
    except ArpackError:
        return np.zeros(0), known[:, :0]
    return values * scale, vectors


def polish(pencil: Pencil, vectors: Floats) -> tuple[Floats, Floats]:
    """Checks the residuals of approximate eigenvectors, and corrects them until those are negligible."""
    stiffness, other, count = pencil.stiffness, pencil.other, vectors.shape[1]
    if not count:
        return np.zeros(0), vectors
    worst = np.inf
    for _ in range(12):
        vectors = _ritz(pencil, vectors)[:, :count]
        pushed = other @ vectors
        values = np.diag(stiffness.project(vectors)) / np.einsum("ij,ij->j", vectors, pushed)
        residual = stiffness.apply(vectors) - pushed * values
        correction = pencil.factor.solve(residual)
        errors = np.sqrt(np.abs(np.einsum("ij,ij->j", correction, residual)))  # the vectors have unit energy
        before, worst = worst, float(errors.max())
        if worst < 1e-9 or not worst < 0.7 * before:
            break
        vectors = np.hstack([vectors, correction[:, errors > 1e-12] / errors[errors > 1e-12]])
    if not worst < 1e-4:
        raise AnalysisError(error("the eigenvalues did not converge: the stiffnesses lie too far apart"))
    order = np.argsort(values[:count], kind="stable")
    return values[order], vectors[:, order]


def _ritz(pencil: Pencil, vectors: Floats) -> Floats:
    """The best eigenvectors in the span of these, lowest first, each of unit shifted energy."""
    other = vectors.T @ (pencil.other @ vectors)
    energy, mixes = scipy.linalg.eigh(pencil.stiffness.project(vectors) - pencil.shift * other)
    independent = energy > 1e-10 * energy[-1]
    mixes = mixes[:, independent] / np.sqrt(energy[independent])
    return vectors @ (mixes @ scipy.linalg.eigh(mixes.T @ other @ mixes)[1][:, ::-1])
