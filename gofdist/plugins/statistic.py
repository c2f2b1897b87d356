"""A researcher's own statistic: the decorator, and the declaration that it stands for."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, get_args, overload

import numpy as np

from gofdist.core.designs.registry import SCHEMES, find_scheme
from gofdist.core.families import find_family
from gofdist.core.families.fitted import Fitted
from gofdist.core.names import hyphenated
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Records
from gofdist.core.statistics.declaration import Declaration, Option, Tail
from gofdist.errors import InputError, unknown
from gofdist.plugins.marks import Mark, marks_of
from gofdist.plugins.samples import Samples

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def statistic(function: Function, /) -> Function: ...
@overload
def statistic(
    *,
    name: str | None = ...,
    tail: Tail = ...,
    schemes: Iterable[str] | None = ...,
    families: Iterable[Any] | None = ...,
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
    families: Iterable[Any] | None = None,
    least_failures: int = 1,
    invariant: bool = True,
    quadratic: bool = False,
) -> Any:
    """Marks a function of `Samples`, giving one value for each row, as a test statistic.

    Its further parameters, which need defaults, become the statistic's options. `invariant` says
    that the value stays the same when the data move within the null family, such as to another
    unit of time; a study checks that before it relies on it. It suits every life test unless
    `schemes` lists some, and field data only if that names their scheme, or is "all".
    """
    if tail not in get_args(Tail):
        raise unknown("tail", tail, get_args(Tail))

    def mark(function: Function) -> Function:
        spelt = hyphenated(name or function.__name__)
        if not re.fullmatch(r"[a-z][a-z0-9-]{0,59}", spelt):
            raise InputError(f"{spelt!r} cannot name a statistic: use letters, digits and hyphens.")
        traits = {
            "schemes": None if schemes is None else _schemes(_many(schemes)),
            "families": None if families is None else tuple(map(_family, _many(families))),
            "tail": tail,
            "least_failures": least_failures,
            "invariant": invariant,
            "quadratic": quadratic,
        }
        _options(spelt, function)
        Mark("statistic", spelt, function, traits).attach()
        return function

    return mark if function is None else mark(function)


def declaration_of(mark: Mark, code_hash: str) -> Declaration:
    _, name, function, traits = mark
    records: list[Records] = ["times"]
    records += [SCHEMES[scheme].records for scheme in traits["schemes"] or ()]
    if "counts" in records:  # rounded failures then come as the intervals that they are
        records.append("bounds")
    return Declaration(
        name,
        _adapt(name, function),
        summary=(inspect.getdoc(function) or "").partition("\n")[0],
        reference="plugin",
        records=tuple(dict.fromkeys(records)),
        options=_options(name, function),
        code_hash=code_hash,
        **traits,
    )


def _many(names: Any) -> list[Any]:
    return [names] if isinstance(names, str) or callable(names) else list(names)


def _schemes(names: list[str]) -> tuple[str, ...]:
    return tuple(SCHEMES if names == ["all"] else (find_scheme(s, SCHEMES).name for s in names))


def _family(given: Any) -> str:
    """A name, or a law of the user's own."""
    return marks[0].name if (marks := marks_of(given)) else find_family(given).name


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
