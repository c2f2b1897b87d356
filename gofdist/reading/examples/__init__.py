"""The data sets that ship with gofdist. Each is a CSV file in this folder."""

from pathlib import Path
from typing import NamedTuple

from gofdist.errors import unknown


class Example(NamedTuple):
    summary: str
    citation: str


EXAMPLES = {
    "ball-bearings": Example(
        "millions of revolutions of 23 ball bearings, stopped at the 20th failure",
        "Balakrishnan and Chen (1999), as given by Alizadeh Noughabi",
    ),
    "customer-arrivals": Example(
        "times between the arrivals of 25 customers",
        "Grubbs (1971), as given by Mahmoud, Abdul Alim and Mansour (2014)",
    ),
    "insulating-fluid": Example(
        "times to breakdown of 19 specimens of a fluid at 34 kV, censored at 15",
        "Nelson (1982), as censored by Pakyari and Al-Hamed (2023)",
    ),
    "jute-fibre": Example(
        "the 24 smallest breaking strengths of 30 jute fibres",
        "Xia et al. (2009), as censored by Alizadeh Noughabi",
    ),
    "liver-cancer": Example(
        "days of survival of 39 patients with liver cancer",
        "Mahmoud, Attia and Taib (2005), as given by Mahmoud, Abdul Alim and Mansour (2014)",
    ),
    "melanoma": Example(
        "survival times of 81 patients with melanoma, 35 of them censored",
        "Susarla and Van Ryzin (1978), as given by Mahmoud, Abdul Alim and Mansour (2014)",
    ),
}


def example_path(name: str) -> Path:
    if name not in EXAMPLES:
        raise unknown("example", name, EXAMPLES)
    return Path(__file__).with_name(f"{name}.csv")
