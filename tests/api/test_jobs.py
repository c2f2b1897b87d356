"""`gofdist.submit` and `gofdist.job`, on a cluster that the user made with Dask alone."""

import nbclient
import nbformat
import pytest
from distributed import Client, LocalCluster

import gofdist
from tests.runner.harness import GatedStudy, assert_same_values, until
from tests.support import SMALL_SPEC, simulate


@pytest.fixture(scope="module")
def client():
    places = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", **places) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_job_is_submitted_found_again_cancelled_and_awaited(client, tmp_path):
    study = GatedStudy(tmp_path)
    submit = {"store": study.store, "scheduler": client, "plugins": [study.plugin]}
    job = gofdist.submit(study.spec, **submit)
    study.held()
    assert gofdist.job(study.store).status().state == "running"
    assert "running" in job._repr_html_()
    with pytest.raises(TimeoutError, match="still running"):
        job.wait(0.1)
    job.cancel()
    with pytest.raises(gofdist.GofdistError, match="was cancelled"):
        job.wait()
    (study.gate / "fail").write_text("no luck")
    with pytest.raises(gofdist.GofdistError, match=r"failed: .*no luck"):
        study.open()
        gofdist.submit(study.spec, **submit).wait()
    (study.gate / "fail").unlink()
    assert isinstance(gofdist.submit(study.spec, **submit).wait(), gofdist.Results)
    study.assert_undisturbed()


def test_a_scheduler_is_a_client_a_cluster_or_an_address_and_a_client_stays_open(client):
    simulate("reference.zarr")
    for i, scheduler in enumerate((client, client.cluster, client.scheduler.address)):
        gofdist.run(SMALL_SPEC, f"run{i}", scheduler=scheduler)
        gofdist.submit(SMALL_SPEC, f"submitted{i}", scheduler=scheduler).wait()
        for store in (f"run{i}", f"submitted{i}"):
            assert_same_values(store, "reference.zarr")
    assert client.submit(abs, -1).result() == 1


def test_a_run_that_fails_leaves_no_task_with_the_users_client(client, tmp_path):
    study = GatedStudy(tmp_path)
    (study.gate / "fail").write_text("no luck")
    with pytest.raises(gofdist.GofdistError, match="no luck") as failure:
        gofdist.run(study.spec, scheduler=client, plugins=[study.plugin])
    until(lambda: failure and not client.cluster.scheduler.tasks)


def test_what_is_no_usable_scheduler_is_named(client):
    closed = Client(client.scheduler.address, set_as_default=False)
    closed.close()
    for options, cause in [
        ({}, "give a scheduler"),
        ({"scheduler": 8786}, "not int"),
        ({"scheduler": closed}, "has been closed"),
        ({"scheduler": client, "tls": "tls"}, "leave out tls"),
    ]:
        with pytest.raises(gofdist.InputError, match=cause):
            gofdist.submit(SMALL_SPEC, **options)
    with pytest.raises(gofdist.InputError, match="there is no store"):
        gofdist.job("small.zarr")


def test_a_notebook_shows_one_bar_that_ends_full(client):
    address = client.scheduler.address
    cells = [
        f"import gofdist; spec = {SMALL_SPEC}",
        f"gofdist.submit(spec, 'a', scheduler={address!r}).wait();",
        f"gofdist.run(spec, 'b', scheduler={address!r});",
        f"gofdist.run(spec, 'c', scheduler={address!r}, progress=False);",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.execute(notebook, kernel_name="python3")
    _, waited, ran, quiet = (cell.outputs for cell in notebook.cells)
    for [bar] in (waited, ran):
        assert '<progress value="1.000"' in bar.data["text/html"]
        assert bar.data["text/plain"].startswith("40,000 of 40,000 replications")
    assert not quiet
