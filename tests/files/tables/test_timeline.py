from datetime import datetime

import pytest

from seirc import limits
from seirc.files.tables import read_series
from seirc.files.tables.sheet import Choices
from seirc.files.tables.timeline import day_number, read_timeline
from tests.support.tables import refusal, saved, with_part, workbook

PLAIN = "date,cases\n2020-03-12,3\n2020-03-13,8.5\n2020-03-15,1234\n"
MARCH_12 = day_number(datetime(2020, 3, 12))
ROWS = [[datetime(2020, 3, 12), 3], [datetime(2020, 3, 13), 8.5], [datetime(2020, 3, 15), 1234]]
SHEET = "xl/worksheets/sheet1.xml"


def read(folder, content, name="cases", **options):
    settings = {key: options.pop(key) for key in ("time", "where", "unit", "period_ends") if key in options}
    return read_timeline(saved(folder, content), [name], Choices(True, **options), **settings)


def with_dates(*dates):
    return "date;cases\n" + "".join(f"{date};{count}\n" for count, date in enumerate(dates))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        ("Fälle\n" + PLAIN).encode("cp1252"),
        ("\u0164ažké prípady\n" + PLAIN).encode("cp1250"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", " "),
        "sep=|\n" + PLAIN.replace(",", "|"),
        'Cases\n"Flu" season, 2020\n\n' + PLAIN + "\nSource: a ministry\n",
        "cases,daily\n\n" + PLAIN,
        "# date,cases\n2020-03-12,3\n# holiday, 3 days\n2020-03-13,8.5\n2020-03-15,1234\n",
        " DATE ; Cases \n;people\n15.03.2020;1.234\n;\n12.03.2020;3\n13.03.2020;8,5\n",
        'note,cases,date\n"a\nb",3,2020-03-12\nc; d,8.5,2020-03-13\n,"1,234",2020-03-15\n',
        ",day,reported,cases\n0,12,2020-03-12,3\n1,13,2020-03-13,8.5\n2,15,2020-03-15,1 234\n",
        workbook(["Cases by day"], [], ["Date", "Cases"], *ROWS),
        workbook(["About"], data=[["date", "cases"], *ROWS], other=[["date", "deaths"], *ROWS]),
        with_part(workbook(["date", "cases"], *ROWS), SHEET, lambda xml: xml.replace(b"A1:B4", b"A1:A1")),
    ],
    ids=lambda content: repr(content)[:50],
)
def test_files_as_they_are_saved(tmp_path, content):
    timeline = read(tmp_path, content)
    assert [time - MARCH_12 for time in timeline.times] == [0, 1, 3]
    assert timeline.values["cases"] == [3, 8.5, 1234]


@pytest.mark.parametrize(
    "dates",
    [
        ("2020/3/12", "2020/3/13"),
        ("20200312", "20200313"),
        ("12/03/2020", "13/03/2020"),
        ("3/12/20", "3/13/20"),
        ("12-03-20", "13-03-20"),
        ("12. 3. 2020", "13. 3. 2020"),
        ("12 Mar 2020", "13-MAR-20"),
        ("Thursday, March 12th, 2020", "13mar2020"),
        ("12. März 2020", "13 de marzo de 2020"),
        ("2020年3月12日", "2020年3月13日"),
        ("2020-03-12T18:00:00", "2020-03-13 17:00"),
        ("2020-03-12T00:00:00+01:00", "2020-03-13T00:00:00.000+0200"),
        ("3/12/2020 12:00:00 AM", "3/13/2020 1:00 am"),
        ("43902", "43903"),
        ("1583971200", "1584057600"),
    ],
)
def test_ways_to_write_a_date(tmp_path, dates):
    assert read(tmp_path, with_dates(*dates)).times == [MARCH_12, MARCH_12 + 1]


def test_hours_count_where_they_matter(tmp_path):
    twice_a_day = with_dates("2020-03-12 06:00", "2020-03-12T19:00+01:00")
    assert read(tmp_path, twice_a_day).times == [MARCH_12 + 0.25, MARCH_12 + 0.75]
    daily = saved(tmp_path, with_dates("2020-03-12 06:00", "2020-03-13 09:00"))
    assert read_series(daily, "cases", "hours")[0] == (0, 27)


def test_weeks_and_months_are_periods(tmp_path):
    assert read(tmp_path, with_dates("2020-W11")).times == [MARCH_12 - 3]
    assert read(tmp_path, with_dates("2020-W11"), period_ends=True).times == [MARCH_12 + 3]
    assert read(tmp_path, with_dates("Feb 2020", "2020-03"), period_ends=True).times == [
        MARCH_12 - 12,
        MARCH_12 + 19,
    ]


def test_gaps_and_totals(tmp_path):
    timeline = read(tmp_path, "t,cases\n0,\n1,NA\n2,\u22124\n3\nTotal,9\n")
    assert timeline.values["cases"] == [None, None, -4, None]
    assert [(each.code, each.place[-3:]) for each in timeline.warnings] == [("W525", "6:1")]


def test_options_settle_what_is_ambiguous(tmp_path):
    dates = with_dates("12/03/2020")
    assert read(tmp_path, dates, date_order="dmy").times == [MARCH_12]
    assert read(tmp_path, dates, date_order="mdy").times == [day_number(datetime(2020, 12, 3))]
    assert read(tmp_path, "t;cases\n1;1.234\n", decimal="comma").values["cases"] == [1234]
    assert read(tmp_path, "t;cases\n1;1.234\n", decimal="point").values["cases"] == [1.234]
    regions = "t,region,cases\n1,north,2\n1,south,6\n"
    assert read(tmp_path, regions, where={"Region": "South"}).values["cases"] == [6]
    for repeats, expected in {"sum": 8, "mean": 4, "first": 2, "last": 6}.items():
        assert read(tmp_path, regions, repeats=repeats).values["cases"] == [expected]
    book = workbook(["t", "cases"], [0, 1], later=[["t", "cases"], [0, 1.234]])
    assert read(tmp_path, book, sheet="Later").values["cases"] == [1.234]


def test_a_sum_with_a_part_missing_is_a_gap(tmp_path):
    assert read(tmp_path, "t,cases\n1,2\n1,\n", repeats="sum").values["cases"] == [None]


@pytest.mark.parametrize(
    ("name", "encoding"), [("případy", "cp1250"), ("случаи", "cp1251"), ("感染者", "cp932")]
)
def test_the_column_name_picks_the_code_page(tmp_path, name, encoding):
    assert read(tmp_path, f"t,{name}\n0,7\n".encode(encoding), name).values[name] == [7]


@pytest.mark.parametrize(
    ("content", "code", "place", "words"),
    [
        (
            with_dates("01/01/2020", "01/02/2020"),
            "E521",
            "3:1",
            ["1 February 2020 or 2 January", "--date-order"],
        ),
        (with_dates("20/03/12", "20/03/13"), "E521", "2:1", ["--date-order ymd"]),
        (with_dates("13/12/68", "13/12/69"), "E521", "2:1", ["2068 or 1968"]),
        (with_dates("13/01/2020", "01/14/2020"), "E520", "3:1", ["`01/14/2020`", "day first"]),
        (with_dates("2020-02-28", "2020-02-30"), "E520", "3:1", ["`2020-02-30`"]),
        (with_dates("2020-02-28", ""), "E520", "3:1", ["no time"]),
        (with_dates("2020-02-28", "28 Feb 2020"), "E524", "3:1", ["row 2", "--repeats"]),
        ("t,area,cases\n1,north,2\n1,south,6\n", "E524", "3:1", ["--where `area=north`"]),
        ("t;cases\n0;1.234\n", "E511", "2:2", ["--decimal comma for 1234", "--decimal point for 1.234"]),
        ('t,cases\n0,"1,234"\n', "E511", "2:2", ["--decimal point for 1234"]),
        ("t,cases\n0,870\n1,960\n2,1.040\n", "E511", "4:2", ["1040"]),
        ("t;cases\n0;1,5\n1;2.5\n", "E511", "3:2", ["different decimal marks"]),
        ("t,cases\n0,999\n1,1,234\n", "E507", "3:3", ["3 cells"]),
        ("t,cases,note\n0,998,\n1,999,\n2,1,234,\n", "E507", "4:4", ["4 cells"]),
        ('t,cases,note\n0,1,"a\n1,2,b\n2,3,"c"\n', "E501", "2:1", ["closing quote"]),
        ("t,cases\n0,<5\n", "E510", "2:2", ["`<5`"]),
        ("t,cases\n0,12\u00b2\n", "E510", "2:2", ["not a number"]),
        ("t,case\n0,1\n", "E505", "1:1", ["did you mean `case`"]),
        ("t,Cases,CASES\n0,1,2\n", "E506", "1:3", ["columns 2 and 3"]),
        ("onset,report,cases\n2020-03-01,2020-03-04,1\n", "E522", "1:1", ["--time"]),
        ("t,cases\n", "E504", "1:1", ["no rows"]),
        (b"\xd0\xcf\x11\xe0\0", "E501", "1:1", ["xls"]),
        (b"PK\x03\x04 and no more", "E501", "1:1", ["xlsx"]),
        (workbook(["t", "cases"], [0, 1], more=[["t", "cases"], [0, 2]]), "E503", "1:1", ["--sheet"]),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_refusals_name_the_place_and_the_way_out(tmp_path, content, code, place, words):
    message = refusal(read, tmp_path, content)
    assert (message.code, message.place.endswith(place)) == (code, True)
    assert all(word in str(message) for word in words), str(message)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda xml: xml + b" " * limits.WORKBOOK_UNPACKED_BYTES, "E502"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="2000000000"'), "E502"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "E501"),
    ],
    ids=["unpacks to a huge size", "a row far past the last", "entities"],
)
def test_workbooks_past_the_limits(tmp_path, change, code):
    book = with_part(workbook(["t", "cases"], [0, 1]), SHEET, change)
    assert refusal(read, tmp_path, book).code == code


def test_too_many_cells(tmp_path):
    assert refusal(read, tmp_path, "t,cases\n1," + "," * limits.DATA_CELLS).code == "E502"


def test_a_series_is_in_the_models_unit(tmp_path):
    path = saved(tmp_path, "date,value\n2020-03-15,2\n2020-03-01,1\n2020-03-08,\n")
    assert read_series(path, "value", "weeks", start=10) == ((10, 12), (1, 2))
    assert refusal(read_series, path, "value", "").code == "E523"
    assert refusal(read_series, path, "value", "generation").code == "E523"
    assert read_series(saved(tmp_path, "Week,value\n1,5\n2,6\n"), "value", "day") == ((7, 14), (5, 6))
    assert read_series(saved(tmp_path, "t,value\n1,5\n2,6\n"), "value", "day", start=1) == ((1, 2), (5, 6))


def test_a_series_is_told_to_edit_the_file(tmp_path):
    message = refusal(read_series, saved(tmp_path, with_dates("01/02/2020")), "cases", "day")
    assert "2020-02-01" in message.hint and "--" not in message.hint


def test_a_group_keeps_its_rows_in_every_letter_case(tmp_path):
    path = saved(tmp_path, "t,region,cases\n1,North,3\n2,NORTH,5\n2,South,9\n3,north,8\n")
    assert read_timeline(path, ["cases"], Choices(), where={"region": "North"}).values == {"cases": [3, 5, 8]}
