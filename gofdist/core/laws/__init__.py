"""Distributions that samples are drawn from."""

from gofdist.core.laws.catalogue import LAWS
from gofdist.core.laws.law import Law, LawKind
from gofdist.core.laws.notation import parse_law

__all__ = ["LAWS", "Law", "LawKind", "parse_law"]
