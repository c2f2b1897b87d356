"""A study with `precision` or nested calibration stores the same values however it is run."""

from pathlib import Path

import pytest
import xarray as xr

import gofdist
from tests.runner import harness
from tests.runner.harness import GatedStudy, kill, running
from tests.support import cli, cli_process

PLAIN = {"precision": 0.012, "replications": 50_000}
NESTED = {"precision": 0.027, "replications": 1000, "calibration": "nested", "resamples": 99}
NESTED |= {"n": [12, 14], "alternatives": ["weibull(1.8)"]}


@pytest.fixture
def study(tmp_path, request):
    gated = GatedStudy(tmp_path, **getattr(request, "param", NESTED))
    yield gated
    gated.open()


def assert_undisturbed(study):
    study.assert_undisturbed()
    ours, theirs = (gofdist.open(s).power(0.1).compute() for s in (study.store, study.reference))
    xr.testing.assert_equal(ours, theirs)
    assert (
        ours["replications"].min()
        < ours["replications"].max()
        < gofdist.open(study.store).spec["replications"]
    )


def test_on_one_worker_on_two_and_after_a_kill(study):
    with running(cli_process("run", *study.arguments, "--workers", 1)) as process:
        study.held()
        kill(process)
    assert study.status()["state"] == "stalled"
    study.open()
    cli("run", *study.arguments, "--workers", 1)
    assert_undisturbed(study)
    study.store = study.store.with_name("two.zarr")
    cli("run", *study.arguments, "--workers", 2)
    assert_undisturbed(study)
    assert "Nothing to compute" in cli("run", *study.arguments).stderr
    # As if it were killed while it wrote them.
    targets = sorted(Path(study.store, "ledger/targets").iterdir())
    for path in [*targets[::2], *(path for path in targets if path.suffix == ".settled")]:
        path.unlink(missing_ok=True)
    assert study.status()["state"] != "done"
    cli("run", *study.arguments, "--shard", "1/1")
    assert_undisturbed(study)


@pytest.mark.parametrize(
    "study", [NESTED | {"precision": None, "replications": 130, "n": 10}], indirect=True
)
def test_in_shards_of_nested_blocks(study):
    study.open()
    for shard in (1, 2, 3):
        cli("run", *study.arguments, "--shard", f"{shard}/3")
    next(Path(study.store, "nested/p_value").glob("c.*.1")).write_bytes(b"damaged")
    assert "fails its checksum" in cli("verify", study.store, code=1).stdout
    cli("verify", study.store, "--repair", "--plugin", study.plugin, "--workers", 1)
    study.assert_undisturbed()


@pytest.mark.parametrize("study", [PLAIN], indirect=True)
def test_in_shards_of_whole_plans(study):
    study.open()
    for shard in (4, 2, 1):
        cli("run", *study.arguments, "--shard", f"{shard}/4")
    assert study.status()["state"] != "done"
    cli("run", *study.arguments, "--shard", "3/4")
    assert_undisturbed(study)


@pytest.mark.parametrize("study", [PLAIN], indirect=True)
def test_submitted(study, tmp_path):
    study.open()
    with harness.cluster(tmp_path, workers=1) as cluster:
        cli("submit", *study.arguments, *cluster.join)
        study.status("--wait")
    assert_undisturbed(study)
