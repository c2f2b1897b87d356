"""The statistics that a test uses unless told otherwise. docs/evidence/sizes.md gives the sizes and
powers behind each choice."""

from gofdist.core.families import Null

_EDF = ("ad", "cvm", "ks")
_BY_SCHEME = {
    **dict.fromkeys(("complete", "type1", "type2", "type2-left", "hybrid1", "hybrid2"), _EDF),
    **dict.fromkeys(("random", "progressive"), ("residual-ad", *_EDF)),
    **dict.fromkeys(("late-entry", "detection-limit"), ("spline-lr", "residual-ad")),
    **dict.fromkeys(("one-inspection", "readouts", "visits", "mixed", "rounded"), ("spline-lr",)),
}


def default_names(scheme: str, null: Null) -> tuple[str, ...]:
    """The first decides. A third parameter already bends a fit much as one knot would."""
    first, *others = _BY_SCHEME[scheme]
    bent = first == "spline-lr" and len(null.free) > 2
    return ("spline-lr(knots=2)" if bent else first, *others)
