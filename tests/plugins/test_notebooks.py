"""Functions of a real notebook and of a script, on worker processes that never saw them."""

import os
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest

import gofdist
from tests.support import cli

DEFINITIONS = """
import functools
import numpy as np
import gofdist

@functools.cache
def middles(n):
    return (np.arange(n) + 0.5) / n

@gofdist.statistic
def own_cvm(samples):
    return ((samples.cdf - middles(samples.n)) ** 2).sum(axis=1) + 1 / (TWELVE * samples.n)

@gofdist.law
def wear(times, k=2.0):
    return -(times**k)

TWELVE = 12
spec = {"scheme": "complete", "n": 10, "replications": 2000}
spec |= {"statistics": ["cvm", "own-cvm"], "alternatives": ["weibull(2)", "wear(2)"]}
"""
ON_A_CLUSTER = """
from distributed import LocalCluster

spec |= {"statistics": ["cvm", own_cvm], "alternatives": ["weibull(2)", wear]}
quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
with LocalCluster(n_workers=1, worker_dashboard_address="127.0.0.1:0", **quiet) as cluster:
    gofdist.run(spec, "s.zarr", scheduler=cluster)
    gofdist.submit(spec | {"n": 15}, "s.zarr", scheduler=cluster).wait()
"""
CHANGED = """
TWELVE = 13
try:
    gofdist.run(spec, "s.zarr")
except gofdist.InputError as error:
    print(error)
"""


def check_store():
    results = gofdist.open("s.zarr")
    values = results.values().compute()
    assert values.notnull().all()
    np.testing.assert_allclose(values.sel(statistic="own-cvm"), values.sel(statistic="cvm"), 1e-6)
    moments = results.moments(dist=["weibull(2)", "wear(2)"]).compute()
    assert (abs(moments["mean"].diff("dist")) < 6 * moments["mean_se"].max()).all()
    return values


def test_a_notebooks_functions_run_on_a_cluster(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("IPYTHONDIR", str(Path.cwd()))
    # Running the cell again makes other functions, which compute the same.
    again = 'print(gofdist.run(spec | {"replications": 2500}, "s.zarr", workers=1).design.spec.n)'
    sources = (DEFINITIONS, ON_A_CLUSTER, DEFINITIONS + "# again", again, CHANGED)
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)])
    nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    assert "code of own-cvm has changed" in notebook.cells[-1].outputs[-1].text
    assert check_store().sizes["n"] == 2


def test_a_script_without_a_guard_may_name_itself_and_runs_once():
    Path("constants.py").write_text("def twelve():\n    return 12\n")
    Path("cluster.toml").write_text("workers = 1\n")
    script = "import constants\n" + DEFINITIONS.replace("(TWELVE", "(constants.twelve()")
    script += 'print("began")\n'
    script += 'gofdist.run(spec, "s.zarr", plugins=[__file__], cluster="cluster.toml")\n'
    Path("script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, timeout=300)
    assert (done.returncode, done.stdout.split()) == (0, [b"began"]), done.stderr
    check_store()


@pytest.mark.parametrize("plugins", ["'script.py'", "'script'"])
def test_a_plugin_that_needs_itself_as_it_is_imported_is_refused(plugins, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("script.py").write_text(f"{DEFINITIONS}gofdist.run(spec, 's.zarr', plugins=[{plugins}])")
    refusal = cli("list", "statistics", "--plugin", "script.py", code=2)
    assert "__main__" in refusal.stderr
