from functools import partial

import numpy as np
import pytest

from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.samples.rounding import apparent_resolution, recorded
from tests.support import observe


def round_one(plan, times, failed, **options):
    batch = observe(plan, np.array(times), np.array(failed, bool))
    record = partial(recorded, resolution=1.0, **{"positive": True} | options)
    return batch.recorded(record, plan.fixed_stop)


def test_a_time_recorded_as_zero_stays_positive_unless_the_family_allows_zero():
    sample = (TypeII(5, 3), [0.3, 1.6, 2.4], [1, 1, 1])
    assert round_one(*sample).times.ravel().tolist() == [0.25, 2, 2]
    assert round_one(*sample).stop == 2
    assert round_one(*sample, positive=False).times.ravel().tolist() == [0, 2, 2]


def test_a_planned_stop_time_is_neither_rounded_nor_passed():
    batch = round_one(TypeI(4, 2.7), [1.2, 2.6], [1, 1])
    assert (batch.times.ravel().tolist(), batch.stop, batch.failures) == ([1, 2.7], 2.7, 2)


def test_failures_come_first_among_times_that_rounding_ties():
    batch = round_one(Random(3), [1.9, 2.1, 4.2], [0, 1, 0])
    assert batch.failed.ravel().tolist() == [1, 0, 0]
    assert batch.edf.ravel() == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("times", "step"),
    [([24, 72, 168], 24), ([0.1 + 0.2, 1.2], 0.3), ([5e-9, 2e-8], 5e-9), ([-1.5, 0, 2], 0.5)],
)
def test_the_apparent_resolution(times, step):
    assert apparent_resolution(np.array(times)) == step
