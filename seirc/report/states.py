"""A state of the model, compartment by compartment."""

from collections.abc import Mapping
from typing import NamedTuple

from seirc.document.inline import say
from seirc.document.nodes import Block, Paragraph
from seirc.document.symbols import Marked
from seirc.model import expressions as ex
from seirc.report.wording import compartments, equal, name, optional, table
from seirc.report.writing import State, Writing

_MOST_EQUATIONS = 12


class Entry(NamedTuple):
    formula: ex.Expr | None
    value: float | None

    @property
    def is_zero(self) -> bool:
        return self.value == 0 if self.formula is None else self.formula == ex.number(0)


def state_blocks(w: Writing, entries: Mapping[str, Entry], at: State) -> list[Block]:
    """The compartments that are not empty one by one, and then those that are."""
    filled = {cell: each for cell, each in entries.items() if each != (None, None) and not each.is_zero}
    empty = [cell for cell, each in entries.items() if each.is_zero]
    if len(filled) <= _MOST_EQUATIONS:
        blocks = w.displayed(equal(Marked(name(cell), at), *entry) for cell, entry in filled.items())
    else:
        rows = [(name(cell), entry.formula, optional(entry.value)) for cell, entry in filled.items()]
        blocks = table({"Compartment": "l", "Formula": "l", "Value": "r"}, rows)
    if empty:
        zero = compartments(empty, w.model)
        blocks.append(Paragraph(say("Here {} {} zero.", zero, "is" if len(zero) == 1 else "are")))
    return blocks
