"""A scheduler and two workers, each on a host of its own, over TLS.

The hosts are network namespaces, joined to each other and to nothing else.
"""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.runner.harness import running, until
from tests.support import cli, require

HOSTS = {"head": "10.77.0.1", "east": "10.77.0.2", "west": "10.77.0.3"}
IMPATIENT = """
from gofdist.cli import main
from gofdist.runner.clusters import survey
survey.SILENT_SECONDS = 3
main()
"""


def namespace(host):
    return f"gofdist-{os.getpid()}-{host}"


def ip(host, command):
    subprocess.run(["ip", "-netns", namespace(host), *command.split()], check=True)


def start(host, *arguments, **options):
    command = ["ip", "netns", "exec", namespace(host), sys.executable, *map(str, arguments)]
    return running(subprocess.Popen(command, text=True, **options))


@pytest.fixture(scope="module", autouse=True)
def _hosts():
    require(shutil.which("ip"), "network namespaces need ip; .ci/services installs it")
    with ExitStack() as stack:
        for host in HOSTS:
            made = subprocess.run(["ip", "netns", "add", namespace(host)], capture_output=True)
            if made.returncode:  # even in CI: a container may forbid it
                pytest.skip(f"cannot make a network namespace: {made.stderr.decode().strip()}")
            stack.callback(subprocess.run, ["ip", "netns", "delete", namespace(host)])
            ip(host, "link set lo up")
        ip("head", "link add eth0 type bridge")
        for host, address in HOSTS.items():
            if host != "head":
                ip("head", f"link add {host} type veth peer name eth0 netns {namespace(host)}")
                ip("head", f"link set {host} master eth0 up")
            ip(host, f"address add {address}/24 dev eth0")
            ip(host, "link set eth0 up")
        yield


def scheduler(host):
    cli("certificates", "tls")
    Path("cluster.toml").write_text(f'workers = 0\nhost = "{host}"\ntls = "tls"')
    with Path("cluster.log").open("w") as log:
        arguments = ("-c", IMPATIENT, "cluster", "cluster.toml")
        return start("head", *arguments, stdout=subprocess.PIPE, stderr=log)


def worker(host, address):
    options = ["--name", host, "--host", HOSTS[host], "--nthreads", 1, "--no-nanny"]
    options += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    options += ["--tls-ca-file=tls/ca.pem", "--tls-cert=tls/worker.pem", "--tls-key=tls/worker.key"]
    module = "distributed.cli.dask_worker"
    return start(host, "-P", "-m", module, address, *options, stderr=subprocess.DEVNULL)


def test_a_job_goes_on_when_a_workers_link_is_cut(study):
    with scheduler(HOSTS["head"]) as head:
        address = head.stdout.readline().strip()
        assert address == "tls://10.77.0.1:8786"
        with worker("east", address) as east, worker("west", address) as west:
            until(lambda: "2 in all" in Path("cluster.log").read_text())
            submit = ["submit", *study.arguments, "--scheduler", address, "--tls", "tls"]
            with start("east", "-m", "gofdist", *submit) as submitter:
                assert submitter.wait(90) == 0
            cut = {east.pid: "east", west.pid: "west"}[study.held()]
            ip("head", f"link set {cut} down")
            until(lambda: f"the worker {cut} at tls://" in (study.status()["waiting"] or ""))
            study.held()  # the same task, on the other host
            study.open()
            study.status("--wait")
    study.assert_undisturbed()
    assert "loopback" not in Path("cluster.log").read_text()


def test_a_host_with_no_default_route_is_warned_that_it_gives_out_loopback():
    with scheduler("0.0.0.0") as head:
        if not head.stdout.readline().startswith("tls://127."):
            pytest.skip("this machine's name does not resolve to loopback")
    said = Path("cluster.log").read_text()
    assert "which is loopback" in said and "such as 10.77.0.1" in said
