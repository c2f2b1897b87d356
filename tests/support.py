"""Ways to use gofdist as a user would."""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import gofdist
from gofdist.cli import main
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.runner.jobs.rounds import Rounds
from gofdist.store import Store
from gofdist.study.validation import load_design

REPOSITORY = Path(__file__).parent.parent
SMALL_SPEC = {
    "name": "small",
    "scheme": "type2",
    "n": [10, 20],
    "observed": [0.5, 0.8],
    "statistics": ["ad", "brain-shapiro"],
    "alternatives": ["weibull(2)"],
    "replications": 5000,
    "seed": 1,
}


def cli(*arguments, code=0, input=None):
    """Runs a command in this process, and checks its exit code."""
    result = CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def cli_rows(*arguments):
    """A command's CSV output, as dictionaries of text."""
    return list(csv.DictReader(io.StringIO(cli(*arguments, "--format", "csv").stdout)))


def cli_process(*arguments, **options):
    """Starts a command in a process of its own."""
    command = [sys.executable, "-m", "gofdist", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes | options)


def write_spec(path="study.toml", **changes):
    """SMALL_SPEC with changes, as a file. A key set to None is left out."""
    keys = {key: value for key, value in (SMALL_SPEC | changes).items() if value is not None}
    Path(path).write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    return Path(path)


def simulate(folder, plugins=(), **changes):
    """SMALL_SPEC with changes, run without a cluster, which makes tests of the numbers quick."""
    keys = {key: value for key, value in (SMALL_SPEC | changes).items() if value is not None}
    store = Store.prepare(folder, load_design(keys, plugins=plugins))
    for tasks in Rounds(store, list(store.ledger().missing()), task_seconds=10)():
        for task in tasks:
            task.run()
    return gofdist.open(folder)


def observe(plan, times, failed):
    """One sample gathered under that plan, as a batch."""
    return plan.observe(Lifetimes.of_times(np.asarray(times, float), np.asarray(failed, bool)))


def columns(rows):
    return rows.entry, rows.lower, rows.upper, rows.count


def require(present, reason):
    """Skips in a user's test run, and fails in CI, which must have everything."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_program(name):
    require(shutil.which(name), f"{name} is not installed; .ci/services installs it")
