"""The verdict of a test in words, with whatever would change it."""

from collections.abc import Iterable, Sequence

from gofdist.inference.assessment import Assessment
from gofdist.inference.user_data import UserData, doubts_of
from gofdist.report.lifetimes.quantities import percent
from gofdist.report.lifetimes.reasons import reason
from gofdist.report.lifetimes.tables import Findings, by_sample, p_phrase, tested_of

_MOST_NAMED = 7


def conclusions(results: Findings) -> list[str]:
    """To stand below the table."""
    lines, samples = [], by_sample(results)
    for sample, members in samples.items():
        if own := tested_of(members):
            first, *rest = _compared(own) if len(own[0].request.nulls) > 1 else _single(own[0])
            opening = f"{sample.label if sample.group else 'Conclusion'}: {first}"
            lines += [" ".join([opening, *rest])] if sample.group else [opening, *rest]
    if len(samples) > 1:
        lines.append(
            f"Each group is tested on its own, so by chance a true model is rejected in about "
            f"{_level(tested_of(results)[0])} of groups."
        )
    return [*lines, *_assumed(samples)]


def conclusion(assessment: Assessment) -> str:
    text = " ".join([*_single(assessment), *_assumed([assessment.sample])])
    return f"{text[0].upper()}{text[1:]}"


def _assumed(samples: Iterable[UserData]) -> list[str]:
    """A warning is easily lost, so the conclusion repeats what the reader had to assume."""
    assumptions = [doubt.assumption for doubt in doubts_of(samples)]
    return [f"This assumes that {', and that '.join(assumptions)}."] if assumptions else []


def _single(assessment: Assessment) -> list[str]:
    return [_verdict(assessment), reason(assessment)]


def _compared(assessments: Sequence[Assessment]) -> list[str]:
    """Behind the verdict on the best fit, and on the best that passes if that is another."""
    passed = [assessment for assessment in assessments if not assessment.rejected]
    chosen = dict.fromkeys([assessments[0], *passed[:1]])
    reasons = [reason(each, f"The {each.fitted.null.label} model") for each in chosen]
    return [_ranked(assessments), " ".join(reasons)]


def _verdict(assessment: Assessment) -> str:
    deciding = assessment.outcomes[0]
    sentences = [
        f"the {assessment.fitted.null.label} model is {_word(assessment.rejected)} at the "
        f"{_level(assessment)} level ({p_phrase(deciding)} for {_deciding(assessment)})."
    ]
    if abs(deciding.p_value - assessment.request.alpha) < 2 * deciding.se:
        sentences.append(
            "That p-value is within simulation error of the level: raise --replications."
        )
    return " ".join([*sentences, *_doubts(assessment)])


def _doubts(assessment: Assessment) -> list[str]:
    sentences, ties, verdicts = [], assessment.ties, assessment.directions
    step = ties.step if ties else assessment.setting.step
    if ties:
        cause = "Tied times, as from inspections," if ties.inspected else "Tied times"
        sentences.append(f"{cause} distort this test, so do not rely on that verdict.")
    if len(set(verdicts.values())) > 1:
        spared, rejected = ([d for d in verdicts if verdicts[d] == side] for side in (False, True))
        sentences.append(
            f"The verdict depends on the direction in which times were rounded: the model is "
            f"not rejected if they are rounded {_either(spared)}, and rejected if "
            f"{_either(rejected)}. Say which, with --resolution {step:.12g} and --rounded."
        )
    elif verdicts:
        sentences.append(
            f"With times taken as rounded {_either(list(verdicts))}, the model is "
            f"{_word(any(verdicts.values()))}: give --resolution {step:.12g} and --rounded."
        )
    if assessment.rounded_survivors_acquit:
        sentences.append(
            "Survivors are taken to have lasted just as long as recorded. If their times are "
            "rounded too, the model is not rejected: give each the middle of its step."
        )
    return sentences


def _ranked(assessments: Sequence[Assessment]) -> str:
    def named(chosen: list[Assessment]) -> str:
        rest = [a.fitted.null.label for a in assessments if a not in chosen]
        if len(chosen) > max(_MOST_NAMED, len(rest)):
            return "every family" + f" but {', '.join(rest)}" * bool(rest)
        return ", ".join(a.fitted.null.label for a in chosen) or "none"

    best, rejected = assessments[0], [a for a in assessments if a.rejected]
    sides = {"Rejected": rejected, "Not rejected": [a for a in assessments if not a.rejected]}
    verdicts = [f"{side}: {named(own)}." for side, own in sides.items()]
    for i, (side, own) in enumerate(sides.items()):
        if max(_MOST_NAMED, len(assessments) / 2) < len(own) < len(assessments):
            verdicts = [verdicts[1 - i], f"{side}: the other {len(own)}."]
    plainest = min(assessments, key=lambda a: len(a.fitted.null.free))
    others = {a.outcomes[0].statistic for a in assessments} - {plainest.outcomes[0].statistic}
    richer = "".join(f" ({name} with three parameters or more)" for name in others)
    text = (
        f"{best.fitted.null.label} has the lowest AIC, which does not show that it fits. Each is "
        f"tested at the {_level(best)} level on {_deciding(plainest)}{richer}. {' '.join(verdicts)}"
    )
    if tied := [a for a in assessments if a.ties]:
        text += f" Tied times distort the test of {named(tied)}, so do not rely on that verdict."
    if turned := [a for a in assessments if set(a.directions.values()) - {a.rejected}]:
        text += (
            f" For {named(turned)}, the direction in which times were rounded can change the "
            "verdict: state it, with --resolution and --rounded."
        )
    if spared := [a for a in assessments if a.rounded_survivors_acquit]:
        text += f" Not rejected if survivors' times are rounded too: {named(spared)}."
    return text


def _deciding(assessment: Assessment) -> str:
    which = "named in advance" if assessment.by_default else "that was asked for first"
    return f"{assessment.outcomes[0].statistic}, the statistic {which}"


def _either(directions: Sequence[str]) -> str:
    return " or ".join("to the nearest" if way == "nearest" else way for way in directions)


def _word(rejected: bool) -> str:
    return "rejected" if rejected else "not rejected"


def _level(assessment: Assessment) -> str:
    return percent(assessment.request.alpha)
