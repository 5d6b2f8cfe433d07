"""Matching a table's row and column labels to those of an index."""

import re
from collections.abc import Callable, Sequence

from seirc.diagnostics import error
from seirc.files.tables.numbers import Cell
from seirc.files.tables.sheet import Sheet, listed, name_key, quoted

Labels = Sequence[str]


def _key(label: str) -> str:
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", name_key(label))


def _finder(labels: Labels) -> Callable[[str], int | None]:
    """Labels match as spelt, and in any letter case unless that would confuse two of them."""
    exact = {label: member for member, label in enumerate(labels)}
    folded = {_key(label): member for member, label in enumerate(labels)}
    if len(folded) < len(exact):
        return exact.get
    return lambda text: exact[text] if text in exact else folded.get(_key(text))


def are_labels(texts: Sequence[str], labels: Labels) -> bool:
    """Whether `texts` has every label and nothing else."""
    return bool(labels) and set(map(_finder(labels), texts)) == set(range(len(labels)))


def match_labels(sheet: Sheet, cells: Sequence[Cell], labels: Labels) -> list[int]:
    """The position in `labels` of each cell."""
    find = _finder(labels)
    members = []
    for row, column in cells:
        text = row.cell(column)
        if (member := find(text)) is None:
            message = (
                f"{quoted(text) if text else 'an empty cell'} is not one of the labels {listed(labels, 8)}"
            )
            hint = "labels are matched by name: use those of the index, or remove them all to go by position"
            if not text.isascii():
                hint = sheet.encoding_hint or hint
            raise error("E531", message, sheet.place(row, column), hint)
        members.append(member)
    return members
