"""A researcher's own statistic: the decorator, and the samples that its function receives."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, get_args, overload

import numpy as np

from gofdist.core.designs.registry import LIFE_TESTS, find_scheme
from gofdist.core.families import find_family
from gofdist.core.families.fitted import Fitted
from gofdist.core.names import hyphenated
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.statistics.declaration import Declaration, Option, Tail
from gofdist.errors import InputError, unknown

Function = TypeVar("Function", bound=Callable[..., Any])

DECLARATION = "__gofdist_statistic__"


class Samples:
    """A batch of censored samples, one to a row. The arrays are read-only."""

    def __init__(self, fitted: Fitted) -> None:
        self._fitted, self._batch = fitted, fitted.batch

    @property
    def n(self) -> int:
        """Units on test."""
        return self._batch.n

    @property
    def times(self) -> Floats:
        """Ascending along each row. Where `failed` is false, the entry is a censoring time."""
        return _view(self._batch.times)

    @property
    def failed(self) -> Flags:
        return np.asarray(self._batch.terms.failed[: len(self._batch.times)].T > 0)

    @property
    def failures(self) -> Ints:
        return _view(self._batch.failures)

    @property
    def stop(self) -> Floats:
        """When observation ended; under left censoring, when it began."""
        return _view(self._batch.stop)

    @property
    def parameters(self) -> dict[str, Floats]:
        """The fit to each sample."""
        names = self._fitted.null.family.parameter_names
        return dict(zip(names, map(_view, self._fitted.parameters), strict=True))

    @property
    def cdf(self) -> Floats:
        """The fitted CDF at `times`."""
        return _view(self._fitted.at_times.cdf)

    @property
    def log_cdf(self) -> Floats:
        return _view(self._fitted.at_times.log_cdf)

    @property
    def log_sf(self) -> Floats:
        return _view(self._fitted.at_times.log_sf)

    @property
    def cdf_at_stop(self) -> Floats:
        return _view(self._fitted.at_stop.cdf)


Array = TypeVar("Array", Floats, Ints)


def _view(array: Array) -> Array:
    view = array.T
    view.flags.writeable = False
    return view


@overload
def statistic(function: Function, /) -> Function: ...
@overload
def statistic(
    *,
    name: str | None = ...,
    tail: Tail = ...,
    schemes: Iterable[str] | None = ...,
    families: Iterable[str] | None = ...,
    least_failures: int = ...,
    invariant: bool = ...,
    quadratic: bool = ...,
) -> Callable[[Function], Function]: ...
def statistic(
    function: Function | None = None,
    /,
    *,
    name: str | None = None,
    tail: Tail = "upper",
    schemes: Iterable[str] | None = None,
    families: Iterable[str] | None = None,
    least_failures: int = 1,
    invariant: bool = True,
    quadratic: bool = False,
) -> Any:
    """Marks a function of `Samples`, giving one value for each row, as a test statistic.

    Its further parameters, which need defaults, become the statistic's options. `invariant` says
    that the value stays the same when the data move within the null family, such as to another
    unit of time; a study checks that before it relies on it.
    """
    if tail not in get_args(Tail):
        raise unknown("tail", tail, get_args(Tail))

    def mark(function: Function) -> Function:
        spelt = hyphenated(name or function.__name__)
        if not re.fullmatch(r"[a-z][a-z0-9-]{0,59}", spelt):
            raise InputError(f"{spelt!r} cannot name a statistic: use letters, digits and hyphens.")
        declaration = Declaration(
            spelt,
            _adapt(spelt, function),
            summary=(inspect.getdoc(function) or "").partition("\n")[0],
            reference="plugin",
            schemes=None
            if schemes is None
            else tuple(find_scheme(s, LIFE_TESTS).name for s in _many(schemes)),
            families=None
            if families is None
            else tuple(find_family(f).name for f in _many(families)),
            options=_options(spelt, function),
            tail=tail,
            least_failures=least_failures,
            invariant=invariant,
            quadratic=quadratic,
        )
        setattr(function, DECLARATION, declaration)
        return function

    return mark if function is None else mark(function)


def _many(names: Iterable[str]) -> Iterable[str]:
    return [names] if isinstance(names, str) else names


def _options(name: str, function: Callable[..., Any]) -> dict[str, Option]:
    options = {}
    for key, parameter in list(inspect.signature(function).parameters.items())[1:]:
        if not (isinstance(parameter.default, int | float | str) and key == key.lower()):
            raise InputError(
                f"the option {key} of {name} needs a lower-case name, and a number, a boolean or "
                "a word as its default."
            )
        options[key] = Option(parameter.default)
    return options


def _adapt(name: str, function: Callable[..., Any]) -> Callable[..., Floats]:
    def over_batch(fitted: Fitted, **options: Any) -> Floats:
        try:
            values = np.asarray(function(Samples(fitted), **options), dtype=float)
        except Exception as error:
            raise InputError(
                f"the statistic {name} raised {type(error).__name__}: {error}"
            ) from error
        if values.shape != (fitted.batch.size,):
            raise InputError(
                f"the statistic {name} must give a value for each of {fitted.batch.size} samples, "
                f"but gave shape {values.shape}. Samples are rows: reduce with axis=1."
            )
        return values

    return over_batch
