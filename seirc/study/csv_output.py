"""Tables of numbers as CSV that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from seirc.files.output import replacing

_BLOCK_ROWS = 10_000


def safe_text(text: str) -> str:
    """A spreadsheet would run a cell that starts with one of these characters as a formula."""
    return (
        f"'{text}"
        if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
        else text
    )


def write_header(stream: TextIO, names: Iterable[str]) -> None:
    csv.writer(stream, lineterminator="\n").writerow(map(safe_text, names))


def write_rows(stream: TextIO, columns: Sequence[np.ndarray]) -> None:
    """Numbers get 12 significant digits; a cell whose value is not a number is left empty."""
    pattern = ",".join(["%.12g"] * len(columns)) + "\n"
    for first in range(0, len(columns[0]), _BLOCK_ROWS):
        block = np.column_stack([column[first : first + _BLOCK_ROWS] for column in columns]) + 0.0  # no -0
        stream.write("".join(pattern % tuple(row) for row in block.tolist()).replace("nan", ""))


def write_table(stream: TextIO, names: Sequence[str], columns: Sequence[np.ndarray]) -> None:
    write_header(stream, names)
    write_rows(stream, columns)


def save_table(path: Path, names: Sequence[str], columns: Sequence[np.ndarray]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        write_table(stream, names, columns)
