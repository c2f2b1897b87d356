"""`gofdist plan`."""

from contextlib import ExitStack
from typing import Any

import click
from click.core import ParameterSource

from gofdist.cli import completion
from gofdist.cli.group import tell
from gofdist.cli.options import Count, format_option, plugin_option, show
from gofdist.errors import InputError
from gofdist.stages import stage


def _numbers(ctx: click.Context, param: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else text.split(",")


def _over(source: str, options: dict[str, Any]) -> dict[str, Any]:
    """A spec's keys, with the options that were typed in their place."""
    from gofdist.study.files import load_spec

    context, spec = click.get_current_context(), load_spec(source)
    names = {"fit": "no_fit"}
    typed = {
        key: value
        for key, value in options.items()
        if context.get_parameter_source(names.get(key, key)) is ParameterSource.COMMANDLINE
    }
    unwanted = {"n", "replications", "estimates", "keep", "precision"}
    unwanted |= {"observed", "stop_time"} if typed.keys() & {"observed", "stop_time"} else set()
    return (
        options
        | spec.model_dump(exclude_defaults=True, exclude=unwanted)
        | {"null": spec.null}
        | typed
    )


@click.command(context_settings={"show_default": True})
@click.argument("source", metavar="[SPEC]", required=False, shell_complete=completion.jobs)
@click.option("--alternative", "alternatives", multiple=True, help="Repeatable.")
@click.option(
    "--statistic",
    "statistics",
    multiple=True,
    shell_complete=completion.statistics,
    help="Repeatable.  [default: combined, as in gofdist test]",
)
@click.option("--power", type=float, default=0.8, help="The power wanted.")
@click.option("--alpha", type=float, default=0.05, help="The significance level.")
@click.option(
    "--null",
    default="exponential",
    shell_complete=completion.families,
    help="The family under test.",
)
@click.option("--estimator", metavar="NAME", help="mle, mps or rank-regression.  [default: mle]")
@click.option("--no-fit", is_flag=True, help="Test the very law that --null names.")
@click.option(
    "--scheme", default="complete", shell_complete=completion.schemes, help="The censoring scheme."
)
@click.option("--observed", type=float, help="The share of units expected to be seen failing.")
@click.option("--stop-time", type=float, help="In place of --observed.")
@click.option("--censoring", metavar="LAW", help="Of the times at which units are last seen.")
@click.option("--entry", metavar="LAW", help="For late-entry: of the ages at entry.")
@click.option("--gaps", metavar="LAW", help="For visits: of the times between them.")
@click.option("--truncation", metavar="LAW", help="For right-truncated: of the truncation ages.")
@click.option("--readouts", metavar="AGE,...", callback=_numbers, help="For readouts.")
@click.option("--limits", metavar="LIMIT,...", callback=_numbers, help="For detection-limit.")
@click.option("--resolution", type=float, help="For rounded: the step.")
@click.option("--rounded", metavar="nearest|up|down", help="For rounded: the direction.")
@click.option("--r", type=Count(), help="A number of failures that stays fixed as n grows.")
@click.option("--hidden", type=Count(), help="For type2-double: the first failures not seen.")
@click.option("--removals", metavar="PATTERN", help="For progressive: first, middle, last or even.")
@click.option(
    "--cut",
    type=click.Choice(["null", "own"], case_sensitive=False),
    default="null",
    help="Whose quantile sets the censoring times: the null's, or the alternative's own.",
)
@click.option("--max-n", type=Count(), default=1000, help="The largest n to try.")
@click.option("--replications", type=Count(), default=20_000, help="For each n that is close.")
@click.option(
    "--calibration",
    type=click.Choice(["auto", "nested", "warp"], case_sensitive=False),
    default="auto",
    help="nested runs gofdist test on each sample; auto does where no quicker way is sound.",
)
@click.option("--nested-replications", type=Count(), help="The same, if nested.  [default: 512]")
@click.option("--seed", type=int, default=1)
@plugin_option
@format_option
def plan(
    source: str | None,
    power: float,
    alpha: float,
    no_fit: bool,
    max_n: int,
    plugins: tuple[str, ...],
    form: str,
    **keys: Any,
) -> None:
    """Find the smallest n that gives a wanted power.

    A SPEC, such as one with stress levels, gives whatever the options do not, apart from n.

    \b
    Example:
      gofdist plan --alternative "weibull(2)" --scheme type2 --observed 0.6 --power 0.9
    """
    from gofdist.analysis.sample_size import Trial, smallest_n
    from gofdist.core.names import shown
    from gofdist.core.numerics.compile_stage import report_compiling
    from gofdist.report.studies.sample_size_table import sample_size_table
    from gofdist.study.validation import load_design

    report_compiling()
    given = {key: value for key, value in keys.items() if value is not None}
    given = {key: value for key, value in given.items() if value != ()} | {"fit": not no_fit}
    given = {"statistics": "combined"} | (given if source is None else _over(source, given))
    if not given.get("alternatives"):
        raise click.UsageError("Missing option '--alternative'.")
    design = load_design(given | {"n": max_n}, plugins=plugins)
    if len(design.panel.plans) > 1:
        raise InputError("the spec has several censoring plans: choose one, as with --observed.")
    spec, answers = design.spec, {}

    latest = ExitStack()

    def report(trial: Trial) -> None:
        latest.close()
        latest.enter_context(stage(f"n = {trial.n} has power {trial.power:.3f}"))

    for dist in spec.alternatives:
        for statistic in spec.statistics:
            tell(f"Searching for {shown(statistic)} against {dist}.")
            one = spec.changed(alternatives=dist, statistics=statistic)
            with stage("searching"), latest:
                answers[dist, statistic] = smallest_n(one, power, alpha, design.plugins, report)
    show(sample_size_table(answers, design, power, alpha), form)
