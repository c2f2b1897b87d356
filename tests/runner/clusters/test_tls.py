"""An adaptive cluster over TLS."""

import socket
import ssl
import stat
from contextlib import suppress
from pathlib import Path

from gofdist.runner.clusters import connection
from tests.runner import harness
from tests.runner.harness import assert_on_loopback, family, snapshot
from tests.support import cli


def test_a_job_runs_over_tls_and_strangers_are_turned_away(study, tmp_path, monkeypatch):
    cli("certificates", "tls")
    cli("certificates", "foreign")
    study.open()
    with harness.cluster(tmp_path, max_workers=1, tls="tls") as cluster:
        assert cluster.address.startswith("tls://127.0.0.1:")
        place = cluster.address.removeprefix("tls://")
        submit = ["submit", *study.arguments]
        assert "needs a certificate" in cli(*submit, *cluster.join, code=2).stderr
        with monkeypatch.context() as impatient:
            impatient.setattr(connection, "_CONNECT_SECONDS", 0.5)
            for options in (["--scheduler", place], [*cluster.join, "--tls", "foreign"]):
                assert "cannot join" in cli(*submit, *options, code=2).stderr

        def greeting(context):
            context.check_hostname = False
            host, port = place.split(":")
            with context.wrap_socket(socket.create_connection((host, port), timeout=30)) as line:
                return line.recv(1)

        trusting = ssl.create_default_context(cafile="tls/ca.pem")
        trusting.verify_flags |= ssl.VERIFY_X509_STRICT
        with suppress(ssl.SSLError, ConnectionError):
            assert not greeting(trusting)
        trusting.load_cert_chain("tls/client.pem", "tls/client.key")
        assert greeting(trusting)
        assert not study.store.exists()

        assert "no workers yet" in cli(*submit, "--scheduler", place, "--tls", "tls").stderr
        study.status("--wait")
        assert_on_loopback(family(cluster.pid), at_least=5)
        cluster.terminate()
        assert cluster.wait(60) == 0
    assert not Path("scheduler.json").exists()
    study.assert_undisturbed()


def test_keys_are_private_and_never_overwritten():
    cli("certificates", "tls")
    for path in [Path("tls"), *Path("tls").iterdir()]:
        assert not stat.S_IMODE(path.stat().st_mode) & 0o077
    before = snapshot()
    assert "not an empty folder" in cli("certificates", "tls", code=2).stderr
    assert snapshot() == before


def test_missing_and_spoilt_certificates_are_named():
    cli("certificates", "tls")
    jobs = ["jobs", "--scheduler", "127.0.0.1:1", "--tls", "tls"]
    Path("tls/client.key").write_text("spoilt")
    assert "cannot be used" in cli(*jobs, code=2).stderr
    Path("tls/client.key").unlink()
    assert "cannot read client.key" in cli(*jobs, code=2).stderr
