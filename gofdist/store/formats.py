"""A study's description in each format. A store takes the lowest that 0.1.0 would not misread."""

from typing import Any

from gofdist.study.design import Design
from gofdist.study.spec import FIRST_KEYS

_FIRST_SCHEMES = (
    *("complete", "type1", "type2", "type2-left"),
    *("random", "progressive", "hybrid1", "hybrid2"),
)
_COMPOUNDS = ("mixture(", "competing(")


def fits_format_1(design: Design) -> bool:
    spec = design.spec
    return not (
        spec.stated().keys() - {*FIRST_KEYS, "calibration"}
        or design.nested
        or design.law_hashes
        or spec.scheme not in _FIRST_SCHEMES
        or any(law.startswith(_COMPOUNDS) for law in spec.alternatives)
    )


def described(design: Design, format: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The spec and the layout. 0.1.0 refuses new keys in the one, and ignores them in the other."""
    spec, layout = design.spec.stated(), design.model_dump(mode="json", exclude={"spec"})
    if format == 1:
        layout["calibration"] = spec.pop("calibration", list(design.spec.calibration))
    return spec, layout


def design_in(attributes: dict[str, Any]) -> Design:
    spec, layout = attributes["spec"], attributes["layout"]
    if attributes["format_version"] == 1:  # if 0.1.0 wrote it, it has warp speed
        spec = spec | {"calibration": layout.get("calibration", ["warp"])}
    return Design.model_validate(layout | {"spec": spec})
