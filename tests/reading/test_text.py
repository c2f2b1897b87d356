"""Files as people save them. Each expected reading is written out, not computed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofdist.errors import InputError
from gofdist.reading.questions import Question
from tests.reading.support import read, spelt

USUAL = "12.5 30 47.25+ 1200.5"


def with_status(header, failed, censored):
    return f"{header}\n12.5,{failed}\n30,{failed}\n47.25,{censored}\n1200.5,{failed}\n"


CLEAN = with_status("time,status", 1, 0)
ALIKE = [
    CLEAN,
    CLEAN.replace(",", "\t"),
    CLEAN.replace(",", " | "),
    CLEAN.replace(",", "   "),
    CLEAN.replace(",", ";").replace(".", ","),
    CLEAN.replace(",", " ").replace(".", ","),
    CLEAN.replace(",", "\t").replace(".", ","),
    CLEAN.replace("\n", "\r"),
    CLEAN.replace("\n", "\r\r\n"),
    CLEAN.replace("\n", ",,\n,,,\n"),
    CLEAN.upper(),
    CLEAN.encode("utf-8-sig"),
    CLEAN.encode("utf-16"),
    CLEAN.encode("utf-16-be"),
    CLEAN.replace("time", "Durée (µs)").encode("cp1252"),
    CLEAN.replace("time,status", "Время работы,Статус").encode("cp1251"),
    CLEAN.replace("1200.5", '"1,200.5"'),
    CLEAN.replace("1200.5", "1.2005E+03"),
    CLEAN.replace("1200.5", '="1200.5"'),
    CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1\xa0200"),
    CLEAN.partition("\n")[2],
    "sep=;\n" + CLEAN.replace(",", ";"),
    "Life test 7, lot 12\n\nExported 2024-03-01\n" + CLEAN,
    "Life test; lot 12\n" + CLEAN.partition("\n")[2],
    "Failure times\n" + CLEAN.partition("\n")[2],
    "Temperature,170\nVoltage,200\nTest time,5000\n\n" + CLEAN,
    "# 34 kV\n" + CLEAN + "# end\n",
    "```csv\n" + CLEAN + "```\n",
    "# time status\n1.25e+01 1.000e+00\n3e+01 1.000e+00\n4.725e+01 0.000e+00\n1200.5 1.000e+00",
    CLEAN.replace("\n", "\n(h),-\n", 1),
    CLEAN.replace("\n", "\n----,------\n", 1),
    'Status,Note,Time to failure [h]\n0,"a, b\nc",47.25\n1,,1200.5\n1,x,12.5\n1,,30\n',
    '"","time","status"\n"1",12.5,1\n"2",30,1\n"3",47.25,0\n"4",1200.5,1\n',
    '"time" "status"\n"1" 12.5 1\n"2" 30 1\n"3" 47.25 0\n"4" 1200.5 1\n',
    ",wear,status\n0,12.5,1\n1,30,1\n2,47.25,0\n3,1200.5,1\n",
    "1,12.5,F\n2,30,F\n3,47.25,S\n4,1200.5,F\n",
    "n,age,time,status\n1,60,12.5,1\n2,61,30,1\n3,70,47.25,0\n4,50,1200.5,1\n",
    "time,event,censored\n12.5,1,0\n30,1,0\n47.25,0,1\n1200.5,1,0\n",
    "time,fail,status\n12.5,,1\n30,,1\n47.25,,0\n1200.5,,1\n",
    with_status("wear,status", "1.0", "0.0"),
    with_status("time,status", "TRUE", "false"),
    with_status("time,status", "T", "F"),
    with_status("time,status", "F", "S"),
    with_status("time,status", "Failed", "right-censored"),
    with_status("time,status", "failed", "not failed"),
    with_status("time,status", 2, 1),
    with_status("time,status", "", "+"),
    with_status("time,Failed?", "yes", "no"),
    with_status("time,kind", "F", "S"),
    with_status("time,censored", 0, 1),
    with_status("time,censored", "F", "T"),
    with_status("time,isCensored", "FALSE", "TRUE"),
    with_status("time,censored", "failed", "censored"),
    with_status("time,cens", "failed", "censored"),
    with_status("AVAL,CNSR", 0, 1),
    with_status("time,status (1=censored)", 0, 1),
    with_status('time,"status (0 = failed, 1 = suspended)"', 0, 1),
    with_status("time,cens (1=event)", 1, 0),
    "12.5\n30\n47.25+\n1200.5\n",
    "12.5 30 47.25+ 1200.5",
    "12.5, 30, 47.25+, 1200.5",
    "12.5,30,47.25+,1200.5",
    "12,5; 30; 47,25+; 1200,5",
    "12,5 30 47,25+ 1200,5",
    "12.5 30 47.25+\n1200.5\n",
    "12.5,\n30,\n47.25+,\n1200.5\n",
    "12,5\n30\n47,25+\n1200,5\n",
    "12.5\n30\n47.25+\n1,200.5\n",
    "12,5\n30\n47,25+\n1 200,5\n",
    "12.5 h\n30 h\n>47.25 h\n1200.5 h\n",
    "Zeit\n12,5\n30,0\n47,25+\n1200,5\n",
    "Failure times\nhours\n12.5\n30\n47.25 +\n1200.5\n",
    "Failure times of lot 7\n12.5\n30\n47.25+\n1200.5\n",
    "Pump 7\n12.5 30 47.25+ 1200.5\n",
    "Lifetimes in hours\n12.5 30 47.25+\n1200.5\n",
    CLEAN.replace(",", " ").replace("time", "time (h)"),
    "time,status\n12.5,\n30,\n47.25+,\n1200.5,\n",
]


@pytest.mark.parametrize("content", ALIKE)
def test_a_file_as_people_save_it_reads_as_the_clean_one(content):
    assert spelt(*read(content)) == USUAL


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("time,status,count\n5,1,2\n9,0,3\n7,1,0\n", {}, "5 5 9+ 9+ 9+"),
        ("Number in State,State F or S,State End Time\n2,F,5\n1,S,9\n", {}, "5 5 9+"),
        ("time,n\n5,2\n6,1\n9,1\n", {}, "5 5 6 9"),
        ("time,removed\n5,2\n6,\n9,1\n", {}, "5 5+ 5+ 6 9 9+"),
        ("t,a,b\n5,2,0\n9,0,2\n", {"time": "t", "count": "a", "removed": "b"}, "5 5 9+ 9+"),
        ("1.234\n2.345\n12.500\n", {}, "1.234 2.345 12.5"),
        ("1,234\n2,345\n", {"decimal": "point"}, "1234 2345"),
        ("1,234\n2,345\n", {"decimal": "comma"}, "1.234 2.345"),
        ("12,5\n13,75\n", {"decimal": "comma"}, "12.5 13.75"),
        ("1 2 3 4 5\n6 7 8 9 10\n", {}, "1 2 3 4 5 6 7 8 9 10"),
        ("time,cens\n5,1\n6,0\n", {"failure_code": 0}, "5+ 6"),
        ("time,status\n5,0\n6,1\n7,2\n", {"failure_code": ["1", "2"]}, "5+ 6 7"),
        ("time,sex\n5,0\n6,1\n", {"status": "none"}, "5 6"),
        ("a,b,c\n5,1,7\n6,0,8\n", {"time": "C", "status": "2"}, "7 8+"),
        ("1\n2\n3\n4\n", {}, "1 2 3 4"),
        ("1\n1\n1\n", {}, "1 1 1"),
        ("time\n5\n<3\n", {}, "<3 5"),
        ("unit,time\nA,5\nB,6\nTotal,11\n", {}, "5 6"),
        ("time\n5\n6\n7\n8\n", {"skip_rows": "2,4-5"}, "6"),
        ("time,s\n5,1\n6,0\n", {"status": "s", "left_code": 1, "censored_code": 0}, "<5 6+"),
        ("time,status\n5,1\n6,0\n", {"left_code": 0}, "5 <6"),
        ("time,status\n5,1\n6,0\n", {"left_code": 1}, "<5 6+"),
        ("a,b,c\n1,2,3\n0,4,\n", {"entry": "a", "lower": "b", "upper": "c"}, "1@2..3 4+"),
        ("a,b\n2020-01-01,\n2020-01-02,2020-01-05\n", {"as_of": "2020-01-11"}, "3 10+"),
        ("a,b\n2020-01-01,2020-03-01\n2020-01-02,2020-01-05\n", {"as_of": "2020-01-11"}, "3 10+"),
        ("a,b\n01/02/20,03/02/20\n", {"date_order": "mdy"}, "60"),
        ("time,status,pfs_time\n5,1,4\n9,0,8\n", {"time": "time", "status": "status"}, "5 9+"),
    ],
)
def test_counts_removals_and_options(content, options, expected):
    assert spelt(*read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no data"),
        ("time,status\n", "no data"),
        (with_status("time,cens", 1, 0), "ambiguous.*--failure-code"),
        (with_status("time,Censoring", 1, 0), "ambiguous.*--failure-code"),
        (CLEAN + "50,2\n", "'0', '1', '2'.*--failure-code"),
        (with_status("time,failures", 2, 1), "--failure-code"),
        (with_status("time,censored", 2, 1), "--failure-code"),
        (with_status("time,zustand", 1, 0), "'zustand' may say which units failed.*--status"),
        ("time,event,dead\n5,1,1\n6,1,0\n", "could each be the status.*--status"),
        ("time,hours\n5,7\n6,8\n", "'time', 'hours'.*--time"),
        ("a,b\n5.5,7\n6,8\n", "--time"),
        ("time,n\n5,20\n6,20\n", "--count"),
        ("1,234\n2,345\n", "row 1.*1234 or 1.234.*--decimal"),
        ("time;status\n980;1\n1.234;1\n", "row 3.*--decimal"),
        ("980\n1.234\n2.500\n", "row 2.*--decimal"),
        ("100,3\n200,5\n", "--decimal"),
        ("time;status\n1,5;1\n2.5;1\n", "row 3.*decimal comma"),
        (CLEAN + ",1\n", "row 6: the time is missing"),
        (CLEAN + "\nNA,1\n", "row 7: the time is missing"),
        (CLEAN + "50,\n", "row 6: the status is missing"),
        (CLEAN + "5O,1\n", "row 6: the time '5O' is not a number"),
        (CLEAN + "10²,1\n", "row 6.*not a number"),
        ("5;6;;7", "row 1: the time is missing"),
        (CLEAN + "1e999,1\n", "row 6.*not finite"),
        (CLEAN + "50+,1\n", "row 6.*disagree"),
        (CLEAN + "50,5,1\n", "row 6 has more cells"),
        (CLEAN + CLEAN, "row 6: the time 'time'"),
        ("time\n-\n5\n6\n", "row 2: the time is missing"),
        ("time\nlost\n5\n6\n", "row 2.*not a number"),
        ("NA\n5\n6\n", "row 1: the time is missing"),
        ("1O.5\n5\n6\n", "row 1.*not a number"),
        ("1O.5,1\n5,1\n6,0\n", "row 1.*not a number"),
        ("5\n#N/A\n6\n", "row 2: the time is missing"),
        ("5,1\ntime,status\n6,1\n7,0\n", "row 1 looks like data"),
        ("time\n2024-01-05\n2024-02-01\n", "row 2.*dates"),
        ('time,note\n5,"open\n6,x\n7,y\n', "row 2.*quotation mark"),
        ('time,note\n5,"a\n6,b"\n7,y\n', "row 2.*quotation mark"),
        ("time,count\n5,1.5\n", "row 2.*whole number"),
        ("time,removed\n5,-1\n", "row 2.*whole number"),
        ("time,count\n5,6e8\n6,6e8\n", "limited to 1,000,000,000 units"),
        (b"\x89PNG\r\n\x1a\n\0\0", "neither text nor"),
        (b"\xd0\xcf\x11\xe0\0\0", "damaged"),
        (b"PK\x03\x04 broken", "damaged"),
    ],
)
def test_what_is_unclear_or_wrong_stops_with_its_row_or_option(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_every_decision_is_echoed():
    content = "Lot 7\nZeit;CNSR;Prüfer\n1.200,5;0;A\n# checked\n30;1;B\n".encode("cp1252")
    reading = " ".join(read(content)[0].reading)
    for fact in ("cp1252", "semicolons", "headings: row 1", "comments: row 4", "read as 1200.5"):
        assert fact in reading
    assert "0 = failed; 1 = censored" in reading
    assert "Not used: column 'Prüfer'" in reading


def test_groups_come_in_natural_order_and_none_is_lost():
    samples = read("lot,time\nL10,1\nL9,2\nL10,3\n", by="LOT")
    assert [(s.label, spelt(s)) for s in samples] == [("lot = L9", "2"), ("lot = L10", "1 3")]
    with pytest.raises(InputError, match=r"row 3.*no group"):
        read("lot,time\nA,1\n,2\n", by="lot")
    with pytest.raises(InputError, match=r"row 3.*only in case"):
        read("lot,time\nA,1\na,2\n", by="lot")


@given(
    units=st.lists(st.tuples(st.integers(1, 10**8), st.booleans()), min_size=1, max_size=8),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    flipped=st.booleans(),
)
def test_any_sample_survives_any_style(units, style, encoding, flipped):
    delimiter, mark = style
    rows = [("Durée", "event"), *((f"{t / 100:.2f}".replace(".", mark), str(+f)) for t, f in units)]
    text = "\r\n".join(delimiter.join(row[:: -1 if flipped else 1]) for row in rows)
    found = read(text.encode(encoding))[0].units
    assert list(zip(found.times, found.failed, strict=True)) == [(t / 100, f) for t, f in units]


@given(st.lists(st.sampled_from([*'01259.,;\t\n\n "+#-F', "time", "status", "NA"]), max_size=30))
def test_any_text_is_read_or_refused(pieces):
    try:
        units = read("".join(pieces))[0].units
    except InputError as error:
        assert isinstance(error, Question) or str(error).endswith(".")
    else:
        assert np.isfinite(units.times).all() and len(units.times) == len(units.failed) > 0
