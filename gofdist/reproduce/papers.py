"""The papers that can be reproduced."""

from collections.abc import Callable
from typing import NamedTuple

from gofdist.reproduce import alizadeh, coronel, mahmoud, pakyari
from gofdist.reproduce.figures import Section
from gofdist.reproduce.studies import Studies


class Paper(NamedTuple):
    authors: str
    title: str
    sections: Callable[[Studies], list[Section]]


PAPERS = {
    "pakyari": Paper(
        "Pakyari and Al-Hamed (2023)",
        "On testing exponentiality under Type-I censoring",
        pakyari.sections,
    ),
    "alizadeh": Paper(
        "Alizadeh Noughabi",
        "Testing the validity of the exponential model based on Type II censored data using "
        "transformed sample data",
        alizadeh.sections,
    ),
    "mahmoud": Paper(
        "Mahmoud, Abdul Alim and Mansour (2014)",
        "Testing exponentiality against exponential better than used in Laplace transform order "
        "based on goodness of fit approach",
        mahmoud.sections,
    ),
    "coronel": Paper(
        "Coronel-Brizio et al. (2010)",
        "EDF tests for the exponentiated gamma distribution under type II censoring",
        coronel.sections,
    ),
}
