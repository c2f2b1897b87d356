"""The statistics that a test uses unless told otherwise. docs/evidence/sizes.md gives the sizes and
powers behind each choice."""

from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.statistics.declaration import COMBINED


def default_names(scheme: type[Scheme], null: Null) -> tuple[str, ...]:
    """The first decides. Among the others, a third parameter bends a fit much as one knot would."""
    first, *others = scheme.statistics
    bent = first == "spline-lr" and len(null.free) > 2
    return (COMBINED, "spline-lr(knots=2)" if bent else first, *others)
