"""What else a user's rows say of their units: their covariates, and their truncation."""

from dataclasses import replace

import numpy as np

from gofdist.core.covariates.relation import Relation, levels_of
from gofdist.core.covariates.terms import Part, Term
from gofdist.core.covariates.use import with_use
from gofdist.inference.request import Request
from gofdist.inference.user_data import UserData
from gofdist.options import option


def with_conditions(sample: UserData, request: Request) -> UserData:
    units, relation = sample.units, None
    if sample.truncated_at is not None and np.isfinite(sample.truncated_at).any():
        units = replace(units, until=sample.truncated_at)
    if sample.covariates:
        terms = request.terms or tuple(Term((Part("", name),)) for name in sample.covariates)
        levels, level = levels_of(sample.covariates)
        relation = Relation(terms, levels, np.bincount(level, units.count), sample.covariate_units)
        relation = with_use(relation, request.use, option("use")) if request.use else relation
        relation.design  # noqa: B018 (collinear terms are refused once, and not for each family)
        units = replace(units, level=level)
    return replace(sample, units=units, relation=relation)
