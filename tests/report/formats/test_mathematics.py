import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofdist.report.formats.html import as_html
from gofdist.report.formats.latex import escape
from gofdist.report.formats.mathematics import typeset
from gofdist.report.formats.plain import printable
from gofdist.report.formats.style import literal, new_figure, rendered
from gofdist.report.formats.table import Table


@pytest.mark.parametrize(
    ("source", "text", "latex", "html"),
    [
        ("$A^2$", "A²", "$A^{2}$", "<i>A</i><sup>2</sup>"),
        ("$Z_K$ & co", "Z_K & co", r"$Z_{K}$ \& co", "<i>Z</i><sub><i>K</i></sub> &amp; co"),
        (r"$\chi^2_{10}$", "χ²₁₀", r"$\chi ^{2}_{10}$", "χ<sup>2</sup><sub>10</sub>"),
        (r"$T_\text{new}$", "T_new", r"$T_{\mathrm{new}}$", "<i>T</i><sub>new</sub>"),
        (r"$2/\sqrt{n}<1$", "2/√n<1", r"$2/\sqrt{n}<1$", "2/√<i>n</i>&lt;1"),
        (r"$\hat A$", "Â", r"$\hat{A}$", "<i>A</i>\u0302"),
        ("$x_a^b_c$", "xₐ^b_c", "$x_{a}^{b}{}_{c}$", "<i>x</i><sub><i>a</i></sub><sup>"),
    ],
)
def test_a_formula_in_each_format(source, text, latex, html):
    label = typeset(source)
    assert (printable(label), escape(label)) == (text, latex)
    assert html in as_html(Table(label, [], [], []))


@pytest.mark.parametrize(
    "text",
    [
        r"$\input{x}$",
        "$a%$",
        "$a}$",
        "${a$",
        "$a^$",
        "$a^{b^c}$",
        "$5 and $6",
        r"$\sqrt{n+1}$",
        "$日$",
    ],
)
def test_what_is_no_known_formula_stays_text(text):
    assert typeset(text) == text


@given(st.lists(st.sampled_from([*"ab2^_{}(*|'√", r"\bar ", r"\sqrt ", r"\mathrm ", r"\Gamma "])))
def test_matplotlib_draws_any_formula(tokens):
    figure = new_figure(1, 1)
    figure.text(0, 0, literal(typeset(f"${''.join(tokens)}$")))
    assert rendered(figure, "svg").startswith(b"<?xml")
