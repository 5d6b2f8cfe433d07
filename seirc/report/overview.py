"""A model at a glance, with no analysis: its diagram and equations."""

import math
from collections import defaultdict
from collections.abc import Iterable

from seirc.document.inline import Code, Text, listed, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Document, Equations, Paragraph
from seirc.document.symbols import Chain, Marked, chain
from seirc.model import expressions as ex
from seirc.model.ir import Model
from seirc.model.values import run_expressions
from seirc.report.balances import balances, variables_of
from seirc.report.flow_diagram import flow_diagram
from seirc.report.wording import MOST_ROWS, counted

_LONGEST_EQUATION = 1200  # ems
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


def equations(model: Model) -> list[Block]:
    """The differential equations, grouped by the range of their indices, and the lets that they use."""
    groups: defaultdict[tuple[Text, ...], list[Chain]] = defaultdict(list)
    for compartment in model.compartments[:MOST_ROWS]:
        for balance in balances(compartment, model):
            ranges = tuple(_range(*each) for each in balance.ranges)
            groups[ranges].append(chain(Marked(balance.cell, "derivative"), "=", balance.change))
    used = lets_read(model, run_expressions(model))
    claimed = lets_read(model, claimed_expressions(model))
    lets = definitions(model, used)
    outputs = definitions(model, {each.name for each in model.lets} - used - claimed)
    blocks: list[Block] = []
    missing = max(0, len(model.compartments) - MOST_ROWS)
    leads = [
        say("For {}:", listed(ranges)) if ranges else say("Also:" if k else "The flows give the equations")
        for k, ranges in enumerate(groups)
    ]
    leads += [("where",), ("The model also defines",)]
    for lead, rows in zip(leads, [*groups.values(), lets, outputs], strict=True):
        shown = tuple(row for row in rows[: 2 * MOST_ROWS] if length(*row.terms) <= _LONGEST_EQUATION)
        missing += len(rows) - len(shown)
        blocks += [Paragraph(lead), Equations(shown)] if shown else []
    if missing:
        blocks.append(Paragraph((f"For reasons of space, {counted(missing, 'equation')} cannot be shown.",)))
    return blocks


def lets_read(model: Model, expressions: Iterable[ex.Expr]) -> set[str]:
    """Directly or through other lets."""
    found: set[str] = set()
    pending = list(expressions)
    while pending:
        for ref in ex.references(pending.pop()):
            if ref.kind == "let" and ref.name not in found and (value := model.declarations[ref.name].value):
                found.add(ref.name)
                pending.append(value)
    return found


def claimed_expressions(model: Model) -> list[ex.Expr]:
    sides = (side for claim in model.claims for side in vars(claim.statement).values())
    return [side for side in sides if isinstance(side, ex.Expr)]


def definitions(model: Model, names: set[str]) -> list[Chain]:
    """Of the lets with these names. One that is a table is shown among the values instead."""
    return [
        chain(ex.Ref(each.name, "let", variables_of(each, model)), "=", each.value)
        for each in model.lets
        if each.name in names and each.value and not isinstance(each.value, ex.Table)
    ]
