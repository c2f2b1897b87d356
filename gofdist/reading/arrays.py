"""Times and a status that are passed as arrays. Their values are read, and never their names."""

import sys
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from gofdist.core.samples.lifetimes import MAX_ROWS, Lifetimes
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.user_data import UserData
from gofdist.reading.formats.frames import columns_of, fields_of, frame_of, is_array, is_table
from gofdist.reading.formats.grid import Frame, too_large
from gofdist.reading.language import Fate, Name
from gofdist.reading.options import MANY_COLUMNS, NONE, ONE_COLUMN, Reading
from gofdist.reading.questions import Offer, Variable
from gofdist.reading.rows.observations import ALL_FAILED
from gofdist.reading.rows.placeholders import placeholder, run_out

SOURCE = "the data"


def plain_sample(times: Any, how: Reading) -> UserData | None:
    """The usual call, with NumPy's own numbers and flags, which needs no reading. Else None."""
    status, others = how.status, vars(how).keys() - {"status", "strict", "n"}
    if type(times) is not np.ndarray or times.dtype != float or any(map(how.says, others)):
        return None
    if times.ndim != 1 or not 0 < len(times) <= MAX_ROWS or not np.isfinite(times).all():
        return None
    if placeholder(times) is not None or (status is None and run_out(times) is not None):
        return None
    if status is None:
        return UserData(Lifetimes.of(times.copy(), times.copy()), SOURCE, (ALL_FAILED,))
    if type(status) is not np.ndarray or status.dtype.kind not in "biuf":
        return None
    if status.shape != times.shape or not ((status == 0) | (status == 1)).all():
        return None
    units = Lifetimes.of_times(times, status == 1)
    return UserData(units, SOURCE, ("In the status, 1 = failed; 0 = censored.",))


def _columns(how: Reading) -> dict[str, Any]:
    """What is given for each column, but for the word none."""
    given = {option: getattr(how, option) for option in (*ONE_COLUMN, *MANY_COLUMNS)}
    return {k: v for k, v in given.items() if not (v is None or (isinstance(v, str) and v == NONE))}


def with_covariates(columns: dict[str, Any], how: Reading) -> tuple[Frame, Reading]:
    """Covariates that come as a table of their own join the other `columns`."""
    if not is_table(how.covariates):
        return frame_of(columns), how
    given = columns_of(how.covariates)
    own = {f"{name} (covariate)" if name in columns else name: given[name] for name in given}
    return frame_of(columns | own), replace(how, covariates=list(own))


def with_given_names(sample: UserData, how: Reading) -> UserData:
    """A covariate that was named like another column has gone by a longer name."""
    if not is_table(how.covariates):
        return sample
    names = list(columns_of(how.covariates))
    return replace(
        sample,
        covariates=dict(zip(names, sample.covariates.values(), strict=True)),
        covariate_units=dict(zip(names, sample.covariate_units.values(), strict=True)),
    )


def as_frame(times: Any, how: Reading) -> tuple[Frame, Reading]:
    """Each array as a column that is named after its keyword, and options that say so."""
    given = _columns(how)
    named = any(isinstance(value, str | int) for value in given.values())
    if named or "ignore" in given or ("time" in given and times is not None):
        raise InputError("the times are an array, so give the other columns as arrays too.")
    if how.says("covariates") and not is_table(how.covariates):
        raise InputError(
            "the times are an array, so give the covariates as a table, or as a mapping of names "
            "to arrays."
        )
    if times is not None:
        given = {"time": times} | given
    if not given.keys() & {"time", "end"} and not given.keys() >= {"lower", "upper"}:
        raise InputError("there are no data: give times, or lower= and upper=, or start= and end=.")
    options: dict[str, Any] = dict.fromkeys(set(ONE_COLUMN) - {"end", "start", "mode"}, NONE)
    if np.ndim(how.as_of):
        given["as_of"] = how.as_of
    if is_array(how.truncated_at):
        given["truncated_at"] = how.truncated_at
    columns = {("group" if key == "by" else key): value for key, value in given.items()}
    frame, how = with_covariates(columns, how)
    _warn_of_name(how)
    options |= {key: "group" if key == "by" else key for key in given}
    return frame, replace(how, **options)


def as_keywords(answer: Offer, how: Reading) -> Offer:
    """Less the arrays that the call already has. One that changes its role goes by its keyword."""
    options = {key: value for key, value in answer.options.items() if value != getattr(how, key)}
    if options.get("mode") == "group":
        options["mode"] = Variable("by")
    return answer._replace(options=options)


def _warn_of_name(how: Reading) -> None:
    """`~df.censored` keeps its name, so the name cannot tell it from `df.censored`."""
    name = getattr(how.status, "name", None)
    if not isinstance(name, str) or how.has_codes or Name(name).one_means != Fate.CENSORED:
        return
    if np.asarray(how.status).dtype.kind in "biuf":
        warnings.warn(
            f"the status is named {name!r}, but is read by its values alone: 1 or True is a "
            "failure. If it marks the censored units, pass failure_code=0; failure_code=1 "
            "confirms this reading.",
            GofdistWarning,
            stacklevel=5,
        )


def title_of(times: Any) -> tuple[str, str]:
    name = getattr(times, "name", None)
    title, unit = Name(name).title if isinstance(name, str) else ("", "")
    attributes = getattr(times, "attrs", None)
    return title, str(attributes.get("units", unit)) if isinstance(attributes, dict) else unit


def survival_array(data: Any, how: Reading) -> Reading:
    """scikit-survival's structured array holds the event, then the time, under any names."""
    names = fields_of(data)
    if len(names) != 2 or _columns(how) or how.has_codes:
        return how
    if data.dtype[0].kind != "b" or data.dtype[1].kind not in "fiu":
        return how
    stated = Name(names[0]).one_means == Fate.CENSORED or not data[names[0]].any()
    return replace(how, time=names[1], status=names[0], failure_code=() if stated else [True])


def is_censored_data(data: Any) -> bool:
    """If scipy.stats was never imported, nothing can be one of its objects."""
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(data, stats.CensoredData)


def censored_data(data: Any, how: Reading) -> UserData:
    if how.says("covariates") or how.says("truncated_at"):
        raise InputError(
            "CensoredData does not keep the order of its units, so it takes no covariates or "
            "truncation ages. Give arrays of the times and the status instead."
        )
    if how.has_codes or _columns(how):
        raise InputError("CensoredData says which units failed, and takes no further columns.")
    # CensoredData has no public way to get its values back.
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    lower = np.concatenate([exact, np.full(len(left), -np.inf), right, interval[:, 0]])
    upper = np.concatenate([exact, left, np.full(len(right), np.inf), interval[:, 1]])
    if not len(lower):
        raise InputError("there are no data.")
    if len(lower) > MAX_ROWS:
        raise too_large()
    reading = ("CensoredData says which units failed, and when.",)
    return UserData(Lifetimes.of(lower, upper), SOURCE, reading)
