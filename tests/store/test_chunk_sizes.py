"""Small studies are not padded, vast ones have large chunks, and the files are counted first."""

import json
import os
import re
from pathlib import Path

import pytest

from gofdist.runner.jobs.run import draft_job
from gofdist.store import Store
from gofdist.study.validation import load_design
from tests.runner.harness import assert_same_values
from tests.support import cli, simulate, write_spec


def sizes(store):
    return {path.stat().st_size for path in Path(store, "value").glob("c.*")}


def format_of(store):
    return json.loads(Path(store, "zarr.json").read_text())["attributes"]["format_version"]


def test_a_small_study_holds_only_its_values_however_it_grows():
    for replications, size in ((200, 804), (300, 1204), (4096, 16_388), (9000, 16_388)):
        simulate("grown.zarr", replications=replications)
        simulate(f"{replications}.zarr", replications=replications)
        assert (sizes("grown.zarr"), format_of("grown.zarr")) == ({size}, 2)
        assert_same_values("grown.zarr", f"{replications}.zarr")
        cli("verify", "grown.zarr")


def test_a_study_that_padding_hardly_enlarges_keeps_to_format_1():
    simulate("small.zarr", replications=4000)
    assert (sizes("small.zarr"), format_of("small.zarr")) == ({16_388}, 1)


def test_chunks_grow_in_a_vast_study_and_a_crowded_folder_is_foretold():
    assert Store.drafted("new", load_design("pakyari", 10**6)).block <= 2**18
    with pytest.warns(UserWarning, match="one folder of the store will hold"):
        job = draft_job(load_design("pakyari", 10**9), "new")
    assert 2**21 < job.store.block <= 2**22
    assert job.estimate.fullest_folder == 210 * 8 * -(-(10**9) // job.store.block) < 700_000


def test_a_dry_run_counts_the_files():
    spec = write_spec(n=list(range(10, 40)), replications=200)
    foretold = int(re.search(r"files +about (\d+)", cli("run", spec, "--dry-run").stdout)[1])
    cli("run", spec, "--shard", "1/1")
    assert foretold == pytest.approx(len(list(Path("small.zarr").rglob("*"))), rel=0.1)


@pytest.mark.parametrize(("inodes", "code"), [(1000, 2), (0, 0)])
def test_too_few_inodes_are_refused_where_the_disk_counts_them(inodes, code, monkeypatch):
    real = os.statvfs(".")
    disk = os.statvfs_result((*real[:5], inodes, 0, 0, *real[8:]))
    monkeypatch.setattr(os, "statvfs", lambda path: disk)
    said = cli("run", write_spec(), "--shard", "1/1", code=code).stderr
    assert ("too few inodes" in said) == bool(code) != Path("small.zarr").exists()
