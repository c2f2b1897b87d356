"""Null families, and the hypothesis that a sample comes from one."""

from collections.abc import Iterable

from gofdist.core.families.exponential import Exponential, ExponentiatedGamma
from gofdist.core.families.family import Family, Probabilities
from gofdist.core.families.gamma import Gamma
from gofdist.core.families.location_scale import Loglogistic, Lognormal, Normal, Weibull
from gofdist.core.families.null import Null
from gofdist.core.laws import parse_law
from gofdist.core.names import hyphenated, parse_call, spell_call
from gofdist.errors import InputError, unknown

__all__ = ["FAMILIES", "Family", "Null", "Probabilities", "find_family", "parse_null"]

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Exponential(),
        Weibull(),
        Lognormal(),
        Loglogistic(),
        Gamma(),
        Normal(),
        ExponentiatedGamma(),
    )
}


def find_family(name: str) -> Family:
    if hyphenated(name) not in FAMILIES:
        raise unknown("null family", hyphenated(name), FAMILIES)
    return FAMILIES[hyphenated(name)]


def parse_null(text: str, *, fit: bool = True, fix: Iterable[str] = ()) -> Null:
    """`weibull`, or a member such as `gamma(2)` or `weibull(1.5, scale=100)`.

    The parameters that `fix` names are held at that member's values.
    """
    call = parse_call(text)
    family, fix = find_family(call.name), [name.strip().lower() for name in fix]
    if fix and not fit:
        raise InputError(
            "fix holds some parameters of a fit, and a null that is not fitted has none."
        )
    bare = fit and not (call.positional or call.named)
    law = family.standard_law if bare else parse_law(text)
    stated = dict(zip(family.parameter_names, family.parameters_of(law).tolist(), strict=True))
    if family.law(family.parameters_of(law)) != law:
        raise InputError(
            f"{text!r} is outside the {family.name} family, "
            f"whose parameters are: {', '.join(family.parameter_names)}."
        )
    null = Null(family, law, fit)
    if fix:
        null = null.holding({name: stated.get(name, 0.0) for name in fix})
        if not null.fit:
            raise InputError(f"fix leaves nothing of {family.name} to fit: write fit = false.")
    example = spell_call(family.name, ["2", "0.5"][: len(law.shapes)])
    if bare and (shapes := [name for name in null.fixed if name in law.kind.shapes]):
        raise InputError(f"to hold the {shapes[0]}, state it in the null, as in {example}.")
    if bare and null.shape_matters and law.shapes:
        raise InputError(
            f"the null law under {family.name} depends on the true shape: "
            f"state it, as in {example}."
        )
    return null
