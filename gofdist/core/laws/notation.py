"""Laws by name: `gamma(2)`, `invgauss(0.5)`, `competing(weibull(0.8), weibull(3, scale=2))`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

import numpy as np

from gofdist.core.laws.catalogue import LAWS
from gofdist.core.laws.compound import COMPOUNDS, competing, mixture
from gofdist.core.laws.from_scipy import scipy_kind, scipy_names
from gofdist.core.laws.law import Law, LawKind
from gofdist.core.names import Call, hyphenated, parse_call, read_number, spell_call, spell_number
from gofdist.errors import InputError, unknown
from gofdist.options import option

MAX_COMPOUND_LENGTH = 500
_STEP, _TRIED_AT = 1e-5, np.linspace(0.001, 0.999, 41)
_ROUNDING = Decimal("1e-9")
_LOCATED = ("normal", "logistic", "gumbel", "smallest-extreme")
"""Laws that everyone writes with their location and scale."""
_SYNONYMS = {name: {kind.loc_name: "loc"} for name, kind in LAWS.items() if kind.loc_name != "loc"}
_SYNONYMS["gompertz"] = {"c": "shape"}


@lru_cache(maxsize=1024)
def parse_law(text: str, own: tuple[LawKind, ...] = ()) -> Law:
    """`own` are the laws of plugins."""
    call = law_call(text)
    if call.name in COMPOUNDS:
        kind = _compound(call, text, own)
        call = Call(call.name, (), call.named)
    else:
        kind = find_kind(call.name, own)
    given = bind_law(call, kind.shapes)
    if any(shape not in given for shape in kind.shapes):
        raise InputError(f"{text!r} lacks a shape: write {spell_call(kind.name, kind.shapes)}.")
    numbers = {key: read_number(value, f"{key} in {text!r}") for key, value in given.items()}
    shapes = tuple(numbers[shape] for shape in kind.shapes)
    law = Law(kind, shapes, numbers.get("scale", 1.0), numbers.get("loc", 0.0))
    if law.scale <= 0:
        raise InputError(f"the scale in {text!r} must be positive.")
    if "scale" in given and "scale1" in kind.shapes and kind not in own:
        raise InputError(f"{text!r} has a scale for each Weibull: give scale1 and scale2 alone.")
    if kind in own:
        try_out_law(law)
    elif kind.parts:
        law_call(law.name)  # spelt out, it must still be short enough to read back
    elif kind.name not in LAWS:
        if np.isnan(law.quantile(0.0)):
            raise InputError(f"{text!r} has shapes that scipy.stats.{kind.name} does not allow.")
    elif kind.domains:
        for name, shape, domain in zip(kind.shapes, shapes, kind.domains, strict=True):
            require_within(f"the {name} in {text!r}", shape, domain)
        if kind.name == "gompertz" and shapes == (0,):
            raise InputError(f"the shape in {text!r} must not be 0.")
    elif any(shape < 0 or (shape == 0 and not kind.zero_shape_allowed) for shape in shapes):
        least = "zero or more" if kind.zero_shape_allowed else "positive"
        raise InputError(f"the shape in {text!r} must be {least}.")
    return law


def try_out_law(law: Law) -> None:
    """Refuses a function that is no law at these shapes, so that it shows before any work."""
    standard = Law(law.kind, law.shapes)
    times = standard.quantile(_TRIED_AT)
    seen = np.isfinite(times)  # some units may never fail
    levels = standard.cdf(times[seen])
    if not (seen.any() and times[0] > 0 and np.allclose(levels, _TRIED_AT[seen], atol=1e-6)):
        raise InputError(
            f"{law.name} is no continuous law of positive times. Its function must give "
            "ln(1 − F), which falls from 0 without a jump, and any quantile must invert it."
        )
    middle = times[seen][seen.sum() // 2 :][:1]
    rise = np.diff(standard.cdf(middle * [1 - _STEP, 1 + _STEP])) / (2 * _STEP * middle)
    if not np.allclose(np.exp(standard.log_pdf(middle)), rise, rtol=1e-3, atol=0):
        raise InputError(f"the log_pdf of {law.name} is not that of its survival function.")


def require_within(meaning: str, value: float, domain: tuple[float, float]) -> None:
    low, high = domain
    if not low < value <= high or value == np.inf:
        ends = {"above": low, "at most": high}
        bounds = [f"{side} {end:g}" for side, end in ends.items() if np.isfinite(end)]
        raise InputError(f"{meaning} must be {' and '.join(bounds) or 'finite'}, not {value:g}.")


def law_call(text: str) -> Call:
    """The positional arguments of a mixture or of competing risks are laws themselves."""
    compound = hyphenated(text[:MAX_COMPOUND_LENGTH].partition("(")[0]) in COMPOUNDS
    return parse_call(text, MAX_COMPOUND_LENGTH, nested=True) if compound else parse_call(text)


def bind_law(call: Call, shapes: Sequence[str]) -> dict[str, str]:
    name = hyphenated(_unprefixed(call.name))
    if name in _LOCATED:
        return call.bind(("loc", "scale"))
    synonyms = _SYNONYMS.get(name, {})
    given = call.bind(shapes, ("loc", "scale", *synonyms))
    for synonym, key in synonyms.items():
        if synonym in given and key in given:
            raise InputError(f"{name} is given both {synonym} and {key}, which are one thing.")
    return {synonyms.get(key, key): value for key, value in given.items()}


def _unprefixed(name: str) -> str:
    return re.sub(r"^scipy(\.stats)?[.:]", "", name)


def split_weight(part: str) -> tuple[str | None, str]:
    """`0.1*gamma(2)` as its weight, if it has one, and its law."""
    match = re.fullmatch(r"([^(*]*)\*(.*)", part, re.DOTALL)
    return (match[1].strip(), match[2].strip()) if match else (None, part)


def law_names(text: str) -> set[str]:
    """Of the law, or of every law inside it."""
    call = law_call(text)
    if call.name not in COMPOUNDS:
        return {call.name}
    return {name for part in call.positional for name in law_names(split_weight(part)[1])}


def is_taken(name: str) -> bool:
    """Whether a name means a law even without plugins, as it will when its store is queried."""
    return name in LAWS or name in COMPOUNDS or name in scipy_names()


def find_kind(name: str, own: Sequence[LawKind] = ()) -> LawKind:
    bare = _unprefixed(name)
    known = LAWS | {kind.name: kind for kind in own}
    if hyphenated(bare) in known:
        return known[hyphenated(bare)]
    if bare in scipy_names():
        return scipy_kind(bare)
    error = unknown("distribution", name, [*known, *COMPOUNDS, *scipy_names()])
    hint = str(error).partition(" Choose from")[0]
    raise InputError(
        f"{hint} Choose from {', '.join([*known, *COMPOUNDS])}, or a continuous scipy.stats law. "
        f"Load your own with {option('plugins')}."
    )


def _compound(call: Call, text: str, own: tuple[LawKind, ...]) -> LawKind:
    if len(call.positional) < 2:
        raise InputError(
            f"{text!r} needs two laws or more, as in mixture(0.9*weibull(2), 0.1*exponential) "
            "or competing(weibull(0.8), weibull(3))."
        )
    written, parts = zip(*map(split_weight, call.positional), strict=True)
    laws = [parse_law(part, own) for part in parts]
    if call.name == "competing":
        if any(weight is not None for weight in written):
            raise InputError(f"competing risks have no weights: in {text!r}, give each a scale.")
        return replace(competing(laws), parts=tuple(law.name for law in laws))
    weights = _weights(written, text)
    used = [i for i, weight in enumerate(weights) if weight]
    kind = mixture([weights[i] for i in used], [laws[i] for i in used])
    # A law of weight 0 stays in the name, so that a sweep may start there.
    spelt = (f"{spell_number(w)}*{law.name}" for w, law in zip(weights, laws, strict=True))
    return replace(kind, parts=tuple(spelt))


def _weights(written: Sequence[str | None], text: str) -> list[float]:
    """Laws without a weight share what the others leave."""
    given = [
        None if weight is None else Decimal(str(read_number(weight, f"a weight in {text!r}")))
        for weight in written
    ]
    total = sum((weight for weight in given if weight is not None), Decimal(0))
    if any(weight is not None and weight < 0 for weight in given):
        raise InputError(f"a weight in {text!r} is negative.")
    if total > 1 + _ROUNDING or (None not in given and total < 1 - _ROUNDING):
        raise InputError(
            f"the weights in {text!r} sum to {float(total):.10g}, not to 1. "
            "Leave one out, and that law takes the rest."
        )
    rest = max(1 - total, Decimal(0)) / max(given.count(None), 1)
    return [float(rest if weight is None else weight) for weight in given]
