"""An extended store equals a fresh one, whatever interrupts or races the extension."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import gofdist
from gofdist.runner.jobs.tasks import divide
from gofdist.store import Store, Writer
from gofdist.study.validation import load_design
from tests.runner.harness import assert_same_values, snapshot
from tests.support import SMALL_SPEC, cli, cli_rows, simulate, write_spec

TINY = {"n": [10], "observed": [0.8], "statistics": ["ad"], "alternatives": [], "replications": 100}
GROWN = TINY | {"n": [8, 10], "statistics": ["ks", "ad"], "alternatives": ["gamma(2)"]}


def design(**changes):
    return load_design(SMALL_SPEC | changes)


def tasks_of(store):
    return list(divide(store, store.ledger().missing(), 10))


@pytest.mark.parametrize(
    ("changes", "variables"),
    [
        ({"replications": 9000, "observed": [0.5, 0.8]}, {"value"}),
        ({"scheme": "type1", "n": [10], "replications": 300}, {"value", "nuisance"}),
        ({"scheme": "random", "null": "weibull", "calibration": "warp"}, {"value", "bootstrap"}),
        ({"scheme": "random", "replications": 300, "estimates": True}, {"value", "estimate"}),
        ({"scheme": "progressive", "removals": ["last", "first"]}, {"value"}),
    ],
)
def test_an_extension_equals_a_fresh_run(changes, variables):
    fixed = {key: changes[key] for key in ("scheme", "null", "calibration") if key in changes}
    simulate("grown.zarr", **TINY | fixed, removals=changes.get("removals", [])[1:])
    grown, fresh = (simulate(name, **GROWN | changes) for name in ("grown.zarr", "fresh.zarr"))
    assert set(xr.open_zarr("grown.zarr", consolidated=False).data_vars) == variables
    assert_same_values("grown.zarr", "fresh.zarr")
    power = fresh.power().compute()
    xr.testing.assert_equal(grown.power().compute().reindex_like(power), power)


def test_only_what_is_missing_is_computed():
    simulate("small.zarr", replications=4096)
    before = {path: path.stat().st_ino for path in Path("small.zarr/value").glob("c.*")}
    simulate("small.zarr", replications=8192, statistics=["ad", "brain-shapiro", "ks"])
    assert before == {path: path.stat().st_ino for path in before}
    assert len(list(Path("small.zarr/value").glob("c.*"))) == 3 * len(before) == 8 * 3 * 2


def test_extended_summaries_equal_fresh_ones():
    simulate("grown.zarr", **TINY, keep="summary")
    keys = GROWN | {"replications": 9000, "keep": "summary"}
    grown, fresh = (simulate(name, **keys) for name in ("grown.zarr", "fresh.zarr"))
    table, moments = fresh.table().compute(), fresh.moments().compute()
    xr.testing.assert_equal(grown.table().compute().reindex_like(table), table)
    xr.testing.assert_allclose(grown.moments().compute().reindex_like(moments), moments, rtol=1e-9)


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"null": "weibull"}, {"keep": "summary"}, {"scheme": "type1"}]
)
def test_a_change_that_would_alter_values_is_refused(change):
    simulate("small.zarr", **TINY)
    write_spec(**TINY | change)
    before = snapshot()
    assert f"with {next(iter(change))} = " in cli("run", "study.toml", code=2).stderr
    assert snapshot() == before


def test_a_smaller_spec_takes_nothing_away():
    Store.prepare("small.zarr", design())
    assert "holds more of this study" in cli("run", write_spec(**TINY), "--shard", "1/1").stderr
    assert {row["replications"] for row in cli_rows("moments", "small.zarr")} == {"5000"}


@pytest.mark.parametrize("keep", ["all", "summary"])
@pytest.mark.parametrize("overtaken", ["before it starts", "as it writes"])
def test_a_late_task_leaves_an_extended_block_whole(keep, overtaken, monkeypatch):
    [late] = tasks_of(Store.prepare("small.zarr", design(**TINY, keep=keep)))
    longer, write = TINY | {"replications": 200, "keep": keep}, Writer._write

    def overtake(*arguments):
        monkeypatch.setattr(Writer, "_write", write)
        simulate("small.zarr", **longer)
        write(*arguments)

    if overtaken == "before it starts":
        simulate("small.zarr", **longer)
    else:
        monkeypatch.setattr(Writer, "_write", overtake)
    late.run()
    simulate("fresh.zarr", **longer)
    assert cli_rows("moments", "small.zarr") == cli_rows("moments", "fresh.zarr")


def test_a_task_refuses_a_store_that_was_made_anew():
    [late] = tasks_of(Store.prepare("small.zarr", design(**TINY)))
    Path("small.zarr").rename("moved.zarr")
    simulate("small.zarr", **TINY, seed=2)
    with pytest.raises(gofdist.GofdistError, match="replaced"):
        late.run()


def test_extensions_that_race_all_end_up_in_the_store():
    sizes = list(range(10, 16))
    designs = [design(**TINY | {"n": [n]}) for n in sizes]
    with ThreadPoolExecutor(len(sizes)) as pool:
        stores = list(pool.map(lambda wanted: Store.prepare("small.zarr", wanted), designs))
    cli("verify", "small.zarr")
    for store in stores:
        for task in tasks_of(store):
            task.run()
    simulate("fresh.zarr", **TINY | {"n": sizes})
    assert_same_values("small.zarr", "fresh.zarr")


def test_a_slow_process_does_not_leave_older_metadata_behind():
    slow = Store.prepare("small.zarr", design(**TINY))
    simulate("small.zarr", **GROWN)
    slow.restore_metadata()
    simulate("fresh.zarr", **GROWN)
    assert_same_values("small.zarr", "fresh.zarr")


# Each child is killed just before its k-th write takes effect, until one gets through them all.
KILLER = """
import itertools, os, shutil, signal, sys
from gofdist.store import Store, arrays
from gofdist.study.validation import load_design

pytestmark = pytest.mark.filterwarnings("ignore:Warp speed only", "ignore:at alpha = .* fewer than 10")

def dying(write):
    def counted(*arguments):
        if next(writes) == k:
            os.kill(os.getpid(), signal.SIGKILL)
        return write(*arguments)
    return counted

wanted, writes = load_design("study.toml"), itertools.count()
for start in ("nothing", "tiny"):
    for k in itertools.count():
        if start == "tiny":
            shutil.copytree("tiny.zarr", f"killed/{start}-{k}")
        if not os.fork():
            os.replace, os.link = dying(os.replace), dying(os.link)
            Store.prepare(f"killed/{start}-{k}", wanted)
            os._exit(0)
        ending = os.wait()[1]
        if not os.WIFSIGNALED(ending):
            assert ending == 0
            break
"""


@pytest.mark.filterwarnings("ignore:Object at .*partial")
def test_a_kill_at_any_write_of_a_creation_or_an_extension_is_survived():
    simulate("tiny.zarr", **TINY)
    fresh = simulate("fresh.zarr", **GROWN).values().compute()
    write_spec(**GROWN)
    subprocess.run([sys.executable, "-c", KILLER], check=True, timeout=120)
    for start, writes in (("nothing", 12), ("tiny", 8)):
        killed = list(Path("killed").glob(f"{start}-*"))
        assert len(killed) > writes
        for store in killed:
            if start == "tiny":
                old = {"dist": "null", "n": 10, "statistic": "ad"}
                np.testing.assert_array_equal(
                    gofdist.open(store).values(**old).values.ravel(), fresh.sel(old).values.ravel()
                )
            simulate(store, **GROWN)
            plain = xr.open_zarr(store, consolidated=False, chunks=None)["value"]
            labels = {name: fresh[name].values.tolist() for name in fresh.coords}
            np.testing.assert_array_equal(plain.sel(labels), fresh)
