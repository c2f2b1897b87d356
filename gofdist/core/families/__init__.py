"""Null families, and the hypothesis that a sample comes from one."""

from collections.abc import Iterable

from gofdist.core.families.cure import WeibullCure
from gofdist.core.families.exponential import Exponential, ExponentiatedGamma
from gofdist.core.families.family import Family, Probabilities
from gofdist.core.families.first_passage import BirnbaumSaunders, InverseGaussian
from gofdist.core.families.gamma import Gamma
from gofdist.core.families.general import AnyFamily, family_of
from gofdist.core.families.generalised_gamma import GeneralisedGamma
from gofdist.core.families.gompertz import Gompertz
from gofdist.core.families.location_scale import (
    Gumbel,
    Logistic,
    Loglogistic,
    Lognormal,
    Normal,
    SmallestExtreme,
    Weibull,
)
from gofdist.core.families.null import Null
from gofdist.core.families.shifted import Gamma3, Lognormal3
from gofdist.core.families.threshold import Exponential2, Weibull3
from gofdist.core.families.two_weibulls import TwoWeibulls, WeibullCompeting, WeibullMixture
from gofdist.core.fitting.solvers.pair_search import in_order
from gofdist.core.laws import LawKind, parse_law
from gofdist.core.laws.notation import find_kind
from gofdist.core.names import hyphenated, parse_call, spell_call
from gofdist.errors import InputError, unknown
from gofdist.options import option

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
        Weibull3(),
        Exponential2(),
        Gumbel(),
        SmallestExtreme(),
        Logistic(),
        GeneralisedGamma(),
        Gompertz(),
        InverseGaussian(),
        BirnbaumSaunders(),
        WeibullCure(),
        Lognormal3(),
        Gamma3(),
        WeibullCompeting(),
        WeibullMixture(),
    )
}


def find_family(name: str, own: tuple[LawKind, ...] = (), *, shifted: bool = False) -> Family:
    """A built-in family, or that of any other law. `own` are the laws of plugins."""
    if hyphenated(name) in FAMILIES and hyphenated(name) not in (kind.name for kind in own):
        return FAMILIES[hyphenated(name)]
    try:
        kind = find_kind(name, own)
    except InputError:
        raise InputError(
            f"{unknown('null family', hyphenated(name), FAMILIES)} A continuous scipy.stats law "
            f"also serves, or your own with {option('plugins')}."
        ) from None
    built_in = kind.name in FAMILIES and kind not in own
    return FAMILIES[kind.name] if built_in else family_of(kind, shifted)


def parse_null(
    text: str, *, fit: bool = True, fix: Iterable[str] = (), own: tuple[LawKind, ...] = ()
) -> Null:
    """`weibull`, or a member such as `gamma(2)` or `weibull(1.5, scale=100)`.

    The parameters that `fix` names are held at that member's values.
    """
    call = parse_call(text)
    fix = [name.strip().lower() for name in fix]
    if fix and not fit:
        raise InputError(
            "fix holds some parameters of a fit, and a null that is not fitted has none."
        )
    if valued := [name for name in fix if "=" in name]:
        raise InputError(
            f"fix takes names, not {valued[0]!r}: the null gives their values, as in weibull(2)."
        )
    bare = fit and not (call.positional or call.named)
    family = find_family(call.name, own)
    law = family.standard_law if bare else parse_law(text, own)
    if isinstance(family, AnyFamily) and family.positive and (law.loc != 0 or "loc" in fix):
        family, fix = family_of(family.kind, True), [*fix, "loc"] if fit else []
    stated = dict(zip(family.parameter_names, family.parameters_of(law).tolist(), strict=True))
    if family.law(family.parameters_of(law)) != law:
        raise InputError(
            f"{text!r} is outside the {family.name} family, "
            f"whose parameters are: {', '.join(family.parameter_names)}."
        )
    if isinstance(family, TwoWeibulls) and fit and not fix:  # as its estimates will be
        ordered = in_order(family.parameters_of(law))
        ordered[4:] = ordered[4:].round(15)  # or 1 − 0.7 would be spelt 0.30000000000000004
        law = family.law(ordered)
    null = Null(family, law, fit)
    if fix:
        null = null.holding({name: stated.get(name, 0.0) for name in fix})
        if not null.fit:
            raise InputError(f"fix leaves nothing of {family.name} to fit: write fit = false.")
    example = spell_call(family.name, ["2", *["0.5"] * len(law.shapes)][: len(law.shapes)])
    if isinstance(family, TwoWeibulls):
        example = family.standard_law.name
    if bare and (shapes := [name for name in null.fixed if name in law.kind.shapes]):
        raise InputError(f"to hold the {shapes[0]}, state it in the null, as in {example}.")
    if bare and null.shape_matters and law.shapes:
        raise InputError(
            f"the null law under {family.name} depends on the true shape: "
            f"state it, as in {example}."
        )
    return null
