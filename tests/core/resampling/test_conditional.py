import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.resampling.conditional import Conditional
from tests.support import observe


def draw(failures, stop, size):
    batch = observe(
        TypeI(len(failures) + 2, stop), np.array(failures), np.ones(len(failures), bool)
    )
    return Conditional(batch).draw(None, np.random.default_rng(1), size)


@pytest.mark.parametrize("failures", [[0.2, 0.5, 3.0], [1, 4, 6, 9], [2, 7, 8, 8, 9.5]])
def test_against_points_of_the_simplex_that_fall_in_the_cube(failures):
    simplex = sum(failures) * np.random.default_rng(2).dirichlet([1] * len(failures), 400_000)
    expected = np.sort(simplex[simplex.max(axis=1) <= 10][:10_000], axis=1).T
    for row, plain in zip(draw(failures, 10.0, 10_000).times, expected, strict=True):
        assert stats.ks_2samp(row, plain).pvalue > 1e-3


@given(st.lists(st.floats(1e-20, 1), min_size=1, max_size=40), st.sampled_from([1e-9, 1, 1e12]))
def test_the_count_and_the_sum_are_kept(shares, stop):
    batch = draw([share * stop for share in shares], stop, 20)
    assert (batch.failures == len(shares)).all()
    assert ((batch.times >= 0) & (batch.times <= stop)).all()
    np.testing.assert_allclose(batch.times.sum(axis=0), sum(shares) * stop, rtol=1e-9)
