"""Every censoring scheme. A new one is a file of its own, and a line here."""

import re
from collections.abc import Mapping

from gofdist.core.designs.field.detection_limit import DetectionLimit
from gofdist.core.designs.field.late_entry import LateEntry
from gofdist.core.designs.field.mixed import Mixed
from gofdist.core.designs.field.one_inspection import OneInspection
from gofdist.core.designs.field.readouts import Readouts
from gofdist.core.designs.field.right_truncated import RightTruncated
from gofdist.core.designs.field.rounded import Rounded
from gofdist.core.designs.field.visits import Visits
from gofdist.core.designs.life_tests.adaptive_progressive import AdaptiveProgressive
from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.hybrid import HybridI, HybridII
from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.life_tests.progressive import Progressive
from gofdist.core.designs.life_tests.progressive_hybrid import ProgressiveHybrid
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.life_tests.type2_double import TypeIIDouble
from gofdist.core.designs.life_tests.type2_left import TypeIILeft
from gofdist.core.designs.scheme import Scheme
from gofdist.core.names import hyphenated
from gofdist.errors import unknown

SCHEMES: dict[str, type[Scheme]] = {
    scheme.name: scheme
    # A sample is taken for the first that it suggests, but for those of last resort.
    for scheme in (
        Complete,
        TypeI,
        TypeII,
        TypeIILeft,
        TypeIIDouble,
        Random,
        Progressive,
        HybridI,
        HybridII,
        ProgressiveHybrid,
        AdaptiveProgressive,
        RightTruncated,
        Readouts,
        Visits,
        OneInspection,
        LateEntry,
        DetectionLimit,
        Rounded,
        Mixed,
    )
}
STUDY_SCHEMES = {name: scheme for name, scheme in SCHEMES.items() if scheme is not Mixed}
LIFE_TESTS = {name: scheme for name, scheme in SCHEMES.items() if issubclass(scheme, LifeTest)}
FIELD_SCHEMES = {name: scheme for name, scheme in STUDY_SCHEMES.items() if name not in LIFE_TESTS}


def find_scheme(name: str, among: Mapping[str, type[Scheme]] = STUDY_SCHEMES) -> type[Scheme]:
    """A scheme by name; `Type-II` is `type2`."""
    spelt = hyphenated(name)
    for written, digit in (("ii", "2"), ("i", "1"), ("2", "2"), ("1", "1")):
        spelt = re.sub(rf"-{written}\b", digit, spelt)
    if spelt not in among:
        raise unknown("scheme", name.strip().lower(), among)
    return among[spelt]
