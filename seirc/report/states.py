"""A state of the model, compartment by compartment."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from seirc.analysis.evidence import LeftOut
from seirc.document.inline import say
from seirc.document.nodes import Block, Paragraph
from seirc.document.symbols import Marked
from seirc.model import expressions as ex
from seirc.report.wording import compartments, equal, name, optional, size, table
from seirc.report.writing import State, Writing

_MOST_EQUATIONS = 12
_LONGEST_IN_TABLE = 25  # nodes


class Entry(NamedTuple):
    formula: ex.Expr | None
    value: float | None

    @property
    def is_zero(self) -> bool:
        return self.value == 0 if self.formula is None else self.formula == ex.number(0)


def state_blocks(
    w: Writing, entries: Mapping[str, Entry], at: State, following: Sequence[Block] = ()
) -> list[Block]:
    """The compartments that are not empty one by one, then `following`, then those that are empty."""
    filled = {cell: each for cell, each in entries.items() if each != (None, None) and not each.is_zero}
    empty = [cell for cell, each in entries.items() if each.is_zero]
    if len(filled) <= _MOST_EQUATIONS:
        blocks = w.displayed(equal(Marked(name(cell), at), *entry) for cell, entry in filled.items())
    else:
        long = any(size(each.formula) > _LONGEST_IN_TABLE for each in filled.values() if each.formula)
        numbers_only = long and all(each.value is not None for each in filled.values())
        rows = [(name(c), None if numbers_only else e.formula, optional(e.value)) for c, e in filled.items()]
        blocks = table({"Compartment": "l", "Formula": "l", "Value": "r"}, rows)
        if numbers_only:
            w.found(
                "the formulas of a state",
                LeftOut("they are many and long", "`seirc analyze --json` has them"),
            )
    blocks += following
    if empty:
        zero = compartments(empty, w.model)
        blocks.append(Paragraph(say("Here {} {} zero.", zero, "is" if len(zero) == 1 else "are")))
    return blocks
