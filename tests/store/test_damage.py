"""No query turns a lost chunk into a number, and `verify --repair` restores its very bytes."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gofdist
from gofdist.store import Store
from gofdist.study.design import Column
from gofdist.study.validation import load_design
from tests.runner.harness import snapshot
from tests.support import cli, cli_rows, simulate

SMALL = {"n": [10], "observed": [0.8], "statistics": ["ad"], "replications": 500}


def truncate(path):
    path.write_bytes(path.read_bytes()[:-9])


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 4
    path.write_bytes(content)


def values_and_metadata():
    found = snapshot("small.zarr")
    return {
        path: content for path, content in found.items() if not {"done", "jobs"} & {*path.parts}
    }


@pytest.mark.parametrize(
    ("changes", "folder"),
    [
        ({}, "value"),
        ({"keep": "summary"}, "summary/value"),
        ({"scheme": "type1"}, "nuisance"),
        ({"scheme": "type1"}, "grid/value"),
        ({"scheme": "random", "calibration": "warp"}, "bootstrap"),
        ({"scheme": "random", "calibration": "warp", "keep": "summary"}, "summary/bootstrap"),
    ],
)
def test_truncated_flipped_and_deleted_chunks(changes, folder):
    simulate("small.zarr", **SMALL | changes, alternatives=["gamma(2)", "gamma(3)"])
    sound = values_and_metadata()
    chunks = sorted(Path("small.zarr", folder).glob("c.*"))[:3]
    harms = list(zip((truncate, flip, Path.unlink), chunks, strict=True))
    for harm, chunk in harms:
        harm(chunk)
        refusal = cli("power", "small.zarr", code=1)
        assert chunk.name in refusal.stderr and "--repair" in refusal.stderr and not refusal.stdout
        chunk.write_bytes(sound[chunk])
    for harm, chunk in harms:
        harm(chunk)
    damaged = snapshot()
    found = json.loads(cli("verify", "small.zarr", "--format", "json", code=1).stdout)
    assert snapshot() == damaged
    assert {row["key"]: row["fault"] for row in found} == {
        f"{folder}/{chunks[0].name}": "fails its checksum",
        f"{folder}/{chunks[1].name}": "fails its checksum",
        f"{folder}/{chunks[2].name}": "is missing",
    }
    assert "Repaired" in cli("verify", "small.zarr", "--repair", "--workers", 1).stderr
    assert values_and_metadata() == sound
    assert cli_rows("verify", "small.zarr") == []


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("damage") / "small.zarr", **SMALL).store


@given(st.integers(0, 4 * 500 + 3), st.integers(0, 7), st.booleans())
def test_any_flip_or_cut_is_noticed(store, position, bit, cut):
    series = store.series(store.ledger(), next(store.design.cells()), Column("value"))
    path = Path(store.location, f"{series.prefix}0")
    sound = path.read_bytes()
    rest = b"" if cut else bytes([sound[position] ^ 1 << bit]) + sound[position + 1 :]
    path.write_bytes(sound[:position] + rest)
    try:
        with pytest.raises(gofdist.GofdistError, match="checksum"):
            series.read_values(0)
    finally:
        path.write_bytes(sound)


def test_a_block_from_before_an_extension_is_not_taken_for_the_longer_one():
    simulate("small.zarr", **SMALL)
    chunk = Path("small.zarr/value/c.0.0.0.0.0")
    shorter = chunk.read_bytes()
    simulate("small.zarr", **SMALL | {"replications": 501})
    chunk.write_bytes(shorter)
    assert "shorter than recorded" in cli("table", "small.zarr", code=1).stderr


@pytest.mark.parametrize("harm", [truncate, flip, Path.unlink, lambda path: path.write_text("")])
@pytest.mark.parametrize(
    "key", ["zarr.json", "ledger/revisions/1.json", "n/c/0", "value/zarr.json"]
)
def test_damaged_metadata_is_found_and_restored(key, harm):
    simulate("small.zarr", **SMALL)
    sound = values_and_metadata()
    harm(Path("small.zarr", key))
    assert key in cli("verify", "small.zarr", code=1).stdout
    cli("verify", "small.zarr", "--repair")
    assert values_and_metadata() == sound


def test_an_unfinished_store_is_not_a_damaged_one():
    Store.prepare("small.zarr", load_design(simulate("small.zarr", **SMALL).spec, 600))
    assert "all are sound. The study is unfinished" in cli("verify", "small.zarr").stdout
