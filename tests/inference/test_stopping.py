"""Slow tests: threads, stopping early, and ties that are too fine to matter."""

import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.core.families import FAMILIES
from gofdist.core.families.fitted import Fitted
from gofdist.errors import GofdistWarning
from gofdist.inference.calibrate import threads
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.stopping import DOUBT, Stopping
from gofdist.inference.calibrate.threads import in_order, usable_cores
from gofdist.inference.outcome import Standing
from gofdist.stages import listening


def lifetimes(n, shape=1.0):
    return np.random.default_rng(3).weibull(shape, n)


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize(("n", "replications"), [(40, 5000), (40, 20_000), (6000, None)])
def test_any_number_of_cores_gives_one_answer(monkeypatch, n, replications, censored):
    status = np.arange(n) % 4 > 0 if censored else None
    found = []
    for cores in (1, 2, 5):
        monkeypatch.setattr(threads, "usable_cores", lambda cores=cores: cores)
        result = gofdist.test(lifetimes(n), status, replications=replications)
        found.append(dict(result.statistics))
    assert found[0] == found[1] == found[2]


def test_work_is_shared_between_threads_and_its_errors_reach_the_caller():
    together = threading.Barrier(3, timeout=60)
    assert list(in_order(lambda x: (together.wait(), x)[1], range(9), 3)) == list(range(9))
    with pytest.raises(ZeroDivisionError):
        list(in_order(lambda x: 1 / x, range(-5, 5), 3))


def test_threads_fit_their_batches_at_the_same_time():
    together = threading.Barrier(2, timeout=60)
    null = SimpleNamespace(estimate=lambda batch, drawn_from: together.wait())
    assert set(in_order(lambda batch: Fitted(batch, null).parameters, "ab", 2)) == {0, 1}


def test_another_pools_thread_takes_one_core():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(usable_cores).result() == 1


@pytest.mark.parametrize("count", [200, 450, 1600])
@pytest.mark.parametrize("tails", [1, 2])
def test_a_p_value_at_the_level_is_hardly_ever_rejected_early(count, tails):
    extreme = np.arange(count // 20)
    standing = Standing(extreme[:, None], np.full((len(extreme), 1), count), tails)
    stops = Stopping.for_a_verdict(10**6, 0.05).settle(standing)[1]
    chance = stats.binom.pmf(extreme[stops], count, 0.05 / tails).sum()
    assert chance < DOUBT
    assert chance + stats.binom.pmf(stops.sum(), count, 0.05 / tails) > DOUBT


@pytest.mark.parametrize("tail", ["upper", "lower", "two-sided"])
def test_stopping_early_gives_the_verdict_of_a_test_of_fixed_length(tail):
    """With 20 enough, that of 20/alpha − 1 resamples (Besag and Clifford 1991)."""
    rng = np.random.default_rng(1)
    values, null = 1.5 * rng.normal(size=300), rng.normal(size=(300, 999))
    found, _ = Stopping.for_many(999, 0).settle(Standing.running(tail, values, null))
    for alpha in (0.05, 0.1, 0.4):
        mass = alpha / 2 if tail == "two-sided" else alpha
        fixed = null[:, : round(20 / mass) - 1]
        above, below = ((sign * fixed >= sign * values[:, None]).sum(axis=1) for sign in (1, -1))
        extreme = {"upper": above, "lower": below}.get(tail, np.minimum(above, below))
        assert ((found <= alpha) == (extreme < 20)).all()


def test_a_familys_cost_changes_no_result(monkeypatch):
    def answers():
        result = gofdist.test(lifetimes(600), np.arange(600) % 3 > 0, null="weibull")
        return dict(result.statistics), result.rival, result._assessment.band.low.tolist()

    before = answers()
    for family in FAMILIES.values():
        monkeypatch.setattr(type(family), "cost", 100 * family.cost)
    assert answers() == before


def test_a_plain_verdict_on_a_large_sample_stops_at_the_first_look():
    times = lifetimes(6000, shape=1.2)
    stopped = gofdist.test(times).statistics["ad"]
    assert (stopped.replications, stopped.p_value) == (200, pytest.approx(1 / 201))
    assert "p < 0.005" in repr(gofdist.test(times))
    assert gofdist.test(times, replications=600).statistics["ad"].replications == 600
    assert gofdist.test(times[:500], statistics="ad").statistics["ad"].replications == 10_000


def test_a_close_verdict_takes_every_replication_and_agrees_with_the_early_one():
    times = lifetimes(6000)
    early = gofdist.test(times, statistics="ad").statistics["ad"]
    close = gofdist.test(times, statistics="ad", alpha=early.p_value).statistics["ad"]
    assert early.replications < close.replications
    assert abs(early.p_value - close.p_value) < 4 * early.se


def test_fine_ties_in_a_large_sample_take_few_samples_and_coarse_ones_still_warn(monkeypatch):
    drawn, draw = [], Case.draw
    monkeypatch.setattr(Case, "draw", lambda *given: (drawn.append(given[-1]), draw(*given))[1])
    times = lifetimes(6000)
    gofdist.test(np.ceil(times * 1e5), replications=40)
    assert sum(drawn) == 40
    gofdist.test(np.ceil(times * 1e5), replications=40, statistics="ebul")
    assert sum(drawn) == 40 + 40 + 8
    with pytest.warns(GofdistWarning, match="repeat an earlier one"):
        gofdist.test(np.ceil(times * 30), replications=40)


def test_a_test_tells_its_stages():
    heard = []
    with listening(heard.append):
        gofdist.test("ball-bearings", null=["exponential", "weibull"])
    ends = [[s.text for s in stages] for stages in heard if stages and stages[-1].share == 1]
    assert ["testing weibull (2 of 2)", "simulating"] in ends
    assert heard[-1] == ()
