"""The keys of a study spec, and their types and limits."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from gofdist.errors import InputError, unknown

Model = TypeVar("Model", bound=BaseModel)

MAX_N = 100_000
MAX_REPLICATIONS = 10**10
MAX_STATISTICS = 100
MAX_NESTED_REPLICATIONS = 10**6
MAX_RESAMPLES = 10**6
MAX_TIMES = 1_000
TABLE_LEVELS = (0.1, 0.05, 0.01)
FIRST_KEYS = (
    *("name", "description", "null", "fit", "scheme", "n", "observed", "r", "removals", "cut"),
    *("statistics", "alternatives", "replications", "seed", "keep"),
)
"""Those that 0.1.0 knows."""
LAW_KEYS = ("censoring", "entry", "gaps", "truncation")
SETTING_KEYS = (*LAW_KEYS, "readouts", "limits", "resolution", "rounded", "hidden")
"""Those that only some schemes take."""
STRESS_KEYS = ("covariates", "levels", "shares", "coefficients", "use")
MAX_LEVELS = 40


def _listed(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    many = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return list(value) if many else [value]


def _removal_plans(value: Any) -> Any:
    """A flat list of numbers is one plan."""
    plans = _listed(value)
    if plans and all(isinstance(plan, int | float) for plan in plans):
        return [plans]
    return [plan if isinstance(plan, str) else _listed(plan) for plan in plans]


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str) and not value.strip().isdigit():
        try:
            return float(value)
        except ValueError:
            raise ValueError("should be a number") from None
    return value


def _condition(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value)):
        raise ValueError("should hold finite numbers or words")
    return float(value)


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(values))


def _share(value: float) -> float:
    if not 0 < value <= 1:
        raise ValueError("should be a share above 0 and at most 1, such as 0.7 for 70%")
    return round(value, 12)  # 0.1 + 0.2 and 0.3 are one cell


def _precision(value: float) -> float:
    if not 1e-9 <= value < 0.5:
        raise ValueError("should be a standard error from 1e-9 to below 0.5, such as 0.002")
    return value


def _ascending(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(sorted(values))


_Many = (BeforeValidator(_listed), AfterValidator(_distinct))
_Whole = Annotated[int, BeforeValidator(_number)]
_Units = Annotated[_Whole, Field(ge=1, le=MAX_N)]
_Share = Annotated[float, BeforeValidator(_number), AfterValidator(_share)]
_Time = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
_Times = Annotated[tuple[_Time, ...], Field(max_length=MAX_TIMES), *_Many]
_Condition = Annotated[float | str, BeforeValidator(_condition)]
_Levels = (Field(max_length=MAX_LEVELS), BeforeValidator(_listed))
_Calibration = Annotated[Literal["auto", "nested", "warp"], BeforeValidator(_lower)]
_Removals = tuple[Annotated[_Whole, Field(ge=0, le=MAX_N)], ...]


class Spec(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: Annotated[str, Field(min_length=1, max_length=100, coerce_numbers_to_str=True)] = "study"
    description: Annotated[str, Field(max_length=2000)] = ""
    null: str = "exponential"
    fit: bool = True
    fix: Annotated[tuple[str, ...], *_Many] = ()
    estimator: str = "mle"
    may_fall: bool = True
    warm_start: bool = True
    scheme: str
    n: Annotated[tuple[_Units, ...], *_Many] = ()
    observed: Annotated[tuple[_Share, ...], *_Many] = ()
    r: Annotated[tuple[_Units, ...], *_Many] = ()
    removals: Annotated[tuple[_Removals | str, ...], BeforeValidator(_removal_plans)] = ()
    stop_time: _Times = ()
    censoring: str | None = None
    entry: str | None = None
    gaps: str | None = None
    truncation: str | None = None
    readouts: Annotated[_Times, AfterValidator(_ascending)] = ()
    limits: Annotated[_Times, AfterValidator(_ascending)] = ()
    resolution: Annotated[_Time, Field(gt=0)] | None = None
    rounded: Annotated[Literal["nearest", "up", "down"], BeforeValidator(_lower)] | None = None
    hidden: _Units | None = None
    covariates: Annotated[tuple[str, ...], *_Many] = ()
    levels: dict[str, Annotated[tuple[_Condition, ...], *_Levels]] = {}
    shares: Annotated[tuple[Annotated[_Time, Field(gt=0)], ...], *_Levels] = ()
    coefficients: Annotated[tuple[_Time, ...], BeforeValidator(_listed)] = ()
    use: dict[str, _Condition] = {}
    cut: Annotated[Literal["null", "own"], BeforeValidator(_lower)] = "null"
    statistics: Annotated[tuple[str, ...], Field(min_length=1, max_length=MAX_STATISTICS), *_Many]
    alternatives: Annotated[tuple[str, ...], *_Many] = ()
    replications: Annotated[_Whole, Field(ge=1, le=MAX_REPLICATIONS)] = 100_000
    seed: Annotated[_Whole, Field(ge=0, lt=2**63)] = 1
    keep: Annotated[Literal["all", "summary"], BeforeValidator(_lower)] = "all"
    calibration: Annotated[tuple[_Calibration, ...], Field(min_length=1), *_Many] = ("auto",)
    nested_replications: Annotated[_Whole, Field(ge=1, le=MAX_NESTED_REPLICATIONS)] | None = None
    resamples: Annotated[_Whole, Field(ge=99, le=MAX_RESAMPLES)] = 999
    method: Annotated[Literal["auto", "exact", "bootstrap"], BeforeValidator(_lower)] = "auto"
    precision: Annotated[float, BeforeValidator(_number), AfterValidator(_precision)] | None = None
    estimates: bool = False

    def changed(self, **keys: Any) -> "Spec":
        return parse_spec(self.model_dump() | keys)

    @property
    def held_in_words(self) -> str:
        """And how the rest is fitted, unless by maximum likelihood."""
        held = f" with its {' and '.join(self.fix)} held" if self.fix else ""
        return held if self.estimator == "mle" else f"{held} (fitted by {self.estimator})"

    def stated(self) -> dict[str, Any]:
        """As JSON: the keys of the first release, and any later one that is not at its default."""
        changed = self.model_dump(exclude_defaults=True)
        keys = self.model_dump(mode="json")
        return {key: value for key, value in keys.items() if key in FIRST_KEYS or key in changed}


def key_spelt(written: object) -> str:
    return str(written).strip().lower().replace("-", "_")


def parse_spec(document: Mapping[str, Any]) -> Spec:
    return parse_keys(Spec, document)


def parse_keys(model: type[Model], document: Mapping[str, Any]) -> Model:
    """A model from a user's keys, in any letter case, with an error that says what is wrong."""
    keys: dict[str, Any] = {}
    for written, value in document.items():
        key = key_spelt(written)
        if key not in model.model_fields:
            raise unknown("key", key, model.model_fields)
        if key in keys:
            raise InputError(f"the key {key!r} is given twice.")
        keys[key] = value
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        problems: dict[str, str] = {}
        for problem in error.errors():
            problems.setdefault(str(problem["loc"][0]), _explain(problem))
        raise InputError("\n".join(problems.values())) from None


def _explain(problem: Mapping[str, Any]) -> str:
    key, bounds = problem["loc"][0], problem.get("ctx", {})
    if problem["type"] == "missing":
        return f"the key {key!r} is missing; `gofdist init` shows a full spec."
    if problem["type"] == "too_short":
        return f"{key} is empty."
    if problem["type"] == "too_long":
        return f"{key} is limited to {bounds['max_length']} entries."
    if "le" in bounds:
        complaint = f"is limited to {bounds['le']:,}"
    elif problem["type"].startswith("int_"):
        complaint = "should be a whole number"
    else:
        complaint = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return f"{key} {complaint}, not {problem['input']!r:.60}."
