"""The verdict of a test in words, with whatever would change it."""

from collections.abc import Iterable, Iterator, Sequence

from gofdist.core.names import shown
from gofdist.inference.assessment import CLOSE, Assessment
from gofdist.inference.request import LISTED
from gofdist.inference.user_data import UserData, doubts_of
from gofdist.options import option
from gofdist.report.lifetimes.model_words import model_remarks, pooling, truncation
from gofdist.report.lifetimes.quantities import in_unit, listed, model_name, number, percent
from gofdist.report.lifetimes.reasons import close_fits, reason
from gofdist.report.lifetimes.second_mode import doubts_of_second, suggestion
from gofdist.report.lifetimes.tables import Findings, by_sample, p_phrase, tested_of

_MOST_NAMED = 7


def conclusions(results: Findings) -> Iterator[str]:
    """Paragraphs. A verdict comes before the work on what stands behind it."""
    samples = by_sample(results)
    for sample, members in samples.items():
        if own := tested_of(members):
            said = _compared(own) if len(own[0].request.nulls) > 1 else _single(own[0])
            if sample.group:
                yield f"{sample.label}: {' '.join(said)}"
            else:
                yield f"Conclusion: {next(said)}"
                yield from said
    if len(samples) > 1:
        yield (
            f"Each group is tested on its own, so by chance a true model is rejected in about "
            f"{_level(tested_of(results)[0])} of groups."
        )
    yield from _assumed(samples)


def conclusion(assessment: Assessment) -> str:
    text = " ".join([*_single(assessment), *_assumed([assessment.sample])])
    return f"{text[0].upper()}{text[1:]}"


def _assumed(samples: Iterable[UserData]) -> list[str]:
    """A warning is easily lost, so the conclusion repeats what the reader had to assume."""
    assumptions = [doubt.assumption for doubt in doubts_of(samples)]
    return [f"This assumes that {', and that '.join(assumptions)}."] if assumptions else []


def _single(assessment: Assessment) -> Iterator[str]:
    if not assessment.failures:
        yield _bound(assessment)
        return
    yield _verdict(assessment)
    yield from filter(None, [pooling(assessment)])
    sentences = [reason(assessment), suggestion(assessment)]
    if not assessment.rejected:
        sentences.append(close_fits(assessment.fitted, assessment.close_fits, assessment))
    yield " ".join(filter(None, sentences))
    yield from _of_the_model(assessment)


def _of_the_model(assessment: Assessment) -> Iterator[str]:
    return filter(None, [model_remarks(assessment), truncation(assessment)])


def _compared(assessments: Sequence[Assessment]) -> Iterator[str]:
    """Behind the verdict on the best fit, and on the best that passes if that is another."""
    if not assessments[0].failures:
        yield from map(_bound, assessments)
        return
    yield _ranked(assessments)
    yield from filter(None, [pooling(assessments[0])])
    ranked = [each for each in assessments if not each.fitted.boundary]
    passed = [each for each in ranked if not each.rejected]
    chosen = dict.fromkeys([*ranked[:1], *passed[:1]])
    sentences = [reason(each, f"The {each.fitted.null.label} model") for each in chosen]
    sentences += filter(None, map(suggestion, ranked[:1]))
    if close := [each.fitted for each in passed[1:] if each.aic <= passed[0].aic + CLOSE]:
        sentences.append(close_fits(passed[0].fitted, close, passed[0]))
    if sentences:
        yield " ".join(sentences)
    yield from _of_the_model(assessments[0])


def _bound(assessment: Assessment) -> str:
    least = in_unit(assessment.sample, number(assessment.estimates.parameters["scale"].low))
    return (
        f"no unit failed, so the {assessment.fitted.null.label} model cannot be tested. If it "
        f"holds, scale > {least}, with {percent(assessment.request.confidence)} confidence "
        "(one-sided)."
    )


def _verdict(assessment: Assessment) -> str:
    deciding = assessment.outcomes[0]
    names = [shown(member.statistic) for member in deciding.drivers] if assessment.rejected else []
    driven = f", driven by {listed(names)}" if names else ""
    sentences = [
        f"the {model_name(assessment.fitted)} is {_word(assessment.rejected)} at the "
        f"{_level(assessment)} level ({p_phrase(deciding)} for {_deciding(assessment)}{driven})."
    ]
    if abs(deciding.p_value - assessment.request.alpha) < 2 * deciding.se:
        sentences.append(
            f"That p-value is within simulation error of the level: raise {option('replications')}."
        )
    return " ".join([*sentences, *doubts_of_second(assessment), *_doubts(assessment)])


def _doubts(assessment: Assessment) -> list[str]:
    sentences, ties, verdicts = [], assessment.ties, assessment.directions
    step = ties.step if ties else assessment.setting.step
    rounding = f"{option('resolution', step)} and {option('rounded')}"
    if ties:
        cause = "Tied times, as from inspections," if ties.inspected else "Tied times"
        sentences.append(f"{cause} distort this test, so do not rely on that verdict.")
    if assessment.inspections_reverse:
        sentences.append(
            f"If the times are those of inspections that found the failures, the model is "
            f"{_word(not assessment.rejected)}: give {option('inspections', LISTED)}."
        )
    if len(set(verdicts.values())) > 1:
        spared, rejected = ([d for d in verdicts if verdicts[d] == side] for side in (False, True))
        sentences.append(
            f"The verdict depends on the direction in which times were rounded: the model is "
            f"not rejected if they are rounded {_either(spared)}, and rejected if "
            f"{_either(rejected)}. Say which, with {rounding}."
        )
    elif verdicts:
        sentences.append(
            f"With times taken as rounded {_either(list(verdicts))}, the model is "
            f"{_word(any(verdicts.values()))}: if they are, give {rounding}."
        )
    if assessment.rounded_survivors_acquit:
        sentences.append(
            "Survivors are taken to have lasted just as long as recorded. If their times are "
            "rounded too, that alone may explain the rejection: give each the middle of its step."
        )
    return sentences


def _ranked(assessments: Sequence[Assessment]) -> str:
    def named(chosen: list[Assessment]) -> str:
        rest = [a.fitted.null.label for a in assessments if a not in chosen]
        if len(chosen) > max(_MOST_NAMED, len(rest)):
            return f"every family but {', '.join(rest)}" if rest else "every family"
        return ", ".join(a.fitted.null.label for a in chosen) or "none"

    best, rejected = assessments[0], [a for a in assessments if a.rejected]
    sides = {"Rejected": rejected, "Not rejected": [a for a in assessments if not a.rejected]}
    verdicts = [f"{side}: {named(own)}." for side, own in sides.items()]
    for i, (side, own) in enumerate(sides.items()):
        if max(_MOST_NAMED, len(assessments) / 2) < len(own) < len(assessments):
            verdicts = [verdicts[1 - i], f"{side}: the other {len(own)}."]
    text = f"{best.fitted.null.label} has the lowest AIC, which does not show that it fits."
    if best.fitted.boundary:
        text = "every fit lies on a boundary, where AIC cannot rank it."
    text += (
        f" Each is tested at the {_level(best)} level on {_deciding(best)}. {' '.join(verdicts)}"
    )
    if tied := [a for a in assessments if a.ties]:
        text += f" Tied times distort the test of {named(tied)}, so do not rely on that verdict."
    if turned := [a for a in assessments if a.inspections_reverse]:
        text += (
            f" For {named(turned)}, the verdict is the other one if the times are those of "
            f"inspections that found the failures: give {option('inspections', LISTED)}."
        )
    if turned := [a for a in assessments if set(a.directions.values()) - {a.rejected}]:
        text += (
            f" For {named(turned)}, the direction in which times were rounded can change the "
            f"verdict: state it, with {option('resolution')} and {option('rounded')}."
        )
    if spared := [a for a in assessments if a.rounded_survivors_acquit]:
        text += f" Perhaps rejected only because survivors' times are rounded too: {named(spared)}."
    return " ".join([text, *(said for a in assessments for said in doubts_of_second(a))])


def _deciding(assessment: Assessment) -> str:
    name = shown(assessment.outcomes[0].statistic)
    return name if assessment.by_default else f"{name}, the statistic that was asked for first"


def _either(directions: Sequence[str]) -> str:
    return " or ".join("to the nearest" if way == "nearest" else way for way in directions)


def _word(rejected: bool) -> str:
    return "rejected" if rejected else "not rejected"


def _level(assessment: Assessment) -> str:
    return percent(assessment.request.alpha)
