"""Which rows of a symmetric positive semidefinite matrix depend on the others."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpstrf

from fea.arrays import Bools, Sparse

_DENSE_ROWS = 1500


def dependent_rows(matrix: Sparse) -> Bools:
    """A mask whose complement picks a positive definite submatrix of full rank."""
    diagonal = matrix.diagonal()
    dependent = diagonal <= 0
    coupled = np.flatnonzero(~dependent & (np.diff(sp.csr_array(matrix != 0).indptr) > 1))
    if not len(coupled):
        return dependent
    scale = sp.diags_array(diagonal[coupled] ** -0.5)
    unit = scale @ matrix[coupled][:, coupled] @ scale
    if len(coupled) <= _DENSE_ROWS:
        _, order, rank, _ = dpstrf(unit.toarray(), tol=1e-11)
        dependent[coupled[order[rank:] - 1]] = True
        return dependent
    from scipy.sparse.linalg import splu

    # Under a tiny shift, a dependent row's pivot is that shift and not a division by zero.
    shifted = sp.csc_array(unit + 1e-14 * sp.eye_array(len(coupled)))
    factors = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    dependent[coupled] = factors.U.diagonal()[factors.perm_c] < 1e-8
    return dependent
