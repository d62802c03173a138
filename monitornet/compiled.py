"""The one way that kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba, keeping the machine code on disk for other processes and the signature for mypy."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
