"""Workbooks, packed files and the files of statistical packages, written by other libraries."""

import bz2
import datetime
import gzip
import io
import lzma
import re
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import xlwt
from openpyxl.comments import Comment
from openpyxl.styles import Font
from pyarrow import parquet

from gofdist.errors import InputError
from gofdist.reading.formats import files, sheets, typed_files, workbooks
from gofdist.reading.questions import Question
from tests.reading.support import doubts, read, readings, spelt

USUAL = "12.5 30 47.25+ 1200.5"
ROWS = [["hours", "status"], [12.5, 1], [30, 1], [47.25, 0], [1200.5, 1]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
TIMES = [row[:1] for row in ROWS]


def saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def xlsx(rows, change=lambda sheet: None, **others):
    book = openpyxl.Workbook()
    for sheet, own in [
        (book.active, rows),
        *((book.create_sheet(n), r) for n, r in others.items()),
    ]:
        for row in own:
            sheet.append(row)
    change(book.active)
    return saved(book)


def xls(rows, formats=(), hidden=()):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            shown = (
                "yyyy-mm-dd"
                if isinstance(value, datetime.date)
                else dict(formats).get((i, j), "General")
            )
            sheet.write(i, j, value, xlwt.easyxf(num_format_str=shown))
        sheet.row(i).hidden = i in hidden
    return saved(book)


def ods(rows, change=lambda xml: xml):
    pd.DataFrame(rows[1:], columns=rows[0]).to_excel(out := io.BytesIO(), engine="odf", index=False)
    with zipfile.ZipFile(out) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, change(content.decode()) if name == "content.xml" else content)
    return changed.getvalue()


def answers(content):
    asked, found = readings(content)
    assert asked
    return [spelt(*samples) for samples in found]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_numbers_and_dates_in_each_kind_of_workbook(write):
    assert spelt(*read(write(ROWS))) == USUAL
    assert spelt(*read(write([["hours"], [980], [1.234]]))) == "1.234 980"
    day = datetime.date(2024, 2, 1)
    rows = [["in", "out", "failed"], [day, day.replace(day=3), 1], [day, day.replace(month=3), 0]]
    assert spelt(*read(write(rows))) == "2 29+"


def test_sheets_and_titles():
    body = [[12.5, False], ["30", False], [], [47.25, True], [1200.5, False]]
    rows = [["Life test"], [], *([None, *row] for row in [["Hours", "Censored"], *body])]
    assert spelt(*read(xlsx([["none"]], data=rows))) == USUAL
    assert answers(xlsx(rows, b=[[980], [1.234]])) == [USUAL, "1.234 980"]
    with pytest.raises(InputError, match=r"row 3.*dates"):
        read(xlsx([["time"], [5], [datetime.datetime(2024, 5, 12)]]))


def test_a_plus_in_the_format_of_a_cell():
    assert spelt(*read(xls(TIMES, {(3, 0): '0.00"+"'}))) == USUAL
    assert spelt(*read(ods(TIMES, lambda xml: xml.replace(">47.25<", ">47.3+<")))) == USUAL


def test_durations():
    rows = [["Run"], [datetime.timedelta(hours=112.5)], [datetime.timedelta(hours=3)]]
    assert spelt(*read(xlsx(rows))) == "3 112.5"
    clocks = dict.fromkeys([(1, 0), (2, 0)], "[h]:mm")
    assert spelt(*read(xls([["Run"], [112.5 / 24], [3 / 24]], clocks))) == "3 112.5"

    def as_clock(xml):
        xml = xml.replace('office:value-type="float"', 'office:value-type="time"')
        return xml.replace('office:value="7"', 'office:time-value="PT112H30M00S"')

    assert spelt(*read(ods([["Run"], [7]], as_clock))) == "112.5"


def test_hidden_rows_are_asked_about():
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    def collapse(xml):
        *above, rest = xml.split("<table:table-row>", 3)
        return (
            "<table:table-row>".join(above) + '<table:table-row table:visibility="filter">' + rest
        )

    for content in (xlsx(ROWS, hide), xls(ROWS, hidden=[2]), ods(ROWS, collapse)):
        assert answers(content) == [USUAL, "12.5 47.25+ 1200.5"]


def test_a_formula_with_no_value_does_not_vanish():
    for rows in ([*TIMES, ["=A2*2"]], [*ROWS, [7, "=B2"]]):
        with pytest.raises(InputError, match=r"row 6.*formula with no stored value"):
            read(xlsx(rows))
    more = '<table:table-row><table:table-cell table:formula="of:=1+1"/></table:table-row>'
    with pytest.raises(InputError, match=r"row 6.*formula with no stored value"):
        read(ods(TIMES, lambda xml: xml.replace("</table:table>", more + "</table:table>")))


def test_merged_cells():
    rows = [
        ["Lot", "Failures", None, "Suspensions"],
        [None, "Hours", "Count", "Hours", "Count"],
        ["A", 5, 2, 9, 1],
        [None, 6, 1],
        ["B", 7, 1, 8, 2],
    ]

    def merge(sheet):
        for cells in ("A1:A2", "B1:C1", "D1:E1", "A3:A4"):
            sheet.merge_cells(cells)

    samples = read(
        xlsx(rows, merge), by="Lot", time="Failures Hours", censored_time="Suspensions Hours"
    )
    assert list(map(spelt, samples)) == ["5 5 6 9+", "7 8+ 8+"]


def test_survivors_in_italics_are_asked_about():
    def slant(sheet):
        sheet["A4"].font = Font(italic=True)

    assert USUAL in answers(xlsx(TIMES, slant))
    assert spelt(*read(xlsx(ROWS, slant))) == USUAL


def test_a_key_wherever_a_workbook_keeps_it():
    rows = [ROWS[0], *([time, 1 - failed] for time, failed in ROWS[1:])]

    def remark(sheet):
        sheet["B1"].comment = Comment("1 = still running", "")

    def margin(sheet):
        sheet["D2"], sheet["E2"], sheet["D3"], sheet["E3"] = 0, "failed", 1, "suspended"

    for content in (
        xlsx(rows, remark),
        xlsx(rows, margin),
        xlsx(rows, about=[["status: 1 = censored"]]),
    ):
        assert spelt(*read(content)) == USUAL


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_packed_files(module):
    packed = module.compress(FRAME.to_csv(index=False).encode())
    assert spelt(*read(packed)) == USUAL
    with pytest.raises(InputError, match="cut short"):
        read(packed[:-9])


WRITERS = {
    "Parquet": pd.DataFrame.to_parquet,
    "Stata": lambda frame, path: frame.to_stata(path, write_index=False),
    "SPSS": pyreadstat.write_sav,
    "SAS transport": pyreadstat.write_xport,
}


@pytest.mark.parametrize("name", WRITERS)
def test_files_with_types(name, monkeypatch):
    WRITERS[name](FRAME, "written")
    content = Path("written").read_bytes()
    assert spelt(*read(content)) == USUAL
    with pytest.raises(InputError, match="damaged"):
        read(content[:60])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=rf"a {name} file needs the extra formats"):
        read(content)


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_labels_of_values_are_a_key(write):
    frame = FRAME.assign(status=1 - FRAME.status)
    write(frame, "known", variable_value_labels={"status": {0: "died", 1: "alive"}})
    assert spelt(*read(Path("known").read_bytes())) == USUAL
    write(frame, "unknown", variable_value_labels={"status": {0: "rikki", 1: "heil"}})
    with pytest.raises(Question, match="key that is not understood"):
        read(Path("unknown").read_bytes())


def test_limits_on_size(monkeypatch):
    with pytest.raises(InputError, match="limited to 1,000,000 rows"):
        read(b"1\n" * 1_002_000)
    monkeypatch.setattr(files, "MAX_BYTES", 10**6)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10**6)
    for pack in (bytes, gzip.compress):
        with pytest.raises(InputError, match="limited to 1 MB"):
            read(pack(b"1\n" * 10**6))
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b" " * (10**6 + 1))
        archive.writestr("[Content_Types].xml", b"")
    with pytest.raises(InputError, match="when unpacked"):
        read(packed.getvalue())
    vast = '<table:table-row table:number-rows-repeated="99999999">'
    with pytest.raises(InputError, match="limited to 1,000,000 rows"):
        read(ods(ROWS, lambda xml: xml.replace("<table:table-row>", vast)))


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "values"])
def test_json_as_pandas_writes_it(orient):
    options = {"time": 1, "status": 2, "failure_code": 1} if orient == "values" else {}
    assert spelt(*read(FRAME.to_json(orient=orient), **options)) == USUAL


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_json(orient="records", lines=True),
        FRAME.to_json(orient="records", indent=2).encode("utf-16"),
        '{"hours": [12.5, 30, 47.25, 1200.5], "failed": [true, true, false, true]}',
        '[12.5, 30, "47.25+", 1200.5]',
        '{"n": 4, "units": ' + FRAME.to_json(orient="records") + "}",
        "".join(f'{{"life": {{"hours": {t}}}, "failed": {f}}}' for t, f in ROWS[1:]),
        "```json\n// a test\n" + FRAME.to_json(orient="records") + "\n```\n",
        FRAME.to_html(),
        FRAME.to_html(index=False).encode("utf-16"),
        "<table><tr><td>hours<td>lot<td>status<tr><td>12.5<td rowspan=4>A<td>1<tr><td>30<td>1"
        "<tr><td>47.25<td>0<tr><td><b>1200</b>.5<td>1</table>",
        "hours | status\n------+------\n 12.5 | 1\n 30 | 1\n 47.25 | 0\n 1200.5 | 1\n(4 rows)\n",
        "+---+---+\n| hours | status |\n+===+===+\n| 12.5 | 1 |\n| 30 | 1 |\n| 47.25 | 0 |\n"
        "| 1200.5 | 1 |\n+---+---+\n",
        "┌──┬──┐\n│ hours │ status │\n│ 12.5 │ 1 │\n│ 30 │ 1 │\n│ 47.25 │ 0 │\n│ 1200.5 │ 1 │\n",
        "Run hours  Load  Unit failed\n---------  ----  -----------\n     12.5    --  yes\n"
        "       30     4  yes\n    47.25        no\n   1200.5     5  yes\n",
        "Failures  Suspensions\n=====================\n12.5  47.25\n30  --\n1200.5  --\n",
        "hours,failed,remark\n12.5,1,leak; replaced\n30,1,a;b\n47.25,0,\n1200.5,1,worn; 2 seals\n",
        "12.5,1,leak; new seal\n30,1,leak; new seal\n47.25,0,a; b\n1200.5,1,worn; new seal\n",
    ],
)
def test_json_html_and_printed_tables(content):
    assert spelt(*read(content)) == USUAL


def test_a_separator_is_believed():
    assert spelt(*read(FRAME.to_csv(sep="~", index=False), separator="~")) == USUAL
    assert spelt(*read("12,5\t1\n30\t0\n", separator="tab")) == "12.5 30+"
    assert spelt(*read("[10-20]\n[20-30]\n")) == "10..20 20..30"


def zipped(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def test_a_zip_of_one_file():
    table = FRAME.to_csv(index=False)
    assert spelt(*read(zipped(**{"a/": "", "a/b.csv": table, "__MACOSX/._b.csv": "x"}))) == USUAL
    assert spelt(*read(zipped(book=xlsx(ROWS)))) == USUAL


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(a="1", b="2"), "one file, but has 'a', 'b'"),
        ('{"hours": 5}\n{"hours": }\n', "line 2 is not valid JSON"),
        pytest.param("[" * 100_000, "JSON", id="nested"),
        ('{"hours": 5}', "not one table"),
        ('<?xml version="1.0"?><Workbook><Table><Row><Cell>5', "HTML or XML"),
    ],
)
def test_a_format_that_cannot_be_read_is_named(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_comments_on_cells_may_be_a_status():
    def remark(sheet):
        sheet["A4"].comment = Comment("noch heil", "")

    def contradict(sheet):
        sheet["A2"].comment = Comment("still running", "")

    assert USUAL in answers(xlsx(TIMES, remark))
    assert "'noch heil' in row 4" in doubts(read(xlsx(TIMES, remark)))
    assert "'still running' in row 2" in doubts(read(xlsx(ROWS, contradict)))
    assert not doubts(read(xlsx(ROWS, remark)))


def test_a_label_that_is_struck_out_takes_its_row_with_it():
    def strike(sheet):
        sheet["A3"].font = Font(strike=True)

    samples = read(xlsx([["Unit", "hours"], ["a", 5], ["b", 7], ["c", 9]], strike))
    assert spelt(*samples) == "5 9" and "strikes out row 3" in doubts(samples)


def test_rows_that_are_struck_out_are_left_out_with_a_doubt():
    def strike(sheet):
        sheet["A3"].font = Font(strike=True)

    def strike_ods(xml):
        line = '<style:text-properties style:text-line-through-style="solid"/>'
        space = "urn:oasis:names:tc:opendocument:xmlns:style:1.0"
        style = f'<style:style xmlns:style="{space}" style:name="s">{line}</style:style>'
        xml = xml.replace("<office:body>", style + "<office:body>")
        return re.sub(r'(office:value="30[.0]*")', r'\1 table:style-name="s"', xml)

    for content in (xlsx(ROWS, strike), ods(ROWS, strike_ods)):
        samples = read(content)
        assert spelt(*samples) == "12.5 47.25+ 1200.5" and "row 3" in doubts(samples)
        assert spelt(*read(content, skip_rows="none", strict=True)) == USUAL


def test_a_vast_sheet_is_refused_before_it_is_parsed(monkeypatch):
    long, wide = xlsx([[1]] * 9, small=ROWS), xlsx([[*[None] * 30, 1]] * 2)
    formatted = xlsx(ROWS, lambda sheet: setattr(sheet["Z99"], "font", Font(bold=True)))
    monkeypatch.setattr(sheets, "MAX_LINES", 8)
    monkeypatch.setattr(sheets, "MAX_CELLS", 60)
    assert spelt(*read(long, sheet="small")) == USUAL
    with zipfile.ZipFile(io.BytesIO(formatted)) as archive:
        assert not sheets._is_too_large(archive.read("xl/worksheets/sheet1.xml"))
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    for content in (long, wide):
        with pytest.raises(InputError, match="limited to 1,000,000 rows"):
            read(content)


@pytest.mark.parametrize("dictionary", [True, False])
def test_parquet_is_limited_by_its_unpacked_size(monkeypatch, dictionary):
    table = pa.table({"hours": range(1, 101), "remark": ["x" * 20_000] * 100})
    parquet.write_table(table, out := io.BytesIO(), use_dictionary=dictionary)
    assert read(out.getvalue())[0].units.n == 100
    monkeypatch.setattr(typed_files, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(InputError, match=r"Parquet file is limited.*unpacked"):
        read(out.getvalue())
