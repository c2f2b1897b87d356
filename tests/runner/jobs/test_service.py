"""Jobs that outlive their submitter, on a cluster in processes of its own."""

import json
import os
import signal
from pathlib import Path

import psutil
import pytest
import xarray as xr

import gofdist
from gofdist.runner.clusters.connection import Connection, computing_on
from tests.runner import harness
from tests.runner.harness import assert_on_loopback, family, kill, running, until
from tests.support import cli, cli_process, cli_rows, simulate, write_spec


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with harness.cluster(tmp_path_factory.mktemp("cluster"), workers=2) as process:
        yield process


def job_records(store):
    return [json.loads(path.read_text()) for path in Path(store, "ledger/jobs").glob("*.json")]


def test_every_socket_is_on_loopback(cluster):
    assert_on_loopback(family(cluster.pid), at_least=8)


def test_a_job_outlives_its_submitter_and_a_killed_worker(cluster, study):
    with running(cli_process("submit", *study.arguments, *cluster.join)) as submitter:
        assert submitter.stdout.readline() == "Submitted.\n"
        kill(submitter)
    worker = study.held()
    found = until(lambda: (now := study.status())["rate"] and now)
    assert (found["state"], found["scheduler"]) == ("running", cluster.address)
    assert 0 < found["replications"] < found["total_replications"] == 30_000
    assert found["seconds_left"] > 0 and found["workers"] == 2
    for listed in (cli_rows("jobs"), cli_rows("jobs", "--scheduler", cluster.address)):
        assert (listed[-1]["store"], listed[-1]["state"]) == (str(study.store), "running")
    os.kill(worker, signal.SIGKILL)
    study.open()
    assert "100%  30,000 of 30,000" in cli("status", study.store, "--watch").stderr
    study.assert_undisturbed()
    assert "Nothing to compute" in cli("submit", *study.arguments, *cluster.join).stderr


def test_the_same_study_submitted_twice_at_once_is_one_job(cluster, study):
    arguments = ["submit", *study.arguments, *cluster.join]
    with running(cli_process(*arguments)) as first, running(cli_process(*arguments)) as second:
        said = sorted(process.communicate()[0].splitlines()[0] for process in (first, second))
    assert said == ["Submitted.", "This scheduler is already running the study."]
    study.open()
    study.status("--wait")
    assert len(job_records(study.store)) == 1
    study.assert_undisturbed()


def test_a_cancelled_job_stops_and_resumes(cluster, study):
    cli("submit", *study.arguments, *cluster.join)
    study.held()
    assert "Cancelled" in cli("cancel", study.store).stderr
    assert study.status("--wait", code=1)["state"] == "cancelled"
    with Connection(cluster.address).client() as client:
        until(lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
    assert "No job" in cli("cancel", study.store).stderr
    assert "Submitted" in cli("submit", *study.arguments, *cluster.join).stdout
    assert study.status()["state"] == "running"
    study.open()
    study.status("--wait")
    study.assert_undisturbed()


def test_a_plugins_error_fails_the_job_as_plain_text(cluster, study):
    (study.gate / "fail").write_text("no \x1b[31mluck")
    cli("submit", *study.arguments, *cluster.join)
    failed = study.status("--wait", code=1)
    assert failed["state"] == "failed"
    assert "the statistic gated raised ZeroDivisionError" in failed["error"]
    for command in (["status", study.store], ["jobs", *cluster.join]):
        assert r"\x1b[31mluck" in cli(*command).stdout
    assert "gated raised" in cli("run", *study.arguments, *cluster.join, code=1).stderr
    (study.gate / "fail").unlink()
    study.open()
    cli("run", *study.arguments, *cluster.join)
    study.assert_undisturbed()


def test_lost_chunks_are_recomputed_by_the_scheduler_that_made_them(cluster, study):
    study.open()
    cli("run", *study.arguments, *cluster.join)
    for chunk in study.store.glob("value/c.*"):
        chunk.unlink()
    assert "--plugin" in cli("verify", study.store, "--repair", *cluster.join, code=2).stderr
    cli("verify", study.store, "--repair", "--plugin", study.plugin, *cluster.join)
    study.assert_undisturbed()


def test_an_extension_takes_over_from_a_running_job(cluster, study, tmp_path):
    cli("submit", *study.arguments, *cluster.join)
    study.held()
    assert (
        "Submitted" in cli("submit", *study.arguments, *cluster.join, "--replications", 7000).stdout
    )
    study.open()
    study.status("--wait")
    cli(
        "run",
        *study.arguments,
        "--store",
        study.reference,
        "--replications",
        7000,
        "--shard",
        "1/1",
    )
    study.assert_undisturbed()


def test_a_query_is_computed_by_the_workers(cluster, monkeypatch):
    results = simulate("small.zarr", n=[10, 20, 30, 40], replications=2000)
    here, ranking, formulas = (
        q().compute() for q in (results.power, results.rank, results.formula)
    )
    monkeypatch.setattr("gofdist.store.Series.content", None)
    with computing_on(Connection(cluster.address), results.store):
        assert results.power().compute().identical(here)
        assert results.formula().compute().identical(formulas)
        # Its sums are rounded in another order.
        xr.testing.assert_allclose(results.rank().compute(), ranking, rtol=1e-9)
        Path("small.zarr/value/c.0.0.0.0.0").unlink()
        with pytest.raises(gofdist.GofdistError, match="is missing"):
            results.power().compute()


def test_a_vast_job_shows_the_scheduler_only_a_window(cluster, study):
    # Some tasks end before any is held, so the pace is known.
    keys = {"n": [11, 12, 13], "statistics": ["gated"]}
    keys["observed"] = [k / 100 for k in range(50, 100)]
    spec = write_spec(**keys, alternatives=[f"gamma({k})" for k in range(2, 42)], replications=9)
    cli("submit", *study.arguments[1:], spec, *cluster.join)
    study.held()

    def seen(dask_scheduler):
        return len(dask_scheduler.tasks), dask_scheduler.adaptive_target(target_duration=1e-6)

    with Connection(cluster.address).client() as client:
        until(lambda: client.run_on_scheduler(seen)[1] >= 40)
        until(lambda: study.status()["workers"])
        until(lambda: client.run_on_scheduler(seen)[0] <= 48)  # of 41 × 150
    cli("cancel", study.store)


def test_a_killed_scheduler_stalls_the_job_and_another_resumes_it(cluster, study, tmp_path):
    with harness.cluster(tmp_path, workers=1) as doomed:
        cli("submit", *study.arguments, *doomed.join)
        worker = psutil.Process(study.held())
        assert "still running" in cli("cluster", "cluster.toml", code=2).stderr
        doomed.kill()
        assert study.status("--wait", code=1)["state"] == "stalled"
        until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    study.open()
    assert "Resuming" in cli("submit", *study.arguments, *cluster.join).stderr
    study.status("--wait")
    study.assert_undisturbed()
