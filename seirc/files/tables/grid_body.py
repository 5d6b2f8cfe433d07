"""Telling a matrix's rows of numbers from its title, header, totals and footnotes."""

from collections import Counter
from collections.abc import Sequence
from math import prod

from seirc.diagnostics import error
from seirc.files.tables.header import is_comment
from seirc.files.tables.labels import Labels, are_labels
from seirc.files.tables.numbers import is_number
from seirc.files.tables.sheet import Row, Sheet

DECIMAL_COMMA_HINT = (
    "if the numbers have decimal commas, separate the cells with semicolons or put them in quotes"
)


def header_and_body(sheet: Sheet, indices: Sequence[Labels]) -> tuple[Row | None, list[Row]]:
    rows = trimmed([row for row in sheet.rows if not is_comment(row)], indices)
    if not rows:
        raise error("E504", "the table has no numbers", sheet.place(sheet.rows[0]))
    across = indices[-1] if indices else ()
    first = rows[0]
    filled = [cell for cell in first.cells if cell]
    # Numeric labels look like data. An empty corner marks them, or else one row too many.
    if len(rows) > 1 and across:
        corner = not first.cell(0) and all(row.cell(0) for row in rows[1:]) and len(filled) >= len(across)
        spare = len(rows) == prod(map(len, indices[:-1])) + 1 and len(filled) >= len(across)
        labelled_column = len(indices) == 1 and are_labels([row.cell(0) for row in rows], across)
        if corner or spare and are_labels(filled[-len(across) :], across) and not labelled_column:
            return first, without_totals(rows[1:], indices)
    above = [row for row in sheet.rows if row.number < first.number]
    rows = without_totals(rows, indices)
    width = max(sum(map(is_number, row.cells)) for row in rows)
    named = [row for row in above if are_labels([cell for cell in row.cells if cell][-len(across) :], across)]
    wide = [
        row for row in above[-1:] if sum(map(bool, row.cells)) >= max(2, width - 1) and not is_comment(row)
    ]
    if wide and wide[0].number < first.number - 1 and wide[0].cells[-1][:1].isdigit():
        wide = []  # such as `Exported,2024-01-05`, set off by an empty row
    return next(iter(named[-1:] or wide), None), rows


def trimmed(rows: list[Row], indices: Sequence[Labels]) -> list[Row]:
    """From the first row of numbers to the last: no titles, export details or footnotes."""
    labels = {label.casefold() for labels in indices for label in labels}
    counts = [sum(map(is_number, row.cells)) for row in rows]
    usual = max(Counter(filter(None, counts)).items(), key=lambda item: item[0] * item[1], default=(0, 0))[0]

    def is_data(row: Row, count: int) -> bool:
        first, *rest = (cell for cell in row.cells if cell)
        if first.casefold() in labels and not any(cell.casefold() in labels for cell in rest):
            return count > 0 or len(rest) <= usual < len(row.cells)
        # A row with one bad cell is still data, so that the message can point to that cell.
        return count > 0 and (count >= usual or count > 1 or is_number(first) or len(rest) >= usual)

    kept = [position for position, row in enumerate(rows) if is_data(row, counts[position])]
    return rows[kept[0] : kept[-1] + 1] if kept else []


def without_totals(rows: list[Row], indices: Sequence[Labels]) -> list[Row]:
    is_label = any(Row(0, list(labels)).is_total for labels in indices)
    return rows[:-1] if len(rows) > 1 and rows[-1].is_total and not is_label else rows
