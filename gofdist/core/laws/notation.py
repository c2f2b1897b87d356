"""Laws by name: `gamma(2)`, `exponential(scale=2)`, `invgauss(0.5)`, `weibull(0.5:3:0.5)`."""

import itertools
import re
from decimal import Decimal
from functools import lru_cache

import numpy as np

from gofdist.core.laws.catalogue import LAWS, scipy_kind, scipy_names
from gofdist.core.laws.law import Law, LawKind
from gofdist.core.names import hyphenated, parse_call, read_number, spell_call
from gofdist.errors import InputError, unknown

MAX_SWEEP = 10_000


@lru_cache(maxsize=1024)
def parse_law(text: str) -> Law:
    call = parse_call(text)
    kind = _find_kind(call.name)
    if kind.name == "normal":  # the one law that everyone writes with its location and scale
        given = call.bind(("loc", "scale"))
    else:
        given = call.bind(kind.shapes, ("loc", "scale"))
    if any(shape not in given for shape in kind.shapes):
        raise InputError(f"{text!r} lacks a shape: write {spell_call(kind.name, kind.shapes)}.")
    numbers = {key: read_number(value, f"{key} in {text!r}") for key, value in given.items()}
    shapes = tuple(numbers[shape] for shape in kind.shapes)
    law = Law(kind, shapes, numbers.get("scale", 1.0), numbers.get("loc", 0.0))
    if law.scale <= 0:
        raise InputError(f"the scale in {text!r} must be positive.")
    if kind.name not in LAWS:
        if np.isnan(law.quantile(0.0)):
            raise InputError(f"{text!r} has shapes that scipy.stats.{kind.name} does not allow.")
    elif any(shape < 0 or (shape == 0 and not kind.zero_shape_allowed) for shape in shapes):
        least = "zero or more" if kind.zero_shape_allowed else "positive"
        raise InputError(f"the shape in {text!r} must be {least}.")
    return law


def expand_sweep(text: str) -> list[str]:
    """The laws that `start:stop:step` arguments stand for, both ends included."""
    call = parse_call(text)
    choices = [_sweep(value, text) for value in call.positional]
    choices += [[f"{key}={v}" for v in _sweep(value, text)] for key, value in call.named.items()]
    if np.prod([float(len(values)) for values in choices]) > MAX_SWEEP:
        raise InputError(f"{text!r} sweeps more than {MAX_SWEEP:,} laws.")
    return [spell_call(call.name, arguments) for arguments in itertools.product(*choices)]


def _sweep(argument: str, text: str) -> list[str]:
    if ":" not in argument and ".." not in argument:
        return [argument]
    parts = argument.split(":")
    if len(parts) != 3:
        raise InputError(f"write the sweep in {text!r} as start:stop:step, such as 0.5:3:0.25.")
    # Decimal steps give 0.3, not 0.30000000000000004.
    start, stop, step = (Decimal(str(read_number(p, f"the sweep in {text!r}"))) for p in parts)
    if step <= 0 or stop < start:
        raise InputError(f"the sweep in {text!r} needs start ≤ stop and a positive step.")
    if (stop - start) / step >= MAX_SWEEP:
        raise InputError(f"{text!r} sweeps more than {MAX_SWEEP:,} laws.")
    return [str(start + k * step) for k in range(int((stop - start) / step) + 1)]


def _find_kind(name: str) -> LawKind:
    bare = re.sub(r"^scipy(\.stats)?[.:]", "", name)
    if hyphenated(bare) in LAWS:
        return LAWS[hyphenated(bare)]
    if bare in scipy_names():
        return scipy_kind(bare)
    error = unknown("distribution", name, [*LAWS, *scipy_names()])
    hint = str(error).partition(" Choose from")[0]
    raise InputError(f"{hint} Choose from {', '.join(LAWS)}, or a continuous scipy.stats law.")
