"""Shards, and what `status` makes of several jobs in one store."""

import errno
import os
import time
from collections import Counter
from pathlib import Path

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofdist.errors import JobError
from gofdist.runner.jobs.run import draft_job, run_job
from gofdist.runner.jobs.shards import Shard
from gofdist.store import Store, Work
from gofdist.store.jobs import JobRecord, report_job
from gofdist.study.validation import load_design
from tests.runner.harness import assert_same_values, snapshot, status
from tests.support import SMALL_SPEC, cli, simulate, write_spec

BLOCK = 4096


@given(st.integers(1, 40), st.integers(1, 30 * BLOCK), st.data())
def test_shards_share_the_blocks_evenly_whatever_is_already_stored(total, replications, data):
    design = load_design(SMALL_SPEC, replications)

    def owners(first_block):
        missing = [Work(cell, (), first_block * BLOCK, replications) for cell in design.cells()]
        shares = (Shard(i, total).share(design, BLOCK, missing) for i in range(1, total + 1))
        return {(w.cell, w.start, w.stop, i) for i, share in enumerate(shares) for w in share}

    starts = range(0, replications, BLOCK)
    blocks = [(c, s, min(s + BLOCK, replications)) for c in design.cells() for s in starts]
    at_first = owners(0)
    assert sorted(owner[:3] for owner in at_first) == sorted(blocks)
    assert max(Counter(owner[3] for owner in at_first).values()) == -(-len(blocks) // total)
    stored = data.draw(st.integers(0, len(starts) - 1))
    assert owners(stored) == {owner for owner in at_first if owner[1] >= stored * BLOCK}


def test_shards_one_after_another_extend_a_store():
    simulate("fresh.zarr", replications=20_000)
    simulate("small.zarr", n=[20], statistics=["ad"])
    for number in (3, 1, 2):
        assert status("small.zarr")["state"] == ("done" if number == 3 else "stalled")
        cli("run", write_spec(replications=20_000), "--shard", f"{number}/3")
    assert_same_values("small.zarr", "fresh.zarr")


def test_a_disk_with_no_room_for_one_more_file_still_records_the_failure(monkeypatch):
    write, room = Path.write_bytes, []

    def fill_the_disk(progress):
        room[:] = room or [len(snapshot()) + 3]

    def write_if_room(path, content):
        if room and len(snapshot()) >= room[0]:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_if_room)
    with pytest.raises(JobError, match="No space left"):
        run_job(draft_job(load_design(SMALL_SPEC), None, Shard(1, 1)), on_progress=fill_the_disk)
    assert "No space left" in status("small.zarr")["error"]


def test_a_shard_waits_for_a_network_disk_that_is_away(monkeypatch):
    simulate("reference.zarr")
    write, faults = Path.write_bytes, [errno.ESTALE, errno.ETIMEDOUT]

    def write_if_there(path, content):
        if faults and path.parent.name == "value" and len(content) > 10_000:
            raise OSError(faults.pop(), "away")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_if_there)
    cli("run", write_spec(), "--shard", "1/1")
    assert not faults
    assert_same_values("small.zarr", "reference.zarr")


def test_a_shard_listens_on_nothing():
    def listening():
        return {c.laddr for c in psutil.Process().net_connections() if c.status == "LISTEN"}

    before, during = listening(), []
    job = draft_job(load_design(SMALL_SPEC), None, Shard(1, 2))
    run_job(job, on_progress=lambda progress: during.append(listening() - before))
    assert during and not any(during)


@pytest.mark.parametrize(
    ("jobs", "state"),
    [
        ([], "stalled"),
        ([("running", None, 5)], "running"),
        ([("running", None, 500)], "stalled"),
        ([("failed", None, 5), ("running", None, 500)], "stalled"),
        ([("failed", None, 5), ("cancelled", None, 5)], "cancelled"),
        ([("running", None, 5), ("cancelled", None, 5)], "running"),
        ([("failed", "1/2", 5), ("done", "2/2", 5)], "failed"),
        ([("failed", "1/2", 5), ("running", "2/2", 5)], "running"),
        ([("failed", "1/2", 5), ("done", "1/2", 5)], "stalled"),
    ],
)
def test_the_state_of_a_store_that_other_machines_write_to(jobs, state):
    store = Store.prepare("small.zarr", load_design(SMALL_SPEC))
    for i, (said, shard, silence) in enumerate(jobs):
        times = {"started": i, "updated": time.time() - silence}
        record = JobRecord(id=str(i), state=said, shard=shard, machine="far", error="x", **times)
        report_job(store.writer(), record)
    assert status("small.zarr")["state"] == state
    assert state in cli("status", "small.zarr").stdout
