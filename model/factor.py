"""SciPy's sparse LU factorization, solved by numba loops that allocate nothing."""

from typing import Any

import numpy as np
from numba import njit
from scipy import sparse
from scipy.sparse.linalg import splu


def factorize(matrix: Any) -> Any:
    """SuperLU for a matrix that is positive definite, or nearly so, and so needs no pivoting."""
    options = {"SymmetricMode": True}
    return splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)


class Factor:
    def __init__(self, matrix: Any) -> None:
        lu = factorize(matrix)
        d = lu.U.diagonal()
        L = sparse.csc_array(sparse.tril(lu.L, -1))
        U = sparse.csr_array(sparse.diags_array(1 / d) @ sparse.triu(lu.U, 1))
        self.t = (
            lu.perm_r,
            lu.perm_c,
            L.indptr,
            L.indices.astype(np.uint32),
            L.data,
            1 / d,
            U.indptr,
            U.indices.astype(np.uint32),
            U.data,
            np.zeros(len(d)),
        )

    def solve(self, x):
        _solve(x, *self.t)


@njit(cache=True)
def _solve(x, pr, pc, lp, li, lx, d, up, ui, ux, y):
    n = len(x)
    for i in range(n):
        y[pr[i]] = x[i]
    for j in range(n):
        v = y[j]
        for e in range(lp[j], lp[j + 1]):
            y[li[e]] -= lx[e] * v
    for j in range(n - 1, -1, -1):
        v = y[j] * d[j]
        for e in range(up[j], up[j + 1]):
            v -= ux[e] * y[ui[e]]
        y[j] = v
    for i in range(n):
        x[i] = y[pc[i]]
