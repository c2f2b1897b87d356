"""A study's description in each format. A store takes the lowest that 0.1.0 would not misread."""

from typing import Any

from gofdist.study.design import Design
from gofdist.study.local import is_local
from gofdist.study.spec import FIRST_KEYS

_FIRST_SCHEMES = (
    *("complete", "type1", "type2", "type2-left"),
    *("random", "progressive", "hybrid1", "hybrid2"),
)
_FIRST_FAMILIES = (
    *("exponential", "weibull", "lognormal", "loglogistic"),
    *("gamma", "normal", "exponentiated-gamma"),
)
_LATER_LAWS = (
    *("mixture", "competing", "weibull3", "exponential2", "gumbel", "smallest-extreme"),
    *("generalised-gamma", "inverse-gaussian", "birnbaum-saunders", "weibull-cure"),
    *("chen", "dhillon", "lindley"),
    *("lognormal3", "gamma3", "weibull-competing", "weibull-mixture"),
)


def fits_format_1(design: Design) -> bool:
    spec = design.spec
    return not (
        spec.stated().keys() - {*FIRST_KEYS, "calibration"}
        or design.nested
        or design.law_hashes
        or spec.scheme not in _FIRST_SCHEMES
        or spec.null.partition("(")[0] not in _FIRST_FAMILIES
        or any(map(is_local, spec.alternatives))
        or any(law.partition("(")[0] in _LATER_LAWS for law in spec.alternatives)
    )


def described(design: Design, format: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The spec and the layout. A release refuses new keys in the one, and not in the other."""
    spec, layout = design.spec.stated(), design.model_dump(mode="json", exclude={"spec"})
    for key, former in _former_defaults(design).items():
        spec[key] = getattr(design.spec, key)
        if spec[key] == former:
            del spec[key]
    if format == 1:
        layout["calibration"] = spec.pop("calibration", list(design.spec.calibration))
    return spec, layout


def design_in(attributes: dict[str, Any]) -> Design:
    spec, layout = attributes["spec"], attributes["layout"]
    if attributes["format_version"] == 1:  # if 0.1.0 wrote it, it has warp speed
        spec = spec | {"calibration": layout.get("calibration", ["warp"])}
    written = Design.model_validate(layout | {"spec": spec})
    return Design.model_validate(layout | {"spec": _former_defaults(written) | spec})


def _former_defaults(design: Design) -> dict[str, Any]:
    """How 0.2.0 behaved without the keys that it lacked, and so what a store without them means."""
    spec = design.spec
    family = spec.null.partition("(")[0] if spec.fit else ""
    if design.nested and (family, spec.scheme) == ("exponential", "type1"):
        return {"method": "exact"}
    if family == "gompertz" and not design.null_hash:
        return {"may_fall": False}
    own_solver = family in (*_FIRST_FAMILIES, *_LATER_LAWS, "logistic") and not design.null_hash
    return {"warm_start": False} if family and not own_solver else {}
