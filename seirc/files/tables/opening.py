"""A file to a sheet: text or workbook, which code page, and which sheet."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path

from seirc import limits
from seirc.diagnostics import SeircError, error
from seirc.files.tables.delimited import split_rows
from seirc.files.tables.sheet import Choices, Row, Sheet, StoredNumber, clean, listed, name_key, quoted
from seirc.files.tables.workbook import read_workbook
from seirc.files.text import Decoded, decode, read_bytes

Columns = Mapping[str, Iterable[object]]

_CODE_PAGES = (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def open_sheet(source: Path | Columns, names: Sequence[str], choices: Choices) -> Sheet:
    """`names` are the headers or labels that the caller will look for. They pick the code page and sheet."""
    if not isinstance(source, Path):
        return Sheet("data", _rows_of(source), "", choices)
    data, name = read_bytes(source, limits.DATA_BYTES), str(source)
    if data.startswith(_OLD_EXCEL):
        message = "this is an xls workbook, or one with a password"
        raise error("E501", message, f"{name}:1:1", "save it as xlsx without a password, or as CSV")
    if data.startswith(b"PK\x03\x04"):
        pages = read_workbook(data, name, choices.sheet)
        sheet = Sheet(name, _choose_page(pages, names, name, choices), "", choices)
    elif choices.sheet:
        message = f"there is no sheet {quoted(choices.sheet)}: this is not a workbook"
        raise error("E503", message, f"{name}:1:1", "leave out --sheet")
    else:
        decoded = _decode(data, name, names, choices.encoding)
        sheet = Sheet(name, *split_rows(decoded.text, name), choices, decoded.guessed)
    if not sheet.rows:
        raise error("E504", "the table is empty", f"{name}:1:1")
    return sheet


def _rows_of(columns: Columns) -> list[Row]:
    def text(value: object) -> str:
        return StoredNumber(repr(float(value))) if isinstance(value, Real) else clean(str(value))

    lists = [[clean(str(name)), *map(text, values)] for name, values in columns.items()]
    if len(set(map(len, lists))) != 1:
        lengths = ", ".join(f"{quoted(each[0])} has {len(each) - 1}" for each in lists)
        raise error("E507", f"the columns need the same number of values: {lengths}", "data:1:1")
    return [Row(number, list(cells)) for number, cells in enumerate(zip(*lists, strict=True), start=1)]


def _decode(data: bytes, name: str, names: Sequence[str], encoding: str | None) -> Decoded:
    """Digits are the same in every code page, so the right one is that which spells the names."""
    try:
        decoded = decode(data, name, encoding)
    except (LookupError, UnicodeError):
        message = f"{quoted(encoding or '')} is not a known encoding of text"
        raise error("E501", message, f"{name}:1:1", "try utf-8, utf-16, cp1250 or cp1251") from None
    except SeircError:
        if encoding or b"\0" in data:
            raise
        decoded = Decoded(decode(data, name, "latin-1").text, guessed=True)
    foreign = [name_key(each) for each in names if not each.isascii()]
    if not (decoded.guessed and foreign):
        return decoded
    for page in ("utf-8", *(f"cp{number}" for number in _CODE_PAGES)):
        head = name_key(data[:200_000].decode(page, "replace"))
        if all(each in head for each in foreign):
            return decode(data.decode(page, "replace").encode(), name)
    return decoded


def _choose_page(pages: dict[str, list[Row]], names: Sequence[str], name: str, choices: Choices) -> list[Row]:
    """The only sheet that has the names; failing any, the only one with numbers."""
    keys = {name_key(each) for each in names}
    titles = list(pages)
    if len(titles) > 1:
        titles = [title for title in titles if _has_numbers(pages[title])] or titles[:1]
        if not all(key.isdecimal() for key in keys):
            titles = [title for title in titles if keys <= _words(pages[title])] or titles
    if len(titles) > 1:
        hint = choices.hint("choose one with --sheet NAME", "save the one that you mean as a file of its own")
        raise error("E503", f"the table could be on any of the sheets {listed(titles)}", f"{name}:1:1", hint)
    return pages[titles[0]] if titles else []


def _has_numbers(rows: list[Row]) -> bool:
    return any(cell[-1:].isdigit() and not cell[0].isalpha() for row in rows for cell in row.cells)


def _words(rows: list[Row]) -> set[str]:
    return {name_key(cell) for row in rows[:1000] for cell in row.cells if not cell[:1].isdigit()}
