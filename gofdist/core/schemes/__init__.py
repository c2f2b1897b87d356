"""Censoring schemes."""

from gofdist.core.names import hyphenated
from gofdist.core.schemes.counted import Complete, TypeII, TypeIILeft
from gofdist.core.schemes.progressive import Progressive
from gofdist.core.schemes.random import Random
from gofdist.core.schemes.scheme import Plan, Records, Scheme
from gofdist.core.schemes.timed import HybridI, HybridII, TypeI
from gofdist.errors import unknown

__all__ = [
    "SCHEMES",
    "Complete",
    "HybridI",
    "HybridII",
    "Plan",
    "Progressive",
    "Random",
    "Records",
    "Scheme",
    "TypeI",
    "TypeII",
    "TypeIILeft",
    "find_scheme",
]

SCHEMES: dict[str, type[Scheme]] = {
    scheme.name: scheme
    for scheme in (Complete, TypeI, TypeII, TypeIILeft, Random, Progressive, HybridI, HybridII)
}


def find_scheme(name: str) -> type[Scheme]:
    """A scheme by name; `Type-II` is `type2`."""
    spelt = hyphenated(name)
    for written, digit in (("-ii", "2"), ("-i", "1"), ("-2", "2"), ("-1", "1")):
        spelt = spelt.replace(written, digit)
    if spelt not in SCHEMES:
        raise unknown("scheme", name.strip().lower(), SCHEMES)
    return SCHEMES[spelt]
