"""Runs of laws or statistics that differ in one number, written as `weibull(0.5:3:0.5)`."""

import itertools
import math
import re
from collections.abc import Iterable
from decimal import Decimal

from gofdist.core.laws.compound import COMPOUNDS
from gofdist.core.laws.notation import MAX_COMPOUND_LENGTH, law_call, split_weight
from gofdist.core.names import (
    MAX_LENGTH,
    hyphenated,
    parse_call,
    read_number,
    spell_call,
    spell_number,
)
from gofdist.core.statistics.declaration import COMBINED, MAX_MEMBERS
from gofdist.errors import InputError
from gofdist.study.local import is_local

MAX_SWEEP = 10_000
_RANGE = re.compile(r"((?:[\d.]+:)+[\d.]+)")


def expand_sweep(text: str) -> list[str]:
    """The laws that `start:stop:step` arguments stand for, both ends included."""
    if is_local(text):
        pieces = _RANGE.split(text[: MAX_COMPOUND_LENGTH + 1])
        runs = [_sweep(piece, text) if i % 2 else [piece] for i, piece in enumerate(pieces)]
        return list(map("".join, _combinations(runs, text)))
    call = law_call(text)
    expand = _parts if call.name in COMPOUNDS else _sweep
    choices = [expand(value, text) for value in call.positional]
    choices += [[f"{key}={v}" for v in _sweep(value, text)] for key, value in call.named.items()]
    return [spell_call(call.name, arguments) for arguments in _combinations(choices, text)]


def expand_options(text: str) -> list[str]:
    """The same for a statistic. A sweep within `combined` gives it more members."""
    if ":" not in text:
        return [text]
    call = parse_call(text, MAX_MEMBERS * MAX_LENGTH, nested=True)
    if hyphenated(call.name) != COMBINED or call.named:
        return expand_sweep(text)
    return [spell_call(COMBINED, [m for each in call.positional for m in expand_sweep(each)])]


def _parts(part: str, text: str) -> list[str]:
    weight, law = split_weight(part)
    if weight is None:
        return expand_sweep(law)
    return list(map("*".join, _combinations([_sweep(weight, text), expand_sweep(law)], text)))


def _combinations(choices: list[list[str]], text: str) -> Iterable[tuple[str, ...]]:
    if math.prod(map(len, choices)) > MAX_SWEEP:
        raise InputError(f"{text!r} sweeps more than {MAX_SWEEP:,} values.")
    return itertools.product(*choices)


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
        raise InputError(f"{text!r} sweeps more than {MAX_SWEEP:,} values.")
    return [spell_number(float(start + k * step)) for k in range(int((stop - start) / step) + 1)]
