"""Real processes on loopback, and a way to hold a job at a known point."""

import ipaddress
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import xarray as xr

from tests.support import cli, cli_process, simulate, write_spec

# The statistic waits in each cell with n = 12 while the gate is shut, and fails there on request.
# If `only` names a process, the gate holds no other.
GATE = """
import os, pathlib, time, traceback
import gofdist

@gofdist.statistic
def gated(samples):
    gate = pathlib.Path({gate!r})
    if any(frame.f_code.co_name == "time_study" for frame, _ in traceback.walk_stack(None)):
        return samples.cdf[:, 0]
    if samples.n == 12 and (gate / "fail").exists():
        raise ZeroDivisionError((gate / "fail").read_text())

    def is_shut():
        only = (gate / "only").exists() and (gate / "only").read_text()
        return (gate / "shut").exists() and only in (False, "", str(os.getpid()))

    if samples.n == 12 and is_shut():
        (gate / f"{{os.getpid()}}.held").touch()
        deadline = time.monotonic() + 120
        while is_shut() and time.monotonic() < deadline:
            time.sleep(0.02)
    return samples.cdf[:, 0]
"""


class GatedStudy:
    """Its first cell finishes; its second is held until `open` is called."""

    def __init__(self, folder, **changes):
        self.gate, plugin = folder / "gate", folder / "gated.py"
        self.gate.mkdir()
        plugin.write_text(GATE.format(gate=str(self.gate)))
        keys = {"n": [10, 12, 20], "observed": [0.8], "statistics": ["ad", "gated"]} | changes
        self.spec, self.plugin = write_spec(folder / "gated.toml", **keys), plugin
        self.store, self.reference = folder / "gated.zarr", folder / "undisturbed.zarr"
        simulate(self.reference, [plugin], **keys)
        self.shut()

    @property
    def arguments(self):
        return [self.spec, "--store", self.store, "--plugin", self.plugin, "--task-seconds", 1e-6]

    def submit(self, client, store=None):
        arguments = [*self.arguments, "--store", store or self.store]
        return cli("submit", *arguments, "--scheduler", client.scheduler.address)

    def shut(self):
        (self.gate / "shut").touch()

    def open(self):
        (self.gate / "shut").unlink(missing_ok=True)

    def held(self):
        """Waits for a process to be held at the gate, and gives its id."""
        mark = until(lambda: next(self.gate.glob("*.held"), None))
        mark.unlink()
        return int(mark.stem)

    def status(self, *options, code=0):
        return status(self.store, *options, code=code)

    def assert_undisturbed(self):
        assert_same_values(self.store, self.reference)
        assert self.status()["state"] == "done"
        cli("verify", self.store)


def status(store, *options, code=0):
    return json.loads(cli("status", store, "--format", "json", *options, code=code).stdout)


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def assert_same_values(store, reference):
    """Bit for bit and by coordinate, as plain xarray reads them."""
    for group in [None, *(g for g in ("grid", "nested") if Path(reference, g).exists())]:
        got, wanted = (xr.open_zarr(s, group=group, consolidated=False) for s in (store, reference))
        assert dict(got.sizes) == dict(wanted.sizes)
        assert set(got.data_vars) == set(wanted.data_vars)
        assert {"value", "p_value"} & set(wanted.data_vars)
        got = got.sel({name: wanted[name].values.tolist() for name in wanted.coords})
        for name in wanted.data_vars:
            ours, theirs = (data[name].values for data in (got, wanted))
            assert np.isfinite(theirs).any()
            np.testing.assert_array_equal(ours, theirs)


def snapshot(folder="."):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def family(pid):
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def assert_on_loopback(processes, at_least):
    sockets = [
        connection.laddr.ip
        for process in processes
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    ]
    assert len(sockets) >= at_least
    assert all(ipaddress.ip_address(address).is_loopback for address in sockets), sockets


def kill(process):
    """The process and all that it started, without warning."""
    with suppress(psutil.NoSuchProcess):
        for member in family(process.pid) if process.poll() is None else ():
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@contextmanager
def running(process):
    with process:
        try:
            yield process
        finally:
            kill(process)


@contextmanager
def cluster(folder, *options, env=None, **keys):
    """`gofdist cluster`, with its `address` and the options that `join` it."""
    file = folder / "cluster.toml"
    keys = {"port": 0, "scheduler_file": "scheduler.json"} | keys
    file.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    heeded = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # even if pytest runs behind `&`
    with (
        (folder / "cluster.log").open("w") as log,
        running(
            cli_process(
                *("cluster", file, *options),
                stderr=log,
                env=env,
                cwd=folder,
                start_new_session=True,
                preexec_fn=heeded,
            )
        ) as process,
    ):
        process.address = process.stdout.readline().strip()
        assert process.address, (folder / "cluster.log").read_text()
        process.join = ["--scheduler-file", folder / "scheduler.json"]
        yield process


def dask_worker(address, name, *options, **environment):
    """One that gofdist did not start."""
    command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", address, "--name", name]
    command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    command += ["--nthreads", "1", "--no-nanny", *map(str, options)]
    environment = os.environ | {key: str(value) for key, value in environment.items()}
    return running(subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL))


def without_package(folder, name):
    """A PYTHONPATH on which a package cannot be imported."""
    (folder / f"no-{name}").mkdir()
    (folder / f"no-{name}" / f"{name}.py").write_text(f"raise ImportError('No module {name}')")
    return folder / f"no-{name}"


def stand_in(program, script):
    """A PATH on which a program is this shell script."""
    Path("bin").mkdir(exist_ok=True)
    Path("bin", program).write_text(f"#!/bin/sh\n{script}\n")
    Path("bin", program).chmod(0o755)
    return f"{Path('bin').absolute()}{os.pathsep}{os.environ['PATH']}"
