"""What programs can rely on, a line for each thing: python -m tests.surface

A release appends its new lines to released-surface.txt. No line is ever taken out.
"""

import contextlib
import dataclasses
import inspect
import tempfile

import click

import gofdist
from gofdist.cli import main
from gofdist.study.spec import Spec
from tests.support import cli, cli_rows, simulate

QUICK = ("--replications", 19)
TOPICS = {
    "statistics": "statistic",
    "schemes": "scheme",
    "families": "family",
    "alternatives": "law",
    "jobs": "job",
    "examples": "example",
}
TABLES = {
    "test": ("test", "ball-bearings", "--null", "all", *QUICK),
    "table": ("table", "store"),
    "power": ("power", "store"),
    "moments": ("moments", "store"),
    "estimates": ("estimates", "store"),
    "converge": ("converge", "store", "--sel", "statistic=ad"),
    "rank": ("rank", "store"),
    "status": ("status", "store"),
    "asymptotic": ("asymptotic",),
    "asymptotic --value": ("asymptotic", "--value", 1),
    "efficiency": ("efficiency",),
    "plan": ("plan", "--alternative", "weibull(3)", "--max-n", 20, "--replications", 1000),
    "reproduce": ("reproduce", "coronel", "--replications", 1000, "--workers", 1),
    "verify": ("verify", "store"),
    "jobs": ("jobs",),
    **{f"list {topic}": ("list", topic) for topic in (*TOPICS, "matrix")},
}


def surface():
    """Writes stores in the working folder."""
    results = simulate("store", replications=200, estimates=True)
    return sorted({*_python(results), *_commands(), *_columns(), *_names()})


def _python(results):
    tested = gofdist.test("ball-bearings", replications=19)
    job = gofdist.job("store")
    objects = {
        "TestResult": tested,
        "TestResults": gofdist.test("ball-bearings", null="all", replications=19),
        "TestResult.statistics[]": tested.statistics["ad"],
        "TestResult.estimates[]": tested.estimates["scale"],
        "TestResult.rival": tested.rival,
        "TestResult.misfit": tested.misfit,
        "Job": job,
        "Job.status()": job.status(),
        "Results": results,
        "Results.tabulate()": results.tabulate("table"),
        "Samples": gofdist.Samples,
    }
    for name in gofdist.__all__:
        yield f"name gofdist.{name}"
        if inspect.isfunction(item := getattr(gofdist, name)):
            yield from _parameters(f"gofdist.{name}", item)
        elif inspect.isclass(item) and issubclass(item, Exception):
            yield from (f"base {name} {base.__name__}" for base in item.__mro__[1:-2])
    for label, item in objects.items():
        fields = (
            [f.name for f in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
        )
        for position, name in enumerate(getattr(item, "_fields", ())):  # it can be unpacked
            yield f"position {label} {name} {position}"
        for name in {*dir(item), *fields}:
            if not name.startswith("_") or name in ("__len__", "__iter__", "__getitem__"):
                yield f"attribute {label}.{name}"
                if not name.startswith("_") and inspect.ismethod(method := getattr(item, name)):
                    yield from _parameters(f"{label}.{name}", method)
    for query in ("table", "power", "moments", "converge"):
        dataset = getattr(results, query)(statistic="ad")
        yield from (f"variable Results.{query}() {name}" for name in dataset.variables)
    yield from (f"variable Results.estimates() {name}" for name in results.estimates().variables)


def _parameters(label, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"parameter {label} **"
            continue
        yield f"parameter {label} {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"position {label} {parameter.name} {position}"
        if parameter.default is not parameter.empty:
            yield f"optional {label} {parameter.name}"


def _commands():
    for name, command in {"": main, **main.commands}.items():
        label = f"gofdist {name}".strip()
        yield f"command {label}"
        arguments = [p for p in command.params if isinstance(p, click.Argument)]
        for parameter in command.params:
            spellings = [*parameter.opts, *parameter.secondary_opts]
            if parameter in arguments:
                spellings = [f"ARGUMENT{arguments.index(parameter) + 1}"]
            for spelling in spellings:
                yield f"option {label} {spelling}"
                if parameter.multiple:
                    yield f"repeatable {label} {spelling}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"choice {label} {spelling} {choice}"


def _columns():
    for label, arguments in TABLES.items():
        header = cli(*arguments, "--format", "csv").stdout.splitlines()[0]
        yield from (f"column gofdist {label} {name}" for name in header.split(","))


def _names():
    yield from (f"key {key}" for key in Spec.model_fields)
    for topic, column in TOPICS.items():
        for row in cli_rows("list", topic):
            yield f"{column} {row[column]}"
            for option in row.get("options", "").split():
                yield f"{column} {row[column]}({option})"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print(*surface(), sep="\n")
