"""Subsets, repairs, laboratory results and warranty charts. Samples are written out by eye."""

import random
from collections import Counter

import pytest

from gofdist.errors import InputError
from gofdist.reading.sources import Reading, load
from tests.reading.support import doubts, flags, read, readings, tally, tally_of, text

ARMS = "arm,dose=mg,days,event / A,1,5,1 / B,1,6,0 / A,2.50,7,0 / C,2.50,8,1 / ,1,9,1"
REPAIRS = "id,hours,failed / a,50,0 / b,15,1 / a,10,1 / a,35,1 / c,50,0 / b,50,0 / b,50,1"
LIMITS = "Result,Detection limit / ND,0.5 / 1.2,0.5 / n.d.,1 / <DL,2 / 3.4,0.5"
FLAGGED = "result_value,detect_flag,reporting_limit / ,N,0.5 / 1.2,Y,0.5 / 0,N,1 / 2,N,1"
CHART = "Month,Shipped,Feb,Mar,Apr / Jan,90,4,7,1 / Feb,110,,5,0 / Mar,100,,,3"
RETURNS = "<1*12 1..2*7 2..3 3+*78 2+*105 1+*97"

READ = [
    (ARMS, "--where arm=A", "5 7+"),
    (ARMS, "--where arm=a --where arm=C --where dose=mg=2.5", "7+ 8"),
    (ARMS, "--where arm=blank", "9"),
    ("days,event / 5,1 / ,1 / 7, / 8,0 / 9,1", "--skip-rows blank", "5 8+ 9"),
    ("days,event / 5,1 / lost,1 / 8,0", "--missing lost --skip-rows blank", "5 8+"),
    (REPAIRS, "--recurrent first", "10 15 50+"),
    (REPAIRS, "--recurrent gaps", "10 25 15+ 15 35 50+"),
    ("id,t,failed / a,5,1 / a,5,1 / a,9,1", "--id id --recurrent gaps", "5 4"),
    ("hours / 5 / 12 / 30", "--id none --recurrent gaps", "5 7 18"),
    (
        "id,tstart,tstop,event / 1,2,5,0 / 1,5,9,1 / 1,12,20,0 / 2,0,7,1",
        "--recurrent gaps",
        "2@9 3@11+ 7",
    ),
    (LIMITS, "", "<0.5 1.2 <1 <2 3.4"),
    ("Arvo,Raja / ,0.5 / 1.2,0.5 / ND,1", "--time Arvo --limit Raja", "<0.5 1.2 <1"),
    (FLAGGED, "", "<0.5 1.2 <1 <2"),
    ("Result,Qualifier / 0.5,U / 0.8,J / 1.9, / 0.2,UJ", "", "<0.5 0.8 1.9 <0.2"),
    ("Result,Q / 0.5,U / 0.8,J / 1.9, / 0.2,UJ", "--left-code U", "<0.5 0.8 1.9 <0.2"),
    ("Result,Qualifier,MDL / ,U,0.5 / 0.8,J,0.5 / 1.9,,0.5", "", "<0.5 0.8 1.9"),
    ("Lead (mg/L) / 0.5 U / 0.8 J / 1.9", "", "<0.5 0.8 1.9"),
    ("Result,Flag / 0.5,U / 0.8,J / 1.9,", "--status Flag --left-code U", "<0.5 0.8 1.9"),
    ("Well,Result,Units / W1,0.5 U,ug/L / W2,3.3,ug/L / W3,1.2,ug/L", "", "<0.5 3.3 1.2"),
    ("Result,LQ / <LQ,0.5 / 1.2,0.5 / n.n.,1", "", "<0.5 1.2 <1"),
    ("id days  dead / ------ / 1 200  1 / 2 350  0", "", "200 350+"),
    (CHART, "", RETURNS),
    ("Sold,Year,2011,2012,2013 / 90,2010,4,7,1 / 110,2011,,5,0 / 100,2012,,,3", "", RETURNS),
    ("Month,Shipped,Feb,Mar,Apr / Mar,100,0,0,3 / Feb,110,0,5,0 / Jan,90,4,7,1", "", RETURNS),
    ("Lot,Sold,a,b / x,1000,1,2 / y,1010,,1 / z,1020,,", "", "<1*2 1..2*2 2+*997 1+*1009"),
    ("Unit  days  dead  Note / ------ / A1    5     1     a b / A2    9     0     --", "", "5 9+"),
    (CHART.replace("Shipped", "Menge"), "", RETURNS),
    (CHART.replace("Feb,Mar,Apr", "2024-02,2024-03,2024-04"), "", RETURNS),
    (CHART.replace("Feb,Mar,Apr", "1,2,3"), "", RETURNS),
    (CHART.replace(",,,", ",0,0,").replace(",,", ",0,"), "", RETURNS),
    (CHART.replace("5,0", "5,"), "", RETURNS),
    ("Lot,Sold,M1,M2,M3 / a,90,4,7,1 / b,110,5,0, / c,100,3,,", "", RETURNS),
    (
        "Month,Shipped,Feb,Mar,Apr,Total / Jan,90,4,7,1,12 / Feb,110,,5,0,5 / Mar,100,,,3,3 / "
        "Total,300,4,12,4,20",
        "",
        RETURNS,
    ),
    ("Month,Feb,Mar,Apr,Shipped / Jan,4,7,1,90 / Feb,,5,0,110 / Mar,,,3,100", "", RETURNS),
    ("Lot,Sold,M3,M2,M1 / a,90,1,7,4 / b,110,,0,5 / c,100,,,3", "", RETURNS),
    ("id,in,out,failed / x,2020-01-01,2020-01-05,1 / 7,2020-01-01,2020-01-03,0", "", "4 2+"),
    ("Lot,Koko,a,b / x,9,1,2 / y,5,,1", "--shipped Koko", "<1*2 1..2*2 2+*6 1+*4"),
    ("a,b / 2020-01-01 12:00 AM,2020-01-01 12:00 PM", "", "0.5"),
    ("a,b / 2020-01-01 6:00 AM,2020-01-02 6:00 PM", "", "1.5"),
    ("a,b / 2020-01-01 12:00 AM,2020-01-01 6:00 AM", "", "0.25"),
    ("a,b / 2020-01-01 9:00 AM,2020-01-01 12:00 PM", "", "0.125"),
    ("Month,Shipped,Jan,Feb,Mar,Apr / Jan,90,,4,7,1 / Feb,110,,,5, / Mar,100,,,,3", "", RETURNS),
    ("lower,upper / 0,0 / 0,4 / 2,5", "--skip-rows zero", "<4 2..5"),
    ("value / -1 / -0.4 / 0.3 / 2", "", "-1 -0.4 0.3 2"),
    ("hours / 5F / 9 / 12F", "", "5 9+ 12"),
]


@pytest.mark.parametrize(("lines", "options", "expected"), READ)
def test_it_is_read_with_no_doubt(lines, options, expected):
    samples = read(text(lines), **flags(options))
    assert (tally(*samples), doubts(samples)) == (tally_of(expected), "")


@pytest.mark.parametrize(
    ("lines", "options", "said"),
    [
        (ARMS, "--where arm=A", "2 of 5 rows"),
        ("days,event / 5,1 / ,1 / ,0 / 9,1", "--skip-rows blank", "no time: 2 of the rows"),
        (
            "in,out,dead / 2020-01-01,2020-01-05,1 / 2020-01-01,2020-03-01,1 / "
            "2020-01-01,2020-03-01,0",
            "--as-of 2020-01-11",
            "1 of 2 failures into survivors",
        ),
    ],
)
def test_what_an_option_changes_is_counted(lines, options, said):
    assert said in " ".join(read(text(lines), **flags(options))[0].reading)


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (ARMS, "--where arm=D", "no 'D', only 'A', 'B'"),
        (ARMS, "--where arm", "COLUMN=VALUE"),
        (ARMS, "--separator ab", "one character"),
        ("days,event / 5,1 / ,1 / ,0", "", "(?s)2 of 3 rows.*--skip-rows blank"),
        (REPAIRS, "--id id", "--recurrent"),
        ("id,days,failed / a,9,0 / a,9,1 / b,4,1", "--id id", "goes on after a failure"),
        ("Result,Detected,LOD / 0.8,Y,0.5 / ,Y,0.5 / ,N,0.5", "", "row 3: the time is missing"),
        ("hours / 5 / 12", "--recurrent gaps", "--id COLUMN"),
        (CHART.replace("110", "4"), "--shipped Shipped", "row 3.*less than its returns"),
        ("Apr,Mar,Feb,Shipped / 1,7,4,90 / 0,5,,110 / 3,,,100", "", "--time chooses"),
        (CHART.replace("110", ""), "", "row 3: the shipment's size is missing"),
        ("size,lot / 5,a / 9,b", "--shipped size", "no warranty chart"),
    ],
)
def test_what_cannot_be_done_names_its_cause(lines, options, message):
    with pytest.raises(InputError, match=message):
        read(text(lines), **flags(options))


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ("Result / 0.8 / ND / 1.9", ""),
        ("Result,Detected / 0.8,Y / ,N / 1.9,Y", ""),
        ("Result,Detected / 0.8,Y / ,N / 1.9,Y", "--skip-rows blank"),
        ("Result,LOD / 0.8,0.5 / ,0.5 / 1.9,0.5", ""),
        ("Result,LOD / 0.8,0.5 / ND, / 1.9,0.5", ""),
    ],
)
def test_nobody_is_told_to_remove_a_non_detect(lines, options):
    with pytest.raises(InputError, match=r"row 3.*non-detect.*limit") as refusal:
        read(text(lines), **flags(options))
    assert not any(word in str(refusal.value) for word in ("remove", "skip", "left out"))


def test_a_column_of_unknown_name_is_offered_as_the_limit():
    asked, found = readings(text("Result,Raja / ND,0.5 / 1.2,0.5 / ND,1"))
    assert asked and [tally(*samples) for samples in found] == [tally_of("<0.5 1.2 <1")]


def test_where_is_a_mapping_in_python():
    table = {"arm": [1, 2, 3, 1], "days": [5, 6, 7, 8], "event": [True, True, False, False]}
    assert tally(*load(table, Reading(where={"arm": [1, 3]}))) == tally_of("5 7+ 8+")
    assert tally(*load(table, Reading(where={"event": False}))) == tally_of("7+ 8+")


@pytest.mark.parametrize("seed", range(10))
def test_gaps_give_back_the_lives_that_made_a_history(seed):
    rng, rows, lives = random.Random(seed), [], Counter()
    for unit in range(5):
        age = 0
        for failed in [1] * rng.randint(0, 4) + [0]:
            life = rng.randint(1, 99)
            rows.append(f"U{unit},{(age := age + life)},{failed}")
            lives[f"{life}" if failed else f"{life}+"] += 1
    rng.shuffle(rows)
    assert tally(*read(text(" / ".join(["id,hours,failed", *rows])), recurrent="gaps")) == lives


@pytest.mark.parametrize("seed", range(10))
def test_a_chart_gives_back_the_ages_of_its_units(seed):
    rng, rows, units = random.Random(seed), [], Counter()
    for shipped in range(periods := rng.randint(3, 8)):
        returns, size = [0] * (periods - shipped), rng.randint(20, 60)
        for age in (rng.randrange(15) for _ in range(size)):
            if age < len(returns):
                returns[age] += 1
                units[f"{age}..{age + 1}" if age else "<1"] += 1
            else:
                units[f"{len(returns)}+"] += 1
        rows.append(",".join(map(str, [f"M{shipped}", size, *[""] * shipped, *returns])))
    rng.shuffle(rows)
    header = ",".join(["Erä", "Määrä", *(f"P{i}" for i in range(periods))])
    assert tally(*read(text(" / ".join([header, *rows])))) == units
