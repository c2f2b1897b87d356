"""The table of `gofdist plan`."""

from collections.abc import Mapping
from dataclasses import asdict

from gofdist.analysis.sample_size import SampleSize
from gofdist.report.formats.table import SE_NOTE, Entry, Panel, Record, Table, spell, with_error
from gofdist.report.studies.comparison import CALIBRATION_NOTES
from gofdist.report.studies.labels import NAMES
from gofdist.report.studies.records import scheme_in_words
from gofdist.study.design import Design


def sample_size_table(
    answers: Mapping[tuple[str, str], SampleSize],
    design: Design,
    power: float,
    alpha: float,
) -> Table:
    """`answers` are by alternative and statistic; `design` has the largest n that was tried."""
    spec = design.spec
    limit = spec.n[0]
    records: list[Record] = []
    rows = []
    for (dist, statistic), answer in answers.items():
        trial = answer.trial
        sizes = {"n": answer.n, "n_low": answer.low, "n_high": answer.high}
        plan = {"observed": (spec.observed or [None])[0], "statistic": statistic, "alpha": alpha}
        records.append({"dist": dist, "n": answer.n} | plan | asdict(trial) | sizes)
        n, low, high = (f"> {limit}" if size is None else str(size) for size in sizes.values())
        figures = with_error(trial.power, trial.se), with_error(trial.size, trial.size_se)
        interval = low if low == high else f"{low} to {high}"
        rows.append(list(map(Entry, (dist, NAMES.statistic(statistic), n, interval, *figures))))
    trials = [answer.trial for answer in answers.values()]
    notes = [SE_NOTE, "The interval covers simulation error, not doubt about the alternative."]
    notes += [
        CALIBRATION_NOTES[m] for m in CALIBRATION_NOTES if m in {t.calibration for t in trials}
    ]
    if any(answer.n is None for answer in answers.values()):
        notes.append(f"Where n = {limit} is not enough, the power is at that n; see --max-n.")
    if (undefined := max(trial.undefined for trial in trials)) > 0:
        notes.append(f"Undefined samples, up to {100 * undefined:.2g}%, count as not rejected.")
    settings = {key: getattr(spec, key) for key in ("observed", "stop_time", "r", "removals")}
    censoring = "".join(f", {key} = {spell(given[0])}" for key, given in settings.items() if given)
    counts = " or ".join(dict.fromkeys(f"{trial.replications:,}" for trial in trials))
    title = (
        f"Smallest n for power {power:g} at alpha = {alpha:g}: {spec.null} null"
        f"{design.fit_in_words}, {scheme_in_words(spec)}{censoring}, {counts} replications"
    )
    header = ["alternative", "statistic", "n", "95% interval", "power", "size"]
    return Table(title, list(records[0]), records, [Panel("", header, rows, 4)], notes)
