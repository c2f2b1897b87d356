"""The feeder on workers that are threads, so that a test can watch its tasks."""

import math
import threading
import time
import warnings
from typing import ClassVar

import pytest

from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.starting import cluster_client
from gofdist.runner.clusters.survey import survey
from gofdist.runner.jobs.feeder import Feeder
from gofdist.runner.jobs.tasks import Backlog
from gofdist.runner.jobs.tracker import Tracker
from gofdist.runner.jobs.turns import Task
from gofdist.store import Store
from gofdist.study.validation import load_design
from tests.runner.harness import until
from tests.support import SMALL_SPEC


def test_a_task_counts_as_done_if_its_worker_dies_before_the_feeder_looks():
    store = Store.prepare("store", load_design(SMALL_SPEC | {"n": [10], "observed": [0.8]}))
    backlog = Backlog(store, store.ledger().missing(), task_seconds=1e-9)
    with cluster_client(ClusterFile.of({"workers": 1}), processes=False) as client:

        def all_are(status):
            return [state.status for state in client.futures.values()] == [status] * 2

        class Late(Tracker):
            def count(self, finished=None, rest=None):
                if finished is None and client.nthreads():
                    until(lambda: all_are("finished"))
                    client.cluster.scale(0)
                    until(lambda: all_are("lost"))
                super().count(finished, rest)

        tracker = Late(store.ledger().wanted, 1.0)
        with Feeder(client, tracker, may_grow=False) as feeder:
            feeder.feed(backlog)
    assert store.ledger().progress() == (tracker.progress().replications, 10_000)


def store_of(cells):
    laws = [f"gamma({k + 2})" for k in range(cells - 1)]
    keys = {"n": [10], "observed": [0.8], "alternatives": laws, "replications": 9}
    return Store.prepare("store", load_design(SMALL_SPEC | keys))


def feed(backlog, workers):
    with (
        cluster_client(ClusterFile.of({"workers": workers}), processes=False) as client,
        Feeder(client, Tracker(1, 1.0), may_grow=False) as feeder,
    ):
        feeder.feed(backlog)


def test_later_tasks_are_cut_by_the_pace_of_those_that_have_ended(monkeypatch):
    store, paces, take = store_of(20), [], Backlog.take
    monkeypatch.setattr(Task, "run", lambda task, seconds: time.sleep(50 * task.seconds))
    monkeypatch.setattr(Backlog, "take", lambda *given: paces.append(given[1]) or take(*given))
    feed(Backlog(store, store.ledger().missing(), task_seconds=1e-9), workers=1)
    assert paces[0] == 1 and paces[-1] >= 40


class Hanging:
    """A task that hangs wherever it runs."""

    replications, seconds = 1, 1e-3
    copies: ClassVar[list[threading.Event]] = []

    def __init__(self, writer):
        self.writer = writer

    def run(self, seconds=math.inf):
        self.copies.append(freed := threading.Event())
        freed.wait(90)


@pytest.mark.parametrize(("workers", "copies"), [(1, 1), (5, 3)])
def test_a_task_that_hangs_everywhere_does_not_take_every_worker(monkeypatch, workers, copies):
    store, all_late = store_of(1), []

    def surveying(*arguments):
        found = survey(*arguments)
        all_late.append(len(found.late) >= copies)
        if sum(all_late) > 5:
            for freed in Hanging.copies:
                freed.set()
        return found

    monkeypatch.setattr(Hanging, "copies", [])
    monkeypatch.setattr("gofdist.runner.clusters.survey.LATE_SECONDS", 0.1)
    monkeypatch.setattr("gofdist.runner.jobs.feeder._SURVEY_SECONDS", 0.05)
    monkeypatch.setattr("gofdist.runner.jobs.feeder.survey", surveying)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        feed(Backlog(store, ready=[Hanging(store.writer())]), workers)
    assert len(Hanging.copies) == copies
    assert any("Another runs it too" in str(warning.message) for warning in said) == (copies > 1)
