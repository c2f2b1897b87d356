"""A vast query is answered a run of laws at a time."""

import json

import pytest

from tests.support import cli, simulate

KEYS = {"n": [8, 12], "statistics": ["ad", "ks"], "alternatives": ["weibull(1:2:0.25)"]}


@pytest.fixture
def in_parts(monkeypatch):
    simulate("s.zarr", scheme="complete", observed=None, **KEYS)

    def ask(*words):
        whole = cli(*words).stdout
        with monkeypatch.context() as patch:
            patch.setattr("gofdist.analysis.analyses.PART_SERIES", 8)
            return whole, cli(*words).stdout

    return ask


@pytest.mark.parametrize("command", ["power", "moments"])
def test_csv_and_json_are_one_table_all_the_same(in_parts, command):
    whole, parts = in_parts(command, "s.zarr", "--format", "csv")
    assert parts == whole and len(whole.splitlines()) == 1 + 6 * 2 * 2
    whole, parts = in_parts(command, "s.zarr", "--format", "json", "--sel", "DIST=weibull")
    assert parts == whole and len(json.loads(parts)) == 5 * 2 * 2


def test_text_has_every_figure_once_in_numbered_parts(in_parts):
    whole, parts = in_parts("power", "s.zarr")
    assert "(part" not in whole and all(f"(part {i} of 3)" in parts for i in (1, 2, 3))

    def figures(text):
        return [word for word in text.split() if word[0].isdigit() and "(" in word]

    assert figures(parts) == figures(whole) and len(figures(whole)) == 6 * 2 * 2
