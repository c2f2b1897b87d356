import sys
from pathlib import Path

import numpy as np
import pytest

import gofdist
from tests.support import cli, cli_process, cli_rows, simulate, write_spec

OWN_CVM = """
import numpy as np
import gofdist

@gofdist.statistic(schemes="complete")
def own_cvm(samples, power=2.0):
    middles = (np.arange(samples.n) + 0.5) / samples.n
    return (np.abs(samples.cdf - middles) ** power).sum(axis=1) + 1 / (12 * samples.n)
"""
COMPLETE = {"scheme": "complete", "observed": None, "statistics": ["cvm", "own-cvm"]}


def plugin(source, name="mine.py"):
    Path(name).write_text(source)
    return name


def one_liner(expression, arguments=""):
    return plugin(
        f"import gofdist\n@gofdist.statistic({arguments})\ndef own(s): return {expression}"
    )


def test_a_plugin_is_shipped_to_worker_processes_and_queried_without_its_code():
    from distributed import LocalCluster

    spec = write_spec(**COMPLETE)
    quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **quiet) as cluster:
        cli("run", spec, "--plugin", plugin(OWN_CVM), "--scheduler", cluster.scheduler_address)
    Path("mine.py").unlink()
    output, errors = cli_process("table", "small.zarr", "--sel", "statistic=own-cvm").communicate()
    assert "own-cvm" in output, errors
    values = gofdist.open("small.zarr").values()
    np.testing.assert_allclose(values.sel(statistic="own-cvm"), values.sel(statistic="cvm"), 1e-6)


def test_a_plugin_is_loaded_only_when_asked_and_changed_code_cannot_mix():
    spec = write_spec(**COMPLETE)
    simulate("small.zarr", [plugin(OWN_CVM)], **COMPLETE)
    assert "--plugin" in cli("run", spec, code=2).stderr
    plugin(OWN_CVM.replace("12", "13"))
    assert "code of own-cvm has changed" in cli("run", spec, "--plugin", "mine.py", code=2).stderr
    Path("moved.py").write_bytes(OWN_CVM.replace("\n", "\r\n").encode())
    assert "Nothing to compute" in cli("run", spec, "--plugin", "moved.py").stderr


def test_an_entry_point_names_a_package_all_of_which_is_hashed(monkeypatch):
    for folder in ("labtests", "labtests-1.0.dist-info"):
        Path(folder).mkdir()
    plugin("from labtests.impl import own_cvm", "labtests/__init__.py")
    plugin(OWN_CVM, "labtests/impl.py")
    Path("labtests-1.0.dist-info/METADATA").write_text("Name: labtests\nVersion: 1.0\n")
    Path("labtests-1.0.dist-info/entry_points.txt").write_text(
        "[gofdist.statistics]\nlab = labtests\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    try:
        listed = cli_rows("list", "statistics", "--plugin", "lab")
        assert [row["options"] for row in listed if row["statistic"] == "own-cvm"] == ["power=2.0"]
        simulate("store", ["lab"], **COMPLETE)
        for name in ("labtests", "labtests.impl"):
            sys.modules.pop(name, None)
        plugin(OWN_CVM.replace("12", "13"), "labtests/impl.py")
        with pytest.raises(gofdist.InputError, match="has changed"):
            simulate("store", ["lab"], **COMPLETE)
    finally:
        for name in ("labtests", "labtests.impl"):
            sys.modules.pop(name, None)


@pytest.mark.parametrize("scheme", ["type1", "random"])
def test_samples_show_which_times_are_failures(scheme):
    source = one_liner("s.failed.sum(axis=1) + (s.failed.sum(axis=1) != s.failures) * 99")
    results = simulate("store", [source], scheme=scheme, n=20, observed=0.7, statistics="own")
    moments = results.moments(dist="null").compute()
    assert moments["mean"].item() == pytest.approx(14, abs=4 * moments["mean_se"].item())


def test_a_statistic_that_is_not_invariant_is_bootstrapped():
    source = one_liner("s.times[:, 0]", "invariant=False")
    assert (
        simulate("store", [source], statistics="own", n=10, observed=0.8)
        .power()["calibration"]
        .item()
        == "nested"
    )


@pytest.mark.parametrize(
    ("expression", "arguments", "message"),
    [
        ("s.times[:, 0]", "", "declare invariant=False"),
        ("s.cdf.sum()", "", "axis=1"),
        ("1 / 0", "", "own raised ZeroDivisionError"),
        ("s.cdf.sort()", "", "read-only"),
        ("(", "", "SyntaxError"),
        ("0", "name='ad'", "a name that is taken"),
        ("0", "tail='uper'", "Did you mean 'upper'"),
        ("0", "schemes=['type1']", "does not suit type2"),
    ],
)
def test_a_faulty_plugin_is_refused_before_any_work(expression, arguments, message):
    command = ["run", write_spec(statistics="own"), "--plugin", one_liner(expression, arguments)]
    assert message in cli(*command, code=2).stderr
    assert not Path("small.zarr").exists()


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent.py", "cannot read"), ("absent", "no Python file"), ("mine.py", "no function marked")],
)
def test_what_is_no_plugin_is_refused(name, message):
    plugin("x = 1")
    assert message in cli("run", write_spec(), "--plugin", name, code=2).stderr
