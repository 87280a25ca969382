"""The lowest positive factors λ that make K + λ·G singular. K is positive definite; G may be anything."""

from __future__ import annotations

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from fea import limits
from fea.arrays import Floats, Sparse, largest
from fea.errors import AnalysisError, error
from fea.solvers.factor import Factor, factorise
from fea.solvers.lanczos import SPARE, Eigenpairs, Pencil, lowest, polish
from fea.solvers.stiffness import Stiffness

_SMALL = 300
# A factor this many times the lowest, of either sign, cannot be told from round-off.
_REACH = 1e10


def lowest_factors(stiffness: Stiffness, geometric: Sparse, factor: Factor, count: int, prove: bool) -> Eigenpairs:
    """At least `count` factors, or all there are. The vectors have unit strain energy."""
    pencil, size = Pencil(stiffness, -geometric, factor), stiffness.size
    if not geometric.count_nonzero():
        return Eigenpairs(np.zeros(0), np.zeros((size, 0)), "all")
    if size <= _SMALL or (6 * (count + SPARE) > size and size <= limits.DENSE_MODES):
        found = _dense(pencil, count)
    else:
        found = _sparse(pencil, count, prove)
    return found._replace(vectors=found.vectors / np.sqrt(np.diag(stiffness.project(found.vectors))))


def _dense(pencil: Pencil, count: int) -> Eigenpairs:
    mu, vectors = scipy.linalg.eigh(pencil.reciprocal(np.eye(pencil.stiffness.size)))
    positive = np.flatnonzero(mu > largest(mu) / _REACH)[::-1]
    if len(positive) > count + SPARE:
        positive = positive[mu[positive] >= mu[positive[count + SPARE - 1]] * (1 - 1e-6)]
    return Eigenpairs(*polish(pencil, pencil.factor.backward(vectors[:, positive])), "all")


def _sparse(pencil: Pencil, count: int, prove: bool) -> Eigenpairs:
    dominant = _dominant(pencil)
    ceiling = _REACH / abs(dominant)
    if dominant < 0:  # the reversed loads buckle it sooner, and would drown the factors sought
        shifted = _shifted_under_first(pencil, 1 / abs(dominant), ceiling)
        if shifted is None:
            return Eigenpairs(np.zeros(0), np.zeros((pencil.stiffness.size, 0)), "count")
        pencil = shifted
    found = lowest(pencil, count, prove)
    return found if len(found.values) >= count else _by_slices(pencil, count, 0.1 / abs(dominant), ceiling)


def _dominant(pencil: Pencil) -> float:
    """Roughly the reciprocal factor of largest magnitude, from a few steps of the power method."""
    y = np.random.default_rng(0).standard_normal(pencil.stiffness.size)
    for _ in range(8):
        before = y / np.linalg.norm(y)
        y = pencil.reciprocal(before)
    size = float(np.linalg.norm(y))
    return size if before @ y > -0.5 * size else -size


def _shifted_under_first(pencil: Pencil, low: float, high: float) -> Pencil | None:
    """The pencil shifted to a little under the first factor; None if there is none below `high`."""

    def stable_at(value: float) -> Factor | None:
        return factorise(pencil.stiffness.matrix - value * pencil.other)

    low *= 4
    if not stable_at(low):
        return pencil
    if stable_at(high):
        return None
    while high > 4 * low:
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if stable_at(middle) else (low, middle)
    return Pencil(pencil.stiffness, pencil.other, stable_at(low / 2) or pencil.factor, low / 2)


def _by_slices(pencil: Pencil, count: int, low: float, ceiling: float) -> Eigenpairs:
    """For factors that are few, or orders of magnitude apart: counts bracket each, and a shift finds it."""
    from scipy.sparse.linalg import ArpackError, eigsh

    def below(value: float) -> int:
        counted = pencil.count_below(value)
        return below(value * 1.001) if counted is None else counted

    size = pencil.stiffness.size
    count = min(count, below(ceiling))
    while below(low):
        low /= 10
    vectors: Floats = np.zeros((size, 0))
    while (known := vectors.shape[1]) < count:
        high = ceiling
        while high > 2 * low:
            middle = float(np.sqrt(low * high))
            low, high = (low, middle) if below(middle) > known else (middle, high)
        inside = min(below(high), count + SPARE) - known
        start = np.random.default_rng(known).standard_normal(size)
        matrices = sp.csc_array(pencil.stiffness.matrix), inside, sp.csc_array(pencil.other)
        try:
            vectors = np.hstack([vectors, eigsh(*matrices, sigma=low, which="LA", v0=start, mode="buckling")[1]])
        except (ArpackError, RuntimeError):
            raise AnalysisError(error("the buckling factors did not converge; ask for fewer modes")) from None
        low = high
    values, vectors = polish(pencil, vectors)
    agrees = not len(values) or below(values[count - 1] * (1 - 1e-6)) < count
    return Eigenpairs(values, vectors, "count" if agrees else "search")
