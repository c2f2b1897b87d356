"""Units of time, distance and use, as people abbreviate them."""

_SPELLINGS = (
    "ns; µs μs us; ms msec; s sec secs second seconds sekunden; "
    "min mins minute minutes minuten minutos; h hr hrs hour hours std stunden heures horas ore "
    "uur; days d day tag tage jour jours dia dias días giorni dagen; "
    "weeks w wk wks week wochen semaines semanas; months mo mos mth mths month monate mois meses; "
    "years y yr yrs year jahre ans años anos; km kms kilometres kilometers; miles mi mile; "
    "cycles cyc cycle zyklen ciclos; kilocycles kcycles; revolutions rev revs"
)
UNITS = {word: unit.split()[0] for unit in _SPELLINGS.split(";") for word in unit.split()}
_SIZES: tuple[dict[str, float], ...] = (
    {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "days": 86_400}
    | {"weeks": 604_800, "months": 2_629_800, "years": 31_557_600},
    {"km": 1, "miles": 1.609344},
    {"cycles": 1, "kilocycles": 1000},
)


def factor(unit: str, target: str) -> float | None:
    """How many of `target` make one `unit`; None if they measure different things."""
    if unit == target:
        return 1.0
    sizes = next((sizes for sizes in _SIZES if unit in sizes and target in sizes), None)
    return None if sizes is None else sizes[unit] / sizes[target]
