"""What gofdist offers, read from the declarations."""

from collections.abc import Mapping, Sequence, Sized

from gofdist.core.designs.registry import FIELD_SCHEMES, LIFE_TESTS, STUDY_SCHEMES
from gofdist.core.families import FAMILIES, Null
from gofdist.core.laws import LAWS, LawKind
from gofdist.core.laws.compound import COMPOUNDS
from gofdist.core.names import spell_call
from gofdist.core.statistics import Declaration, parse_statistic
from gofdist.reading.examples import EXAMPLES
from gofdist.report.formats.table import Entry, Panel, Record, Table, grouped, plain_table
from gofdist.study.files import bundled_jobs, load_spec


def statistics(known: Mapping[str, Declaration]) -> Table:
    records: list[Record] = []
    for name, declared in known.items():
        options = [
            key if option.default is None else f"{key}={str(option.default).lower()}"
            for key, option in declared.options.items()
        ]
        statistic = parse_statistic(name, known)
        records.append(
            {
                "statistic": name,
                "options": " ".join(options),
                "tail": statistic.tail,
                "least_failures": statistic.least_failures,
                "summary": declared.summary,
                "reference": declared.reference,
                "schemes": " ".join(
                    scheme
                    for scheme in declared.schemes or STUDY_SCHEMES
                    if STUDY_SCHEMES[scheme].records in declared.records
                ),
                "families": " ".join(declared.families or FAMILIES),
            }
        )
    shown = ["statistic", "options", "tail", "summary"]
    panels = [
        Panel(reference, shown, [[Entry(r[c]) for c in shown] for r in members], len(shown))
        for reference, members in _by_suitability(records).items()
    ]
    return Table("Statistics, with their default options", list(records[0]), records, panels)


def _by_suitability(records: list[Record]) -> dict[str, list[Record]]:
    def spell(names: str, every: Sized, kind: str) -> str:
        if len(names.split()) == len(every):
            return f"any {kind}"
        return ", ".join(names.split()).replace(", ".join(LIFE_TESTS), "any life test")

    return {
        f"{spell(families, FAMILIES, 'null')} under {spell(schemes, STUDY_SCHEMES, 'scheme')}": rs
        for (families, schemes), rs in grouped(records, ["families", "schemes"]).items()
    }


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
    note = (
        "Each takes scale= and loc=. Any continuous scipy.stats law works by name, as in "
        "invgauss(0.5). A shape or a weight can sweep start:stop:step, as in weibull(0.5:3:0.25)."
    )
    return plain_table("Alternatives", records, [note])


def matrix(known: Mapping[str, Declaration]) -> Table:
    """Every family × scheme × statistic, with the reason where it is not supported."""
    records: list[Record] = [
        {
            "family": family.name,
            "scheme": scheme.name,
            "statistic": name,
            "supported": (reason := declared.unsuited(Null.of(family), scheme)) is None,
            "reason": reason or "",
        }
        for family in FAMILIES.values()
        for name, declared in known.items()
        for scheme in STUDY_SCHEMES.values()
    ]
    panels = [
        panel for group in (LIFE_TESTS, FIELD_SCHEMES) for panel in _suited(records, [*group])
    ]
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
        {"job": job, "summary": load_spec(path).description} for job, path in bundled_jobs().items()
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


def listing(topic: str, known: Mapping[str, Declaration], own: Sequence[LawKind] = ()) -> Table:
    if topic in ("statistics", "matrix"):
        return statistics(known) if topic == "statistics" else matrix(known)
    if topic == "alternatives":
        return alternatives(own)
    return {table.__name__: table for table in (schemes, families, jobs, examples)}[topic]()
