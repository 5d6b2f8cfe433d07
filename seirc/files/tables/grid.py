"""The cells of `csv("file")`: a vector, a matrix or more, with or without labels."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path

from seirc.diagnostics import SeircError, error
from seirc.files.tables.header import find_table, is_comment
from seirc.files.tables.labels import Labels, are_labels, match_labels
from seirc.files.tables.numbers import Cell, is_missing, is_number, read_numbers
from seirc.files.tables.opening import open_sheet
from seirc.files.tables.sheet import Choices, Row, Sheet


def read_grid(path: Path, indices: Sequence[Labels], column: str | None = None) -> list[Fraction]:
    """A value for each combination of the labels of `indices`, the last index running fastest.

    The last index runs across the columns and the others down the rows, or all run down beside one
    column of values, which `column` may name.
    """
    names = [column] if column else [label for labels in indices for label in labels]
    sheet = open_sheet(Path(path), names, Choices())
    cells = _named_column(sheet, indices, column) if column else _whole_table(sheet, indices)
    values = []
    for cell, value in zip(cells, read_numbers(sheet, cells), strict=True):
        if value is None:
            raise error("E510", "this cell has no value", sheet.place(*cell), "write 0 if you mean zero")
        values.append(Fraction(value))
    return values


def _named_column(sheet: Sheet, indices: Sequence[Labels], name: str) -> list[Cell]:
    table = find_table(sheet, [name])
    column = table.column(name)
    rows = _without_totals(_trimmed(table.rows, indices), indices)
    if len(rows) != prod(map(len, indices)):
        raise _wrong_shape(sheet, table.header, (len(rows), 1), indices)
    others = [other for other in range(len(table.header.cells)) if other != column]
    label_columns = []
    for labels in indices:
        found = [other for other in others if are_labels([row.cell(other) for row in rows], labels)]
        found = found or [other for other in others if _holds_words(rows, other)]
        if found:
            label_columns.append(found[0])
            others.remove(found[0])
    if len(label_columns) == len(indices):
        rows = _in_label_order(sheet, rows, label_columns, indices)
    elif label_columns:
        message = f"the table has labels for {len(label_columns)} of its {len(indices)} indices"
        raise error("E531", message, sheet.place(table.header), "give each index a column of labels")
    return [(row, column) for row in rows]


def _whole_table(sheet: Sheet, indices: Sequence[Labels]) -> list[Cell]:
    header, rows = _header_and_body(sheet, indices)
    everything = [header, *rows] if header else rows
    columns = sorted({column for row in everything for column, cell in enumerate(row.cells) if cell})
    size = prod(map(len, indices))
    if len(indices) == 1 and len(rows) == 1 < size or len(indices) > 1 and len(rows) != size:
        down, across = indices[:-1], indices[-1]
    elif len(indices) > 1 and len(indices[-1]) == 1 and len(columns) <= len(indices):
        down, across = indices[:-1], indices[-1]
    else:
        down, across = indices, None
    width = len(across) if across else 1
    label_columns = _label_columns(rows, columns, down, width)
    columns = columns[len(label_columns) :]
    if (len(rows), len(columns)) != (prod(map(len, down)), width):
        raise _wrong_shape(sheet, rows[0], (len(rows), len(columns)), indices)
    if label_columns and down:
        rows = _in_label_order(sheet, rows, label_columns, down)
    if header and across:
        members = match_labels(sheet, _header_cells(header, columns), across)
        _refuse_repeats(sheet, _header_cells(header, columns), members)
        columns = [column for _, column in sorted(zip(members, columns, strict=True))]
    return [(row, column) for row in rows for column in columns]


def _header_cells(header: Row, columns: list[int]) -> list[Cell]:
    """R and NumPy write no cell above the row labels, which leaves the header one short."""
    shift = int(len(header.cells) == columns[-1] and columns[0] > 0)
    return [(header, column - shift) for column in columns]


def _header_and_body(sheet: Sheet, indices: Sequence[Labels]) -> tuple[Row | None, list[Row]]:
    rows = _trimmed([row for row in sheet.rows if not is_comment(row)], indices)
    if not rows:
        raise error("E504", "the table has no numbers", sheet.place(sheet.rows[0]), _DECIMAL_COMMA_HINT)
    across = indices[-1] if indices else ()
    first = rows[0]
    filled = [cell for cell in first.cells if cell]
    # Numeric labels look like data. An empty corner marks them, or else one row too many.
    if len(rows) > 1 and across:
        corner = not first.cell(0) and all(row.cell(0) for row in rows[1:]) and len(filled) >= len(across)
        spare = len(rows) == prod(map(len, indices[:-1])) + 1 and len(filled) >= len(across)
        labelled_column = len(indices) == 1 and are_labels([row.cell(0) for row in rows], across)
        if corner or spare and are_labels(filled[-len(across) :], across) and not labelled_column:
            return first, _without_totals(rows[1:], indices)
    above = [row for row in sheet.rows if row.number < first.number]
    rows = _without_totals(rows, indices)
    width = max(sum(map(is_number, row.cells)) for row in rows)
    named = [row for row in above if are_labels([cell for cell in row.cells if cell][-len(across) :], across)]
    wide = [
        row for row in above[-1:] if sum(map(bool, row.cells)) >= max(2, width - 1) and not is_comment(row)
    ]
    return next(iter(named[-1:] or wide), None), rows


def _trimmed(rows: list[Row], indices: Sequence[Labels]) -> list[Row]:
    """From the first row of numbers to the last: no titles, export details or footnotes."""
    labels = {label.casefold() for labels in indices for label in labels}
    counts = [sum(map(is_number, row.cells)) for row in rows]
    usual = max(Counter(filter(None, counts)).items(), key=lambda item: item[0] * item[1], default=(0, 0))[0]

    def is_data(row: Row, count: int) -> bool:
        first, *rest = (cell for cell in row.cells if cell)
        if first.casefold() in labels and not any(cell.casefold() in labels for cell in rest):
            return count > 0 or bool(rest) and all(map(is_missing, rest))
        return count > 0 and (count >= usual or is_number(first) or len(rest) >= usual)

    kept = [position for position, row in enumerate(rows) if is_data(row, counts[position])]
    return rows[kept[0] : kept[-1] + 1] if kept else []


def _without_totals(rows: list[Row], indices: Sequence[Labels]) -> list[Row]:
    is_label = any(Row(0, list(labels)).is_total for labels in indices)
    return rows[:-1] if len(rows) > 1 and rows[-1].is_total and not is_label else rows


def _holds_words(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows]
    return 2 * sum(not (is_number(cell) or is_missing(cell)) for cell in cells) > len(cells)


def _label_columns(rows: list[Row], columns: list[int], down: Sequence[Labels], width: int) -> list[int]:
    """The leading columns, if they hold words, or are left over and hold the labels of the rows."""
    leading = columns[: max(1, len(down))]
    if len(columns) > len(leading) and any(_holds_words(rows, column) for column in leading):
        return leading
    if down and len(columns) == len(down) + width:
        cells = ([row.cell(column) for row in rows] for column in leading)
        if all(map(are_labels, cells, down)):
            return leading
    return []


def _in_label_order(
    sheet: Sheet, rows: list[Row], columns: list[int], indices: Sequence[Labels]
) -> list[Row]:
    by_index = (
        match_labels(sheet, [(row, column) for row in rows], labels)
        for column, labels in zip(columns, indices, strict=True)
    )
    members = list(zip(*by_index, strict=True)) if indices else [()]
    _refuse_repeats(sheet, [(row, columns[0] if columns else 0) for row in rows], members)
    row_of = dict(zip(members, rows, strict=True))
    return [row_of[each] for each in product(*(range(len(labels)) for labels in indices))]


def _refuse_repeats(sheet: Sheet, cells: list[Cell], members: Sequence[object]) -> None:
    seen: dict[object, Cell] = {}
    for cell, member in zip(cells, members, strict=True):
        row, column = seen.setdefault(member, cell)
        if (row, column) != cell:
            message = f"this label repeats that of row {row.number}, column {column + 1}"
            raise error("E531", message, sheet.place(*cell), "each label must appear once")


_DECIMAL_COMMA_HINT = (
    "if the numbers have decimal commas, separate the cells with semicolons or put them in quotes"
)


def _wrong_shape(sheet: Sheet, row: Row, found: tuple[int, int], indices: Sequence[Labels]) -> SeircError:
    needed = " x ".join(str(len(labels)) for labels in indices) or "1 x 1"
    if len(indices) == 1:
        needed = f"{needed} x 1 or 1 x {needed}"
    elif len(indices) > 2:
        needed += f", written as {prod(map(len, indices[:-1]))} x {len(indices[-1])}"
    message = f"the table is {found[0]} x {found[1]} (rows x columns), but the model needs {needed}"
    hint = ""
    if sheet.separator == "," and found[1] == 2 * (len(indices[-1]) if len(indices) > 1 else 1):
        hint = _DECIMAL_COMMA_HINT
    elif len(indices) == 1 and found[0] == len(indices[0]):
        hint = 'to read one column of several, name it: csv("FILE", "COLUMN")'
    return error("E530", message, sheet.place(row), hint)
