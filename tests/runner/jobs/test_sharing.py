"""Several jobs on one cluster, and a worker that freezes. Order is tested, and never speed."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pytest

import gofdist
from gofdist.runner.clusters.connection import Connection, computing_on, workers_of
from gofdist.runner.clusters.queries import compute
from gofdist.runner.clusters.survey import threads_claimed
from gofdist.runner.jobs.sharing import Share
from gofdist.runner.jobs.tasks import Backlog, Pace
from tests.runner.harness import until
from tests.support import cli, cli_rows, simulate, write_spec

# Each task takes a ticket, so the test decides how many run, and the tickets say whose they were.
TICKETED = """
import os, pathlib, time
import gofdist

@gofdist.statistic
def ticketed(samples):
    folder = pathlib.Path({folder!r})
    while os.getpid() != {submitter} and not (folder / "free").exists():
        for ticket in folder.glob(f"*.for-{{os.getpid()}}"):
            os.rename(ticket, ticket.with_suffix(f".{{samples.n}}"))
            return samples.cdf[:, 0]
        time.sleep(0.01)
    return samples.cdf[:, 0]
"""


class Tickets:
    """A job is known by its n. It has 400 tasks, each of a single batch."""

    def __init__(self, folder, client):
        self.folder, self.client, self.issued, self.jobs = folder, client, 0, []
        self.workers = list(client.run(os.getpid).values())
        Path("ticketed.py").write_text(TICKETED.format(folder=str(folder), submitter=os.getpid()))

    def submit(self, n, *terms, cells=400):
        laws = [f"gamma({k + 2})" for k in range(cells - 1)]
        keys = {"n": [n], "observed": [0.8], "statistics": ["ticketed"], "replications": 9}
        options = ["--plugin", "ticketed.py", "--task-seconds", 1e-6, "--store", f"{n}.zarr"]
        spec, address = write_spec(**keys, alternatives=laws), self.client.scheduler.address
        cli("submit", spec, *options, *terms, "--scheduler", address)
        self.jobs.append(gofdist.job(f"{n}.zarr"))
        until(lambda: self._jobs_queued() == len(self.jobs))

    def _jobs_queued(self):
        keys = list(self.client.cluster.scheduler.tasks)
        return len({key.rpartition("-")[2] for key in keys})

    def run(self, count):
        """The n of each of the next tasks."""
        return [self._one() for _ in range(count)]

    def _one(self):
        self.issued += 1
        worker = self.workers[self.issued % len(self.workers)]  # in turn, so that none is starved
        (self.folder / f"{self.issued}.for-{worker}").touch()
        return int(until(lambda: next(self.folder.glob(f"{self.issued}.[0-9]*"), None)).suffix[1:])


@pytest.fixture
def tickets(client, tmp_path, monkeypatch):
    # Every task counts for one second, however long it waits for its ticket.
    take, keep_up = Backlog.take, Share.keep_up
    monkeypatch.setattr(Pace, "known", True)
    monkeypatch.setattr(Backlog, "take", lambda *arguments: (take(*arguments)[0], 1.0))
    monkeypatch.setattr(Share, "keep_up", lambda share, clock, _, w: keep_up(share, clock, {}, w))
    monkeypatch.setattr("gofdist.runner.clusters.survey.LATE_SECONDS", 1e3)
    monkeypatch.setattr("gofdist.runner.jobs.feeder._BATCH_SECONDS", 1e-9)
    monkeypatch.setattr("gofdist.runner.jobs.feeder._SURVEY_SECONDS", 0.05)
    (tmp_path / "tickets").mkdir()
    tickets = Tickets(tmp_path / "tickets", client)
    yield tickets
    for job in tickets.jobs:
        job.cancel()
    (tickets.folder / "free").touch()


def test_an_old_job_and_a_new_one_take_turns(tickets):
    tickets.submit(10)
    tickets.run(50)
    tickets.submit(11)
    order = tickets.run(50)
    assert 11 in order[:6]
    assert 14 <= order[10:].count(10) <= 26, order


def test_three_new_jobs_and_an_old_one_all_take_turns(tickets):
    tickets.submit(10)
    tickets.run(50)
    for n in (11, 12, 13):
        tickets.submit(n)
    order = tickets.run(80)[20:]
    assert all(10 <= order.count(n) <= 20 for n in (10, 11, 12, 13)), order


def test_each_step_of_priority_doubles_a_share_and_can_be_changed(tickets):
    tickets.submit(10)
    tickets.submit(11, "--priority", 2)
    order = tickets.run(65)[15:]
    assert 6 <= order.count(10) <= 14, order
    tickets.jobs.pop()
    tickets.submit(11, "--priority", -2)
    order = tickets.run(90)[50:]  # the tasks that it had sent keep their places
    assert 4 <= order.count(11) <= 12, order


def test_a_job_has_no_more_workers_than_it_asks_for(tickets, client):
    tickets.submit(10, "--max-workers", 1)
    until(lambda: tickets.jobs[0].status().workers == 1)
    assert len(client.cluster.scheduler.tasks) == 1
    assert threads_claimed(client.cluster.scheduler) == 1


def test_a_small_job_and_a_query_go_ahead_of_a_long_queue(tickets, client):
    results = simulate("done.zarr", n=[10], observed=[0.8], statistics=["ad"])
    tickets.submit(10)
    tickets.run(6)
    tickets.submit(11, cells=4)
    assert tickets.run(12).count(11) == 4  # each worker may hold two of the other's already
    assert tickets.jobs.pop().wait().store.design.spec.n == (11,)
    with ThreadPoolExecutor() as pool, computing_on(Connection(client), results.store):
        query = pool.submit(results.table().compute)
        while not wait([query], timeout=0.3).done:
            tickets.run(2)
    assert query.result()["critical_value"].notnull().any()
    assert tickets.jobs[0].status().share < 0.5


def thaw(client, pid):
    os.kill(pid, signal.SIGCONT)
    until(lambda: not any(worker.silent for worker in workers_of(client)))


@pytest.mark.filterwarnings("ignore:no answer from the worker")
def test_a_frozen_worker_is_named_and_the_others_take_over(client, study, monkeypatch):
    monkeypatch.setattr("gofdist.runner.clusters.survey.SILENT_SECONDS", 3)
    join = ["--scheduler", client.scheduler.address]
    study.submit(client)
    pid = study.held()
    [address] = [address for address, own in client.run(os.getpid).items() if own == pid]
    os.kill(pid, signal.SIGSTOP)
    try:
        with monkeypatch.context() as patch:
            patch.setattr("gofdist.runner.clusters.survey.ANSWER_SECONDS", 2)
            second = cli("submit", write_spec(), *join)
        assert "no answer from the worker" in second.stderr and address in second.stderr
        until(lambda: address in (study.status()["waiting"] or ""))
        assert cli_rows("workers", address, *join)[0]["state"] == "silent"
        study.open()
        study.status("--wait")
        gofdist.job("small.zarr").wait()
        assert cli_rows("power", "small.zarr", *join) == cli_rows("power", "small.zarr")
    finally:
        thaw(client, pid)
    study.assert_undisturbed()


def test_a_query_goes_on_if_a_worker_freezes_under_it(client, monkeypatch):
    monkeypatch.setattr("gofdist.runner.clusters.survey.SILENT_SECONDS", 3)
    results, pid = simulate("small.zarr"), next(iter(client.run(os.getpid).values()))
    wanted = results.power().compute()
    with computing_on(Connection(client), results.store):
        os.kill(pid, signal.SIGSTOP)
        try:
            with pytest.warns(gofdist.GofdistWarning, match="starts again on the others"):
                assert results.power().compute().identical(wanted)
        finally:
            thaw(client, pid)


def test_a_query_is_never_handed_to_an_idle_worker_that_is_frozen(client, monkeypatch):
    monkeypatch.setattr("gofdist.runner.clusters.survey.SILENT_SECONDS", 2)
    pids = client.run(os.getpid)
    frozen, sound = pids
    # Slow and many, so that Dask would move some to the worker that seems to have nothing to do.
    graph = {f"nap-{i}": (lambda: time.sleep(0.3) or os.getpid(),) for i in range(6)}
    os.kill(pids[frozen], signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        try:
            until(lambda: any(worker.silent for worker in workers_of(client)))
            found = pool.submit(compute, client, graph, list(graph)).result(timeout=60)
        finally:
            thaw(client, pids[frozen])
    assert found == [pids[sound]] * 6


def test_status_says_that_nothing_has_moved_and_why(client, study, monkeypatch):
    for module in ("roster", "status"):
        monkeypatch.setattr(f"gofdist.runner.jobs.{module}.QUIET_SECONDS", 1)
    study.submit(client)
    study.held()
    said = until(lambda: "one task" in (text := cli("status", study.store).stdout) and text)
    assert "nothing has moved for" in said and "on the worker" in said
    study.open()
    assert study.status("--wait")["waiting"] is None
