"""A model at a glance, with no analysis: its diagram and equations."""

import math
from collections import defaultdict

from seirc.document.inline import Code, Text, listed, say
from seirc.document.nodes import Block, Document, Equations, Paragraph
from seirc.document.symbols import Chain, Marked, chain
from seirc.model import expressions as ex
from seirc.model.ir import Model
from seirc.report.balances import balances, variables_of
from seirc.report.flow_diagram import flow_diagram
from seirc.report.wording import MOST_ROWS, counted

_LONGEST_EQUATION = 1500  # nodes
_MOST_NAMED_CELLS = 500


def titled(model: Model, blocks: list[Block], byline: tuple[Text, ...] = ()) -> Document:
    """A document about a model. The cells of its names count in keeping names apart, up to a point."""
    declared = model.declarations.values()
    cells = (cell for each in declared if math.prod(each.shape) <= _MOST_NAMED_CELLS for cell in each.cells)
    names = tuple(dict.fromkeys((*model.declarations, *cells)))
    return Document(model.title or model.name, byline, tuple(blocks), names)


def overview(model: Model) -> Document:
    return titled(model, [*flow_diagram(model), *equations(model)])


def _range(variable: ex.Variable, members: tuple[int, ...]) -> Text:
    index = variable.index
    if len(members) == len(index.members):
        return say("each {} in {}", variable, Code(index.name))
    if members[-1] - members[0] == len(members) - 1 > 1:
        return say("{} from {} to {}", variable, index.label(members[0]), index.label(members[-1]))
    return say("{} = {}", variable, listed(map(index.label, members), 40))


def _readable(row: Chain) -> bool:
    return sum(1 for _ in ex.walk(row.terms[1])) <= _LONGEST_EQUATION


def equations(model: Model) -> list[Block]:
    """The differential equations, grouped by the range of their indices, and the lets that they use."""
    groups: defaultdict[tuple[Text, ...], list[Chain]] = defaultdict(list)
    for compartment in model.compartments[:MOST_ROWS]:
        for balance in balances(compartment, model):
            ranges = tuple(_range(*each) for each in balance.ranges)
            groups[ranges].append(chain(Marked(balance.cell, "derivative"), "=", balance.change))
    lets = [
        chain(
            ex.Ref(
                each.name,
                "let",
                each.variables if _names_variables(each.value) else variables_of(each, model),
            ),
            "=",
            each.value,
        )
        for each in model.lets
        if each.value and not isinstance(each.value, ex.Table)
    ]
    blocks: list[Block] = []
    missing = max(0, len(model.compartments) - MOST_ROWS) + max(0, len(lets) - MOST_ROWS)
    leads = [
        say("For {}:", listed(ranges)) if ranges else say("Also:" if k else "The flows give the equations")
        for k, ranges in enumerate(groups)
    ]
    for lead, rows in zip([*leads, say("where")], [*groups.values(), lets[:MOST_ROWS]], strict=True):
        shown = tuple(filter(_readable, rows))
        missing += len(rows) - len(shown)
        blocks += [Paragraph(lead), Equations(shown)] if shown else []
    if missing:
        blocks.append(Paragraph((f"For reasons of space, {counted(missing, 'equation')} cannot be shown.",)))
    return blocks


def _names_variables(value: ex.Expr) -> bool:
    return any(isinstance(part, ex.Variable) for part in ex.walk(value))
