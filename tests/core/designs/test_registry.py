"""A scheme is one class and one entry, and nothing falls through to another."""

from dataclasses import dataclass

import numpy as np
import pytest

import gofdist
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.registry import SCHEMES
from gofdist.core.designs.scheme import Scheme
from gofdist.core.resampling.tables import InspectionTable


@dataclass(frozen=True)
class AtWholeAges(Scheme):
    name = "whole-ages"
    summary = "each unit is inspected once, on a birthday"

    @classmethod
    def planned(cls, n, observed, reference, extra):
        return cls(n)

    def draw(self, law, rng, size):
        raise NotImplementedError

    @classmethod
    def admits(cls, units):
        return not (units.exact.any() or (units.times % 1).any())

    def resampler(self, units, batch, law):
        return InspectionTable(units)


def test_a_new_scheme_is_tested_as_itself_or_refused(monkeypatch):
    monkeypatch.setitem(SCHEMES, AtWholeAges.name, AtWholeAges)
    ages, failed = np.repeat([1.0, 2, 3, 4], 2), np.arange(8) % 2 == 0
    bounds = {"lower": np.where(failed, 0, ages), "upper": np.where(failed, ages, np.inf)}
    options = {"count": [2, 8, 4, 6, 5, 5, 7, 3], "replications": 999}
    own, usual = (gofdist.test(**bounds, scheme=s, **options) for s in ("whole-ages", None))
    assert (own.scheme, usual.scheme) == ("whole-ages", "one-inspection")
    assert abs(own.p_value - usual.p_value) < 3.5 * np.hypot(own.se, usual.se)
    with pytest.raises(gofdist.InputError, match="are type2, not whole-ages"):
        gofdist.test("ball-bearings", scheme="whole-ages")


def test_rows_that_no_scheme_claims_are_refused(monkeypatch):
    for name in set(SCHEMES) - {TypeII.name}:
        monkeypatch.delitem(SCHEMES, name)
    with pytest.raises(gofdist.InputError, match="no known scheme"):
        gofdist.test("melanoma")
