"""`gofdist test`."""

from functools import partial
from typing import Any

import click

from gofdist.cli import completion
from gofdist.cli.options import Count, format_option, plugin_option, show
from gofdist.cli.reading_options import reading_options, spell_command
from gofdist.stages import stage


@click.command()
@click.argument(
    "file", type=click.Path(allow_dash=True, readable=False), shell_complete=completion.examples
)
@click.option(
    "--null",
    multiple=True,
    metavar="FAMILY",
    shell_complete=completion.families,
    help="A family to fit; a law in full, as weibull(1.5, scale=100); or all. Repeatable: several "
    "are ranked by AIC.  [default: exponential]",
)
@click.option("--fit/--no-fit", default=True, help="--no-fit: the null is fully specified.")
@click.option(
    "--fix", multiple=True, metavar="NAME=VALUE", help="Hold a parameter, fit the rest. Repeatable."
)
@click.option(
    "--estimator",
    type=click.Choice(["mle", "mps", "rank-regression"], case_sensitive=False),
    default="mle",
    show_default=True,
    help="Maximum likelihood, maximum product of spacings, or a line through the probability plot.",
)
@click.option(
    "--covariate",
    "--covariates",
    "covariates",
    multiple=True,
    metavar="TERM",
    help="What the logarithm of life is linear in: COLUMN, log(C), inverse(C), arrhenius(C), "
    "factor(C) or A:B. Repeatable.",
)
@click.option(
    "--use",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="The conditions at which lives are given; one for each covariate.",
)
@click.option(
    "--statistic",
    "statistics",
    multiple=True,
    metavar="NAME",
    shell_complete=completion.statistics,
    help="Repeatable, or all. The first decides.  [default: combined, then those of the scheme]",
)
@click.option("--alpha", type=float, default=0.05, show_default=True, help="Significance level.")
@click.option(
    "--quantile",
    type=float,
    multiple=True,
    metavar="P",
    help="Estimate the age by which this share fails. Repeatable.  [default: 0.1, 0.5]",
)
@click.option(
    "--at",
    type=float,
    multiple=True,
    metavar="TIME",
    help="Estimate survival to this age, and the mean life up to it. Repeatable.",
)
@click.option(
    "--given",
    type=float,
    metavar="AGE",
    help="Estimate for units that have lasted to this age: lives are those that remain.",
)
@click.option("--confidence", default=0.95, show_default=True, help="The level of the intervals.")
@click.option(
    "--scheme",
    metavar="NAME",
    shell_complete=completion.schemes,
    help="The censoring scheme.  [default: recognised]",
)
@click.option("--n", type=Count(), help="The units on test, when only failures are listed.")
@click.option("--stop-time", type=float, help="The time T in the plan of a life test.")
@click.option("--r", type=Count(), help="The planned number of failures of a hybrid test.")
@click.option("--hidden", type=Count(), help="The first failures, unseen, of a type2-double test.")
@click.option(
    "--removals",
    metavar="R1,R2,...|PATTERN",
    help="Those planned in a progressive-hybrid or adaptive-progressive test.",
)
@reading_options
@click.option(
    "--method",
    type=click.Choice(["auto", "exact", "bootstrap", "asymptotic"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="auto is exact where that costs no power, and otherwise bootstrap.",
)
@click.option("--resolution", type=float, help="The step to which the times were rounded.")
@click.option(
    "--rounded",
    type=click.Choice(["nearest", "up", "down"], case_sensitive=False),
    help="With --resolution. up: a failure during month k is recorded as k.",
)
@click.option(
    "--inspections",
    metavar="listed|AGES",
    help="Failures were only found at their times, having happened since the inspection before. "
    "AGES, such as 7,14,21, adds inspections that found none.",
)
@click.option(
    "--replications", type=Count(), help="Simulated samples.  [default: 10,000; fewer if slow]"
)
@click.option("--seed", type=int, default=1, show_default=True, help="For the simulated samples.")
@click.option("--store", type=click.Path(), help="A study whose null laws serve where they match.")
@plugin_option
@click.option("--plot", type=click.Path(), help="Draw the fit and the test, as PNG, SVG or PDF.")
@click.option("-o", "--output", type=click.Path(), help="Also write a report, as one HTML page.")
@format_option
def test(file: str, plot: str | None, output: str | None, form: str, **options: Any) -> None:
    """Test whether a model fits your lifetimes.

    FILE is CSV, a workbook, JSON, Parquet, Stata, SPSS, SAS or a bare list such as `12.5 14 20+`;
    `-` is standard input. These examples also serve: ball-bearings, customer-arrivals,
    insulating-fluid, jute-fibre, liver-cancer, melanoma. The exit code is 0 whether or not the
    model is rejected. Where a file leaves something open, a warning says what was assumed; where
    there is no usual answer, the command stops and asks.

    \b
    Example:
      gofdist test insulating-fluid
      gofdist test ball-bearings --null all
      gofdist test ball-bearings --null weibull --plot fit.png
    """
    with stage("starting"):
        from gofdist.api import lifetimes
        from gofdist.reading.questions import Question
        from gofdist.report.formats.page import page_destination
        from gofdist.report.lifetimes.text import parts

    if plot is not None:
        from gofdist.report.formats.output import destination
        from gofdist.report.formats.style import SUFFIXES

        destination(plot, SUFFIXES)
    if output is not None:
        page_destination(output)
    try:
        result = lifetimes.test(file, **options | {"null": options["null"] or None})
    except Question as question:
        raise question.spelt(partial(spell_command, click.get_current_context())) from None
    with stage("summing up"):
        for part in parts(result._results, form):  # the verdict need not wait for the rest
            show(part, form)
    if plot is not None:
        with stage("drawing the plot"):
            result.plot(plot)
    if output is not None:
        with stage("writing the report"):
            result.report(output)
