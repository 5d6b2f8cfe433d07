"""Text to rows: finding the separator, and splitting on it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from seirc import limits
from seirc.diagnostics import SeircError, error
from seirc.files.tables.sheet import Row, clean, too_many_cells

# In order of preference: a comma may be a decimal mark, and the others never are.
_SEPARATORS = "\t;|,"
_SAMPLE_CHARACTERS = 60_000
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[ ,;\t]*\n', re.I)
_VALUE = re.compile(r"[-+]?\.?\d[\d.,:/ TZeE+-]*")


def split_rows(text: str, name: str) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _find_separator(text[:_SAMPLE_CHARACTERS])
    if text.count(separator) * (separator != " ") + text.count("\n") > limits.DATA_CELLS:
        raise too_many_cells(name, 1)
    return list(_rows(text, separator, name)), separator


def _find_separator(sample: str) -> str:
    """The one that splits most rows, and leaves the most text in cells that look like values."""
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS if separator in sample}
    best = max(scores, key=scores.__getitem__, default=",")
    splits_most, characters = scores.get(best, (False, 0))
    if splits_most:
        return best
    by_spaces = _score(sample, " ")
    return " " if by_spaces[0] and by_spaces[1] > characters else best


def _score(sample: str, separator: str) -> tuple[bool, int]:
    rows: list[Row] = []
    with suppress(SeircError):  # the sample may end inside a quoted cell
        rows.extend(_rows(sample, separator, ""))
    rows = [row for row in rows if not row.cells[0].startswith("#")]
    split = [row.cells for row in rows if len(row.cells) > 1]
    characters = sum(len(cell) for cells in split for cell in cells if _VALUE.fullmatch(cell))
    return characters > 0 and 2 * len(split) >= len(rows), characters


def _rows(text: str, separator: str, name: str) -> Iterator[Row]:
    if separator == " ":
        text = text.replace("\t", " ")
    elif '" ' in text:
        text = re.sub(f'" +(?={re.escape(separator)}|$)', '"', text, flags=re.M)
    lines = [line.strip(" ") + "\n" for line in text.rstrip("\x1a").split("\n")]
    # Strict, since otherwise one stray quote swallows the rows after it without a word.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    count = 0
    while (number := reader.line_num + 1) <= len(lines):
        try:
            cells = next(reader)
        except csv.Error:
            line = lines[number - 1]
            if reader.line_num > number or line.count('"') % 2 or len(line) > csv.field_size_limit():
                message = "a cell that starts on this line has no closing quote, or is far too long"
                raise error("E501", message, f"{name}:{number}:1", "close the quote or remove it") from None
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        count += len(cells)
        if count > limits.DATA_CELLS:
            raise too_many_cells(name, number)
        cells = [clean(cell) for cell in cells]
        if any(cells) and not cells[0].startswith("```"):
            yield Row(number, cells)
