"""Cluster files, and the batch scripts that they give. Nothing here starts a cluster."""

import itertools
import re
import shlex
import socket
from pathlib import Path

import pytest

from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.jobs.sharing import window
from tests.support import REPOSITORY, cli, write_spec

SLURM = 'kind = "slurm"\nworkers = 4\n'


@pytest.fixture(autouse=True)
def _no_sockets(monkeypatch):
    def refuse(*arguments):
        pytest.fail("a socket was about to be used")

    for method in ("bind", "connect", "connect_ex"):
        monkeypatch.setattr(socket.socket, method, refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def dry_run(text, *options, code=0):
    Path("cluster.toml").write_text(text)
    return cli("cluster", "cluster.toml", "--dry-run", *options, code=code)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "login.example", "127.0.0.1.example"])
def test_listening_beyond_loopback_needs_tls_or_insecure(host):
    assert "tcp://" in dry_run(f'host = "{host}"', "--insecure").stdout
    for command in (["cluster"], ["run", write_spec(), "--cluster"]):
        assert "can run code as you" in cli(*command, "cluster.toml", code=2).stderr
    cli("certificates", "tls")
    assert "tls://" in dry_run(f'host = "{host}"\ntls = "tls"').stdout


@pytest.mark.parametrize(
    ("kind", "directives"),
    [
        ("slurm", ["#SBATCH -p long", "#SBATCH -A lab", "#SBATCH -t 26:00:00", "--mem=8G"]),
        (
            "pbs",
            ["#PBS -q long", "#PBS -A lab", "#PBS -l walltime=26:00:00", "ncpus=4", "#PBS -V\n"],
        ),
        ("sge", ["#$ -q long", "#$ -P lab", "#$ -l h_rt=26:00:00", "#$ -V\n", "#$ -cwd"]),
        ("lsf", ["#BSUB -q long", '#BSUB -P "lab"', "#BSUB -W 26:00\n", "#BSUB -n 4"]),
    ],
)
def test_each_batch_system_gets_its_directives_and_workers_that_retire(kind, directives):
    text = f'kind = "{kind}"\nworkers = 8\ncores = 4\nmemory = "8 GiB"\nwalltime = "1-02:00:00"\n'
    text += 'queue = "long"\naccount = "lab"\npython = "/my $(env)/python"\nlog_directory = "logs"'
    script = dry_run(text).stdout
    assert all(directive in script for directive in directives), script
    words = shlex.split(script.strip().splitlines()[-1])
    assert words[0] == "/my $(env)/python"
    option = dict(itertools.pairwise(words))
    assert (option["--nworkers"], option["--nthreads"]) == ("4", "1")
    assert (option["--host"], option["--dashboard-address"]) == ("127.0.0.1", "127.0.0.1:0")
    lifetime, stagger = (int(option[name][:-1]) for name in ("--lifetime", "--lifetime-stagger"))
    assert 25 * 3600 < lifetime + stagger < 26 * 3600 - 60
    assert not Path("logs").exists()


@pytest.mark.parametrize("walltime", ['"01:30:00"', "01:30:00", '"90m"', '"1.5 Hours"'])
def test_walltime_has_several_spellings(walltime):
    assert "#SBATCH -t 01:30:00" in dry_run(f"{SLURM}walltime = {walltime}").stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("wokers = 2", "Did you mean 'workers'"),
        ('kind = "condor"', "'slurm'"),
        ("workers = true", "whole number"),
        ("workers = 5000", "limited to 1,024"),
        ("workers = 2\nmax_workers = 4", "fixed cluster"),
        ("min_workers = 5\nmax_workers = 4", "at least 1 and min_workers"),
        ("cores = 4", "for a batch system"),
        ('host = "localhost:8786"', "port has a key"),
        ('dashboard = "yes"', "dashboard"),
        ('kind = "slurm"', "needs workers"),
        (f"{SLURM}cores = 8", "starts 8 workers"),
        (f'{SLURM}walltime = "04:00"', "HH:MM:SS"),
        (f"{SLURM}memory = 16", "unit"),
        (f'{SLURM}queue = "a\\nrm x"', "one word"),
        (f'{SLURM}directives = ["a\\nrm x"]', "one line"),
        (f'{SLURM}tls = "nowhere"', "gofdist certificates"),
    ],
)
def test_a_mistake_is_named(text, cause):
    assert cause in dry_run(text, code=2).stderr


def test_paths_are_taken_from_the_files_folder(tmp_path):
    Path("site").mkdir()
    Path("site/cluster.toml").write_text('Scheduler-File = "s.json"', encoding="utf-16")
    assert ClusterFile.read("site/cluster.toml").scheduler_file == str(tmp_path / "site/s.json")


def test_a_file_that_is_no_scheduler_file_is_not_overwritten():
    Path("notes.txt").write_text("precious")
    assert "not a Dask" in cli("cluster", "--scheduler-file", "notes.txt", code=2).stderr
    assert Path("notes.txt").read_text() == "precious"


def test_the_cluster_files_in_deploy_are_valid():
    cli("certificates", "tls")
    files = sorted((REPOSITORY / "deploy").rglob("*.toml"))
    assert files
    for file in files:
        assert re.search("at tls://", cli("cluster", file, "--dry-run", "--tls", "tls").stdout)


def test_the_window_lets_an_adaptive_cluster_grow_to_a_thousand_workers():
    """Dask asks for a worker for each five seconds of work in sight; a task takes four."""
    workers = 0
    for _ in range(4):
        workers = window(workers, narrow=False, may_grow=True) * 7 // 8 * 4 // 5
    assert workers >= 1000 and window(1000, narrow=False, may_grow=True) < 10_000
