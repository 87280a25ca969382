"""One BLAS thread, unless the user set a count: several are many times slower on a busy machine."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _is_chosen() -> bool:
    return any(name in os.environ for name in _SETTINGS)


def start_with_one_blas_thread() -> None:
    """For a process of our own, before NumPy loads. It also saves starting the other threads."""
    if not _is_chosen():
        os.environ.update(dict.fromkeys(_SETTINGS, "1"))


def one_blas_thread() -> AbstractContextManager[Any]:
    """For a caller's process, whose own setting is put back afterwards."""
    return nullcontext() if _is_chosen() else _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
