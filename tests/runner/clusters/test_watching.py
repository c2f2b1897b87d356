"""What `gofdist cluster` and `gofdist workers` tell an operator."""

import re

import pytest
from bokeh.client import pull_session

from tests.runner import harness
from tests.runner.harness import assert_on_loopback, dask_worker, family, until
from tests.support import cli, cli_rows


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with harness.cluster(folder, "--dashboard", workers=1, dashboard_port=0) as process:
        process.log = (folder / "cluster.log").read_text
        until(lambda: "joined" in process.log())
        yield process


def test_workers_are_logged_as_they_join_and_leave_and_listed_meanwhile(cluster):
    assert re.search(r"\d\d:\d\d  Worker 0 at tcp://\S+ joined; 1 in all", cluster.log())
    with dask_worker(cluster.address, "guest\x1b[31m"):
        until(lambda: "joined; 2 in all" in cluster.log())
        own, guest = cli_rows("workers", *cluster.join)
        assert (own["name"], own["threads"], guest["state"]) == ("0", "1", "idle")
        assert "\x1b" not in cli("workers", *cluster.join).stdout + cluster.log()
    until(lambda: f"at {guest['address']} left; 1 in all" in cluster.log())
    assert "unknown worker 'guest'" in cli("workers", "guest", *cluster.join, code=2).stderr


def test_a_workers_log_shows_its_failures(cluster, study):
    (study.gate / "fail").write_text("no luck")
    cli("run", *study.arguments, *cluster.join, code=1)
    log = cli("workers", "0", "--logs", *cluster.join).stdout
    assert log.startswith("Worker 0 at") and "no luck" in log
    assert len(cli("workers", "--logs", "--entries", 1, *cluster.join).stdout) < len(log)


def test_the_dashboard_is_at_the_address_printed_and_on_loopback(cluster):
    address = re.search(r"Dashboard: (http://127\.0\.0\.1:\d+/status)", cluster.log())[1]
    with pull_session(url=address) as session:  # as a browser does, over a WebSocket
        assert session.document.title == "Dask: Status" and session.document.roots
    assert_on_loopback(family(cluster.pid), at_least=5)
