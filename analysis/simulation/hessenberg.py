"""Eigenvalues of many small Hessenberg matrices.

From 76 rows on, LAPACK's driver turns to an algorithm for large matrices, which at Arnoldi's sizes takes twice as
long. So its plain QR iteration is called directly. Other threads can run meanwhile.
"""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address


def eigenvalues(matrices: np.ndarray) -> np.ndarray:
    """(n, size) of (n, size, size), in no order. Those of real matrices come in exact pairs."""
    if not np.iscomplexobj(matrices):
        return np.linalg.eigvals(matrices).astype(complex)
    values = np.empty(matrices.shape[:2], complex)
    no, one, size, failed = (ctypes.c_int(value) for value in (0, 1, matrices.shape[1], 0))
    for matrix, out in zip(matrices, values, strict=True):
        work = np.array(matrix, complex, order="F")
        h, w = (ctypes.c_char.from_address(array.ctypes.data) for array in (work, out))
        # No Schur form and no vectors; all rows.
        arguments: list[Any] = [no, no, size, one, size, h, size, w, one, one, w, one, failed]
        _zlahqr()(*map(ctypes.byref, arguments))
        if failed.value:
            out[:] = np.linalg.eigvals(matrix)
    return values


@cache
def _zlahqr() -> Any:
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)(
        get_cython_function_address("scipy.linalg.cython_lapack", "zlahqr")
    )
