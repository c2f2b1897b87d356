import re
from dataclasses import replace

import numpy as np
import pytest

import gofdist
from gofdist.analysis.analyses import Analyses
from gofdist.cli import ending
from gofdist.report.studies.brief import power_in_brief
from gofdist.report.studies.comparison import compare
from tests.support import cli, cli_rows, simulate, write_spec


def test_a_large_run_ends_with_a_table_of_its_first_blocks_and_says_so(monkeypatch):
    monkeypatch.setattr(ending, "_EXCERPT_REPLICATIONS", 1000)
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


def notes_and_sentence(output):
    sentence, notes, _ = output.rsplit("=\n\n", 1)[1].split("\n\n")
    assert len(notes.splitlines()) <= 3
    assert max(map(len, notes.splitlines())) <= 100
    assert sentence.endswith(".")
    assert ". " not in sentence.replace("\n", " ")
    return notes.replace("\n", " "), sentence.replace("\n", " ")


def test_the_quick_start_ends_briefly_and_power_keeps_every_note():
    output = cli("run", "quickstart", "--workers", 1).stdout
    notes, sentence = notes_and_sentence(output)
    assert "size under null, which should be 0.05" in sentence
    rows = cli_rows("power", "quickstart.zarr", "--sel", "n=30", "--sel", "dist=null")
    smallest = min(float(row["power"]) for row in rows)
    assert f"↓ marks a size below the level (down to {smallest:.2g})" in notes
    assert "↑" not in output
    for kept in ("standard error", "* marks", "count as not rejected"):
        assert kept in notes
    full = cli("power", "quickstart.zarr", "--sel", "n=30").stdout
    for note in ("Calibration is plugin", "Size is below the level for cvm, t3", "are sizes"):
        assert note in full


@pytest.mark.parametrize(
    ("keys", "said", "unsaid"),
    [
        ({"statistics": "ad"}, ["power under weibull(2)"], ["*", "↑", "↓", "not rejected"]),
        (
            {"alternatives": ["exponential(scale=2)"]},
            ["size under null and exponential(scale=2)"],
            ["power"],
        ),
        ({"alternatives": []}, ["critical value", "half of alpha"], ["power", "true parameters"]),
        ({"scheme": "random", "statistics": "ad", "calibration": "warp"}, ["approximate"], []),
        (
            {"scheme": "type1", "statistics": ["ad", "t3"], "keep": "summary", "observed": 0.2},
            ["critical value", "true parameters", "left out"],
            ["power"],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")
def test_the_ending_says_what_holds_of_this_study(capsys, keys, said, unsaid):
    results = simulate("small.zarr", **{"n": 10, "observed": 0.8, "replications": 2000} | keys)
    ending.print_ending(results.stores, "small.zarr")
    words = " ".join(notes_and_sentence(capsys.readouterr().out))
    assert [part for part in said if part not in words] == []
    assert [part for part in unsaid if part in words] == []


def test_when_everything_is_amiss_the_gravest_notes_are_kept():
    store = simulate("small.zarr", n=10, observed=0.8, replications=2000).store
    comparison = compare(Analyses(store))
    amiss = {"calibration": "warp", "undefined": 0.999, "power": float("nan"), "best": True}
    sizes = [
        {**size, "power": power, "off_level": mark}
        for size, power, mark in zip(comparison.sizes, (0.00012, 0.25), "↓↑", strict=True)
    ]
    records = [*sizes, {**comparison.records[-1], **amiss}]
    _, lines = power_in_brief(replace(comparison, records=records, sizes=sizes))
    assert len(lines) == 3
    for kept in ("* marks", "↑", "0.25", "↓", "0.00012", "over 99%", "approximate", "–"):
        assert kept in " ".join(lines)
