"""The flow diagram: one box for each compartment, indexed or not, and one arrow for each pair."""

from collections import defaultdict
from collections.abc import Collection

from seirc.document.figures import Arrow, Diagram, Node
from seirc.document.inline import say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Figure, Paragraph
from seirc.document.symbols import Symbol
from seirc.model import expressions as ex
from seirc.model.ir import Flow, Model, family_of
from seirc.report.balances import collected, net_changes, variables_of

_MOST_BOXES, _MOST_ARROWS = 48, 110
_WIDEST_LABEL = 11.0  # ems
_LONGEST_NAME = 18


def _label(flows: list[Flow], model: Model, widest: float) -> ex.Expr:
    """The flows' total rate; where that is too wide, their names, or else their numbers."""
    total = collected(ex.add([flow.rate for flow in flows]))
    if length(total) <= widest:
        return total
    text = ", ".join(dict.fromkeys(flow.name for flow in flows))
    if len(text) > _LONGEST_NAME:
        numbers = [str(k) for k, each in enumerate(model.flows, 1) if any(each is flow for flow in flows)]
        text = f"({', '.join(numbers if len(numbers) < 5 else [*numbers[:3], '…'])})"
    return Symbol(text, text, "upright")


def flow_diagram(model: Model, infected: Collection[str] = (), new: Collection[str] = ()) -> list[Block]:
    """`infected` and `new` name the cells of compartments and flows that are drawn in colour."""
    infected_families = set(map(family_of, infected))
    nodes = [
        Node(
            ex.Ref(each.name, "compartment", variables_of(each, model)),
            "infected" if each.name in infected_families else "plain",
        )
        for each in model.compartments
    ]
    position = {each.name: k for k, each in enumerate(model.compartments)}
    pairs: defaultdict[tuple[int | None, int | None], list[Flow]] = defaultdict(list)
    arrows: dict[tuple[int, int], Arrow] = {}
    # Where most rates are too long, a few of them among the names would only confuse.
    long = sum(length(flow.rate) > _WIDEST_LABEL for flow in model.flows[:_MOST_ARROWS])
    widest = _WIDEST_LABEL if 2 * long <= len(model.flows) else 0
    for flow in model.flows:
        net = [(position[cell.name], change) for cell, change in net_changes(flow).items()]
        sources, targets = [k for k, change in net if change < 0], [k for k, change in net if change > 0]
        if len(sources) < 2 and len(targets) < 2 and all(abs(change) == 1 for _, change in net):
            if net:
                pairs[next(iter(sources), None), next(iter(targets), None)].append(flow)
            continue
        for box, change in net:
            ends = (box, len(nodes)) if change < 0 else (len(nodes), box)
            count = None if abs(change) == 1 else ex.Number(abs(change))
            arrows[ends] = Arrow(*ends, count, _is_new(flow, new))
        nodes.append(Node(_label([flow], model, widest), "reaction"))
    direct = [
        Arrow(*ends, _label(flows, model, widest), any(_is_new(f, new) for f in flows))
        for ends, flows in pairs.items()
    ]
    drawn = (*direct, *arrows.values())
    if not 0 < len(nodes) <= _MOST_BOXES or len(drawn) > _MOST_ARROWS:
        too_large = f"With {len(nodes)} boxes and {len(drawn)} arrows, a flow diagram would not be readable."
        return [Paragraph((too_large,))] if nodes else []
    labels = [*(arrow.label for arrow in drawn), *(node.label for node in nodes)]
    texts = [label.plain for label in labels if isinstance(label, Symbol)]
    caption = [
        "The flows, with their total rates" if widest else "The flows, by name",
        ", or their names where a rate is long" * bool(widest and any(text[0] != "(" for text in texts)),
        ". A number in brackets is that of a row in the table of flows"
        * any(text[0] == "(" for text in texts),
        ". Infected compartments and new infections are orange" * bool(infected),
        ". A box with an index stands for all its groups" * any(c.variables for c in model.compartments),
        ". A rounded box is a reaction with several parties" * bool(arrows),
    ]
    return [Figure(Diagram(tuple(nodes), drawn), say("".join(caption) + "."))]


def _is_new(flow: Flow, new: Collection[str]) -> bool:
    start = f"{flow.name}[{','.join(flow.members)}"
    if flow.members:
        return any(cell.startswith((start + ",", start + "]")) for cell in new)
    return any(family_of(cell) == flow.name for cell in new)
