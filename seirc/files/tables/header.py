"""Finding the row of column names, beneath whatever title stands above it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from seirc.diagnostics import SeircError, did_you_mean, error
from seirc.files.tables.dates import readings
from seirc.files.tables.numbers import is_number
from seirc.files.tables.sheet import Row, Sheet, listed, positions_of, quoted

_SEARCHED_ROWS = 200


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: Row
    rows: list[Row]

    def column(self, name: str) -> int:
        first, *others = positions_of(name, self.header.cells)
        if others:
            message = f"columns {first + 1} and {others[0] + 1} are both called {quoted(name)}"
            raise error("E506", message, self.sheet.place(self.header, others[0]), "rename one of them")
        return first


def find_table(sheet: Sheet, names: Sequence[str]) -> Table:
    """The table whose header has all the `names`."""
    found = None
    for position, row in enumerate(sheet.rows[:_SEARCHED_ROWS]):
        if all(positions_of(name, row.cells) for name in names):
            # A title may mention the names too; the header is the last such row above the data.
            if found is None or _filled(row) >= _filled(sheet.rows[found]):
                found = position
        elif found is not None and _values(row) >= min(2, len(row.cells)):
            break
    if found is None:
        raise _no_such_column(sheet, names)
    header = sheet.rows[found]
    rows = [row for row in sheet.rows[found + 1 :] if row.cells != header.cells and not is_comment(row)]
    if sheet.separator:
        _check_widths(sheet, header, rows)
    return Table(sheet, header, rows)


def is_comment(row: Row) -> bool:
    """`#N/A` and `#REF!` are a spreadsheet's values, not comments."""
    first = row.cells[0]
    return first.startswith("#") and not (first.isupper() and (first[-1] in "!?" or first == "#N/A"))


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _values(row: Row) -> int:
    return sum(is_number(cell) or bool(readings(cell)) for cell in row.cells[:100])


def _check_widths(sheet: Sheet, header: Row, rows: list[Row]) -> None:
    """An unquoted `1,234` makes two cells, and moves everything after it one column along."""
    width = len(header.cells)
    usual = max([width, *(length for length, _ in Counter(len(row.cells) for row in rows).most_common(1))])
    for row in rows:
        if (any(row.cells[width:]) or len(row.cells) > usual and row.cells[width - 1]) and _values(row):
            message = (
                f"this row has {len(row.cells)} cells, but the header in row {header.number} has {width}"
            )
            hint = "name every column, and put quotes around any cell that holds the separator"
            raise error("E507", message, sheet.place(row, width), hint)


def _no_such_column(sheet: Sheet, names: Sequence[str]) -> SeircError:
    def likeness(row: Row) -> tuple[int, int]:
        return sum(bool(positions_of(name, row.cells)) for name in names), _filled(row) - 2 * _values(row)

    header = max(sheet.rows[:_SEARCHED_ROWS], key=likeness)
    absent = next(name for name in names if not positions_of(name, header.cells))
    columns = [cell for cell in header.cells if cell]
    if _values(header) == len(columns):
        hint = "the table needs a first row that names its columns"
    else:
        near = did_you_mean(absent, (cell for cell in columns if cell.isprintable() and len(cell) < 100))
        hint = near or f"the columns are {listed(columns)}"
    if not absent.isascii() and sheet.encoding_hint:
        hint += f"; {sheet.encoding_hint}"
    return error("E505", f"there is no column {quoted(absent)}", sheet.place(header), hint)
