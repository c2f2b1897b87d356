"""Workers that gofdist did not start, and a store in moto's S3 server."""

import http.server
import os
import shutil
import threading
from pathlib import Path

import pytest

import gofdist
from gofdist.runner.clusters.connection import Connection
from gofdist.store.locations import objects_at
from tests.runner import harness
from tests.runner.harness import assert_same_values, dask_worker, status, until, without_package
from tests.runner.s3 import SECRET
from tests.support import cli, cli_rows, simulate, write_spec


@pytest.fixture(scope="module")
def cluster(s3, tmp_path_factory):
    """With no workers, and a scheduler that cannot open a bucket."""
    folder = tmp_path_factory.mktemp("cluster")
    path = [without_package(folder, "obstore"), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    with harness.cluster(folder, workers=0, env=environment) as process:
        yield process


def await_workers(cluster, count):
    with Connection(cluster.address).client() as client:
        until(lambda: len(client.nthreads()) == count)


class EmptyBucket(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_error(404)

    def log_message(self, *message):
        pass


def test_unfit_workers_are_refused_by_name(s3, url, cluster, tmp_path):
    simulate("local.zarr", n=[10])
    package = Path(gofdist.__file__).parent
    shutil.copytree(package, "older/gofdist", ignore=shutil.ignore_patterns("__pycache__"))
    with Path("older/gofdist/core/numerics/streams.py").open("a") as source:
        source.write("TILE = 2048\n")
    elsewhere = http.server.ThreadingHTTPServer(("127.0.0.1", 0), EmptyBucket)
    threading.Thread(target=elsewhere.serve_forever, daemon=True).start()
    endpoint = f"http://127.0.0.1:{elsewhere.server_port}"
    submit = ["submit", write_spec(), *cluster.join, "--store"]
    cli(*submit, "local.zarr")
    with dask_worker(cluster.address, "bare", PYTHONPATH=without_package(tmp_path, "gofdist")):
        late = until(lambda: status("local.zarr")["set_aside"])
        assert "the worker bare at tcp://" in late and "no usable gofdist" in late
        cli("cancel", "local.zarr")
        with (
            dask_worker(cluster.address, "older", PYTHONPATH=tmp_path / "older"),
            dask_worker(cluster.address, "blind", AWS_ENDPOINT_URL=endpoint),
        ):
            await_workers(cluster, 3)
            refusals = sorted(cli(*submit, url, code=2).stderr.removeprefix("Error: ").splitlines())
    elsewhere.shutdown()
    elsewhere.server_close()
    bare, blind, older = refusals
    assert "the worker bare at" in bare and "no usable gofdist" in bare
    assert "the worker blind at" in blind and f"cannot see {url}" in blind
    assert "the worker older at" in older and "this command has gofdist" in older
    assert not s3.keys(url)


def test_a_job_in_a_bucket_that_the_scheduler_cannot_see(s3, url, cluster, study):
    await_workers(cluster, 0)
    submit = ["submit", *study.arguments, "--store", url, *cluster.join]
    (study.gate / "fail").write_text(f"key {SECRET}")
    with dask_worker(cluster.address, "fit"):
        cli(*submit)
        assert "key $AWS_SECRET_ACCESS_KEY" in status(url, "--wait", code=1)["error"]
        (study.gate / "fail").unlink()
        cli(*submit)
        study.held()
        assert "Cancelled" in cli("cancel", url).stderr
        study.open()
        cli(*submit)
        status(url, "--wait")
    copy = s3.download(url, "copy")
    assert_same_values(copy, study.reference)
    assert not any(b"dummy" in content for content in harness.snapshot(copy).values() if content)


def test_such_a_scheduler_resumes_its_job_through_a_worker(s3, url, study, tmp_path):
    path = [without_package(tmp_path, "obstore"), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    study.open()
    with harness.cluster(tmp_path, workers=0, env=environment) as first:
        cli("submit", *study.arguments, "--store", url, *first.join)
    with (
        harness.cluster(tmp_path, workers=0, env=environment) as second,
        dask_worker(second.address, "fit"),
    ):
        until(lambda: status(url)["state"] == "done")
    assert_same_values(s3.download(url, "copy"), study.reference)


def test_such_a_scheduler_runs_a_study_to_its_precision(s3, url, cluster):
    keys = {"n": [10], "observed": [0.8], "precision": 0.012, "replications": 100_000}
    simulate("fresh.zarr", **keys)
    await_workers(cluster, 0)
    cli("submit", write_spec(**keys), "--store", url, *cluster.join)
    with dask_worker(cluster.address, "fit"):
        status(url, "--wait")
    rows = cli_rows("power", url)
    assert rows == cli_rows("power", "fresh.zarr")
    assert 4096 < max(int(row["replications"]) for row in rows) < 100_000


@pytest.mark.parametrize("keep", ["all", "summary"])
def test_a_store_in_a_bucket_is_extended_and_repaired(s3, url, keep):
    simulate("fresh.zarr", keep=keep, observed=[0.8])
    run = ["run", "study.toml", "--store", url, "--shard", "1/1"]
    for changes in ({"n": [10], "replications": 4500}, {}):
        write_spec(keep=keep, observed=[0.8], **changes)
        cli(*run)
    lost, spoilt = [key for key in s3.keys(url) if "value/c." in key][:2]
    s3.client.delete_object(Bucket="studies", Key=lost)
    s3.client.put_object(Bucket="studies", Key=spoilt, Body=b"spoilt")
    assert "2 missing or damaged" in cli("verify", url, code=1).stdout
    cli("verify", url, "--repair")
    assert cli_rows("power", url) == cli_rows("power", "fresh.zarr")


def test_a_bucket_lets_one_writer_claim_a_key(url):
    objects = objects_at(url)
    assert [objects.put_new("claim", text) for text in (b"first", b"second")] == [True, False]
    assert objects.get("claim") == b"first"
    assert "not a gofdist store" in cli("run", write_spec(), "--store", url, code=2).stderr


def test_a_bucket_that_does_not_exist_is_named(s3):
    refusal = cli("run", write_spec(), "--store", "s3://absent/study.zarr", code=2).stderr
    assert "s3://absent/study.zarr" in refusal and "NoSuchBucket" in refusal
