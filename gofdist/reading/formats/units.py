"""Units of time, distance and use, as people abbreviate them."""

_SPELLINGS = {
    "ns": "ns",
    "µs": "µs μs us",
    "ms": "ms msec",
    "s": "s sec secs second seconds sekunden",
    "min": "min mins minute minutes minuten minutos",
    "h": "h hr hrs hour hours std stunden heures horas ore uur",
    "days": "d day days tag tage jour jours dia dias días giorni dagen",
    "weeks": "w wk wks week weeks wochen semaines semanas",
    "months": "mo mos mth mths month months monate mois meses",
    "years": "y yr yrs year years jahre ans años anos",
    "km": "km kms kilometres kilometers",
    "miles": "mi mile miles",
    "cycles": "cyc cycle cycles zyklen ciclos",
    "kilocycles": "kcycles kilocycles",
    "revolutions": "rev revs revolutions",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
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
