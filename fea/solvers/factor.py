"""The one interface to factorisations of symmetric sparse matrices."""

from __future__ import annotations

from typing import Protocol

import numpy as np
import scipy.sparse as sp

from fea.arrays import Floats, Sparse, largest
from fea.solvers.banded import Banded


class Factor(Protocol):
    """A = W·Wᵀ. Each method takes a vector or columns, and leaves them unchanged."""

    def forward(self, b: Floats) -> Floats:
        """W⁻¹·b."""

    def backward(self, y: Floats) -> Floats:
        """W⁻ᵀ·y."""

    def solve(self, b: Floats) -> Floats:
        """A⁻¹·b."""


def factorise(matrix: Sparse) -> Factor | None:
    """The Cholesky factor, or None if the matrix is not positive definite."""
    try:
        return Banded(matrix)
    except np.linalg.LinAlgError:
        return None


def counting_is_cheap(matrix: Sparse) -> bool:
    """Whether `count_negative` costs less than finding a few eigenvalues does."""
    return bool(matrix.shape[0] <= 20_000)


def count_negative(matrix: Sparse) -> int | None:
    """How many eigenvalues are negative, by Sylvester's law of inertia; None if a pivot is zero."""
    from scipy.sparse.linalg import splu

    try:
        factors = splu(sp.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    return int((factors.U.diagonal() < 0).sum()) if np.array_equal(factors.perm_r, factors.perm_c) else None


def weakest(matrix: Sparse, factor: Factor) -> float:
    """An estimate, from above, of the smallest eigenvalue once the diagonal is scaled to 1."""
    scale = np.sqrt(matrix.diagonal())
    vector = np.random.default_rng(0).standard_normal(len(scale))
    for _ in range(2):
        vector = scale * factor.solve(scale * vector / (np.linalg.norm(vector) or 1.0))
    return 1 / float(np.linalg.norm(vector)) if largest(vector) else 1.0
