"""A real Slurm of one node, which .ci/services starts."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from gofdist import GofdistWarning
from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.starting import cluster_client
from tests.runner import harness
from tests.runner.harness import assert_on_loopback, assert_same_values, family, until
from tests.support import REPOSITORY, cli, require, simulate, write_spec


def slurm(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    return done.stdout


@pytest.fixture(autouse=True)
def _slurm_is_up():
    # Only our own: a user's tests must not submit jobs to a real site.
    conf = Path("/etc/slurm/slurm.conf")
    ours = shutil.which("sinfo") and conf.exists() and "ClusterName=gofdist" in conf.read_text()
    require(
        ours and "SLURM_CONF" not in os.environ and "UP" in slurm("scontrol", "ping"),
        "the test Slurm is not running; .ci/services installs and starts it",
    )


def queued(comment):
    rows = [line.split() for line in slurm("squeue", "-h", "-o", "%i %k").splitlines()]
    return [job for job, *rest in rows if rest == [comment]]


def test_a_cluster_replaces_a_job_that_ends_and_withdraws_its_jobs(study, tmp_path):
    cli("certificates", "my tls")
    comment = f"test{os.getpid()}"
    keys = {"kind": "slurm", "max_workers": 2, "cores": 2, "walltime": "10m", "tls": "my tls"}
    with harness.cluster(tmp_path, **keys, directives=[f"--comment={comment}"]) as cluster:
        try:
            assert not queued(comment)
            cli("submit", *study.arguments, *cluster.join, "--tls", "my tls")
            launcher = psutil.Process(study.held()).parent()
            [first] = queued(comment)
            assert launcher.environ()["SLURM_JOB_ID"] == first
            assert_on_loopback([*family(cluster.pid), *family(launcher.pid)], at_least=6)
            slurm("scancel", "--signal=KILL", "--full", first)
            until(lambda: set(queued(comment)) - {first})
            study.open()
            study.status("--wait")
        finally:
            cluster.terminate()
            assert cluster.wait(60) == 0
    until(lambda: not queued(comment))
    study.assert_undisturbed()


def test_a_job_that_dies_before_it_joins_is_reported(monkeypatch):
    monkeypatch.setattr("gofdist.runner.clusters.queues._QUEUE_SECONDS", 0)
    file = ClusterFile.of({"kind": "slurm", "workers": 1, "prologue": ["exit 3"]})
    with pytest.warns(GofdistWarning) as caught, cluster_client(file):
        until(lambda: any("ended before any worker joined" in str(w.message) for w in caught))


def test_an_adaptive_cluster_gives_back_what_it_does_not_need(monkeypatch):
    monkeypatch.setattr("gofdist.runner.clusters.queues._IDLE_SECONDS", 1)
    comment = f"idle{os.getpid()}"
    file = ClusterFile.of(
        {"kind": "slurm", "max_workers": 3, "directives": [f"--comment={comment}", "--hold"]}
    )
    with pytest.warns(GofdistWarning, match="loopback"), cluster_client(file) as client:
        work = client.map(abs, range(100))
        until(lambda: len(queued(comment)) == 3)
        client.cancel(work)
        until(lambda: not queued(comment))


def test_the_job_array_script_fills_one_store():
    simulate("reference.zarr")
    script = REPOSITORY / "deploy/slurm/array.sbatch"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["sbatch", "--array=1-2", script, write_spec(), "a store.zarr", "2"]
    job = slurm(*command, env=os.environ | {"PATH": path}).split()[-1]
    until(lambda: not slurm("squeue", "-h", "-j", job))
    assert_same_values("a store.zarr", "reference.zarr")


def test_slurms_refusal_is_passed_on_and_nothing_is_written():
    Path("cluster.toml").write_text('kind = "slurm"\nworkers = 1\nqueue = "absent"')
    refusal = cli("run", write_spec(), "--cluster", "cluster.toml", code=2).stderr
    assert "slurm refused" in refusal and "invalid partition" in refusal
    assert not Path("small.zarr").exists()
