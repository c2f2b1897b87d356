"""Cutting work into tasks by the pace that is seen."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gofdist
from gofdist.runner.jobs import run, timing
from gofdist.runner.jobs.tasks import Backlog, task_length
from gofdist.store import Store
from gofdist.study.validation import load_design
from tests.runner.harness import assert_same_values
from tests.support import SMALL_SPEC, cli, simulate, write_spec

CELLS = {"n": [20], "observed": [0.8], "alternatives": ["weibull(1.01:1.99:0.01)"]}


def backlog_of(**keys):
    store = Store.drafted("unwritten", load_design(SMALL_SPEC | keys))
    return store, Backlog(store, store.ledger().missing())


def test_a_slow_pace_makes_as_many_tasks_as_a_dear_study_would():
    counts = []
    for pace in (1, 200):
        _, backlog = backlog_of(**CELLS, replications=10_000)
        counts.append(0)
        while backlog:
            backlog.take(pace, 8)
            counts[-1] += 1
    assert counts[0] <= 30 and counts[1] == 100


def test_every_worker_gets_a_task_before_any_pace_is_known():
    store, _ = backlog_of()
    assert task_length(store, 0.5, 48) == 0.5 / 48
    assert task_length(store, 1e9, 48) == 4
    assert task_length(store, 1e9, 1000) == 8


def test_the_rest_of_an_overrun_is_shared_out_and_its_begun_block_goes_first():
    store = Store.prepare("store", load_design(SMALL_SPEC | CELLS | {"replications": 10_000}))
    backlog = Backlog(store, store.ledger().missing(), task_seconds=1e3)
    whole, _ = backlog.take()
    rest = replace(whole.run(0), pace=1e9)
    backlog.put_back(rest)
    assert backlog.has_begun
    begun, *others = backlog
    assert begun.begun is rest.begun and len(begun.pieces) == 1
    assert [task.replications for task in others] == [10_000] * 99


@given(st.lists(st.tuples(st.floats(1e-3, 1e4), st.integers(1, 500), st.booleans()), max_size=30))
def test_every_block_is_handed_out_once_whatever_the_pace(steps):
    store, backlog = backlog_of(replications=2_000_000)
    done = []
    for pace, workers, handed_back in steps:
        if backlog:
            task, _ = backlog.take(pace, workers)
            (backlog.put_back if handed_back else done.append)(task)
    blocks = [
        (work.cell, start, min(start + store.block, work.stop))
        for task in (*done, *backlog)
        for work, _ in task.pieces
        for start in range(work.start, work.stop, store.block)
    ]
    starts = range(0, 2_000_000, store.block)
    cells = store.design.cells()
    wanted = [(cell, s, min(s + store.block, 2_000_000)) for cell in cells for s in starts]
    assert sorted(blocks) == sorted(wanted)


@pytest.fixture
def slow(monkeypatch):
    """A plugin that takes a millisecond for each sample, by the clock that times it."""
    Path("slow.py").write_text(
        "import gofdist, gofdist.runner.jobs.timing as timing\n"
        "@gofdist.statistic\n"
        "def slow(samples):\n"
        "    timing.time.now += 1e-3 * len(samples.cdf)\n"
        "    return samples.cdf[:, 0]\n"
    )

    class Clock:
        now = 0.0

        def perf_counter(self):
            return self.now

    monkeypatch.setattr(timing, "time", Clock())
    return {"n": [10], "observed": [0.8], "statistics": ["ad", "slow"]}


def test_a_dry_run_gives_core_hours_timed_with_the_plugins(slow):
    spec = write_spec(**slow, replications=1_800_000)
    printed = cli("submit", spec, "--plugin", "slow.py", "--dry-run", "--max-workers", 60).stdout
    assert re.search(r"core-hours +about 1, timed .* with the plugins", printed)
    assert re.search(r"time +about 60 s on 60 workers", printed)


def test_a_slow_plugin_gets_processes_and_short_blocks_with_the_same_values(slow, monkeypatch):
    from gofdist.runner.clusters import starting

    chosen, start = [], starting.cluster_client

    def noting(file, insecure, processes):
        chosen.append(processes)
        return start(file, processes=False)

    monkeypatch.setattr(starting, "cluster_client", noting)
    keys = slow | {"replications": 50_000}
    assert gofdist.run(SMALL_SPEC | keys, "a", workers=2, plugins="slow.py").store.block == 4096
    gofdist.run(SMALL_SPEC | keys | {"statistics": ["ad"]}, "b", workers=2, plugins="slow.py")
    assert chosen == [True, False]
    assert simulate("usual", ["slow.py"], **keys).store.block > 50_000
    assert_same_values("a", "usual")


def test_a_plugins_time_is_not_scaled_by_the_cost_of_the_law(slow):
    design = load_design(SMALL_SPEC | slow | CELLS, plugins="slow.py")
    found = run.draft_job(design, "new").timing
    assert (found.slowest, found.core_seconds) == pytest.approx((1e-3, 100 * 5000 * 1e-3), rel=0.01)


def test_timing_never_changes_where_a_study_stops(slow):
    design = load_design(
        SMALL_SPEC | slow | {"precision": 1e-4, "replications": 10**6}, plugins="slow.py"
    )
    assert run.draft_job(design, "new").store.block == Store.drafted("new", design).block > 50_000


def test_a_block_of_summaries_is_filled_within_twenty_seconds():
    _, backlog = backlog_of(keep="summary", replications=10**10)
    assert 10 < backlog.take()[1] < 25


@pytest.mark.parametrize(
    "terms",
    [
        *({"priority": value} for value in (11, -11, 0.5, True, "high")),
        *({"max_workers": value} for value in (0, 1.5, "2")),
        *({"task_seconds": value} for value in (0, float("nan"), float("inf"), "4")),
    ],
)
def test_bad_terms_are_refused_by_name(terms):
    with pytest.raises(gofdist.InputError, match=f"^{next(iter(terms))} is "):
        gofdist.run(SMALL_SPEC, **terms)
    assert not Path("small.zarr").exists()
