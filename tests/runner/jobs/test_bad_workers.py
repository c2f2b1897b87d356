"""One bad worker stops no job."""

import os
import shutil
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

import pytest
from distributed.core import Status

import gofdist
from gofdist.errors import JobError
from gofdist.runner import installation
from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.connection import workers_of
from gofdist.runner.clusters.starting import cluster_client
from gofdist.runner.clusters.survey import Worker
from gofdist.runner.jobs import roster
from tests.runner.harness import assert_same_values, dask_worker, status, until
from tests.support import cli, cli_rows, simulate, write_spec

# A submitted job warns in the scheduler's process, which is this one.
pytestmark = pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")


def claiming(package):
    """A PYTHONPATH on which a package has another version."""
    Path(f"old-{package}/{package}-0.1.dist-info").mkdir(parents=True)
    Path(f"old-{package}/{package}-0.1.dist-info/METADATA").write_text(
        f"Name: {package}\nVersion: 0.1\n"
    )
    path = [str(Path(f"old-{package}").absolute()), os.environ.get("PYTHONPATH")]
    return os.pathsep.join(filter(None, path))


@contextmanager
def joined(client, name, **environment):
    with dask_worker(client.scheduler.address, name, **environment) as process:
        until(lambda: name in [worker.name for worker in workers_of(client)])
        yield process
    until(lambda: name not in [worker.name for worker in workers_of(client)])


def test_a_task_that_is_stuck_on_a_live_worker_runs_elsewhere(client, study, monkeypatch):
    monkeypatch.setattr("gofdist.runner.clusters.survey.LATE_SECONDS", 2)
    study.submit(client)
    pid = study.held()
    (study.gate / "only").write_text(str(pid))
    [address] = [address for address, own in client.run(os.getpid).items() if own == pid]
    study.status("--wait")
    study.assert_undisturbed()
    join = ["--scheduler", client.scheduler.address]
    until(lambda: cli_rows("workers", address, *join)[0]["state"] == "late")
    state = client.cluster.scheduler.workers[address]
    assert state.status == Status.paused  # so that the next job does not wait for it
    study.open()
    until(lambda: state.status == Status.running)


@pytest.mark.parametrize("package", ["scipy", "distributed"])
def test_a_mismatched_worker_that_joins_is_named_and_the_job_goes_on(study, package):
    with cluster_client(ClusterFile.of({"workers": 0})) as client:
        join = ["--scheduler", client.scheduler.address]
        study.open()
        study.submit(client)
        with joined(client, "odd", PYTHONPATH=claiming(package)):
            said = until(lambda: study.status()["set_aside"])
            assert "the worker odd at" in said and f"{package} 0.1" in said
            assert f"{package} {version(package)}" in said
            assert (study.status()["replications"], study.status()["workers"]) == (0, 0)
            assert f"{package} 0.1" in cli("submit", write_spec(), *join, code=2).stderr
            with joined(client, "fit"):
                study.status("--wait")
                warned = cli("run", "study.toml", *join).stderr
                assert warned.count("set aside the worker odd") == 1
                assert cli_rows("power", "small.zarr", *join) == cli_rows("power", "small.zarr")
    study.assert_undisturbed()


def test_a_job_that_every_worker_refuses_fails_in_the_end(study, monkeypatch):
    monkeypatch.setattr(roster, "_UNFIT_SECONDS", 0)
    with cluster_client(ClusterFile.of({"workers": 0})) as client:
        study.submit(client)
        with joined(client, "odd", PYTHONPATH=claiming("numpy")):
            failed = study.status("--wait", code=1)
    assert failed["state"] == "failed" and "numpy 0.1" in failed["error"]


def test_an_error_on_one_worker_alone_sets_that_aside(client):
    bad = next(iter(client.run(os.getpid).values()))
    Path("picky.py").write_text(
        "import os, gofdist\n"
        "@gofdist.statistic\n"
        "def picky(samples):\n"
        f"    if os.getpid() == {bad}:\n"
        "        raise OSError('this node has no such library')\n"
        "    return samples.cdf[:, 0]\n"
    )
    spec = write_spec(statistics=["picky"])
    cli("submit", spec, "--plugin", "picky.py", "--scheduler", client.scheduler.address)
    status("small.zarr", "--wait")
    assert_same_values("small.zarr", simulate("here", ["picky.py"], statistics=["picky"]).location)


def worker(host, port):
    return Worker(str(port), f"tcp://{host}:{port}", 1, 0, 0, 0, 0, 0, 0, None)


@pytest.mark.parametrize(("hosts", "fatal"), [("aaaaaa", 3), ("aaaabb", 5), ("abcdef", 3)])
def test_a_task_fails_its_job_only_on_three_workers_and_two_machines(hosts, fatal):
    workers, seen, failed_on = [worker(h, i) for i, h in enumerate(hosts)], roster.Roster(), set()
    seen.note(workers)
    with pytest.raises(JobError, match="no luck"):
        for each in workers:
            error = RuntimeError("no luck")
            error.address = each.address
            seen.note_failure(error, failed_on)
    assert len(failed_on) == fatal


def test_a_worker_that_was_set_aside_is_tried_again_later(monkeypatch):
    workers = [worker("a", 1), worker("a", 2)]
    seen = roster.Roster({workers[0].address: "It had no disk."})
    seen.note(workers)
    assert (seen.placement, seen.threads) == ([workers[1].address], 1)
    monkeypatch.setattr(roster, "_FORGIVEN_SECONDS", 0)
    seen.note(workers)
    assert (seen.placement, seen.threads) == (None, 2)


def test_a_change_in_any_folder_makes_another_build(monkeypatch):
    package = Path(gofdist.__file__).parent
    shutil.copytree(package, "gofdist", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(installation, "__file__", "gofdist/runner/installation.py")
    builds = [installation.build.__wrapped__()]
    for file in ("gofdist/errors.py", *map(str, Path("gofdist").glob("*/__init__.py"))):
        Path(file).write_text("changed = True")
        builds.append(installation.build.__wrapped__())
    assert len(set(builds)) == len(builds) > 10


def test_a_scheduler_with_another_dask_is_refused(client, monkeypatch):
    older = {"packages": {"dask": "0.1", "distributed": "0.1", "python": "3.11.0"}}
    monkeypatch.setattr("gofdist.runner.clusters.connection.get_versions", lambda: older)
    refusal = cli("run", write_spec(), "--scheduler", client.scheduler.address, code=2).stderr
    assert f"the scheduler has dask {version('dask')}" in refusal and "has dask 0.1" in refusal
