"""Files that are read with a doubt, and what settles each. Samples are written out by eye."""

import random
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import gofdist
from gofdist.errors import GofdistWarning, InputError
from gofdist.reading.questions import Question
from gofdist.reading.sources import Reading, load
from tests.reading.support import doubts, flags, read, tally, tally_of, text
from tests.support import cli

QUICK = ["--replications", "19"]
R_STYLE = "days,status / 12,2 / 30,1 / 45,2 / 70,2"
ENDPOINTS = "Tunnus,Laji,days,event / " + " / ".join(
    f"S-{unit},{kind},{days},{event}"
    for unit, kind, days, event in [
        *[(1, "OS", 50, 1), (2, "OS", 80, 0), (3, "OS", 64, 1)],
        *[(1, "PFS", 20, 1), (2, "PFS", 80, 0), (3, "PFS", 31, 1)],
    ]
)
COUNTED = "hours,status,Kpl / 410,1,1 / 96,1,3 / 1310,0,2 / 655,1,1 / 238,0,5"
RUN_OUTS = "Cycles / 127720 / 2000000 / 297600 / 2000000 / 737800"
ON_TEST = "# 20 Prüflinge / Hours / 57 / 96 / 164"
NINES = "months,died / 20,1 / 999,1 / 65,0 / 4,1"

DOUBTED = [
    # The file, the words that name the cause, the reading, another answer and its reading.
    (R_STYLE, "holds 1 and 2", "12 30+ 45 70", "--failure-code 1", "12+ 30 45+ 70+"),
    (ENDPOINTS, "'Tunnus' has 3", "50 80+*2 64 20 31", "--where Laji=OS", "50 80+ 64"),
    (
        COUNTED,
        "'Kpl'.* count",
        "410 96 1310+ 655 238+",
        "--count Kpl",
        "410 96*3 1310+*2 655 238+*5",
    ),
    (
        RUN_OUTS,
        "stopped at 2000000",
        "127720 297600 737800 2000000*2",
        "--censored-code 2000000",
        "127720 297600 737800 2000000+*2",
    ),
    (ON_TEST, "20 Prüflinge", "57 96 164", "--n 20", "57 96 164"),
    (NINES, "holds '999'", "20 999 65+ 4", "--missing 999 --skip-rows blank", "20 65+ 4"),
    ("days / 20 / -1 / 65 / 4", "'-1'", "20 -1 65 4", "--missing=-1 --skip-rows blank", "20 65 4"),
    (
        "Month,Kesto,failed / 6,1648,1 / 11,384,1 / 4,5240,0",
        "'Kesto' could give the times",
        "6 11 4+",
        "--time Kesto",
        "1648 384 5240+",
    ),
    (
        "time2,Alku,status / 80,60,1 / 95,80,0 / 70,61,1",
        "'Alku' is never above",
        "80 95+ 70",
        "--entry Alku --time time2",
        "60@80 80@95+ 61@70",
    ),
    (
        "hours,count / 41,1 / 9,2 / 130,3 / 65,4",
        "'count' may count",
        "41 9 130 65",
        "--count count",
        "41 9*2 130*3 65*4",
    ),
    ("left,right / 0,5 / 5,9 / 9,12 / 12,-1", "'-1'", "<5 5..9 9..12 12+", None, None),
    ("lower,upper / 1,2 / 3,5 / 2,4 / 7,9999", "'9999'", "1..2 3..5 2..4 7+", None, None),
    ("lower,upper,count / 0,5, / 5,9,", "'count' is empty", "<5 5..9", None, None),
    ("hours,status / 5, / 9,", "'status' is empty", "5 9", None, None),
    ("Cycles / 127720 / 297600 / 10000000", "at 10000000", "127720 297600 10000000", None, None),
    ("hours / 5 / 9 /  / Note: the others were still running", "a note", "5 9", None, None),
    ("Stopped after 500 h / hours / 5 / 9", "a note", "5 9", None, None),
    ("Twenty were tested / hours / 5 / 9", "a note", "5 9", None, None),
    ("# 样品26个 / hours / 5 / 9", "a note", "5 9", "--n 26", "5 9"),
    ("hours / 5 / 9 /  / Sample size: 14", "size: 14", "5 9", "--n 14", "5 9"),
    ("hours / 5 / 9 /  / n = 18", "n = 18", "5 9", "--n 18", "5 9"),
    ("hours,status,Stück / 5,1, / 9,0,", "'Stück' is empty", "5 9+", None, None),
    ("hours,status,Menge / 5,1,2 / 9,0,4", "may count", "5 9+", "--count Menge", "5*2 9+*4"),
    ("days / 20 / 998 / 65 / 998 / 700", "'998'", "20 65 700 998*2", None, None),
    (
        "Cycles / 127720 / 297600 / 5000066 / 5000607",
        "stopped at 5000000, where 2",
        "127720 297600 5000066 5000607",
        "--censored-code 5000066 --censored-code 5000607",
        "127720 297600 5000066+ 5000607+",
    ),
    (
        "time,pstat,dtime,death / 3,1,8,1 / 9,0,9,0 / 4,0,4,1",
        "status of column 'dtime'",
        "3 9+ 4",
        None,
        None,
    ),
]


@pytest.mark.parametrize(("lines", "cause", "usual", "answer", "other"), DOUBTED)
def test_a_doubt_names_its_cause_and_each_answer_silences_it(lines, cause, usual, answer, other):
    samples = read(text(lines))
    assert tally(*samples) == tally_of(usual)
    said = doubts(samples)
    assert re.search(cause, said)
    confirmed = read(text(lines), **flags(said.rpartition("give ")[2].removesuffix(".")))
    assert (tally(*confirmed), doubts(confirmed)) == (tally_of(usual), "")
    with pytest.raises(Question, match=cause):
        read(text(lines), strict=True)
    if answer:
        assert f"give {answer}." in said
        answered = read(text(lines), **flags(answer))
        assert (tally(*answered), doubts(answered)) == (tally_of(other), "")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Failure no.,Time to failure (h) / 1,412 / 2,96 / 3,1310", "412 96 1310"),
        ("Failure #,hours / 1,41 / 2,96 / 3,130 / 4,150 / 1,17 / 2,33", "41 96 130 150 17 33"),
        ("Month,reported / 1,1.7 / 2,<0.5 / 3,5.6 / 4,<0.5", "1.7 <0.5*2 5.6"),
        ("start_year,duration,observed / 1953,5,1 / 1960,1,1 / 1967,14,0", "5 1 14+"),
        ("Lot 2, at 34 kV and 170 °C, 2024-03-01 / hours / 5 / 9 / 12", "5 9 12"),
        ("# 3 units tested / hours / 5 / 9 / 12", "5 9 12"),
        ("# 20 units on test / hours,status / 5,1 / 9,1", "5 9"),
        ("voltage,minutes / 30,120 / 30,340 / 34,56 / 34,95", "120 340 56 95"),
        ("t,status / 12,0 / 30,0 / 45,1 / 70,1", "12+ 30+ 45 70"),
        ("hours / 120 / 700 / 999 / 860", "120 700 999 860"),
        ("weeks / 3 / 3 / 3 / 5 / 5 / 5 / 7 / 7 / 7", "3*3 5*3 7*3"),
        ("lot,hours,status / L1,5,1 / L1,9,0 / L1,7,1 / L2,8,1 / L2,6,0 / L2,4,1", "5 9+ 7 8 6+ 4"),
        ("inst,time,status,sex / 3,306,1,1 / 12,510,0,2 / 5,21,1,1 / 1,8,1,2", "306 510+ 21 8"),
        ("pid,size,rfstime,status / 132,18,838,0 / 1575,20,403,1", "838+ 403"),
    ],
)
def test_an_ordinary_file_has_no_doubt(lines, expected):
    assert tally(*read(text(lines), strict=True)) == tally_of(expected)


def test_a_far_date_is_no_end():
    lines = "installed,failed / 2020-01-01,2020-01-11 / 2020-01-21,2099-12-31"
    samples = read(text(lines), as_of="2020-01-31")
    assert tally(*samples) == tally_of("10 10+") and "'2099-12-31'" in doubts(samples)
    with pytest.raises(Question, match=r"(?s)--as-of.*2099-12-31"):
        read(text(lines))
    other = text(lines.replace("2099-12-31", "2079-06-06"))
    assert tally(*read(other, as_of="2020-01-31")) == tally_of("10 10+")
    assert read(text(lines), missing="none")[0].units.times.max() == 29_199


def test_a_named_column_is_never_replaced():
    lines = "reported,value,half / <0.5,0.5,0.25 / 0.8,0.8,0.8 / 1.5,1.5,1.5"
    halves = read(text(lines), time="half", status="none")
    assert tally(*halves) == tally_of("0.25 0.8 1.5") and "'reported'" in doubts(halves)
    assert tally(*read(text(lines), time="value")) == tally_of("<0.5 0.8 1.5")


def test_a_column_that_cannot_serve_is_set_aside_only_once_time_and_status_are_named():
    lines = "time,status,entry,count / 5,1,1,2 / 9,0,2,1.5"
    with pytest.raises(InputError, match="not a whole number"):
        read(text(lines))
    samples = read(text(lines), time="time", status="status")
    assert tally(*samples) == tally_of("1@5 2@9+") and "'count' cannot be used" in doubts(samples)
    with pytest.raises(InputError, match="not a whole number"):
        read(text(lines), time="time", status="status", count="count")


@pytest.mark.parametrize("seed", range(20))
def test_repairs_are_noticed_under_any_name_and_in_any_order(seed):
    rng = random.Random(seed)
    rows, labels = [], rng.choice([["P1", "P2", "P3", "P4"], ["Anna", "Berta", "Clara", "Dora"]])
    for label in rng.choice([labels, [7, 31, 52, 90]]):
        rows += [f"{label},{rng.randint(1, 9) * 100},1" for _ in range(rng.randint(2, 5))]
        rows.append(f"{label},1000,0")
    rng.shuffle(rows)
    assert "'Laite' has 4 values" in doubts(read(text(" / ".join(["Laite,hours,failed", *rows]))))


@pytest.mark.parametrize(
    ("labels", "kinds", "events"),
    [
        ("Ada Bo Cy Di Ed Flo " * 2 + "Gus", "xxxxxxyyyyyyx", "1101001101101"),  # endpoints
        ("4417 90210 318 25503 7001 " * 2 + "4417 318", "x" * 12, "110100110110"),  # serials
        ("Ada Bo Cy " * 4, "x" * 12, "000111111111"),  # times between failures
    ],
)
def test_units_that_repeat_are_noticed_by_structure_alone(labels, kinds, events):
    rows = zip(labels.split(), kinds, range(11, 99, 7), events, strict=False)
    lines = ["Kuka,Laji,days,event", *(",".join(map(str, row)) for row in rows)]
    assert "'Kuka' has" in doubts(read("\n".join(lines)))


def test_ages_in_and_out_are_offered_as_late_entry():
    with pytest.raises(Question) as asked:
        read(text("AgeIn,AgeOut,Death / 76,86,1 / 63,75,0 / 74,81,0 / 68,73,1"))
    assert asked.value.offers[0].options == {"entry": "AgeIn", "time": "AgeOut"}


def test_arrays_are_doubted_too():
    (sample,) = load(np.array([20.0, 9999, 65, 4]), Reading(status=np.array([1, 1, 0, 1])))
    assert "9999" in doubts([sample])


def test_a_doubt_is_a_warning_and_a_sentence_of_the_conclusion():
    Path("lung.csv").write_text(text(R_STYLE))
    sentence = "This assumes that in column 'status', 2 = failed and 1 = censored, as in R."
    with pytest.warns(GofdistWarning, match="--failure-code 1"):
        assert gofdist.test("lung.csv", replications=19).conclusion.endswith(sentence)
    result = cli("test", "lung.csv", *QUICK)
    assert "Warning: Column 'status'" in result.stderr
    assert sentence in " ".join(result.stdout.split())
    assert "--failure-code 2" in cli("test", "lung.csv", "--strict", code=2).stderr
    assert "assumes" not in cli("test", "lung.csv", "--strict", "--failure-code", 2, *QUICK).output


def test_a_question_shows_the_columns_three_commands_and_a_template():
    rows = (f"{10 + i},{i % 5},{i % 2},{'ab'[i // 6]}" for i in range(12))
    Path("my data.csv").write_text(text(" / ".join(["Kesto,Koodi,Lippu,lot", *rows])))
    given = ["--time", "Kesto", "--ignore", "lot", "--where", "lot=a", *QUICK]
    message = cli("test", "my data.csv", *given, code=2).stderr
    assert "3 'Lippu': '0', '1', '0'" in message and "may not be among them" in message
    *commands, template = re.findall(r"gofdist (test .*)", message)
    assert len(commands) == 3 and template.endswith("--status COLUMN --failure-code CODE")
    for command in commands:
        assert shlex.join(given) in command
        assert "6 of 12 rows" in " ".join(cli(*shlex.split(command)).stdout.split())


def test_no_answer_undoes_an_option():
    with pytest.raises(Question) as asked:
        read(text("a,b,status / 5,9,1 / 2,6,0 / 7,8,1"), time="b", ignore="status", strict=True)
    assert [offer.options for offer in asked.value.offers][:2] == [
        {"entry": "a"},
        {"ignore": ["status", "a"]},
    ]


def test_failures_at_time_0_are_offered_commands_that_run():
    Path("zeros.csv").write_text(text("days,dead / 0,1 / 0,1 / 3,1 / 5,0 / 8,1 / 12,1 / 20,1"))
    message = cli("test", "zeros.csv", *QUICK, code=2).stderr
    assert "Failures at time 0: 2." in message
    kept, dropped = (cli(*shlex.split(c)).stdout for c in re.findall(r"\n  gofdist (.*)", message))
    assert "n = 7" in kept and "n = 5" in dropped and "2 of the units" in " ".join(dropped.split())
