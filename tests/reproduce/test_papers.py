"""Every paper at 1,000 replications, against the independent recomputation."""

import csv
import math
from pathlib import Path

import pytest

from benchmarks.reproduction import distance, place
from gofdist.reproduce.papers import PAPERS
from gofdist.reproduce.studies import Studies
from gofdist.reproduce.tables import section_table, summary_table, tidy_table
from tests.support import REPOSITORY, cli, cli_rows


def reference(name):
    with (REPOSITORY / f"tests/reference/{name}.csv").open() as file:
        return list(csv.DictReader(file))


def figures(sections, label):
    (section,) = (section for section in sections if section.label == label)
    return section.figures


def verdicts(sections, label):
    return {figure.verdict for figure in figures(sections, label) if figure.printed}


def reproduce(paper):
    sections = PAPERS[paper].sections(Studies(Path("stores"), 1000, workers=1))
    records = tidy_table({paper: sections}, 1000).records
    as_text = [{k: "" if v != v else str(v) for k, v in record.items()} for record in records]
    ours = {place(row): row for row in as_text}
    # A kurtosis from 1,000 values is biased, and its standard error more so.
    rows = [r for r in reference(paper) if r["n"] != "inf" and r["quantity"] != "kurtosis"]
    errors = [distance(ours[place(row)], float(row["recomputed"])) for row in rows]
    assert sum(abs(z) > 4 for z in errors) <= 0.01 * len(errors)
    assert math.sqrt(sum(z * z for z in errors) / len(errors)) < 1.4
    for section in sections:  # the layout has a place for every figure
        table = section_table(paper, section)
        cells = [e.text for panel in table.panels for row in panel.rows for e in row[panel.stubs :]]
        assert cells.count("agrees") == sum(figure.agrees for figure in section.figures)
        assert sum(map(bool, cells)) >= len(section.figures)
    (summary,) = summary_table({paper: sections}, 1000).records
    assert summary["printed"] == sum(record["counted"] for record in records)
    assert summary["printed"] > len(reference(paper))
    return sections


def test_pakyari():
    sections = reproduce("pakyari")
    example = figures(sections, "Tables 6–7")
    assert all(figure.agrees for figure in example if figure.quantity != "p_value")
    expected = {r["statistic"]: r for r in reference("examples") if r["data"] == "insulating-fluid"}
    for figure in (figure for figure in example if figure.quantity == "p_value"):
        p_value = expected[figure.statistic]["p_bootstrap" if figure.printed else "p_exact"]
        assert figure.ours.value == pytest.approx(float(p_value), abs=4 * figure.ours.se)
    assert verdicts(sections, "Table 7 at n = 20") == {"agrees"}
    assert "unexplained" in verdicts(sections, "Table 5")
    cell = ("t3", 30, 0.9)
    rates = {
        (f.dist, f.calibration): f.ours
        for f in [*figures(sections, "validity"), *figures(sections, "like for like")]
        if (f.statistic, f.n, f.observed) == cell
    }
    for key, rate in {
        ("exponential(scale=2)", "oracle"): 0.84,
        ("gamma(2)", "plugin"): 0.55,
    }.items():
        assert rates[key].value == pytest.approx(rate, abs=4 * rates[key].se)
    assert rates["exponential(scale=2)", "plugin"].value < 0.1
    exact = figures(sections, "at an exact level")
    sizes = [f.ours.value for f in exact if (f.dist, f.statistic) == ("null", "t3")]
    assert sum(sizes) / 2 == pytest.approx(0.1, abs=3.3 * math.sqrt(0.09 / 256))
    assert len({f.statistic for f in exact}) == 8
    assert max(f.ours.value for f in figures(sections, "section 4") if f.observed < 0.9) < 0.01


def test_alizadeh():
    sections = reproduce("alizadeh")
    assert verdicts(sections, "Examples 4–5") == {"agrees"}
    assert sum(f.statistic == "ratio-ad" for f in figures(sections, "Table 2")) == 30


def test_mahmoud():
    sections = reproduce("mahmoud")
    for label in ("Table 2 reversed", "Table 3 from Table 2"):
        assert verdicts(sections, label) == {"agrees"}
    for label in ("Table 1", "formula (2.8)", "Table 4"):
        assert verdicts(sections, label) == {"explained"}
    assert verdicts(sections, "Table 2") == verdicts(sections, "Table 3") == {"agrees", "explained"}
    printed = [figure.verdict for figure in figures(sections, "section 4") if figure.printed]
    assert printed == ["agrees", "agrees", "unexplained", "not computed"]


def test_coronel():
    sections = reproduce("coronel")
    assert verdicts(sections, "Table 1") == verdicts(sections, "section 2") == {"agrees"}
    odd = {(f.observed, f.alpha) for f in figures(sections, "Table 2") if not f.agrees}
    rows = [r for r in reference("coronel") if (r["table"], r["status"]) == ("2", "differs")]
    assert odd == {(float(row["observed"]), float(row["alpha"])) for row in rows}


def test_the_command_resumes_from_its_stores_and_writes_a_page():
    command = ("reproduce", "mahmoud", "--replications", 1000, "--stores", "kept", "--workers", 1)
    first = cli(*command)
    assert "Running mahmoud-power" in first.stderr
    assert "Table 2 reversed" in first.stdout
    again = cli(*command, "-o", "page.html")
    assert "Running" not in again.stderr
    assert again.stdout.startswith("Summary")
    assert first.stdout.endswith(again.stdout)
    assert "Table 2 reversed" in Path("page.html").read_text()
    assert sum(row["table"] == "Table 4" for row in cli_rows(*command)) == 27


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--replications", 10], "from 1,000"),
        (["-o", "page.txt"], ".html"),
        (["--stores", "notes.txt"], "is a file"),
        (["--stores", "notes.txt/inside"], "notes.txt"),
    ],
)
def test_bad_options_are_refused_before_any_work(arguments, message):
    Path("notes.txt").write_text("mine")
    assert message in cli("reproduce", "mahmoud", *arguments, code=2).stderr
    assert [path.name for path in Path().iterdir()] == ["notes.txt"]
