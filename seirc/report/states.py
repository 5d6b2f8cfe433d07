"""A state of the model, compartment by compartment."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from seirc.document.inline import say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Paragraph
from seirc.document.symbols import Marked, rounded
from seirc.model import expressions as ex
from seirc.report.wording import cell_values, compartments, equal, name, optional, table
from seirc.report.writing import TOO_LONG, State, Writing

_MOST_EQUATIONS = 12
_LONGEST = 400  # ems, of all the formulas of a state


class Entry(NamedTuple):
    formula: ex.Expr | None
    value: float | None

    @property
    def is_zero(self) -> bool:
        return self.value == 0 if self.formula is None else self.formula == ex.number(0)


def _by_family(w: Writing, entries: Mapping[str, Entry]) -> list[Block]:
    rows = []
    for each in w.model.compartments:
        values = [
            value for cell in each.cells if cell in entries and (value := entries[cell].value) is not None
        ]
        rows += [(name(each.name), cell_values(values, rounded))] if any(values) else []
    return table({"Compartment": "l", "Value, cell by cell" if w.model.indices else "Value": "r"}, rows)


def state_blocks(
    w: Writing, entries: Mapping[str, Entry], at: State, following: Sequence[Block] = ()
) -> list[Block]:
    """The compartments that are not empty one by one, then `following`, then those that are empty."""
    filled = {cell: each for cell, each in entries.items() if each != (None, None) and not each.is_zero}
    empty = [cell for cell, each in entries.items() if each.is_zero]
    if len(empty) == len(entries) <= _MOST_EQUATIONS:
        filled, empty = dict(entries), []
    formulas = [each.formula for each in filled.values() if each.formula]
    valued = all(each.value is not None for each in filled.values())
    if length(*formulas) > (_LONGEST if valued else 4 * _LONGEST):
        w.found("the formulas of an equilibrium", TOO_LONG)
        filled = {cell: Entry(None, each.value) for cell, each in filled.items() if each.value is not None}
    if len(filled) <= _MOST_EQUATIONS:
        blocks = w.displayed(equal(Marked(name(cell), at), *entry) for cell, entry in filled.items())
    elif not any(each.formula for each in filled.values()):
        blocks = _by_family(w, entries)
    else:
        rows = [(name(cell), entry.formula, optional(entry.value)) for cell, entry in filled.items()]
        blocks = table({"Compartment": "l", "Formula": "l", "Value": "r"}, rows)
    blocks = blocks or [Paragraph(("formulas that are too long to read.",))] * bool(formulas)
    blocks += following
    if empty:
        zero = compartments(empty, w.model)
        blocks.append(Paragraph(say("Here {} {} zero.", zero, "is" if len(zero) == 1 else "are")))
    return blocks
