"""Goodness-of-fit tests and Monte Carlo studies for censored lifetime data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gofdist.errors import GofdistError, GofdistWarning, InputError
from gofdist.version import __version__

if TYPE_CHECKING:
    from gofdist.api.efficiency import efficiency
    from gofdist.api.jobs import Job, job, submit
    from gofdist.api.lifetimes import TestResult, TestResults, test
    from gofdist.api.results import Results
    from gofdist.api.studies import open, resume, run
    from gofdist.plugins.law import law
    from gofdist.plugins.samples import Samples
    from gofdist.plugins.statistic import statistic

__all__ = [
    "GofdistError",
    "GofdistWarning",
    "InputError",
    "Job",
    "Results",
    "Samples",
    "TestResult",
    "TestResults",
    "__version__",
    "efficiency",
    "job",
    "law",
    "open",
    "resume",
    "run",
    "statistic",
    "submit",
    "test",
]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Results": "gofdist.api.results",
    "Samples": "gofdist.plugins.samples",
    "law": "gofdist.plugins.law",
    "statistic": "gofdist.plugins.statistic",
    "TestResult": "gofdist.api.lifetimes",
    "TestResults": "gofdist.api.lifetimes",
    "test": "gofdist.api.lifetimes",
    "open": "gofdist.api.studies",
    "resume": "gofdist.api.studies",
    "run": "gofdist.api.studies",
    "efficiency": "gofdist.api.efficiency",
    "Job": "gofdist.api.jobs",
    "job": "gofdist.api.jobs",
    "submit": "gofdist.api.jobs",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gofdist' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
