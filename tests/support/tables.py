"""Files for the table reader's tests, and the fuzzer that damages them."""

import io
import random
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest

from seirc.diagnostics import SeircError
from seirc.files.tables import read_grid, read_series
from seirc.files.tables.sheet import Choices
from seirc.files.tables.timeline import read_timeline


def workbook(*rows, **other_sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for title, sheet_rows in other_sheets.items():
        sheet = book.create_sheet(title)
        for row in sheet_rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def with_part(data, name, change):
    """The workbook, with `change` applied to the bytes of one of its parts."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return buffer.getvalue()


def saved(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(function, *arguments, **options):
    """The one message that the call fails with."""
    with pytest.raises(SeircError) as caught:
        function(*arguments, **options)
    (message,) = caught.value.diagnostics
    return message


_SEEDS = (
    'date,cases,note\n2020-03-01,3,a\n2020-03-02,8,\n2020-03-04,26,"b, c"\n',
    "Title\n\nDate;Cases\n13.03.2020;1.234,5\n14.03.2020;2,5\nTotal;7\n",
    "date\tcases\n1/13/20 6:00 PM\t1\n5 Jan 2020\t2\n2020-W05\t3\n2020-03-01T18:00:00+01:00\t4\n",
    "t,cases\n0,1e3\n0.5,NA\n2,-4\n",
    "date,cases\n43831,1\n43832,2\n",
    ",young,old\nyoung,4,3\nold,1,2\n",
    "4 3\n1 2\n",
    ",1,2\n1,4,3\n2,1,2\n",
    "age,cases\nold,1\nyoung,2\n",
    "young,1,4,3\nyoung,2,1,2\nold,1,5,6\nold,2,7,8\n",
    "1,2\n",
)
_PIECES = (
    *",;\t| \n\r\"'#.-+/:eET0123456789%\0\x1a\u00a0\u2212\u00b2\u0663\uff11\u00e9\ufeff",
    *(
        "cases",
        "date",
        "time",
        "week",
        "young",
        "old",
        "Total",
        "NA",
        "inf",
        "sep=",
        "Mar",
        "W53",
        "\n\n",
        ",,",
    ),
    *(
        "1e999",
        "1e-999",
        "1e300",
        "9" * 500,
        "1,234",
        "1.234",
        "2020-02-30",
        "9999-12-31",
        " 24:00",
        "01/02/03",
    ),
)
_SHAPES = (
    [],
    [["young", "old"]],
    [["young", "old"]] * 2,
    [["1", "2"]] * 2,
    [["young", "old"], ["1", "2"], ["1", "2"]],
)
_SHAPES += ([["1"]], [["young", "old"], ["1"]])
_BOOK = workbook(["date", "cases"], [datetime(2020, 3, 1), 3], [datetime(2020, 3, 2), 8.5])


def _damaged(text, chance):
    for _ in range(chance.choice((1, 1, 2, 3, 8))):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice((0, 0, 1, 1, 4, 20))
        other = chance.choice(_SEEDS)
        piece = chance.choice(
            ("", text[start:end] * 2, other[chance.randrange(len(other)) :], *chance.sample(_PIECES, 5))
        )
        text = text[:start] + piece + text[end:]
    return text


def _random_file(chance):
    kind = chance.random()
    if kind < 0.03:
        part = chance.choice(("xl/worksheets/sheet1.xml",) * 4 + ("xl/workbook.xml", "xl/styles.xml"))
        return with_part(_BOOK, part, lambda xml: _damaged(xml.decode(), chance).encode())
    encoding = chance.choice(("utf-8",) * 6 + ("utf-16", "utf-16-be", "cp1252"))
    data = bytearray(
        _BOOK if kind < 0.05 else _damaged(chance.choice(_SEEDS), chance).encode(encoding, "replace")
    )
    if kind < 0.15 and data:
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data)


def fuzz_once(folder, seed):
    """Read one damaged file in every way, and return how many of the ways gave a result."""
    chance = random.Random(seed)
    path = saved(folder, _random_file(chance))
    choices = Choices(
        True,
        decimal=chance.choice((None, "point", "comma")),
        date_order=chance.choice((None, "dmy", "mdy", "ymd")),
        repeats=chance.choice((None, "sum", "last")),
    )
    results = 0
    for read in (
        lambda: read_series(path, "cases", chance.choice(("day", "hour", "year", ""))),
        lambda: read_timeline(path, ["cases"], choices, period_ends=True),
        lambda: read_grid(path, chance.choice(_SHAPES)),
        lambda: read_grid(path, chance.choice(_SHAPES), "cases"),
    ):
        try:
            read()
            results += 1
        except SeircError as problem:
            assert re.search(r":\d+:\d+$", str(problem.diagnostics[0].place)), problem
    return results
