import numpy as np
import pytest

from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.hybrid import HybridI, HybridII
from gofdist.core.designs.life_tests.progressive import Progressive
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.life_tests.type2_left import TypeIILeft
from gofdist.core.designs.scheme import Stated
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.errors import InputError
from gofdist.inference.prepare.recognition import recognise


def plan_of(text, **stated):
    words = text.split()
    times = np.array([float(word.rstrip("+")) for word in words])
    failed = np.array([not word.endswith("+") for word in words])
    return recognise(Lifetimes.of_times(times, failed), Stated(**stated)).plan


@pytest.mark.parametrize(
    ("text", "stated", "plan"),
    [
        ("3 1 2", {}, Complete(3, 3)),
        ("1 5+ 2 5+", {}, TypeI(4, 5)),
        ("1 2+ 2 2+", {}, TypeII(4, 2)),
        ("1 1+ 2 3 3+ 3+", {}, Progressive(6, (1, 0, 2))),
        ("1 1+ 2 3", {}, Progressive(4, (1, 0, 0))),
        ("1 1 1+ 2 3", {}, Random(5)),
        ("1 2+ 3", {}, Random(3)),
        ("1 2+ 3+ 4", {}, Random(4)),
        ("1 2 3+ 4+", {}, Random(4)),
        ("1 2", {"n": 9}, TypeII(9, 2)),
        ("1 2", {"n": 9, "stop_time": 4}, TypeI(9, 4)),
        ("1 2", {"stop_time": 4}, TypeI(2, 4)),
        ("1 2 2+", {"scheme": "Type-I"}, TypeI(3, 2)),
        ("1 2 2+", {"scheme": "random"}, Random(3)),
        ("1+ 1 2", {"scheme": "type2-left"}, TypeIILeft(3, 2)),
        ("1 2 2+", {"scheme": "hybrid1", "r": 2, "stop_time": 4}, HybridI(3, 4, 2)),
        ("1 4+ 4+", {"scheme": "hybrid1", "r": 2, "stop_time": 4}, HybridI(3, 4, 2)),
        ("1 5 5+", {"scheme": "hybrid2", "r": 2, "stop_time": 4}, HybridII(3, 4, 2)),
        ("1 2 3 4+", {"scheme": "hybrid2", "r": 2, "stop_time": 4}, HybridII(4, 4, 2)),
    ],
)
def test_the_plan_behind_a_sample(text, stated, plan):
    assert plan_of(text, **stated) == plan


@pytest.mark.parametrize(
    ("text", "stated", "message"),
    [
        ("1 2 3", {"n": 2}, "3 units are listed"),
        ("1 2 3+", {"n": 9}, "only the failures"),
        ("1 2 3+", {"scheme": "complete"}, "row 3"),
        ("1 2 3+", {"scheme": "type2"}, "row 3.*last failure"),
        ("1 2 3+", {"scheme": "type2-left"}, "row 3.*first failure"),
        ("1 2+ 3", {"scheme": "progressive"}, "row 2.*no failure time"),
        ("1 2+ 3+", {"scheme": "type1"}, "row 2.*before 3"),
        ("1 5 3", {"stop_time": 4}, "row 2.*after 4"),
        ("1 2", {"scheme": "type1", "n": 5}, "`stop_time`"),
        ("1 2", {"scheme": "type2", "stop_time": 5}, "`stop_time` does not apply"),
        ("1 2", {"scheme": "random", "n": 5}, "`n` does not apply"),
        ("1 2", {"r": 2}, "hybrid1, hybrid2"),
        ("1 2", {"scheme": "hybrid1", "stop_time": 5}, "`r`"),
        ("1 2 3", {"scheme": "hybrid1", "r": 2, "stop_time": 4}, "at most 2"),
        ("1 2 4+", {"scheme": "hybrid1", "r": 2, "stop_time": 4}, "row 3.*after 2"),
        ("1 4+", {"scheme": "hybrid2", "r": 2, "stop_time": 4}, "at least 2"),
        ("1 5 6", {"scheme": "hybrid2", "r": 2, "stop_time": 4}, "row 3.*after 5"),
    ],
)
def test_a_stated_plan_that_cannot_have_given_the_sample_is_refused(text, stated, message):
    with pytest.raises(InputError, match=message):
        plan_of(text, **stated)
