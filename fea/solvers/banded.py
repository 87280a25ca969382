"""LAPACK's banded Cholesky factorisation, after a reverse Cuthill-McKee ordering."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpbtrf, dtbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fea.arrays import Floats, Sparse


class Banded:
    def __init__(self, matrix: Sparse) -> None:
        size = matrix.shape[0]
        self._order = reverse_cuthill_mckee(sp.csr_array(matrix), symmetric_mode=True) if size else np.arange(0)
        self._place = np.argsort(self._order)
        entries = sp.coo_array(matrix)
        row, column = self._place[entries.row], self._place[entries.col]
        lower = row >= column
        band = np.zeros((int((row - column).max(initial=0)) + 1, size), order="F")
        band[(row - column)[lower], column[lower]] = entries.data[lower]
        band, failed = dpbtrf(band, lower=True, overwrite_ab=True) if size else (band, 0)
        if failed:
            raise np.linalg.LinAlgError
        self._band = band

    def forward(self, b: Floats) -> Floats:
        return self._triangular(b[self._order], "N")

    def backward(self, y: Floats) -> Floats:
        return self._triangular(y, "T")[self._place]

    def solve(self, b: Floats) -> Floats:
        return self.backward(self.forward(b))

    def _triangular(self, b: Floats, transpose: str) -> Floats:
        return dtbtrs(self._band, b, "L", transpose)[0] if b.size else b
