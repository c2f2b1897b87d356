import html
import json
import os
import re
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest

import gofdist
from gofdist.errors import InputError, UnfinishedWarning
from gofdist.report.formats.page import Caution, Heading, Picture
from gofdist.report.studies.figures.layout import points_of
from gofdist.report.studies.study_report import study_report
from gofdist.study.validation import load_design
from tests.support import SMALL_SPEC, cli, require_program, simulate

PLUGIN = """
import gofdist

pytestmark = pytest.mark.filterwarnings("ignore:at alpha = .* fewer than 10")

@gofdist.statistic(schemes=["type2"])
def last(samples):
    return samples.cdf[:, -1]
"""
# The report itself may run no script, so a page around it takes the measurements.
PROBE = """<meta charset="utf-8"><iframe width="1300"></iframe><iframe width="360"></iframe>
<script>
for (const frame of document.querySelectorAll("iframe")) {
  frame.onload = () => {
    const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    document.body.appendChild(document.createElement("output")).textContent = JSON.stringify({
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      title: page.querySelector("h1").textContent,
      sections: all("nav a").map(a => page.querySelector(a.getAttribute("href")).textContent),
      images: all("img").map(image => image.naturalWidth > 0 && image.width > 350),
      foreign: all("script, link, [onerror], [src]:not([src^='data:'])").length,
      warnings: all(".caution").map(p => p.textContent),
      bold: all("td b").length,
    });
  };
  frame.srcdoc = REPORT;
}
</script>"""


@pytest.fixture(scope="module")
def page(timed, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    assert cli("report", timed.location, "-o", path).stdout == ""
    return path.read_text(encoding="utf-8")


def test_the_report_in_a_browser_wide_and_narrow(page, timed, tmp_path):
    require_program("chromium")
    probe = tmp_path / "probe.html"
    probe.write_text(PROBE.replace("REPORT", json.dumps(page).replace("<", r"\u003c")))
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    command = [
        *("chromium", "--headless", "--no-first-run", f"--user-data-dir={tmp_path / 'profile'}"),
        *(f"--disable-{feature}" for feature in quiet),
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
        *("--dump-dom", probe.as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    wide, narrow = (json.loads(html.unescape(o)) for o in re.findall("<output>(.*?)</output>", dom))
    assert wide == narrow
    assert (wide["overflow"], wide["foreign"], wide["images"]) == (0, 0, [True] * 6)
    assert wide["title"] == timed.spec["name"]
    assert wide["sections"] == [
        *("Design", "Which test is best", "Power", "Size", "Critical values"),
        *("Asymptotic checks", "Running it again"),
    ]
    assert "Size is below the level" in wide["warnings"][0]
    assert "undefined" in wide["warnings"][1]
    assert wide["bold"] >= 2


def test_the_spec_in_a_report_gives_the_same_values_again(page, timed):
    spec = tomllib.loads(html.unescape(re.search("<pre>(.*?)</pre>", page, re.DOTALL)[1]))
    again = simulate("again", **spec)
    assert again.spec == timed.spec
    np.testing.assert_array_equal(again.values(), timed.values())


def blocks_of(results, **selection):
    _, blocks = study_report(results, selection, 0.05, None)
    texts = {kind: [b.text for b in blocks if isinstance(b, kind)] for kind in (Heading, Caution)}
    return blocks, texts[Heading], " ".join(texts[Caution])


@pytest.mark.filterwarnings("ignore:plugin power needs")
@pytest.mark.parametrize(
    "changes",
    [
        {"scheme": "hybrid2", "r": [4, 6], "keep": "summary"},
        {"scheme": "random", "alternatives": None},
        {"scheme": "complete", "observed": None, "null": "normal", "alternatives": ["t(3)"]},
        {"scheme": "progressive", "n": None, "observed": None, "removals": [[0, 1, 2], [2, 1, 0]]},
        {"n": [10, 20], "observed": None, "r": [5]},
    ],
    ids=["hybrid summary", "no alternatives", "normal null", "progressive", "absent cells"],
)
def test_every_kind_of_study_has_a_report(changes):
    keys = {"n": [10], "observed": [0.7], "statistics": ["ad", "ks"], "replications": 300} | changes
    _, headings, cautions = blocks_of(simulate("s", **keys))
    compares = bool((SMALL_SPEC | keys)["alternatives"])
    assert ("Which test is best" in headings) == ("Power" in headings) == compares
    assert ("oracle" in cautions) == (keys.get("scheme") in ("hybrid2", "random"))


def test_an_unfinished_study_of_a_plugin_is_reported_without_the_plugin():
    Path("mine.py").write_text(PLUGIN)
    simulate("s", ["mine.py"], n=[10], observed=[0.5], statistics=["last"], replications=300)
    Path("mine.py").unlink()
    max(Path("s/ledger/done").iterdir()).unlink()
    results = gofdist.open("s")
    with pytest.warns(UnfinishedWarning) as raised:
        blocks, headings, cautions = blocks_of(results)
    assert [warning.category for warning in raised].count(UnfinishedWarning) == 1
    assert "1 of 2 cells are incomplete" in cautions
    assert "Which test is best" not in headings
    assert "--plugin FILE" in str(blocks[-3:])
    assert "50% finished" in results._repr_html_()


def test_crowded_figures_are_thinned_and_say_so(swept, monkeypatch):
    monkeypatch.setattr("gofdist.report.studies.study_report._PANELS", 1)
    blocks, _, _ = blocks_of(swept, statistic="ad", observed=0.5, dist=["weibull(2)", "lognormal"])
    heat_map = next(block for block in blocks if isinstance(block, Picture))
    assert "only some values of dist" in heat_map.caption
    assert "part of the study: statistic = ad; observed = 0.5" in blocks[0]


def test_a_study_too_large_for_a_page_is_refused():
    design = load_design(
        SMALL_SPEC | {"n": list(range(10, 140)), "alternatives": ["gamma(1:100:1)"]}
    )
    with pytest.raises(InputError, match=r"limited to 50,000 .* has 52,520"):
        points_of(design, {})


def test_a_users_page_is_not_overwritten(swept):
    Path("report.html").write_text("mine")
    assert "left as it is" in cli("report", swept.location, code=2).stderr
    assert Path("report.html").read_text() == "mine"


def test_results_show_in_a_notebook_without_reading_values(timed, monkeypatch):
    monkeypatch.delattr("gofdist.store.Store.series")
    shown = timed._repr_html_()
    assert "gamma(2), exponential(scale=2)" in shown
    assert "&lt;script&gt;" in shown
    assert "<script>" not in shown
