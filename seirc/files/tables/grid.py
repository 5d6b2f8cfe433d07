"""The cells of `csv("file")`: a vector, a matrix or more, with or without labels."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from pathlib import Path

from seirc.diagnostics import SeircError, error
from seirc.files.tables.grid_body import DECIMAL_COMMA_HINT, header_and_body, trimmed, without_totals
from seirc.files.tables.header import find_table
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
    rows = without_totals(trimmed(table.rows, indices), indices)
    if len(rows) != prod(map(len, indices)):
        raise _wrong_shape(sheet, table.header, (len(rows), 1), indices)
    others = [other for other in range(len(table.header.cells)) if other != column]
    label_columns = []
    for labels in indices:
        found = [other for other in others if _has_labels(rows, other, labels)]
        found = found or [other for other in others if _holds_words(rows, other)]
        if found and found[0] >= len(indices) and _are_shuffled_numbers(rows, found[0]):
            message = "this column could hold data, or the labels of the rows in another order"
            hint = "put the labels in the first column"
            raise error("E531", message, sheet.place(table.header, found[0]), hint)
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
    header, rows = header_and_body(sheet, indices)
    everything = [header, *rows] if header else rows
    columns = sorted({column for row in everything for column, cell in enumerate(row.cells) if cell})
    down, across = (indices[:-1], indices[-1]) if _is_wide(rows, columns, indices) else (indices, None)
    width = len(across) if across else 1
    label_columns = _label_columns(rows, columns, down, width)
    columns = [column for column in columns if column not in label_columns and not _is_notes(rows, column)]
    if (len(rows), len(columns)) != (prod(map(len, down)), width):
        raise _wrong_shape(sheet, rows[0], (len(rows), len(columns)), indices)
    if label_columns and down:
        rows = _in_label_order(sheet, rows, label_columns, down)
    if header and across:
        members = match_labels(sheet, _header_cells(header, columns), across)
        _refuse_repeats(sheet, _header_cells(header, columns), members)
        columns = [column for _, column in sorted(zip(members, columns, strict=True))]
    return [(row, column) for row in rows for column in columns]


def _is_wide(rows: list[Row], columns: list[int], indices: Sequence[Labels]) -> bool:
    """Whether the last index runs across the columns."""
    size = prod(map(len, indices))
    if len(indices) < 2:
        return len(rows) == 1 < size
    return len(rows) != size or len(columns) <= len(indices)


def _header_cells(header: Row, columns: list[int]) -> list[Cell]:
    """R and NumPy write no cell above the row labels, which leaves the header one short."""
    shift = int(len(header.cells) == columns[-1] and columns[0] > 0)
    return [(header, column - shift) for column in columns]


def _are_shuffled_numbers(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows]
    return all(map(is_number, cells)) and cells != sorted(cells, key=lambda cell: (len(cell), cell))


def _is_notes(rows: list[Row], column: int) -> bool:
    """Whether a column to the right of the labels has words in it and no number."""
    cells = [row.cell(column) for row in rows]
    return (
        column > 0
        and len(rows) > 1
        and _holds_words(rows, column)
        and not any(cell[:1].isdigit() for cell in cells)
    )


def _holds_words(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows]
    return 2 * sum(not (is_number(cell) or is_missing(cell)) for cell in cells) > len(cells)


def _label_columns(rows: list[Row], columns: list[int], down: Sequence[Labels], width: int) -> list[int]:
    """The columns of words, or else leading ones that are left over and hold the labels of the rows."""
    if len(columns) <= max(1, len(down)):
        return []
    words = [column for column in columns if _holds_words(rows, column)]
    if len(down) == 1 and words:
        return sorted(words, key=lambda column: not _has_labels(rows, column, down[0]))[:1]
    leading = columns[: max(1, len(down))]
    if set(words) & set(leading):
        return leading
    spare = len(columns) == len(down) + width
    return leading if down and spare and all(map(partial(_has_labels, rows), leading, down)) else []


def _has_labels(rows: list[Row], column: int, labels: Labels) -> bool:
    return are_labels([row.cell(column) for row in rows], labels)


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


def _wrong_shape(sheet: Sheet, row: Row, found: tuple[int, int], indices: Sequence[Labels]) -> SeircError:
    needed = " x ".join(str(len(labels)) for labels in indices) or "1 x 1"
    if len(indices) == 1:
        needed = f"{needed} x 1 or 1 x {needed}"
    elif len(indices) > 2:
        needed += f", written as {prod(map(len, indices[:-1]))} x {len(indices[-1])}"
    message = f"the table is {found[0]} x {found[1]} (rows x columns), but the model needs {needed}"
    hint = ""
    doubled = found[1] == 2 * (len(indices[-1]) if len(indices) > 1 else 1)
    if sheet.separator == "," and doubled and all(cell.isdigit() for cell in row.cells[1:]):
        hint = DECIMAL_COMMA_HINT
    elif len(indices) == 1 and found[0] == len(indices[0]):
        hint = 'to read one column of several, name it: csv("FILE", "COLUMN")'
    return error("E530", message, sheet.place(row), hint)
