"""What gofdist offers, read from the declarations."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gofdist.core.designs.registry import FIELD_SCHEMES, LIFE_TESTS, STUDY_SCHEMES, find_scheme
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import FAMILIES, Null, find_family
from gofdist.core.laws import LAWS, LawKind
from gofdist.core.laws.compound import COMPOUNDS
from gofdist.core.names import parse_call, spell_call
from gofdist.core.statistics import STATISTICS, Declaration, Statistic, parse_statistic
from gofdist.core.statistics.declaration import built_ins
from gofdist.reading.examples import EXAMPLES
from gofdist.report.formats.table import Entry, Panel, Record, Table, grouped, plain_table
from gofdist.study.files import bundled_jobs, read_toml
from gofdist.study.stresses import DEPARTURES


class Among(NamedTuple):
    """The nulls and schemes that a listing is narrowed to."""

    nulls: Sequence[Null]
    schemes: Sequence[type[Scheme]]

    @classmethod
    def named(cls, null: str | None, scheme: str | None, own: tuple[LawKind, ...]) -> "Among":
        families = [find_family(parse_call(null).name, own)] if null else FAMILIES.values()
        schemes = [find_scheme(scheme)] if scheme else list(STUDY_SCHEMES.values())
        return cls(list(map(Null.of, families)), schemes)

    def pairs(self) -> Iterator[tuple[Null, type[Scheme]]]:
        return itertools.product(self.nulls, self.schemes)


def statistics(known: Mapping[str, Declaration], among: Among) -> Table:
    records: list[Record] = []
    for statistic in _each(known):
        declared = statistic.declaration
        suited = [
            (null, scheme) for null, scheme in among.pairs() if not declared.unsuited(null, scheme)
        ]
        options = [
            key if option.default is None else f"{key}={str(option.default).lower()}"
            for key, option in declared.options.items()
            if not declared.forms
        ]
        nulls = dict.fromkeys(null.family.name for null, _ in suited)
        by_scheme = [scheme.name for scheme in among.schemes if any(scheme is s for _, s in suited)]
        record = {
            "statistic": _listed_name(statistic),
            "options": " ".join(options),
            "tail": statistic.tail,
            "least_failures": statistic.least_failures,
            "summary": declared.summary + _form_of(statistic),
            "reference": declared.reference,
            "schemes": " ".join(by_scheme),
            "families": " ".join(nulls),
        }
        records += [record | {"suits": _in_words(suited)}] if suited else []
    panels = [
        Panel(suits, ["statistic", "tail", "what it is [source]"], list(map(_row, own)), 3)
        for (suits,), own in grouped(records, ["suits"]).items()
    ]
    note = (
        "Options are shown with their defaults. Any can sweep, as in park(m=2:6:1), and any "
        "statistic takes tail=upper, lower or two-sided. --null and --scheme narrow this list."
    )
    return Table("Statistics", list(records[0]), records, panels, [note])


def _each(known: Mapping[str, Declaration]) -> list[Statistic]:
    own = (name for name, declared in known.items() if declared is not STATISTICS.get(name))
    return [*built_ins(known), *(parse_statistic(name, known) for name in own)]


def _listed_name(statistic: Statistic) -> str:
    return statistic.name if statistic.declaration.forms else statistic.declaration.name


def _form_of(statistic: Statistic) -> str:
    return f", of {statistic.options['of']}" if statistic.declaration.forms else ""


def _row(record: Record) -> list[Entry]:
    options = record["options"].replace(" ", ", ")
    name = record["statistic"] + (f"({options})" if options else "")
    return list(map(Entry, (name, record["tail"], f"{record['summary']} [{record['reference']}]")))


def _in_words(suited: Sequence[tuple[Null, type[Scheme]]]) -> str:
    """Nulls that the same schemes suit are named together."""
    schemes: dict[str, list[str]] = {}
    for null, scheme in suited:
        schemes.setdefault(null.label, []).append(scheme.name)
    alike: dict[str, list[str]] = {}
    for label, names in schemes.items():
        spelt = "any scheme" if names == list(STUDY_SCHEMES) else ", ".join(names)
        alike.setdefault(spelt.replace(", ".join(LIFE_TESTS), "any life test"), []).append(label)
    return "; ".join(f"{_nulls_in_words(labels)} under {spelt}" for spelt, labels in alike.items())


def schemes() -> Table:
    meaning = {
        "one": "1",
        "count": "failures / n",
        "time": "F(T) under the null",
        "chance": "P(failure seen)",
    }
    records = [
        {"scheme": name, "observed": meaning[scheme.observed_is], "summary": scheme.summary}
        for name, scheme in STUDY_SCHEMES.items()
    ]
    note = f"The first {len(LIFE_TESTS)} are life tests, and the rest are designs of field data."
    return plain_table("Censoring schemes", records, [note])


def families() -> Table:
    records = [
        {"family": name, "parameters": ", ".join(family.parameter_names), "summary": family.summary}
        for name, family in FAMILIES.items()
    ]
    note = "Any continuous scipy.stats law also serves by name, and so does a law of a plugin."
    return plain_table("Null families", records, [note])


def alternatives(own: Sequence[LawKind]) -> Table:
    records = [
        {"law": spell_call(k.name, k.shapes), "summary": k.summary} for k in (*LAWS.values(), *own)
    ]
    forms = {"mixture": "mixture(weight*law,...)", "competing": "competing(law,...)"}
    records += [{"law": forms[name], "summary": summary} for name, summary in COMPOUNDS.items()]
    records += [
        {"law": f"{name}(number,...)", "summary": text} for name, text in DEPARTURES.items()
    ]
    note = (
        "Each law takes scale= and loc=. Any continuous scipy.stats law works by name, as in "
        "invgauss(0.5). A shape or a weight can sweep start:stop:step, as in weibull(0.5:3:0.25), "
        "or change with n, as in weibull(1+2/sqrt(n))."
    )
    return plain_table("Alternatives", records, [note])


def matrix(known: Mapping[str, Declaration], among: Among) -> Table:
    """Every family × scheme × statistic, with the reason where it is not supported."""
    records: list[Record] = [
        {
            "family": null.family.name,
            "scheme": scheme.name,
            "statistic": _listed_name(statistic),
            "supported": (reason := statistic.declaration.unsuited(null, scheme)) is None,
            "reason": reason or "",
        }
        for null in among.nulls
        for statistic in _each(known)
        for scheme in among.schemes
    ]
    groups = (
        [s.name for s in among.schemes if s.name in group] for group in (LIFE_TESTS, FIELD_SCHEMES)
    )
    panels = [panel for group in groups for panel in _suited(records, group)]
    return Table("Statistics for each null family and scheme", list(records[0]), records, panels)


def _suited(records: Sequence[Record], schemes: list[str]) -> list[Panel]:
    """Families that the same statistics suit share a panel."""
    alike: dict[tuple[tuple[str, ...], ...], list[str]] = {}
    shown = (record for record in records if record["scheme"] in schemes)
    for (family,), members in grouped(shown, ["family"]).items():
        rows = tuple(
            (name, *("yes" if r["supported"] else "." for r in row))
            for (name,), row in grouped(members, ["statistic"]).items()
            if any(r["supported"] for r in row)
        )
        alike.setdefault(rows, []).append(family)
    header = ["statistic", *schemes]
    return [
        Panel(
            _nulls_in_words(names),
            header,
            [list(map(Entry, row)) for row in rows],
            len(header),
        )
        for rows, names in alike.items()
    ]


def _nulls_in_words(names: Sequence[str]) -> str:
    others = [name for name in FAMILIES if name not in names]
    if len(others) < len(names):
        return "any null" + (f" but {', '.join(others)}" if others else "")
    return ", ".join(names)


def jobs() -> Table:
    records = [
        {"job": job, "summary": read_toml(path)["description"]}
        for job, path in bundled_jobs().items()
    ]
    return plain_table("Bundled jobs: run one by its name", records)


def examples() -> Table:
    records = [
        {"example": name, "summary": example.summary, "source": example.citation}
        for name, example in EXAMPLES.items()
    ]
    rows = [[Entry(r["example"]), Entry(f"{r['summary']}. From {r['source']}")] for r in records]
    panel = Panel("", ["example", "summary"], rows, 2)
    return Table("Example data sets: test one by its name", list(records[0]), records, [panel])


def listing(
    topic: str, known: Mapping[str, Declaration], own: Sequence[LawKind], among: Among
) -> Table:
    if topic in ("statistics", "matrix"):
        return statistics(known, among) if topic == "statistics" else matrix(known, among)
    if topic == "alternatives":
        return alternatives(own)
    return {table.__name__: table for table in (schemes, families, jobs, examples)}[topic]()
