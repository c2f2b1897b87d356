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
    null = SimpleNamespace(estimate=lambda batch: together.wait())
    assert set(in_order(lambda batch: Fitted(batch, null).parameters, "ab", 2)) == {0, 1}


def test_another_pools_thread_takes_one_core():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(usable_cores).result() == 1


@pytest.mark.parametrize("count", [200, 450, 1600])
@pytest.mark.parametrize("tails", [1, 2])
def test_a_p_value_at_the_level_is_hardly_ever_rejected_early(count, tails):
    extreme = np.arange(count // 20)
    stops = Stopping.for_a_verdict(10**6, 0.05).stops(Standing(extreme, count, tails))
    chance = stats.binom.pmf(extreme[stops], count, 0.05 / tails).sum()
    assert chance < DOUBT
    assert chance + stats.binom.pmf(stops.sum(), count, 0.05 / tails) > DOUBT


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.1])
def test_stopping_at_enough_extremes_keeps_the_level(alpha):
    """Under the null the chance of an extreme resample is uniform, as in Pólya's urn."""
    rule, going, done, size = Stopping.for_many(999, 0), np.ones(1), 0, 0.0
    for look in rule.looks():
        for drawn in range(done, look):
            extreme = going * np.arange(1, drawn + 2) / (drawn + 2)
            going = np.append(going - extreme, 0) + np.append(0, extreme)
        done, standing = look, Standing(np.arange(look + 1), look, 1)
        ended = rule.stops(standing) | (look == rule.most)
        size += going[ended & (standing.p_value <= alpha)].sum()
        going = going * ~ended
    assert 0.97 * alpha < size < 1.01 * alpha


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
    assert gofdist.test(times[:500]).statistics["ad"].replications == 10_000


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
