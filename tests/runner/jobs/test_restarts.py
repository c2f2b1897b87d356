"""Jobs that outlive their scheduler, and resuming without a spec."""

import importlib
import os
import queue
import shutil
import signal
import stat
import uuid
from pathlib import Path

import numpy as np
import pytest

import gofdist
from gofdist.plugins.loading import Plugin
from gofdist.runner import installation
from gofdist.runner.clusters.connection import Connection
from gofdist.runner.clusters.survey import survey
from gofdist.runner.jobs.docket import Docket, Entry
from gofdist.runner.jobs.resuming import resume_jobs
from gofdist.runner.jobs.terms import Terms
from gofdist.store import Store
from gofdist.store.store import installed_versions
from tests.runner import harness
from tests.runner.harness import assert_same_values, snapshot, status, until
from tests.store.test_format import FORMAT_1
from tests.support import cli, simulate, write_spec


def entries():
    return list(Path(os.environ["XDG_STATE_HOME"], "gofdist/dockets").glob("*.json"))


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_cluster_resumes_its_jobs_but_for_those_that_were_cancelled(study, tmp_path, how):
    others, log = ["early.zarr", "late.zarr", "deleted.zarr"], Path("cluster.log")
    with harness.cluster(tmp_path, workers=1) as first:
        cli("submit", *study.arguments, *first.join, "--priority", 2)
        study.held()
        for store in others:
            cli("submit", *study.arguments, *first.join, "--store", store)
        cli("cancel", "early.zarr")
        until(lambda: len(entries()) == 3)
        if how == signal.SIGTERM:
            first.terminate()
            assert first.wait(60) == 0
    assert study.status()["state"] == "stalled"
    cli("cancel", "late.zarr")
    shutil.rmtree("deleted.zarr")
    study.plugin.unlink()
    assert not any(b"def gated" in content for content in snapshot(study.store).values() if content)
    with harness.cluster(tmp_path, workers=1) as second:
        with Connection(second.address).client() as client:
            assert [job.weight for job in until(lambda: survey(client).others)] == [4]
        study.open()
        until(lambda: study.status()["state"] == "done")
        until(lambda: not entries() and log.read_text().count("Not resuming") == 2)
    study.assert_undisturbed()
    assert [status(store)["state"] for store in others[:2]] == ["cancelled"] * 2
    assert not Path("deleted.zarr").exists()
    said = log.read_text()
    assert "late.zarr: it was cancelled" in said and "deleted.zarr: its store is gone" in said


def test_a_job_goes_on_if_its_link_to_its_own_scheduler_breaks(client, study):
    scheduler = client.cluster.scheduler
    study.submit(client)
    study.held()
    [link] = {wanting.client_key for t in list(scheduler.tasks.values()) for wanting in t.who_wants}
    scheduler.loop.add_callback(scheduler.client_comms[link].abort)
    until(lambda: link not in scheduler.clients or not scheduler.clients[link].wants_what)
    study.open()
    study.status("--wait")
    study.assert_undisturbed()


def entry(job):
    plugin = Plugin("mine.py", "mine", (("mine.py", bytes(range(256))),))
    return Entry(job, "/study.zarr", "identity", (plugin,), Terms(2, 8, 0.5))


def stop(docket):
    """As the end of its process would."""
    for lock in docket._locks.values():
        lock.release()


def test_a_job_passes_to_one_cluster_that_shares_a_file_and_only_once_its_own_has_stopped():
    first = Docket(["cluster.toml", "a.json"])
    first.keep(entry("job"))
    assert Docket(["cluster.toml", "b.json"]).inherit() == []
    stop(first)
    assert Docket(["other.toml"]).inherit() == []
    heir = Docket([str(Path("a.json").absolute())])
    assert heir.inherit() == [entry("job")]
    assert Docket(["cluster.toml"]).inherit() == []
    heir.drop("job")
    assert not entries()


def test_the_record_is_private_and_one_that_others_could_write_is_not_run():
    Docket(["cluster.toml"]).keep(entry("job"))
    [path] = entries()
    assert [stat.S_IMODE(p.stat().st_mode) for p in (path, path.parent)] == [0o600, 0o700]
    path.parent.chmod(0o770)
    with pytest.raises(gofdist.InputError, match="yours alone"):
        Docket(["cluster.toml"])


def test_a_damaged_record_is_named_and_the_others_are_used():
    docket = Docket(["cluster.toml"])
    docket.keep(entry("job"))
    stop(docket)
    entries()[0].with_name("cut.json").write_text('{"job": ')
    with pytest.warns(gofdist.GofdistWarning, match="cut.json"):
        assert Docket(["cluster.toml"]).inherit() == [entry("job")]


def half_done(folder="."):
    """A store, and the record of its job."""
    cli("run", write_spec(), "--store", f"{folder}/small.zarr", "--shard", "1/2")
    store, docket = Store.open(f"{folder}/small.zarr"), Docket(["cluster.toml"])
    docket.keep(Entry(uuid.uuid4().hex, store.location, store.identity, (), Terms()))
    return docket


def said_on_resuming(client, docket):
    said = queue.SimpleQueue()
    resume_jobs(client.cluster.scheduler, docket, said.put)
    return said.get(timeout=90)


def test_a_store_that_was_made_anew_is_not_the_jobs(client):
    docket = half_done()
    shutil.rmtree("small.zarr")
    cli("run", write_spec(seed=2), "--shard", "1/2")
    assert "its store is gone" in said_on_resuming(client, docket)
    assert not entries()


def test_a_job_is_kept_while_its_disk_is_away(client):
    docket = half_done("disk")
    Path("disk").rename("unmounted")
    said = said_on_resuming(client, docket)
    assert "may not be mounted" in said and f"delete {entries()[0]}" in said
    Path("unmounted").rename("disk")
    assert said_on_resuming(client, docket).startswith("Resuming")
    until(lambda: status("disk/small.zarr")["state"] == "done")


def test_a_job_is_not_resumed_after_an_upgrade_that_changes_its_values(client, monkeypatch):
    versions = installed_versions() | {"numpy": "1.0"}
    with monkeypatch.context() as older:
        older.setattr("gofdist.store.store.installed_versions", lambda: versions)
        older.setattr(np.random, "SFC64", np.random.PCG64)
        docket = half_done()
    assert "made with numpy 1.0, whose values differ" in said_on_resuming(client, docket)
    assert len(entries()) == 1


@pytest.mark.filterwarnings("ignore:set aside the worker")
@pytest.mark.parametrize("bad", [0, 1])
def test_a_blind_scheduler_resumes_a_job_despite_a_bad_worker(client, monkeypatch, bad):
    docket, worker = half_done(), [sorted(client.nthreads())[bad]]
    client.run(setattr, installation, "build", str, workers=worker)
    try:
        with monkeypatch.context() as blind:
            blind.setattr(Store, "find", lambda location: None)
            assert said_on_resuming(client, docket).startswith("Resuming")
        until(lambda: status("small.zarr")["state"] == "done")
    finally:
        client.run(importlib.reload, installation, workers=worker)


def test_resume_needs_no_spec_but_does_need_the_plugins(study, client):
    study.open()
    cli("run", *study.arguments, "--shard", "1/3")
    study.spec.unlink()
    assert "name that with --plugin" in cli("resume", study.store, code=2).stderr
    resume = ["resume", study.store, "--plugin", study.plugin]
    assert "20,000 to run" in cli(*resume, "--dry-run").stdout
    assert "name a scheduler" in cli(*resume, "--submit", code=2).stderr
    cli(*resume, "--shard", "2/3")
    assert "Submitted" in cli(*resume, "--submit", "--scheduler", client.scheduler.address).stdout
    study.status("--wait")
    study.assert_undisturbed()
    assert "there is no store" in cli("resume", "absent.zarr", code=2).stderr


def test_an_extended_study_is_resumed_from_python():
    simulate("small.zarr", n=[20])
    cli("run", write_spec(), "--shard", "1/2")
    gofdist.resume("small.zarr", workers=1)
    assert_same_values("small.zarr", simulate("fresh.zarr").location)


def test_a_store_of_the_first_release_is_resumed_by_its_own_spec_with_no_warning():
    shutil.unpack_archive(FORMAT_1, filter="data")
    keys = gofdist.open("values.zarr").spec
    assert keys.pop("calibration") == ["warp"]
    keys = {key: value for key, value in keys.items() if value not in ([], "")}
    next(Path("values.zarr/ledger/done").iterdir()).unlink()
    resume = ["run", "study.toml", "--store", "values.zarr", "--dry-run"]
    write_spec(**keys)
    assert "holds more" not in cli(*resume).stderr
    write_spec(**keys | {"replications": 10})
    assert "holds more" in cli(*resume).stderr
