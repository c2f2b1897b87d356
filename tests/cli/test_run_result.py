import re

import numpy as np
import pytest

import gofdist
from gofdist.cli import run
from tests.support import cli, write_spec


def test_a_large_run_ends_with_a_table_of_its_first_blocks_and_says_so(monkeypatch):
    monkeypatch.setattr(run, "_EXCERPT_REPLICATIONS", 1000)
    keys = {
        "n": 5,
        "observed": 0.8,
        "statistics": "ad",
        "alternatives": [],
        "replications": 300_000,
    }
    output = cli("run", write_spec(**keys)).stdout
    results = gofdist.open("small.zarr")
    first = results.values().values.ravel()[: results.store.block]
    assert f"{len(first):,} replications" in output
    assert "which has 300,000 replications" in output
    shown = re.search(r"^5 +0\.8 +4 +([\d.]+)\(", output, re.MULTILINE)[1]
    assert float(shown) == pytest.approx(np.quantile(first, 0.9), abs=0.001)
