"""What a study is, and what it takes to run it again."""

import json
from typing import Any

from gofdist.core.names import shown
from gofdist.report.formats.page import Block, Code
from gofdist.report.formats.table import Entry, Panel, Table, plain_table, spell
from gofdist.report.studies.records import percent, scheme_in_words
from gofdist.store import Store
from gofdist.study.design import Design
from gofdist.text import abridged

_LISTED = 40
_DEPENDENCE = {
    "nothing": "nothing unknown",
    "observed": "F(T)",
    "shape": "the true shape",
    "several": "the true law",
}


def design_table(store: Store) -> Table:
    design, (done, wanted) = store.design, store.ledger().progress()
    spec = design.spec
    state = "" if done == wanted else f"; {percent(done / wanted)} finished"
    most = "at most " if spec.precision else ""
    nested = f"{most}{design.nested_replications:,} samples a cell, {spec.resamples:,} resamples"
    cells = f"{len(design.panel):,} cells"
    facts = {
        "null": spec.null
        + design.fit_in_words
        + (", fitted to each sample" if spec.fit else ", fully specified"),
        "scheme": scheme_in_words(spec)
        + (", with each law cut at its own quantile" if spec.cut == "own" else ""),
        **{
            key: _listed(getattr(spec, key))
            for key in ("n", "observed", "stop_time", "r", "removals")
        },
        **{f"levels of {name}": _listed(values) for name, values in spec.levels.items()},
        **{key: _listed(getattr(spec, key)) for key in ("shares", "coefficients")},
        "use": ", ".join(f"{name} = {spell(value)}" for name, value in spec.use.items()),
        "alternatives": _listed(spec.alternatives),
        "precision": f"{spec.precision:g}" if spec.precision else "",
        "nested": nested if design.nested else "",
        "replications": f"{most}{spec.replications:,} in each of {cells}{state}",
        "seed": str(spec.seed),
        "keep": "histograms and moments" if store.summary else "",
    }
    records = [{"key": key, "value": text} for key, text in facts.items() if text]
    table = plain_table("", records)
    return Table("", table.columns, records, [*table.panels, _statistics(design)])


def rerun_blocks(store: Store) -> list[Block]:
    plugged = {
        i.name.partition("(")[0]: i.code_hash for i in store.design.statistics if i.code_hash
    } | store.design.law_hashes
    versions = ", ".join(f"{package} {version}" for package, version in store.versions.items())
    blocks: list[Block] = [
        "Save this as study.toml:",
        Code(spec_as_toml(store.design)),
        "Then run:",
        Code(
            f"gofdist run study.toml --store study.zarr{' --plugin FILE' if plugged else ''}\n"
            "gofdist report study.zarr -o report.html"
        ),
    ]
    if plugged:
        hashes = ", ".join(f"{name} (code hash {code})" for name, code in plugged.items())
        blocks.append(f"FILE must hold the code, which a store does not keep, of {hashes}.")
    return [
        *blocks,
        f"The values do not depend on the workers. The store was made with {versions}.",
    ]


def spec_as_toml(design: Design) -> str:
    keys = design.spec.stated()
    return "".join(
        f"{key} = {_toml(value)}\n" for key, value in keys.items() if value not in ([], "")
    )


def _toml(value: Any) -> str:
    """JSON's numbers, strings and lists are TOML's too, but for how they spell odd characters."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(each)}' for key, each in value.items())} }}"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _statistics(design: Design) -> Panel:
    rows = [
        [
            Entry(f"{i.name} (plugin)" if i.code_hash else shown(i.name)),
            Entry(i.tail),
            Entry(_DEPENDENCE[i.depends_on]),
        ]
        for i in design.statistics
    ]
    return Panel("", ["statistic", "tail", "null law depends on"], rows, 3)


def _listed(labels: tuple[Any, ...]) -> str:
    return abridged(labels, _LISTED, spell)
