import csv
import html
import io
import json
import math
import re
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from gofdist.report.formats.html import as_html
from gofdist.report.formats.plain import FORMATS
from gofdist.report.formats.table import Entry, Panel, Table, plain_table, with_error
from tests.support import cli, require_program

AWKWARD = [
    r"\input{none} 50% a_b #1 & $x$ ^ ~ {",
    "[1pt] *a* **b** `c` | d",
    "(l) <b>x</b> &amp; -- ---",
    "# 1. - heading",
    "1. item",
    "=SUM(A1)",
]


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (0.64123, 0.0031, "0.641(3)"),
        (0.64123, 0.0014, "0.6412(14)"),
        (-1.9349, 0.04, "-1.93(4)"),
        (-0.0001, 0.03, "0.00(3)"),
        (152.6, 7.0, "153(7)"),
        (12345.0, 230.0, "1.23(2)e4"),
        (3.21e-8, 4e-10, "3.21(4)e-8"),
        (1.0, 3e-11, "1.00000000000(3)"),
        (0.0, 7e-6, "0.000000(7)"),
        (2.5, 0.0, "2.5"),
        (math.nan, math.nan, "–"),
    ],
)
def test_a_figure_has_the_digits_that_its_error_supports(value, se, text):
    assert with_error(value, se) == text


@given(st.floats(-30, 30), st.floats(-8, 2), st.sampled_from([-1, 1]))
def test_rounding_loses_less_than_the_error(exponent, relative, sign):
    value = sign * 10**exponent
    se = abs(value) * 10**relative
    digits, error, power = re.fullmatch(r"(.*)\((\d+)\)(e.*)?", with_error(value, se)).groups("")
    shown = Decimal(digits + power)
    unit = 10.0 ** shown.as_tuple().exponent
    assert abs(float(shown) - value) <= 0.26 * se
    assert abs(int(error) * unit - se) <= 0.51 * unit
    assert 2 <= int(error) <= 20


def test_text_aligns_points_and_wide_characters_and_explains_its_mark():
    rows = [["日本", "-10.5(2)"], ["abcde", "0.25(11)"], ["f", "agrees"]]
    entries = [[Entry(label), Entry(figure, bold=label == "日本")] for label, figure in rows]
    table = Table("T\x1b[2J", [], [], [Panel("", ["k", "v"], entries, 1)], bold_marks="the best")
    lines = FORMATS["text"](table).splitlines()
    assert lines[0] == r"T\x1b[2J"
    assert lines[5:8] == ["日本   -10.5(2)*", "abcde    0.25(11)", "f      agrees"]
    assert lines[-1] == "* marks the best."


def test_csv_and_json_keep_every_digit_and_run_no_formula():
    table = plain_table("", [{"k": "=1+1", "v": 1 / 3}, {"k": 'a,"b"', "v": math.nan}])
    rows = list(csv.reader(io.StringIO(FORMATS["csv"](table))))
    assert rows == [["k", "v"], ["'=1+1", repr(1 / 3)], ['a,"b"', ""]]
    assert json.loads(FORMATS["json"](table)) == [
        {"k": "=1+1", "v": 1 / 3},
        {"k": 'a,"b"', "v": None},
    ]


def from_markdown(table):
    return MarkdownIt().enable(["table", "strikethrough"]).render(FORMATS["markdown"](table))


@pytest.mark.parametrize("markup", [from_markdown, as_html])
@given(text=st.sampled_from(AWKWARD) | st.text("ab1\\`*_[]()<>|&~$#+-.!:;", min_size=1))
def test_text_stays_text_in_markdown_and_html(markup, text):
    page = markup(plain_table(text, [{"k": text, "v": "x"}]))
    found = [html.unescape(inside) for inside in re.findall(r"<(?:p|td)\b[^>]*>([^<]*)</", page)]
    assert found == [text, text, "x"]


def test_markdown_has_the_best_power_in_bold(swept):
    selection = ["--sel", "dist=weibull(2)", "--sel", "n=20", "--sel", "observed=0.8"]
    text = cli("power", swept.location, *selection, "--format", "markdown").stdout
    page = MarkdownIt().enable("table").render(text)
    (bold,) = re.findall(r">ad</td>\n<td[^>]*><strong>([\d.]+)\(", page)
    power = swept.power(dist="weibull(2)", n=20, observed=0.8, statistic="ad")["power"]
    assert float(bold) == pytest.approx(power.values.item(), abs=0.005)
    assert page.count("<strong>") == 1


def test_latex_compiles_with_booktabs_alone_and_fits_the_page(timed):
    require_program("pdflatex")
    names = [*AWKWARD, 'Müller Łódź χ² ≤ F̂ 日本 😀 "q"\x1b']
    figures = [Entry(f"{j}.123(4)") for j in range(20)]
    rows = [[Entry(f"group{i}" * (i % 70 == 0)), Entry(f"row{i}"), *figures] for i in range(90)]
    large = Panel("large", ["a", "b", *map(str, range(20))], rows, 2, "across")
    pieces = [
        FORMATS["latex"](plain_table(names[0], [{"(k)": name} for name in names], names)),
        FORMATS["latex"](Table("", [], [], [large])),
        *(
            cli(query, timed.location, "--format", "latex").stdout
            for query in ("table", "power", "moments", "converge")
        ),
        cli("list", "schemes", "--format", "latex").stdout,
    ]
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("t.tex").write_text("\n".join([preamble, *pieces, r"\end{document}"]), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "t.tex"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
    assert not re.search("Overfull|Missing character", Path("t.log").read_text(errors="replace"))
    assert r"M\"{u}ller" in pieces[0]
    assert "U+65E5" in pieces[0]
    # Splitting loses no entry, and a continued piece still names its group.
    assert all(len(re.findall(rf"\b{j}\.123", pieces[1])) == 90 for j in range(20))
    assert pieces[1].count("\\midrule\ngroup") == pieces[1].count("\\midrule") > 2
    assert r"\textbf{" in pieces[3]
