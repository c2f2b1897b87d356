"""A real Slurm of one node, which .ci/services starts."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from gofdist import GofdistError, GofdistWarning
from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.queues import Queue
from gofdist.runner.clusters.starting import cluster_client
from tests.runner import harness
from tests.runner.harness import assert_on_loopback, assert_same_values, family, stand_in, until
from tests.support import REPOSITORY, cli, require, simulate, write_spec

SCANCEL, SBATCH = shutil.which("scancel"), shutil.which("sbatch")
pytestmark = pytest.mark.filterwarnings("ignore:only batch jobs on this machine")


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
    rows = [line.split() for line in slurm("squeue", "--all", "-h", "-o", "%i %k").splitlines()]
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
    monkeypatch.setattr("gofdist.runner.clusters.keeper._QUEUE_SECONDS", 0)
    file = ClusterFile.of({"kind": "slurm", "workers": 1, "prologue": ["exit 3"]})
    with pytest.warns(GofdistWarning) as caught, cluster_client(file):
        until(lambda: any("ended before any worker joined" in str(w.message) for w in caught))


def test_an_adaptive_cluster_gives_back_what_it_does_not_need(monkeypatch):
    monkeypatch.setattr("gofdist.runner.clusters.keeper._IDLE_SECONDS", 1)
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
    arguments, environment = (
        [script, write_spec(), "a store.zarr", "3"],
        os.environ | {"PATH": path},
    )
    arrays = (["--array=1-2", *arguments], ["--array=1", *arguments, "--offset", "2"])
    for job in [slurm("sbatch", *array, env=environment).split()[-1] for array in arrays]:
        until(lambda job=job: not slurm("squeue", "-h", "-j", job))
    assert_same_values("a store.zarr", "reference.zarr")


def test_slurms_refusal_is_passed_on_and_nothing_is_written():
    Path("cluster.toml").write_text('kind = "slurm"\nworkers = 1\nqueue = "absent"')
    refusal = cli("run", write_spec(), "--cluster", "cluster.toml", code=2).stderr
    assert "slurm refused" in refusal and "invalid partition" in refusal
    assert not Path("small.zarr").exists()


@pytest.fixture
def held():
    """The keys of a cluster whose two jobs never start, and a way to list those."""
    comment = f"held{os.getpid()}"
    directives = [f"--comment={comment}", "--hold"]
    yield {"kind": "slurm", "workers": 2, "directives": directives}, lambda: queued(comment)
    for job in queued(comment):
        slurm(SCANCEL, job)


def test_jobs_in_a_hidden_partition_are_neither_given_up_nor_left_behind(held, monkeypatch):
    keys, listed = held
    looks, ended = [], Queue.ended

    async def look(queue, jobs):
        looks.append(await ended(queue, jobs))
        return looks[-1]

    monkeypatch.setattr(Queue, "ended", look)
    monkeypatch.setattr("gofdist.runner.clusters.keeper._QUEUE_SECONDS", 0)
    with cluster_client(ClusterFile.of(keys | {"queue": "unlisted"})):
        until(lambda: len(listed()) == 2)
        with monkeypatch.context() as patch:
            patch.setenv("SQUEUE_PARTITION", "main")  # root can see a hidden one
            count = len(looks)
            until(lambda: len(looks) > count + 1)
        assert not any(looks) and len(listed()) == 2
    assert not listed()


def test_a_job_that_is_given_up_for_dead_is_cancelled(held, monkeypatch):
    keys, listed = held
    monkeypatch.setattr("gofdist.runner.clusters.keeper._QUEUE_SECONDS", 0)

    async def all_of_them(queue, jobs):
        return jobs

    monkeypatch.setattr(Queue, "ended", all_of_them)
    with pytest.warns(GofdistWarning) as caught, cluster_client(ClusterFile.of(keys)):
        until(lambda: any("ended before" in str(w.message) for w in caught))
        assert not listed()


def test_a_job_that_sbatch_queued_without_saying_so_is_cancelled(held, monkeypatch):
    keys, listed = held
    script = f'{SBATCH} "$@" >queued; echo "Socket timed out" >&2; exit 1'
    monkeypatch.setenv("PATH", stand_in("sbatch", script))
    with pytest.raises(GofdistError, match="timed out"), cluster_client(ClusterFile.of(keys)):
        pass
    assert "Submitted" in Path("queued").read_text() and not listed()


def test_further_signals_do_not_cut_the_withdrawal_short(held, tmp_path):
    keys, listed = held
    script = f'touch cancelling; while [ ! -e go ]; do sleep 0.05; done; exec {SCANCEL} "$@"'
    environment = os.environ | {"PATH": stand_in("scancel", script)}
    with harness.cluster(tmp_path, env=environment, **keys) as cluster:
        until(lambda: len(listed()) == 2)
        os.killpg(cluster.pid, signal.SIGINT)  # as a terminal does
        until(Path("cancelling").exists)

        def heeded():
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                os.killpg(cluster.pid, number)
            return "still withdrawing" in Path("cluster.log").read_text()

        until(heeded)
        assert "has stopped" not in Path("cluster.log").read_text()
        Path("go").touch()
        assert cluster.wait(60) == 0
    assert not listed() and "has stopped" in Path("cluster.log").read_text()


def test_a_cancellation_that_fails_is_tried_again_and_at_last_handed_to_the_user(held, monkeypatch):
    keys, listed = held
    script = 'echo "$@" >>tries; echo "Unable to contact slurm controller" >&2; exit 1'
    monkeypatch.setenv("PATH", stand_in("scancel", script))
    monkeypatch.setattr("gofdist.runner.clusters.keeper._CLOSING_SECONDS", 3)
    with pytest.raises(GofdistError) as failure, cluster_client(ClusterFile.of(keys)):
        until(lambda: len(listed()) == 2)
    said, _, command = str(failure.value).rpartition(": scancel ")
    assert "Unable to contact" in said and sorted(command.split()) == sorted(listed())
    assert len(Path("tries").read_text().split()) > 2
