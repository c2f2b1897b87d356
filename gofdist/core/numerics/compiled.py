"""The one way in which kernels are compiled."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from gofdist.core.numerics.code_cache import code_cache
from gofdist.core.numerics.uncompiled import allow_uncompiled

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Of the fast-math flags only fused multiply-add is safe: NaN marks an undefined replication.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_OPTIONS["no_cfunc_wrapper"] = True  # C never calls a kernel, and each wrapper takes time to build
_SUM_OPTIONS = _OPTIONS | {"fastmath": {"contract", "reassoc"}}


def compiled(function: Kernel) -> Kernel:
    """Compile on first call and cache the machine code on disk.

    A kernel may use the kernels and constants of any gofdist module that its own imports.
    """
    return _compile(function, _OPTIONS)


def compiled_sum(function: Kernel) -> Kernel:
    """As `compiled`, for a kernel whose sums may be reordered so that they vectorise."""
    return _compile(function, _SUM_OPTIONS)


def kernel_part(function: Kernel) -> Kernel:
    """For a function that only kernels call, and that makes no array. With no way in from Python
    and no references to count, it compiles far sooner."""
    return _part(function, _OPTIONS)


def loop_part(function: Kernel) -> Kernel:
    """A `kernel_part` that is always inlined, since a loop with a call in it cannot vectorise."""
    return _part(function, _OPTIONS | {"forceinline": True})


def sum_part(function: Kernel) -> Kernel:
    """A `kernel_part` whose sums may be reordered."""
    return _part(function, _SUM_OPTIONS)


def _part(function: Kernel, options: dict[str, Any]) -> Kernel:
    register: Any = register_jitable
    return cast(Kernel, register(_nrt=False, **options)(function))


def _compile(function: Kernel, options: dict[str, Any]) -> Kernel:
    kernel = numba.njit(**options)(function)
    vars(kernel)["_cache"] = files = code_cache(function)
    allow_uncompiled(kernel, cache(getattr(files, "holds_code", bool)))
    return cast(Kernel, kernel)
