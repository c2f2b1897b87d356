"""The tables of a fit with covariates: its coefficients, and its levels."""

import math
from collections.abc import Iterator

import numpy as np

from gofdist.core.covariates.terms import ARRHENIUS, FACTOR, degrees
from gofdist.inference.assessment import Assessment
from gofdist.inference.diagnostics.effects import Effects
from gofdist.inference.diagnostics.estimates import Estimate, quantile_name
from gofdist.report.formats.table import MISSING, Entry, Panel
from gofdist.report.lifetimes.quantities import p_words, with_interval

_DEGREES = {"c": "°C", "k": "kelvins", "f": "°F"}


def model_panels(assessment: Assessment, caption: str) -> list[Panel]:
    if not (effects := assessment.effects):
        return []
    tables = {"Terms": _terms(effects), "Levels": _levels(assessment, effects)}
    return [
        Panel(
            ", ".join(filter(None, [name, caption])),
            list(rows[0]),
            [list(map(Entry, row.values())) for row in rows],
            len(rows[0]),
        )
        for name, rows in tables.items()
        if rows
    ]


def model_notes(assessment: Assessment) -> Iterator[str]:
    if not (effects := assessment.effects):
        return
    relation = effects.relation
    text = (
        "A coefficient is the change in ln life for one unit of its term. p_value is that of the "
        "likelihood ratio without the term"
    )
    products = any(len(term.parts) > 1 for term in relation.terms)
    sentences = [f"{text}{' and its products' if products else ''}, by the χ² law."]
    for part in relation.parts:
        if choices := relation.choices(part):
            sentences.append(
                f"{part.name} is compared with {relation.spelt(part.column, choices[0])}."
            )
        elif part.function == ARRHENIUS:
            unit = _DEGREES[degrees(part.column, relation.units.get(part.column, "")) or "c"]
            sentences.append(
                f"{part.name} takes {part.column} in {unit}; its coefficient is in eV."
            )
    if effects.accelerations:
        sentences.append("acceleration is how many times as long life is in use.")
    yield " ".join(sentences)


def _terms(effects: Effects) -> list[dict[str, str]]:
    rows, last = [], None
    for name, term, _ in effects.relation.coefficients:
        own, p_value = effects.coefficients[name], effects.terms[term.name].p_value
        plain = all(part.function in ("", FACTOR) for part in term.parts)
        with np.errstate(over="ignore"):
            ratio = Estimate._make([*np.exp(own[:3]).tolist(), *own[3:]])
        rows.append(
            {
                "term": name,
                "coefficient": with_interval(own),
                "life ratio": with_interval(ratio) if plain else "",
                "p_value": ""
                if term == last
                else MISSING
                if math.isnan(p_value)
                else p_words(p_value),
            }
        )
        last = term
    return [{key: row[key] for key in row if any(other[key] for other in rows)} for row in rows]


def _levels(assessment: Assessment, effects: Effects) -> list[dict[str, str]]:
    relation, life = effects.relation, assessment.request.quantities[0]
    if not effects.listed or relation.failures is None:
        return []
    lives = effects.lives(life, relation.levels)
    return [
        {
            **{f"{name} ": relation.spelt(name, x[level]) for name, x in relation.levels.items()},
            "n": f"{relation.weights[level]:,.0f}",
            "failed": f"{relation.failures[level]:,.0f}",
            quantile_name(life.at): with_interval(lives[level]),
            **(
                {"acceleration": with_interval(effects.accelerations[level])}
                if relation.use
                else {}
            ),
        }
        for level in effects.listed
    ]
