"""Tasks that stop by the clock write the very bytes of tasks that do not."""

import itertools
import pickle

import pytest
from distributed import Client

from gofdist.runner.clusters import hurry
from gofdist.runner.jobs import turns
from gofdist.runner.jobs.tasks import divide, is_begun
from gofdist.runner.jobs.tracker import Tracker
from gofdist.store import Store
from gofdist.study.validation import load_design
from tests.runner.harness import snapshot
from tests.support import SMALL_SPEC, cli, simulate, write_spec

KEYS = {"n": [10], "observed": [0.8], "replications": 21_000}


def chunks(store):
    found = snapshot(store).items()
    return {path.relative_to(store): data for path, data in found if path.name.startswith("c.")}


@pytest.fixture
def hurried(monkeypatch):
    """Strides of two tiles, and every turn over after one batch."""
    monkeypatch.setattr(turns, "_STRIDE", 8192)
    monkeypatch.setattr(turns, "_SLICE_SECONDS", 0)
    monkeypatch.setattr(turns, "LONGEST_TURN_SECONDS", 0)


@pytest.mark.parametrize(
    "changes", [{}, {"keep": "summary"}, {"scheme": "random", "calibration": "warp"}]
)
def test_a_task_can_stop_after_any_batch_and_the_rest_may_run_twice(hurried, changes):
    keys = KEYS | {"n": [50], "statistics": ["ad"]} | changes
    simulate("whole.zarr", **keys)
    store = Store.prepare("paused.zarr", load_design(SMALL_SPEC | keys))
    [task] = divide(store, store.ledger().missing(), 1e3)
    left = [task.replications]
    while task := task.run(0) and task.run(0):
        left.append(task.replications)
        assert store.ledger().progress()[0] <= 42_000 - left[-1]
    assert all(0 < a - b <= 1024 for a, b in itertools.pairwise([*left, 0]))
    assert chunks("paused.zarr") == chunks("whole.zarr") != {}
    assert store.ledger().progress() == (42_000, 42_000)


@pytest.mark.parametrize("keep", ["all", "summary"])
def test_a_study_may_be_extended_between_two_turns(hurried, keep):
    keys = KEYS | {"keep": keep, "alternatives": []}
    store = Store.prepare("paused.zarr", load_design(SMALL_SPEC | keys))
    [task] = divide(store, store.ledger().missing(), 1e3)
    task = task.run(0).run(0).run(0)
    extended = chunks(simulate("paused.zarr", **keys | {"replications": 30_000}).location)
    while task := task.run(0):
        pass
    assert chunks("paused.zarr") == extended


@pytest.mark.parametrize("cause", ["its turn is short", "a query has come"])
def test_a_block_of_summaries_takes_several_turns_on_a_cluster(client, monkeypatch, cause):
    keys = KEYS | {"keep": "summary", "replications": 40_000, "alternatives": []}
    keys |= {"n": [3], "observed": [1], "statistics": ["ad"]}
    allowed = 1e-9 if cause == "its turn is short" else 1e3
    monkeypatch.setattr("gofdist.runner.jobs.feeder.turn_length", lambda *_: allowed)
    monkeypatch.setattr("gofdist.runner.jobs.feeder.hurried_turn", lambda threads: 1e-9)
    steps, count = [], Tracker.count

    def counted(tracker, finished=None, rest=None):
        if finished:
            steps.append(finished.replications - (rest.replications if rest else 0))
        count(tracker, finished, rest)

    monkeypatch.setattr(Tracker, "count", counted)
    block = simulate("whole.zarr", **keys).store.block
    if cause == "a query has come":
        client.run(setattr, hurry, "HURRY_SECONDS", 1e3)
        cli("table", "whole.zarr", "--scheduler", client.scheduler.address)
    cli("run", write_spec(**keys), "--scheduler", client.scheduler.address)
    assert sum(steps) == 40_000 and max(steps) == 4096 < block
    assert chunks("small.zarr") == chunks("whole.zarr")


def test_begun_blocks_are_finished_before_more_are_begun(client, monkeypatch):
    monkeypatch.setattr("gofdist.runner.jobs.feeder.turn_length", lambda *_: 1e-9)
    monkeypatch.setattr("gofdist.runner.jobs.sharing.HEAD_START_SECONDS", 0)
    begun, most, count = set(), [0], Tracker.count
    priorities, send = {True: [], False: []}, Client.map

    def counted(tracker, finished=None, rest=None):
        if finished:
            begun.discard(finished.pieces[0].work.cell)
            begun.update([rest.pieces[0].work.cell] if rest and rest.begun.replications else [])
            most.append(len(begun))
        count(tracker, finished, rest)

    def sent(own, function, calls, **options):
        for call in calls:
            priorities[is_begun(pickle.loads(call)[1])].append(options["priority"])
        return send(own, function, calls, **options)

    monkeypatch.setattr(Tracker, "count", counted)
    monkeypatch.setattr(Client, "map", sent)
    spec = write_spec(**KEYS | {"alternatives": ["weibull(2:20:1)"]})
    cli("run", spec, "--scheduler", client.scheduler.address, "--task-seconds", 1e-6)
    assert 1 <= max(most) <= 5  # two for each worker, and one in the queue
    assert min(priorities[True]) > max(priorities[False])
