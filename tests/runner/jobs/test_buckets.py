"""Jobs and queries on a bucket that is slow, away, or will not have them."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import gofdist
from gofdist.runner.jobs import resident
from gofdist.store import outages
from tests.runner.harness import assert_same_values, running, status, until
from tests.support import cli, cli_process, cli_rows, simulate, write_spec

pytestmark = pytest.mark.usefixtures("s3")
MANY = {"n": list(range(10, 22)), "observed": [0.8], "replications": 200}


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr("gofdist.runner.jobs.hindrances._PROBE_SECONDS", 0.1)
    monkeypatch.setattr(outages, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(outages, "_LONGEST_PAUSE_SECONDS", 0.1)


def latest():
    return resident.listing()[-1]


@pytest.mark.parametrize("fault", ["503", "reset"])
def test_a_job_outlasts_an_outage_and_says_so_meanwhile(s3, url, client, study, fault):
    study.submit(client, url)
    study.held()
    s3.fault = fault
    study.open()
    until(lambda: "the store has not answered for" in (latest().waiting or ""))
    listed = cli("jobs", "--scheduler", client.scheduler.address).stdout
    assert "running" in listed and "store has not answered" in " ".join(listed.split())
    s3.fault = None
    status(url, "--wait")
    assert_same_values(s3.download(url, "copy"), study.reference)


def test_a_job_that_an_outage_outlasts_records_that_afterwards(s3, url, client, study, monkeypatch):
    study.submit(client, url)
    study.held()
    with monkeypatch.context() as patch:
        patch.setattr(outages, "OUTAGE_SECONDS", 0.5)
        s3.fault = "503"
        study.open()
        until(lambda: latest().state == "failed")
        refused = len(s3.requests)
        until(lambda: len(s3.requests) > refused + 3)
    s3.fault = None
    failed = status(url, "--wait", code=1)
    assert failed["state"] == "failed"
    assert "the store has not answered" in failed["error"] and "503" in failed["error"]


def test_a_shard_and_a_waiting_status_say_that_the_store_is_away_and_go_on(s3, url, study):
    with running(cli_process("run", *study.arguments, "--store", url, "--shard", "1/1")) as shard:
        study.held()
        s3.fault = "reset"
        study.open()
        with running(cli_process("status", url, "--wait")) as waiting:
            for process in (shard, waiting):
                assert any("is not answering" in line for line in process.stderr)
            s3.fault = None
            assert (shard.wait(60), waiting.wait(60)) == (0, 0)
    assert_same_values(s3.download(url, "copy"), study.reference)


def test_workers_that_get_no_answer_are_named_on_submitting(s3, url, client, study, monkeypatch):
    def away_for_the_check(method, path):
        s3.fault = "503" if method == "GET" and path.endswith(".partial") else None

    monkeypatch.setattr(s3, "before", away_for_the_check)
    study.open()
    assert "is not answering these workers: " in study.submit(client, url).stderr
    status(url, "--wait")


def test_a_query_outlasts_an_outage(s3, url):
    lazy, wanted = simulate(url).power(), simulate("local.zarr").power().compute()
    s3.fault = "503"
    with pytest.warns(gofdist.GofdistWarning) as caught, ThreadPoolExecutor() as pool:
        found = pool.submit(lazy.compute)
        until(lambda: any("is not answering" in str(w.message) for w in caught))
        s3.fault = None
    assert found.result().identical(wanted)


def test_a_store_that_has_never_answered_is_soon_given_up(s3, url, monkeypatch):
    monkeypatch.setattr(outages, "FIRST_CONTACT_SECONDS", 0.2)
    s3.fault = "reset"
    assert "the store is not answering" in cli("status", url, code=2).stderr


def test_refused_credentials_are_named_and_not_tried_again(s3, url, client, study):
    study.submit(client, url)
    study.held()
    s3.fault = "403"
    study.open()
    until(lambda: latest().state == "failed")
    assert "credentials of AWS_ACCESS_KEY_ID were refused" in latest().error
    refusal = cli("status", url.replace("study.zarr", "other.zarr"), code=2).stderr
    assert "were refused" in refusal and "InvalidAccessKeyId" in refusal
    assert "not answering" not in refusal and "dummy-key-id" not in refusal
    s3.fault = None
    assert status(url, "--wait", code=1)["state"] == "failed"


def meeting(s3, monkeypatch, wanted_method):
    """Holds requests for chunks until 16 are there at once, which requests in turn never are."""
    met, waiting = threading.Event(), []

    def hold(method, path):
        if method == wanted_method and "/value/c." in path:
            waiting.append(path)
            if len(waiting) >= 16:
                met.set()
            if not met.wait(30):
                s3.fault = "403"

    monkeypatch.setattr(s3, "before", hold)
    s3.requests.clear()
    return met


def test_chunks_are_written_and_read_many_at_once_and_with_one_request_each(s3, url, monkeypatch):
    met = meeting(s3, monkeypatch, "PUT")
    simulate(url, **MANY)
    chunks = 12 * 2 * 2
    assert met.is_set()
    assert sum("/value/c." in path for _, path, _ in s3.requests) == chunks
    assert sum(method == "GET" for method, _, _ in s3.requests) < chunks * 2 / 3
    met = meeting(s3, monkeypatch, "GET")
    simulate("local.zarr", **MANY)
    assert cli_rows("power", url) == cli_rows("power", "local.zarr")
    assert met.is_set()
    assert sum("/value/c." in path for _, path, _ in s3.requests) == chunks


def test_a_dry_run_counts_the_requests(s3, url):
    run = ["run", write_spec(**MANY | {"n": list(range(10, 70))}), "--store", url, "--workers", 1]
    foretold = re.search(r"requests +about (\d+) writes", cli(*run, "--dry-run").stdout)
    assert not s3.keys(url)
    s3.requests.clear()
    cli(*run)
    paths = [path for method, path, _ in s3.requests if method == "PUT"]
    written = sum("/value/c." in path or "/done/" in path for path in paths)
    assert int(foretold[1]) == pytest.approx(written, rel=0.05)


@pytest.fixture
def home(monkeypatch, tmp_path):
    """With no keys in the environment. Both of its endpoints stay on loopback."""
    for name in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "REGION"):
        monkeypatch.delenv(f"AWS_{name}")
    for name in ("CONFIG_FILE", "SHARED_CREDENTIALS_FILE"):
        monkeypatch.delenv(f"AWS_{name}")
    monkeypatch.setenv("HOME", str(tmp_path))
    Path(".aws").mkdir()
    return Path(".aws")


@pytest.mark.parametrize(
    ("variables", "signed"),
    [
        ({}, "dummy-usual/*/us-east-1"),
        ({"PROFILE": "lab"}, "dummy-of-lab/*/eu-north-1"),
        ({"PROFILE": "lab", "REGION": "us-west-2"}, "dummy-of-lab/*/us-west-2"),
        ({"PROFILE": "program"}, "dummy-printed/*/us-east-1"),
        ({"PROFILE": "lab", "ACCESS_KEY_ID": "own", "SECRET_ACCESS_KEY": "x"}, "own/*/eu-north-1"),
    ],
)
def test_credentials_are_found_as_aws_finds_them(s3, url, home, monkeypatch, variables, signed):
    keys = "aws_secret_access_key = dummy\naws_access_key_id"
    (home / "credentials").write_text(f"[default]\n{keys}=dummy-usual\n[lab]\n{keys}=dummy-of-lab")
    (home / "config").write_text(
        "[profile lab]\nregion = eu-north-1\n[profile program]\ncredential_process = cat keys.json"
    )
    Path("keys.json").write_text(
        '{"Version": 1, "AccessKeyId": "dummy-printed", "SecretAccessKey": "dummy"}'
    )
    for name, value in variables.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    assert "there is no store" in cli("status", url, code=2).stderr
    key, _, region, *_ = s3.requests[-1][2].partition("Credential=")[2].split("/")
    assert f"{key}/*/{region}" == signed
    s3.fault = "403"
    refusal = cli("status", url, code=2).stderr
    assert "were refused" in refusal and "dummy" not in refusal


@pytest.mark.parametrize("role_turned_off", ["true", "false"])
def test_having_no_credentials_is_said(s3, url, home, monkeypatch, role_turned_off):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", role_turned_off)
    s3.requests.clear()
    refusal = cli("run", write_spec(), "--store", url, code=2).stderr
    assert "no AWS credentials were found" in refusal
    asked = [path for _, path, _ in s3.requests if "/latest/" in path]
    assert bool(asked) == (role_turned_off == "false")
    monkeypatch.setenv("AWS_PROFILE", "absent")
    assert "profile (absent) could not be found" in cli("status", url, code=2).stderr
