"""Running kernels as plain Python, for work that is far too small to repay their compiling."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

Result = TypeVar("Result")

_sparing = ContextVar("sparing", default=False)


def without_compiling(work: Callable[[], Result]) -> Result:
    """Kernels that are in the cache still run from there. `work` may be begun twice."""
    token = _sparing.set(True)
    try:
        return work()
    except (ArithmeticError, ValueError):  # Python raises where machine code gives ∞ or NaN
        _sparing.set(False)
        return work()
    finally:
        _sparing.reset(token)


def allow_uncompiled(kernel: Any, is_cached: Callable[[], bool]) -> None:
    """Numba asks this method for something to call, whenever it has no code for the arguments."""
    compile_for = kernel._compile_for_args

    def choose(*arguments: Any) -> Any:
        return kernel.py_func if _sparing.get() and not is_cached() else compile_for(*arguments)

    kernel._compile_for_args = choose
