"""`gofdist asymptotic`, `converge` and `efficiency`."""

from typing import Any

import click

from gofdist.cli import completion
from gofdist.cli.layout import Printer, layout_options
from gofdist.cli.options import (
    Command,
    Count,
    alpha_option,
    format_option,
    plugin_option,
    sel_option,
    show,
    stores_argument,
    tolerance_option,
    with_levels,
)
from gofdist.errors import InputError
from gofdist.stages import stage

MAX_ENTRIES = 20_000
MAX_N = 10**12


def _shares(given: tuple[str, ...]) -> list[float]:
    """Each is a number, a list with commas, or start:stop:step."""
    from gofdist.core.names import parse_call, read_number
    from gofdist.study.sweeps import expand_sweep

    texts = []
    for part in ",".join(given).split(",") if given else ():
        for number in part.split(":"):
            read_number(number, "observed")
        texts += [parse_call(call).positional[0] for call in expand_sweep(f"observed({part})")]
    return list(dict.fromkeys(map(float, texts)))


def _null_and_scheme(command: Command) -> Command:
    options = [
        click.option(
            "--null",
            "null_name",
            default="exponential",
            show_default=True,
            metavar="FAMILY",
            shell_complete=completion.families,
            help="The null family; some need their shape, as gamma(2).",
        ),
        click.option("--fit/--no-fit", default=True, help="--no-fit: the null is fully specified."),
        click.option(
            "--fix", multiple=True, metavar="NAME", help="Hold it as in --null. Repeatable."
        ),
        click.option(
            "--scheme",
            "scheme_name",
            shell_complete=completion.schemes,
            help="[default: complete, or type2 with --observed]",
        ),
    ]
    for add in reversed(options):
        command = add(command)
    return command


@click.command()
@_null_and_scheme
@click.option(
    "--observed",
    multiple=True,
    metavar="P",
    help="Share of units seen to fail, or start:stop:step. Repeatable.",
)
@click.option(
    "--statistic",
    "names",
    multiple=True,
    shell_complete=completion.statistics,
    help="Repeatable.  [default: cvm, ad]",
)
@alpha_option("0.1, 0.05, 0.01")
@click.option(
    "--value",
    "values",
    type=float,
    multiple=True,
    help="Print the p-value of this value of the statistic instead. Repeatable.",
)
@click.option("--n", type=Count(), help="Sample size, where the limit is of a scaled statistic.")
@click.option("--r", type=Count(), help="With --n: the failure at which a hybrid test may stop.")
@format_option
@stage("computing limit laws")
def asymptotic(
    null_name: str,
    fit: bool,
    fix: tuple[str, ...],
    scheme_name: str | None,
    observed: tuple[str, ...],
    names: tuple[str, ...],
    alpha: tuple[float, ...],
    values: tuple[float, ...],
    n: int | None,
    r: int | None,
    form: str,
) -> None:
    """Print critical values or p-values from a limit law.

    \b
    Example:
      gofdist asymptotic --null weibull --scheme type1 --observed 0.5 --observed 0.9
      gofdist asymptotic --statistic ebul --n 39 --value 0.0095
    """
    from gofdist.core.asymptotics import limit_law
    from gofdist.core.designs.registry import LIFE_TESTS, find_scheme
    from gofdist.core.families import parse_null
    from gofdist.core.names import read_number
    from gofdist.core.statistics import parse_statistic
    from gofdist.report.theory.limit_tables import limit_table, p_value_table

    null = parse_null(null_name, fit=fit, fix=fix)
    scheme = find_scheme(scheme_name or ("type2" if observed else "complete"), LIFE_TESTS)
    if not observed and scheme.observed_is != "one":
        raise InputError(f"{scheme.name} needs --observed: the share of units seen to fail.")
    if (scheme.extra_axis == "r") != (r is not None) or (r and not (n and r <= n)):
        raise InputError("the hybrid schemes, and only they, need --r and --n, with r at most n.")
    if values and alpha:
        raise InputError("--value gives p-values and --alpha critical values: use one of them.")
    if n and n > MAX_N:
        raise InputError(f"--n is limited to {MAX_N:,}.")
    shares, statistics = _shares(observed) or [1.0], map(parse_statistic, names or ("cvm", "ad"))
    alphas = list(dict.fromkeys(alpha or (0.1, 0.05, 0.01)))
    if len(shares) * (len(names) or 2) * len(values or alphas) > MAX_ENTRIES:
        raise InputError(f"a table is limited to {MAX_ENTRIES:,} entries: split this one.")
    r_share = r / n if r and n else None
    limits = {
        (statistic.name, share): limit_law(statistic, null, scheme, share, r_share=r_share)
        for statistic in statistics
        for share in shares
    }
    sampling = "complete samples" if scheme.observed_is == "one" else f"{scheme.name} censoring"
    setting = f"{'' if fit else 'fully specified '}{null.name} null, {sampling}"
    setting += f", holding {' and '.join(null.fixed)}" if null.fixed else ""
    setting += f" with r = {r:,}" if r else ""
    if not values:
        show(limit_table(limits, alphas, n, setting), form)
        return
    for (name, _), limit in limits.items():
        if n is None and limit.quantity != name:
            raise InputError(f"a p-value of {name} needs --n: the limit is of {limit.quantity}.")
    finite = [read_number(str(value), "--value") for value in values]
    show(p_value_table(limits, finite, n, setting), form)


@click.command()
@stores_argument
@alpha_option("0.05")
@tolerance_option
@sel_option
@layout_options
@stage("comparing the study with its limit laws")
def converge(
    stores: tuple[str, ...],
    alpha: tuple[float, ...],
    tolerance: float,
    selection: dict[str, Any],
    printer: Printer,
) -> None:
    """Find from which n the limit laws fit a study.

    \b
    Example:
      gofdist converge quickstart.zarr --sel statistic=ad --tolerance 0.2
    """
    from gofdist.api.studies import open

    printer.show(open(stores), "converge", with_levels(alpha, selection), tolerance=tolerance)


@click.command()
@click.option(
    "--statistic",
    "names",
    multiple=True,
    shell_complete=completion.statistics,
    help="Repeatable.  [default: ebul]",
)
@click.option(
    "--alternative",
    "alternatives",
    multiple=True,
    metavar="FAMILY",
    help="A law with one shape, or with theta for the number that varies, as gengamma(theta,1). "
    "Repeatable.  [default: weibull, lfr, makeham]",
)
@_null_and_scheme
@click.option("--observed", type=float, metavar="P", help="Share of units seen to fail.")
@click.option(
    "--n", type=Count(), help="The largest sample to simulate.  [default: 4000, or 640 if slow]"
)
@click.option("--replications", type=Count(), help="Samples of that size.  [default: 4000]")
@click.option("--seed", type=int, default=1, show_default=True, help="Of the simulation.")
@plugin_option
@format_option
@stage("computing efficiencies")
def efficiency(
    names: tuple[str, ...],
    alternatives: tuple[str, ...],
    null_name: str,
    scheme_name: str | None,
    form: str,
    **options: Any,
) -> None:
    """Print Pitman efficiencies, beside the bound for all tests.

    Any statistic serves that is asymptotically normal, and any family that passes through the null.

    \b
    Example:
      gofdist efficiency --statistic ebul --statistic "ebul(s=0.5)" --alternative weibull
      gofdist efficiency --statistic brain-shapiro --observed 0.6 --alternative lomax
    """
    from gofdist.api.efficiency import efficiencies_of
    from gofdist.report.theory.efficiency_table import efficiency_table

    found = efficiencies_of(
        names or "ebul", alternatives or None, null=null_name, scheme=scheme_name, **options
    )
    show(efficiency_table(*found), form)
