"""`gofdist run` on this machine."""

import json
import os
import re
import resource
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

import gofdist
from gofdist.runner.jobs.run import draft_job, run_job
from gofdist.study.validation import load_design
from tests.runner.harness import (
    assert_on_loopback,
    assert_same_values,
    family,
    running,
    snapshot,
    status,
    until,
)
from tests.support import SMALL_SPEC, cli, cli_process, require_program, simulate, write_spec


def test_values_do_not_depend_on_workers_or_task_size():
    spec = write_spec(n=[10], replications=300_000, statistics=["ad"])
    cli("run", spec, "--store", "one.zarr", "--workers", 1)
    cli("run", spec, "--store", "two.zarr", "--workers", 2, "--task-seconds", 1e-6)
    cli("run", spec, "--store", "long.zarr", "--workers", 2, "--task-seconds", 1000)
    assert len(snapshot("two.zarr/ledger/done")) > len(snapshot("long.zarr/ledger/done"))
    assert_same_values("two.zarr", "one.zarr")
    assert_same_values("long.zarr", "one.zarr")


def test_plain_xarray_selects_by_coordinate():
    result = cli("run", write_spec())
    data = xr.open_zarr("small.zarr", consolidated=False)
    assert data["value"].dims == ("dist", "n", "observed", "statistic", "replication")
    assert data["value"].dtype == np.float32
    assert (data.attrs["format_version"], data.attrs["spec"]["seed"]) == (2, 1)
    assert data.attrs["versions"]["numpy"] == np.__version__
    cell = {"n": 20, "observed": 0.8, "statistic": "ad"}
    values = data["value"].sel(dist="null", **cell).values
    table = gofdist.open("small.zarr").table(0.05, **cell)["critical_value"].sel(tail="upper")
    assert table.values.item() == pytest.approx(np.quantile(values.astype(float), 0.95))
    assert "gofdist report small.zarr" in result.stdout
    assert "gofdist plot small.zarr" in result.stdout
    lines = result.stderr.splitlines()
    assert lines[0] == "  0%  0 of 40,000 replications"
    assert re.fullmatch(r"100%  40,000 of 40,000 replications, [\d,. M]+/s", lines[-1])


def test_resuming_computes_only_what_is_missing():
    simulate("whole.zarr")
    cli("run", write_spec(), "--shard", "1/2")
    written = {path: path.stat().st_ino for path in Path("small.zarr/value").glob("c.*")}
    assert "Resuming: 20,000 of 40,000" in cli("run", "study.toml").stderr
    assert written == {path: path.stat().st_ino for path in written}
    assert_same_values("small.zarr", "whole.zarr")
    before = snapshot()
    assert "Nothing to compute" in cli("run", "study.toml").stderr
    assert snapshot() == before


@pytest.mark.parametrize("command", ["run", "submit"])
def test_a_dry_run_predicts_the_disk_and_writes_nothing(command):
    write_spec(replications=100_000)
    before = snapshot()
    printed = cli(command, "study.toml", "--dry-run").stdout
    assert snapshot() == before
    assert re.search(r"cells +8; .*replications +800,000, 800,000 to.*time +about", printed, re.S)
    raw_megabytes = 8 * 2 * 100_000 * 4 / 1e6
    assert 1 <= float(re.search(r"disk +([\d.]+) MB", printed)[1]) / raw_megabytes < 1.1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["other.toml"], "another study, with seed = 1, not 2"),
        (["study.toml", "--store", "papers"], "not a gofdist store"),
        (["study.toml", "--store", "papers/draft.txt"], "Not a directory"),
        (["study.toml", "--store", "papers/draft.txt/below"], "Not a directory"),
        (["study.toml", "--store", "new.zarr", "--replications", "1e9"], "too little disk"),
        (["study.toml", "--replications", "1e9"], "too little disk"),
        (["study.toml", "--shard", "0/4"], "from 1 to N"),
        (["study.toml", "--task-seconds", "nan"], "above 0"),
        (["study.toml", "--workers", 2, "--scheduler", "127.0.0.1:1"], "only one of"),
        (["study.toml", "--store", "new.zarr", "--scheduler", "nonsense"], "tcp://HOST:PORT"),
        (["study.toml", "--store", "new.zarr", "--scheduler-file", "none"], "cannot read"),
        (["study.toml", "--store", "new.zarr", "--scheduler-file", "study.toml"], "not a Dask"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(arguments, cause, monkeypatch):
    simulate("small.zarr", n=[10])
    write_spec()
    write_spec("other.toml", seed=2)
    Path("papers").mkdir()
    Path("papers/draft.txt").write_text("precious")
    usage = shutil.disk_usage(".")._replace(free=10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    before = snapshot()
    assert cause in cli("run", *arguments, code=2).stderr
    assert snapshot() == before


def test_summaries_warn_of_plugin_power_before_the_run():
    keys = {"scheme": "type1", "statistics": ["ad"], "n": [10], "keep": "summary"}
    for command in ("run", "submit"):
        result = cli(command, write_spec(**keys), "--dry-run")
        assert "plugin power needs the raw values" in result.stderr
    with pytest.warns(gofdist.GofdistWarning, match="plugin power needs the raw values"):
        gofdist.run(SMALL_SPEC | keys)
    assert not cli("run", write_spec(keep="summary"), "--store", "other", "--dry-run").stderr


def test_a_script_needs_no_main_guard_and_keeps_its_environment():
    simulate("reference.zarr")
    Path("cluster.toml").write_text("workers = 2")
    Path("script.py").write_text(
        "import os, gofdist\n"
        "print('started')\n"
        f"gofdist.run({SMALL_SPEC}, cluster='cluster.toml')\n"
        "print(os.environ['OMP_NUM_THREADS'], os.environ.get('MALLOC_TRIM_THRESHOLD_'))\n"
    )
    environment = os.environ | {"OMP_NUM_THREADS": "7"}
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, env=environment, timeout=120
    )
    assert (done.stdout, done.stderr) == ("started\n7 None\n", "")
    assert_same_values("small.zarr", "reference.zarr")


def test_a_run_from_python_leaves_the_allocator_alone():
    Path("script.py").write_text(
        "import gofdist\n"
        "from gofdist.allocator import keep_freed_memory\n"
        f"gofdist.run({SMALL_SPEC}, workers=1)\n"
        "print(keep_freed_memory.cache_info().misses)\n"
    )
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.stderr) == ("0\n", "")


def test_a_run_on_threads_listens_on_loopback_with_one_blas_thread():
    from threadpoolctl import threadpool_info, threadpool_limits

    seen = []

    def look(progress):
        assert_on_loopback([psutil.Process()], at_least=4)
        seen.extend(pool["num_threads"] for pool in threadpool_info())

    with threadpool_limits(2):
        run_job(draft_job(load_design(SMALL_SPEC), None), workers=2, on_progress=look)
        assert {pool["num_threads"] for pool in threadpool_info()} == {2}
    assert set(seen) == {1}


def test_ctrl_c_stops_the_workers_and_the_run_resumes(study):
    Path("cluster.toml").write_text("workers = 1")
    arguments = ["run", *study.arguments, "--cluster", "cluster.toml"]
    heeded = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # even if pytest runs behind `&`
    with running(cli_process(*arguments, start_new_session=True, preexec_fn=heeded)) as process:
        worker = psutil.Process(study.held())
        assert_on_loopback(family(process.pid), at_least=5)
        assert study.status()["state"] == "running"
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Interrupted" in errors and "Traceback" not in errors
    assert not worker.is_running()
    assert study.status()["state"] == "cancelled"
    study.open()
    cli("run", *study.arguments)
    study.assert_undisturbed()


def test_a_terminal_gets_a_bar_and_a_killed_run_resumes(study, tmp_path):
    require_program("tmux")

    def tmux(*arguments):
        command = ["tmux", "-u", "-S", "tmux.socket", "-f", os.devnull, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    command = [sys.executable, "-m", "gofdist", "run", *study.arguments, "--workers", 2]
    tmux("new-session", "-d", "-x", "80", "-y", "24", "sleep 300")
    try:
        tmux("new-window", "-c", tmp_path, "-e", "LC_ALL=C.UTF-8", shlex.join(map(str, command)))
        pid = study.held()
        bar = r"[━╸╺]{12} +\d+% [\d,]+ of 30,000 replications, [\d,. M]+/s, [\d.]+ s left"
        screen = until(lambda: re.search(bar, tmux("capture-pane", "-p")))
        assert len(screen.string.strip().splitlines()) == 1
        os.kill(pid, signal.SIGKILL)
        until(lambda: study.status()["state"] == "stalled", seconds=20)
    finally:
        tmux("kill-server")
    study.open()
    assert "Resuming" in cli("run", *study.arguments).stderr
    study.assert_undisturbed()


def test_a_write_that_fails_for_want_of_room_fails_the_job_and_it_resumes():
    simulate("reference.zarr")

    def limit():  # a chunk is 20,004 bytes; the metadata fits
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    with running(cli_process("run", write_spec(), preexec_fn=limit)) as process:
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert re.search(r"cannot write .*small.zarr/value/c.*File too large", errors)
    assert "Traceback" not in errors
    failed = status("small.zarr", "--wait", code=1)
    assert (failed["state"], failed["replications"]) == ("failed", 0)
    assert "File too large" in failed["error"]
    assert [path.name for path in snapshot("small.zarr/value")] == ["zarr.json"]
    cli("run", "study.toml")
    assert_same_values("small.zarr", "reference.zarr")


def test_a_store_from_other_versions_is_continued_only_if_its_values_recur(monkeypatch):
    from gofdist.core.numerics import streams
    from gofdist.store import store

    installed = store.installed_versions()
    with monkeypatch.context() as older:
        older.setattr(store, "installed_versions", lambda: installed | {"numpy": "1.0"})
        simulate("same.zarr", n=[10])
        older.setattr(streams.np.random, "SFC64", np.random.PCG64)
        simulate("different.zarr", n=[10])
    assert json.loads(Path("same.zarr/zarr.json").read_text())["attributes"]["revision"] == 1
    cli("run", write_spec(), "--store", "same.zarr", "--shard", "1/1")
    before = snapshot()
    refusal = cli("run", "study.toml", "--store", "different.zarr", code=2).stderr
    assert "made with numpy 1.0, whose values differ" in refusal
    assert snapshot() == before


def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        Path("cluster.toml").write_text(f"workers = 1\nport = {port}")
        refusal = cli("run", write_spec(), "--cluster", "cluster.toml", code=2).stderr
    assert f"port {port}" in refusal and "in use" in refusal
    assert not Path("small.zarr").exists()
