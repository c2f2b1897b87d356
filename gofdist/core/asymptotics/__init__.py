"""Limit laws of the statistics under the null, and Pitman efficiency."""

from gofdist.core.asymptotics.limits import Limit, limit_law

__all__ = ["Limit", "limit_law"]
