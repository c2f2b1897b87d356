"""A study with `precision` stores the same values however it is run."""

from pathlib import Path

import pytest
import xarray as xr

import gofdist
from tests.runner import harness
from tests.runner.harness import GatedStudy, kill, running
from tests.support import cli, cli_process

KEYS = {"precision": 0.012, "replications": 50_000}


@pytest.fixture
def study(tmp_path):
    gated = GatedStudy(tmp_path, **KEYS)
    yield gated
    gated.open()


def assert_undisturbed(study):
    study.assert_undisturbed()
    ours, theirs = (gofdist.open(s).power().compute() for s in (study.store, study.reference))
    xr.testing.assert_equal(ours, theirs)
    assert ours["replications"].min() < ours["replications"].max() < KEYS["replications"]


@pytest.mark.parametrize("workers", [1, 2])
def test_on_any_number_of_workers(study, workers):
    study.open()
    cli("run", *study.arguments, "--workers", workers)
    assert_undisturbed(study)
    assert "Nothing to compute" in cli("run", *study.arguments).stderr


def test_after_a_kill_and_with_its_targets_lost(study):
    with running(cli_process("run", *study.arguments, "--workers", 1)) as process:
        study.held()
        kill(process)
    assert study.status()["state"] == "stalled"
    study.open()
    cli("run", *study.arguments, "--shard", "1/1")
    assert_undisturbed(study)
    # As if it were killed while it wrote them.
    targets = sorted(Path(study.store, "ledger/targets").iterdir())
    for path in [*targets[::2], *(path for path in targets if path.suffix == ".settled")]:
        path.unlink(missing_ok=True)
    assert study.status()["state"] != "done"
    cli("run", *study.arguments, "--shard", "1/1")
    assert_undisturbed(study)


def test_in_shards_of_whole_plans(study):
    study.open()
    for shard in (4, 2, 1):
        cli("run", *study.arguments, "--shard", f"{shard}/4")
    assert study.status()["state"] != "done"
    cli("run", *study.arguments, "--shard", "3/4")
    assert_undisturbed(study)


def test_submitted(study, tmp_path):
    study.open()
    with harness.cluster(tmp_path, workers=1) as cluster:
        cli("submit", *study.arguments, *cluster.join)
        study.status("--wait")
    assert_undisturbed(study)
