import pytest

from gofdist.analysis.membership import satisfies_null
from gofdist.study.validation import load_design
from tests.support import SMALL_SPEC


@pytest.mark.parametrize(
    ("null", "fit", "members", "others"),
    [
        (
            "exponential",
            True,
            "weibull(1) chi2(2) lfr(0) expon(scale=1e6)",
            "weibull(1.001) exponential(loc=1) lomax(1000)",
        ),
        ("exponential", False, "exponential gamma(1)", "exponential(scale=2)"),
        ("weibull", True, "exponential rayleigh weibull_min(0.1,scale=1e-5)", "gamma(2)"),
        ("gamma(2)", True, "exponential chi2(0.5) chi2(500)", "weibull(1.1) lognormal(0.01)"),
        ("normal", True, "normal(3,2) norm(loc=1e4,scale=0.1)", "t(1000) logistic"),
        ("loglogistic", True, "lomax(1) fisk(3)", "lomax(2)"),
        ("exponentiated-gamma", True, "gamma(2)", "gamma(2,scale=2)"),
    ],
)
def test_a_member_of_the_null_is_known_by_any_name(null, fit, members, others):
    design = load_design(SMALL_SPEC | {"null": null, "fit": fit, "statistics": ["ad"]})
    laws = ["null", *members.split(), *others.split()]
    assert [law for law in laws if satisfies_null(design, law)] == ["null", *members.split()]
