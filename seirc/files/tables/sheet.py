"""Rows of text cells, whichever kind of file they came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seirc import limits
from seirc.diagnostics import SeircError, error

# Not NFKC, which would turn the footnote mark of `12²` into a digit.
_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans(
    "\u2212\u2010\u2011\u2013\u2019\u00a0\u2007\u2009\u202f\u3000", "----'     ", "\u200b\u200e\u200f\ufeff"
)
_TOTAL = re.compile(r"(grand |sub)?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt|insgesamt)\b", re.I)
_QUOTED_LENGTH = 40


class StoredNumber(str):
    """A number that a workbook stores as one, so that its decimal mark is not in doubt."""


class Row(NamedTuple):
    number: int  # the line of a text file, or the row of a workbook
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_total(self) -> bool:
        return any(_TOTAL.match(cell) for cell in self.cells)


@dataclass(frozen=True)
class Choices:
    """What settles an ambiguous file. Only `seirc fit` has options; elsewhere the file must be edited."""

    has_options: bool = False
    encoding: str | None = None
    sheet: str | None = None
    decimal: str | None = None  # point or comma
    date_order: str | None = None  # dmy, mdy or ymd
    repeats: str | None = None  # sum, mean, first or last

    def hint(self, option: str, edit: str) -> str:
        return option if self.has_options else edit


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. `separator` is "" for a workbook."""

    name: str
    rows: list[Row]
    separator: str
    choices: Choices
    guessed_encoding: bool = False

    def place(self, row: Row, column: int = 0) -> str:
        return f"{self.name}:{row.number}:{column + 1}"

    @property
    def encoding_hint(self) -> str:
        """Advice for when a name is not found, if the code page could be why."""
        if not self.guessed_encoding:
            return ""
        advice = self.choices.hint("name its code page, as in --encoding cp1250", "save it as UTF-8")
        return f"the file is not UTF-8 and was read as Windows-1252: {advice}"


def clean(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_PLAIN)).strip()


def name_key(name: str) -> str:
    """What stays of a name when letter case, spacing and a comment mark are set aside."""
    folded = unicodedata.normalize("NFKC", clean(name)).casefold()
    return re.sub(r"[\s_]+|(?<=[^\W\d])-", "", folded.lstrip("#"))


def positions_of(name: str, cells: Sequence[str]) -> list[int]:
    """Where `name` stands: as spelt if it does, and otherwise in any letter case."""
    key = name_key(name)
    exact = [position for position, cell in enumerate(cells) if cell == name]
    return exact or [position for position, cell in enumerate(cells) if cell and name_key(cell) == key]


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and on one line."""
    text = "".join(character if character.isprintable() else " " for character in cell[:_QUOTED_LENGTH])
    return f"`{text}{'...' if len(cell) > _QUOTED_LENGTH else ''}`"


def listed(cells: Sequence[str], most: int = 30) -> str:
    return ", ".join(map(quoted, cells[:most])) + (", ..." if len(cells) > most else "")


def too_many_cells(name: str, row: int) -> SeircError:
    return error(
        "E502", f"the table has more than the limit of {limits.DATA_CELLS:,} cells", f"{name}:{row}:1"
    )
