"""Slow links, passing refusals and endpoints. Every server is on loopback."""

import http.server
import io
import os
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from gofdist.store import bucket, objects, outages
from gofdist.store.bucket import Bucket
from gofdist.store.objects import Folder, OutageError, StorageError

SILENCE = 0.5


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200, b"", 30)
        for _ in range(30):
            self.wfile.write(b"x")
            if "stalled" in self.path:
                self.server.ended.wait()
            time.sleep(SILENCE / 10)

    def do_PUT(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        if self.server.conflicts:
            self.answer(409, f"<Error><Code>{self.server.conflicts.pop()}</Code></Error>".encode())
            return
        time.sleep(1.5 * SILENCE if "slow" in self.path else 0)
        self.answer(200, b"")

    def answer(self, code, body, length=None):
        self.server.asked.append(self.path)
        self.send_response(code)
        self.send_header("Content-Length", str(length or len(body)))
        self.send_header("ETag", '"0"')
        self.send_header("Last-Modified", "Thu, 01 Jan 2026 00:00:00 GMT")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *message):
        pass


@pytest.fixture
def server(monkeypatch):
    found = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    found.asked, found.conflicts, found.ended = [], [], threading.Event()
    found.handle_error = lambda *_: None
    found.endpoint = f"http://127.0.0.1:{found.server_port}"
    threading.Thread(target=found.serve_forever, args=(0.02,), daemon=True).start()
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    settings = dict.fromkeys(("ENDPOINT_URL", "METADATA_ENDPOINT"), found.endpoint)
    settings |= {"EC2_METADATA_SERVICE_ENDPOINT": found.endpoint}
    settings |= dict.fromkeys(("ACCESS_KEY_ID", "SECRET_ACCESS_KEY"), "dummy")
    settings |= dict.fromkeys(("ALLOW_HTTP", "EC2_METADATA_DISABLED"), "true")
    settings |= {"CONFIG_FILE": "config", "SHARED_CREDENTIALS_FILE": "credentials"}
    for name, value in settings.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    monkeypatch.setattr(outages, "_QUIET_SECONDS", 1e3)
    yield found
    found.ended.set()
    found.shutdown()
    found.server_close()


def test_the_limit_is_on_silence_and_not_on_a_whole_transfer(server, monkeypatch):
    monkeypatch.setattr(bucket, "_SILENCE_SECONDS", SILENCE)
    studies = Bucket("s3://studies/a")
    assert studies.get("trickled") == b"x" * 30
    with outages.patience(60):
        studies.put("slow", bytes(1 << 20))
    with outages.patience(0), pytest.raises(OutageError, match="TimedOut"):
        studies.get("stalled")


def test_the_limit_on_an_upload_falls_again_when_the_link_is_quick(server, monkeypatch):
    monkeypatch.setattr(bucket, "time", SimpleNamespace(monotonic=lambda: 0.0))
    studies = Bucket("s3://studies/a")
    studies._doublings = 2
    for expected in (1, 0, 0):
        studies.put("quick", bytes(1 << 20))
        assert studies._doublings == expected


def test_a_conflict_with_another_write_is_tried_again(server):
    studies = Bucket("s3://studies/a")
    server.conflicts += ["OperationAborted"]
    studies.put("chunk", b"values")
    server.conflicts += ["OperationAborted", "ConditionalRequestConflict"]
    assert studies.put_new("claim", b"mine")
    assert len(server.asked) == 5


@pytest.mark.parametrize(
    ("given", "used"),
    [
        (["profile"], "profile"),
        (["profile", "services"], "services"),
        (["profile", "services", "AWS_ENDPOINT_URL"], "AWS_ENDPOINT_URL"),
        (["profile", "AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"], "AWS_ENDPOINT_URL_S3"),
        (["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"], "AWS_ENDPOINT_URL_S3"),
    ],
)
def test_the_endpoint_is_found_as_aws_finds_it(server, monkeypatch, given, used):
    monkeypatch.delenv("AWS_ENDPOINT_URL")
    config = f"[default]\nendpoint_url = {server.endpoint}/profile\n"
    if "services" in given:
        config += "services = lab\n[services lab]\n"
        config += f"s3 =\n  endpoint_url = {server.endpoint}/services\n"
    if "profile" in given:
        Path("config").write_text(config)
    for variable in (name for name in given if name.startswith("AWS_")):
        monkeypatch.setenv(variable, f"{server.endpoint}/{variable}")
    assert bucket.s3_access().options["endpoint"] == f"{server.endpoint}/{used}"
    Bucket("s3://studies/a").put("chunk", b"values")
    assert server.asked == [f"/{used}/studies/a/chunk"]


@pytest.mark.parametrize(("owner", "name"), [(Path, "replace"), (Path, "unlink"), (io, "FileIO")])
def test_a_file_that_another_process_holds_is_waited_for(owner, name, monkeypatch):
    folder, original, denials = Folder(Path("store")), getattr(owner, name), [2]

    def held(*arguments, **options):
        denials[0] -= 1
        if denials[0] >= 0:
            raise PermissionError(13, "Access is denied")
        return original(*arguments, **options)

    def use():
        folder.put("record", b"new")
        assert folder.get("record") == b"new"
        folder.delete("record")

    monkeypatch.setattr(objects, "_HELD_PAUSES", (0, 0))
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, held)
        use()
        assert denials[0] < 0
        denials[0] = 3
        with pytest.raises(StorageError, match="Access is denied"):
            use()
