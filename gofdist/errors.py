"""The errors that gofdist raises on purpose."""

import difflib
from collections.abc import Iterable


class GofdistError(Exception):
    """An error whose message is written for the user."""

    exit_code = 1


class InputError(GofdistError, ValueError):
    """A spec, file, store or option that cannot be used as given."""

    exit_code = 2


class JobError(GofdistError):
    """A job that started and did not finish."""


class DamagedStoreError(GofdistError):
    """A chunk that the store records as written is missing or corrupt."""


class GofdistWarning(UserWarning):
    """A result that needs care in reading."""


class UnfinishedWarning(GofdistWarning):
    """A result that rests on only part of a study's replications."""


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(f'{purpose} needs the extra {extra}: in a clone, pip install ".[{extra}]".')


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    choices = list(known)
    nearest = difflib.get_close_matches(name, choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")
