"""`gofdist.test`, and what it returns."""

import math
import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from gofdist.api.calls import spell_test
from gofdist.api.request import (
    Held,
    Numbers,
    checked_ages,
    checked_shares,
    make_request,
)
from gofdist.api.scipy_laws import frozen, null_text
from gofdist.core.covariates.terms import columns_of, parse_terms
from gofdist.core.designs.scheme import Stated
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.assessment import Assessment, Untested, assess_all
from gofdist.inference.diagnostics.effects import Effect
from gofdist.inference.diagnostics.estimates import Estimate
from gofdist.inference.diagnostics.misfit import Misfit
from gofdist.inference.outcome import Outcome
from gofdist.inference.request import Request, StoredNulls
from gofdist.inference.rival.search import Rival
from gofdist.inference.user_data import UserData, doubts_of
from gofdist.options import option
from gofdist.plugins.loading import Plugin, PluginSources, declarations, own_laws
from gofdist.plugins.naming import with_names
from gofdist.reading.formats.frames import is_table
from gofdist.reading.questions import Question
from gofdist.reading.sources import Reading, load
from gofdist.reading.zeros import question_about_zeros
from gofdist.report.lifetimes import tables
from gofdist.report.lifetimes.conclusions import conclusion
from gofdist.report.lifetimes.quantities import life_under
from gofdist.report.lifetimes.records import records_of
from gofdist.stages import stage

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]


class _Shown:
    __test__ = False  # not for pytest to collect

    def __init__(self, results: Sequence[Assessment | Untested]) -> None:
        self._results = results

    def to_frame(self) -> "pd.DataFrame":
        """A row for each statistic, as in `gofdist test --format csv`."""
        import pandas as pd

        return pd.DataFrame(records_of(tables.tested_of(self._results)))

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The data against the fit, and the null distribution. Saves PNG, SVG or PDF to `path`."""
        from gofdist.report.formats.style import save_figure
        from gofdist.report.lifetimes.plot import assessment_figure

        figure = assessment_figure(self._results)
        if path is not None:
            save_figure(figure, path)
        return figure

    def report(self, path: PathLike) -> Path:
        """Writes one HTML page with the reading, the table, the conclusion and the plots."""
        from gofdist.report.lifetimes.text import write_report

        return write_report(path, self._results)

    def __repr__(self) -> str:
        from gofdist.report.lifetimes.text import as_prose

        return as_prose(self._results).rstrip()

    def _repr_html_(self) -> str:
        from gofdist.report.lifetimes.text import as_fragment

        return as_fragment(self._results)


class TestResult(_Shown):
    """One sample against one null. `statistic`, `p_value` and `se` are the deciding statistic's.

    Intervals, the conclusion and what stands behind it are computed when first asked for.
    """

    def __init__(self, assessment: Assessment) -> None:
        super().__init__([assessment])
        self._assessment, deciding = assessment, assessment.outcomes[0]
        self.group: dict[str, str] = dict(assessment.sample.group)
        self.n: int = assessment.n
        self.failures: int = assessment.failures
        self.scheme: str = "+".join(assessment.setting.scheme_names)
        self.null: str = assessment.fitted.null.label
        self.estimator: str = assessment.fitted.null.estimator
        self.parameters: dict[str, float] = assessment.parameters
        self.log_likelihood: float = assessment.log_likelihood
        self.aic: float = assessment.aic
        self.statistics: dict[str, Outcome] = {o.statistic: o for o in assessment.outcomes}
        """Each has `value`, `p_value`, `se`, `method` and `replications`."""
        self.statistic: str = deciding.statistic
        self.value: float = deciding.value
        self.p_value: float = deciding.p_value
        self.se: float = deciding.se
        self.method: str = deciding.method
        self.rejected: bool = assessment.rejected
        self.drivers: list[str] = [member.statistic for member in deciding.drivers]
        """The members of `combined` whose p-value is least."""
        self.on_boundary: bool = bool(assessment.fitted.boundary)
        """If so, its AIC cannot be compared."""

    @property
    def conclusion(self) -> str:
        return conclusion(self._assessment)

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The parameters, lives and survival, by their columns in `to_frame`. Each has `value`,
        `low`, `high`, `beyond_data` and `model_rejected`. With `given`, these and the next three
        are of units that have reached that age, and lives are those that remain."""
        effects = self._assessment.effects
        return self._assessment.estimates.named() | (effects.named() if effects else {})

    @property
    def coefficients(self) -> dict[str, Estimate]:
        """Of the covariates' terms, in the logarithm of life."""
        return dict(effects.coefficients) if (effects := self._assessment.effects) else {}

    @property
    def effects(self) -> dict[str, Effect]:
        """Whether each term matters: a likelihood ratio's `statistic`, `df` and `p_value`."""
        return dict(effects.terms) if (effects := self._assessment.effects) else {}

    def quantile(self, share: float) -> Estimate:
        """The age by which that share fails: 0.1 gives the B10 life."""
        return self._estimate("quantile", *checked_shares([share]))

    def survival(self, time: float) -> Estimate:
        """The share that outlives that age."""
        return self._estimate("survival", *self._ages(time))

    def mean(self, until: float | None = None) -> Estimate:
        """The mean life; or the restricted mean, in which no life counts beyond `until`."""
        return self._estimate("mean", math.inf if until is None else self._ages(until)[0])

    def _with_lives(self) -> Assessment:
        if not self._assessment.has_lives:
            raise InputError(f"lives depend on the covariates: give theirs with {option('use')}.")
        return self._assessment

    def _ages(self, age: float) -> tuple[float, ...]:
        return checked_ages("the time", [age], self._assessment.request.given)

    def _estimate(self, kind: Literal["quantile", "survival", "mean"], at: float) -> Estimate:
        request = self._with_lives().request
        quantity = Quantity(kind, at, request.given)
        return self._assessment.estimate([quantity], request.confidence).lives[quantity]

    @property
    def law(self) -> Any:
        """The fit as a frozen law of scipy.stats; None if scipy has no such law."""
        return frozen(self._with_lives().setting.law)

    @property
    def misfit(self) -> Misfit | None:
        """The span from `start` to `end` whose `observed` failures most differ from `expected`.
        The conclusion names it only if that is more than chance would give somewhere."""
        return self._assessment.misfit

    @property
    def rival(self) -> Rival | None:
        """The other `family` of lowest AIC, and this test's `power` against it, with its `se`."""
        return self._assessment.rival

    @property
    def close_fits(self) -> dict[str, float]:
        """The other families whose AIC is lower or at most 2 higher, best first, each with its B10
        (or first `quantile`)."""
        fits, life = self._assessment.close_fits, self._assessment.request.quantities[0]
        return {fit.null.label: life_under(fit, life) for fit in fits}


class TestResults(_Shown):
    """A `TestResult` for each group and family; within a group, the lowest AIC first, but
    fits on a boundary last."""

    def __init__(self, results: Sequence[Assessment | Untested]) -> None:
        super().__init__(results)
        self._tested = [TestResult(result) for result in results if isinstance(result, Assessment)]
        self.untested: list[tuple[dict[str, str], str, str]] = [
            (dict(result.sample.group), result.null.label, result.reason)
            for result in results
            if isinstance(result, Untested)
        ]
        """The group, the null and the reason, wherever no test was possible."""

    def __len__(self) -> int:
        return len(self._tested)

    def __iter__(self) -> Iterator[TestResult]:
        return iter(self._tested)

    def __getitem__(self, index: int) -> TestResult:
        return self._tested[index]


@overload
def test(
    data: Any = ..., status: Any = ..., *, null: Literal["all"] | list[str], **options: Any
) -> TestResults: ...
@overload
def test(data: Any = ..., status: Any = ..., *, by: None = ..., **options: Any) -> TestResult: ...
@overload
def test(data: Any = ..., status: Any = ..., *, by: Any, **options: Any) -> TestResults: ...
def test(  # type: ignore[misc]
    data: Any = None,
    status: Any = None,
    *,
    null: Any = None,
    fit: bool = True,
    fix: Held = None,
    estimator: str = "mle",
    statistics: Any = (),
    alpha: float = 0.05,
    quantile: Numbers = None,
    at: Numbers = None,
    given: float | None = None,
    confidence: float = 0.95,
    scheme: str | None = None,
    n: int | None = None,
    stop_time: float | None = None,
    r: int | None = None,
    hidden: int | None = None,
    removals: Any = None,
    time: Any = None,
    entry: Any = None,
    lower: Any = None,
    upper: Any = None,
    start: Any = None,
    end: Any = None,
    as_of: Any = None,
    censored_time: Any = None,
    count: Any = None,
    removed: Any = None,
    at_risk: Any = None,
    inspected: Any = None,
    shipped: Any = None,
    limit: Any = None,
    id: Any = None,
    recurrent: str | None = None,
    where: Any = None,
    by: Any = None,
    mode: Any = None,
    ignore: Any = None,
    failure_code: Any = (),
    censored_code: Any = (),
    left_code: Any = (),
    missing: Any = (),
    skip_rows: Any = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    strict: bool = False,
    method: str = "auto",
    resolution: float | None = None,
    rounded: str | None = None,
    inspections: str | Numbers = None,
    replications: int | None = None,
    seed: int = 1,
    store: PathLike | None = None,
    plugins: PluginSources = (),
    covariates: Any = None,
    use: Any = None,
    truncated_at: Any = None,
    right_truncation: Any = None,
) -> TestResult | TestResults:
    """Tests whether lifetimes, censored or not, could come from the `null` family.

    `data` is an array of times, a table (pandas, polars, Arrow, a structured array or a mapping of
    columns), scipy's CensoredData, a file, or the name of an example. `status` (1 for a failure)
    and the other columns are arrays beside an array, and otherwise names. Bounds and dates need no
    `data`: `test(lower=..., upper=...)`. `null` is the exponential by default, and may be a law of
    scipy.stats. The first of `statistics` decides. A function marked `@gofdist.law` or
    `@gofdist.statistic` may stand in either.
    `covariates` are terms such as "arrhenius(temp)", or a table beside an array of times, and
    `use={"temp": 55}` gives the conditions at which lives are wanted.
    `fix={"shape": 2}` holds a parameter, and fits the others. `where={"arm": "A"}` keeps only
    those rows. Where the reading has to assume something, it warns; `strict=True` raises instead.

    The keywords are the options of `gofdist test`. With groups, failure modes or `null="all"`, the
    result is a sequence of results.
    """
    keywords = dict(locals())
    named, loaded = with_names({"null": null, "statistics": statistics}, plugins or (), sent=False)
    null, statistics = named["null"], named["statistics"]
    terms = (
        () if is_table(covariates) else parse_terms(Reading(covariates=covariates).covariate_names)
    )
    request = make_request(
        terms=terms,
        use=use,
        null=None if null is None else null_text(null),
        fit=fit,
        fix=fix,
        estimator=estimator,
        statistics=statistics,
        stated=Stated(scheme, n, stop_time, r, hidden=hidden, removals=removals),
        method=method,
        replications=replications,
        seed=seed,
        alpha=alpha,
        quantile=quantile,
        at=at,
        given=given,
        inspections=inspections,
        confidence=confidence,
        resolution=resolution,
        rounded=rounded,
        store=None if store is None else _stored_nulls(store, loaded),
        known=declarations(loaded),
        own=own_laws(loaded),
    )
    how = Reading(**{own.name: keywords[own.name] for own in fields(Reading)})
    how = replace(how, covariates=columns_of(terms)) if terms else how
    if request.use and not how.says("covariates"):
        raise InputError(f"{option('use')} sets covariates: name them with {option('covariates')}.")
    try:
        with stage("reading the data"):
            samples = load(data, how)
        for doubt in doubts_of(samples):
            warnings.warn(doubt.warning, GofdistWarning, stacklevel=2)
        try:
            results = assess_all(samples, request)
        except InputError as error:
            raise _with_remedies(error, samples, request, how) from None
    except Question as question:
        raise question.spelt(partial(spell_test, keywords, test.__kwdefaults__ or {})) from None
    listed = isinstance(keywords["null"], list | tuple)
    if len(request.nulls) > 1 or listed or results[0].sample.group:
        return TestResults(results)
    assert isinstance(results[0], Assessment)
    return TestResult(results[0])


test.__test__ = False  # type: ignore[attr-defined]


def _with_remedies(
    error: InputError, samples: list[UserData], request: Request, how: Reading
) -> InputError:
    """Failures at time 0 are refused only once the null is known, and options can mend them."""
    if request.resolution is None and all(null.family.positive for null in request.nulls):
        return question_about_zeros(str(error), samples, how) or error
    return error


def _stored_nulls(location: PathLike, plugins: tuple[Plugin, ...]) -> StoredNulls:
    from gofdist.analysis.stored_nulls import stored_outcome
    from gofdist.store.collection import open_stores

    stores = open_stores(location)
    return lambda *asked: next(
        filter(None, (stored_outcome(s, plugins, *asked) for s in stores)), None
    )
