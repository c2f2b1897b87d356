import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt

from gofdist.core.laws.catalogue import LAWS
from gofdist.core.statistics.declaration import STATISTICS
from gofdist.errors import InputError
from gofdist.report.formats.latex import escape
from gofdist.report.formats.mathematics import typeset
from gofdist.report.formats.plain import printable
from gofdist.report.formats.style import literal, new_figure, rendered
from gofdist.report.studies import symbols
from gofdist.report.studies.figures.layout import sweeps
from gofdist.report.studies.labels import NAMES, Labels
from tests.support import cli, cli_rows, require_program, simulate

pytestmark = pytest.mark.filterwarnings("ignore:at alpha = .* fewer than 10")

JOURNAL = ("--rows", "dist", "--columns", "statistic", "--percent", "--no-errors")
ONE_PLAN = ("--sel", "n=20", "--sel", "observed=0.8")


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """17 alternatives and 16 tests."""
    statistics = (
        "ks cvm ad kuiper watson ratio-cvm ratio-ks ratio-ad park brain-shapiro "
        "brain-shapiro-quadratic samanta-schwarz gini(of=spacings) moran(of=spacings) "
        "greenwood(of=spacings) ebul"
    )
    return simulate(
        tmp_path_factory.mktemp("paper"),
        scheme="complete",
        n=[20],
        observed=None,
        statistics=statistics.split(),
        alternatives=["weibull(0.3:3.9:0.3)", "lognormal(0.8)", "uniform", "lfr(2)", "beta(0.5,1)"],
        replications=500,
    )


def cells(markdown):
    page = MarkdownIt().enable("table").render(markdown)
    rows = re.findall(r"<tr>(.*?)</tr>", page, re.DOTALL)
    return [re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in rows]


def test_a_journals_table_has_whole_percentages_and_the_largest_error_in_its_caption(paper):
    text = cli("power", paper.location, *JOURNAL, "--format", "markdown").stdout
    head, *body = cells(text)
    power = paper.power().squeeze().compute()
    assert head[-4:] == ["gini of spacings", "moran of spacings", "greenwood of spacings", "ebul"]
    assert [row[0] for row in body] == list(power["dist"].values)
    shown = np.array([[int(re.sub(r"\D", "", cell)) for cell in row[1:]] for row in body])
    assert np.abs(shown - 100 * power["power"].values).max() <= 0.5 + 1e-9
    best = power["power"].values.argmax(axis=1)
    assert all("<strong>" in row[1 + i] for row, i in zip(body[1:], best[1:], strict=True))
    assert f"error is {100 * float(power['se'].max()):.2g} percentage points" in text.split("\n")[0]


def test_that_table_is_one_tabular_that_fits_an_articles_line(paper):
    require_program("pdflatex")
    own = ("--label", r"park=$\hat T_{n,a}$", "--label", r"uniform=\input{x} 5% $\input{x}$")
    table = cli("power", paper.location, *JOURNAL, "--format", "latex").stdout
    assert table.count(r"\toprule") == 1
    assert r"$W$(0.3) & " in table
    every = [*symbols.STATISTICS.values(), *symbols.LAWS.values()]
    parts = [
        table,
        cli("power", paper.location, *JOURNAL[:4], *own, "--format", "latex").stdout,
        cli("rank", paper.location, *own, "--format", "latex").stdout,
        cli("table", paper.location, "--columns", "statistic,alpha", "--format", "latex").stdout,
        "\n\n".join(escape(typeset(symbol)) for symbol in every),
    ]
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("t.tex").write_text("\n".join([preamble, *parts, r"\end{document}"]), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "t.tex"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
    assert not re.search("Overfull|Missing character", Path("t.log").read_text(errors="replace"))


def test_several_axes_across_make_groups_of_columns(swept):
    table = swept.tabulate("power", rows="dist", columns=["n", "statistic"], observed=0.8, digits=2)
    head, *body = cells(table.render("markdown"))
    assert head[1:] == [f"n = {n}: {s}" for n in (10, 20) for s in ("ad", "brain-shapiro")]
    expected = swept.power(dist="lognormal(1)", observed=0.8)["power"].values.ravel()
    assert [re.search(r"[\d.]+", cell)[0] for cell in body[-1][1:]] == [
        f"{p:.2f}" for p in expected
    ]
    assert re.search(r"n = 10 .* n = 20 .*\ndist +ad +brain-shapiro +ad", repr(table))
    assert table._repr_html_().count('colspan="2">n = ') == 2
    assert r"\cmidrule(l){2-3}\cmidrule(l){4-5}" in table.render("latex")


@pytest.mark.parametrize("query", ["table", "power", "moments", "converge", "rank"])
@pytest.mark.parametrize("layout", [{"columns": "statistic"}, {"rows": "statistic"}])
def test_no_layout_loses_or_changes_a_figure(swept, query, layout):
    def figures(**options):
        text = swept.tabulate(query, digits=6, **options).render("markdown")
        return sorted(re.findall(r"-?\d+\.\d{6}\(.*?\)", text))

    assert figures(**layout) == figures() != []


def test_csv_and_json_take_the_layout_and_keep_names_and_digits(paper):
    tidy = {(r["dist"], r["statistic"]): r for r in cli_rows("power", paper.location)}
    wide = cli_rows("power", paper.location, *JOURNAL[:5], "--label", "ad==A")
    assert len(wide) == 18
    for row in wide:
        assert float(row["gini"]) == pytest.approx(100 * float(tidy[row["dist"], "gini"]["power"]))
        assert float(row["'=A_se"]) == pytest.approx(100 * float(tidy[row["dist"], "ad"]["se"]))
    rounded = json.loads(paper.tabulate("power", digits=1, errors=False).render("json"))
    assert "se" not in rounded[0]
    assert [r["power"] for r in rounded] == [round(float(r["power"]), 1) for r in tidy.values()]


def test_an_error_below_the_last_digit_is_not_rounded_up(swept):
    assert "0.1(<1)" in repr(swept.tabulate("power", alpha=0.1, digits=1))


def test_a_bare_table_leaves_its_words_to_stderr(swept):
    result = cli("power", swept.location, *JOURNAL, *ONE_PLAN, "--bare", "--format", "latex")
    assert not re.search("Power in|Bold marks", result.stdout)
    assert re.search("(?s)largest Monte Carlo.*Bold marks.*A² for ad", result.stderr)
    same = swept.tabulate(
        "power", rows="dist", columns="statistic", percent=True, errors=False, bare=True, n=20, r=16
    )
    assert same.render("latex") == result.stdout


@pytest.mark.parametrize(
    ("name", "plain", "symbol"),
    [
        ("gini", "gini of spacings", "G of spacings"),
        ("moran(of=spacings)", "moran of spacings", "M of spacings"),
        ("gini(tail=lower)", "gini(tail=lower) of spacings", "G(lower) of spacings"),
        ("greenwood(of=times)", "greenwood(of=times)", "Gr"),
        ("combined(ad,gini)", "combined(ad,gini of spacings)", "pₘᵢₙ(A²,G of spacings)"),
        ("lr(against=gamma)", "lr(against=gamma)", "LR(Γ)"),
        ("vasicek(m=3)", "vasicek(m=3)", "Va₃"),
        ("my_$x$(a=1)", "my_$x$(a=1)", "my_$x$(a=1)"),
    ],
)
def test_labels_of_statistics(name, plain, symbol):
    assert NAMES.statistic(name) == plain
    assert printable(Labels(symbols=True).statistic(name)) == symbol


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("weibull(1+2/sqrt(n))", r"$W$($1+2/\sqrt{n}$)"),
        ("gamma(2,scale=1+3*n**-0.25)", r"$\Gamma $(2,scale=$1+3\cdot n^{-0.25}$)"),
        ("mixture(0.9*chen(1),0.1*exponential)", "0.9 Ch(1) + 0.1 Exp"),
        ("competing(weibull(2),lindley(1))", "min($W$(2),Li(1))"),
        ("my_law(2)", r"my\_law(2)"),
    ],
)
def test_labels_of_laws(name, latex):
    assert NAMES.law(name) == name
    assert escape(Labels(symbols=True).law(name)) == latex


def test_every_built_in_has_a_symbol_of_its_own_that_a_figure_can_draw():
    figure = new_figure(1, 1)
    for table, names in ((symbols.STATISTICS, STATISTICS), (symbols.LAWS, LAWS)):
        assert set(names) <= set(table)
        assert len(set(table.values())) == len(table)
        figure.text(0, 0, " ".join(literal(typeset(symbol)) for symbol in table.values()))
    assert rendered(figure, "svg")


def test_a_label_is_for_one_name_in_any_spelling_or_for_a_whole_family(swept):
    labels = {"Weibull(shape=2)": "Rayleigh", "weibull": "Wei", "dist": "Alternative"}
    text = swept.tabulate("power", columns="statistic", labels=labels, n=10, r=5).render("markdown")
    expected = ["Alternative", "null", "Wei(0.5)", "Wei(1)", "Wei(1.5)", "Rayleigh", "lognormal(1)"]
    assert [row[0] for row in cells(text)] == expected


def test_a_law_that_changes_with_n_is_in_no_sweep():
    assert set(sweeps(["weibull(1+2/sqrt(n))", "weibull(2)", "weibull(3)"])) == {
        "weibull(2)",
        "weibull(3)",
    }


def test_figures_have_the_tables_labels_and_can_be_bare(paper):
    chosen = {"dist": ["lfr(2)", "uniform"], "statistic": ["ad", "gini", "park"]}
    usual = paper.plot("heatmap", **chosen)
    bare = paper.plot("heatmap", bare=True, labels={"park": "$T_n$ at $5"}, **chosen)
    ticks = [[t.get_text() for t in figure.axes[0].get_yticklabels()] for figure in (usual, bare)]
    assert ticks[0] == ["ad", "gini of spacings", "park"]
    assert ticks[1] == ["$A^{2}$", "$G$ of spacings", r"$T_{n}$ at \$5"]
    assert (bare.get_suptitle(), bare.get_supxlabel(), bare.axes[1].get_title()) == ("", "", "$U$")
    assert re.match("Power at α = 0.05.*largest Monte Carlo", bare.caption)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--rows statistics", "Did you mean 'statistic'"),
        ("--rows n --columns n", "both the rows and the columns"),
        ("--rows n,observed,dist,statistic,alpha", "leave an axis for the columns"),
        ("--digits 40", "from 0 to 12"),
        ("--label ad", "write NAME=TEXT"),
        ("--label ad=", "1 to 200 characters"),
        ("--label add=A", "Did you mean 'ad'"),
        ("--columns statistic --label ad=brain-shapiro", "two columns would be named"),
    ],
)
def test_bad_layouts_are_explained(swept, options, message):
    assert message in cli("power", swept.location, *ONE_PLAN, *options.split(), code=2).stderr


def test_labels_in_python_are_a_mapping(swept):
    with pytest.raises(InputError, match="mapping"):
        swept.tabulate("power", labels="ad=A")
