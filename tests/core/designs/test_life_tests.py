import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofdist.core.designs.life_tests.progressive import Progressive, read_removals, spell_removals
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.registry import find_scheme
from gofdist.core.laws import parse_law
from gofdist.core.resampling.random_ends import RandomEnds
from tests import plain
from tests.support import observe

EXPONENTIAL = parse_law("exponential")


@pytest.mark.parametrize(("n", "observed", "r"), [(60, 0.35, 21), (100, 0.29, 29), (10, 0.66, 7)])
def test_r_is_rounded_and_never_floored(n, observed, r):
    assert TypeII.planned(n, observed, EXPONENTIAL, None).r == r


@pytest.mark.parametrize("scheme", [TypeI, Random])
@pytest.mark.parametrize("law", ["exponential", "gamma(3)", "normal"])
def test_observed_is_the_expected_share_of_failures(scheme, law):
    law = parse_law(law)
    batch = scheme.planned(20, 0.3, law, None).draw(law, np.random.default_rng(2), 4000)
    assert batch.failures.mean() / 20 == pytest.approx(0.3, abs=4 * np.sqrt(0.21 / 80_000))
    assert (np.diff(batch.times, axis=0) >= 0).all()


def test_progressive_samples_match_a_literal_life_test():
    removals, rng = (2, 0, 3, 0, 1), np.random.default_rng(3)
    literal = [
        plain.censor_progressively(rng.gamma(2, size=11), removals, rng) for _ in range(3000)
    ]
    batch = Progressive(11, removals).draw(parse_law("gamma(2)"), rng, 3000)
    assert stats.ks_2samp(batch.times, np.transpose(literal), axis=1).pvalue.min() > 1e-3


@pytest.mark.parametrize(
    ("pattern", "removals"),
    [
        ("first", (6, 0, 0, 0)),
        ("middle", (0, 6, 0, 0)),
        ("last", (0, 0, 0, 6)),
        ("even", (2, 2, 1, 1)),
    ],
)
def test_named_patterns(pattern, removals):
    assert Progressive.planned(10, 0.4, EXPONENTIAL, pattern).removals == removals


@given(st.lists(st.integers(0, 12), min_size=1))
def test_a_label_of_removals_reads_back(removals):
    assert read_removals(spell_removals(removals)) == tuple(removals)


def test_resampled_censoring_times_follow_the_reverse_kaplan_meier_estimate():
    times, failed = np.arange(1.0, 7), np.array([1, 0, 1, 0, 0, 1], bool)
    far = parse_law("uniform(loc=100)")
    batch = RandomEnds(observe(Random(6), times, failed)).draw(far, np.random.default_rng(5), 5000)
    at, cdf = plain.kaplan_meier(times, ~failed)
    counts = [*((batch.times == time).sum() for time in at), batch.failures.sum()]
    assert stats.chisquare(counts, np.diff(cdf, prepend=0, append=1) * 30_000).pvalue > 1e-3


@pytest.mark.parametrize(
    ("written", "name"), [("Type-I", "type1"), ("TYPE II", "type2"), ("type_2_left", "type2-left")]
)
def test_schemes_by_their_usual_names(written, name):
    assert find_scheme(written).name == name
