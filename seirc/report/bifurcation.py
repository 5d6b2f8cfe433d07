"""What happens to the equilibria as R0 passes through 1."""

from itertools import groupby

from seirc.analysis.equilibrium_results import (
    Bifurcation,
    Diagram,
)
from seirc.document.figures import Curve, Plot
from seirc.document.inline import Mark, Text, listed, say
from seirc.document.nodes import Block, Figure, Paragraph, Section, Statement
from seirc.document.symbols import R0, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.report.wording import codes, compartments, equal, grouped
from seirc.report.writing import Writing

_ZERO, _ONE = ex.number(0), ex.number(1)
_SPECIAL = {
    "fold": "a fold",
    "hopf": "a Hopf point",
    "invasion": "the point where an absent strain can invade",
}


def bifurcation_section(w: Writing) -> list[Block]:
    found = w.found("the direction of the bifurcation", w.findings.equilibria.bifurcation)
    diagram = w.found("the bifurcation diagram", w.findings.equilibria.diagram)
    blocks = [*(_bifurcation(w, found) if found else []), *(_diagram(w, diagram) if diagram else [])]
    return [Section("The bifurcation at the threshold", tuple(blocks))] if blocks else []


def direction(bifurcation: Bifurcation) -> Statement:
    threshold = chain(R0, "=", _ONE)
    if bifurcation.direction == "forward":
        meaning = say("a small endemic state appears as {} passes 1", R0)
    else:
        meaning = say(
            "endemic states exist below the threshold, so {} need not end the infection", chain(R0, "<", _ONE)
        )
    mark = Mark.PROVED if bifurcation.proved else Mark.COMPUTED
    return Statement(mark, say("The bifurcation at {} is {}: {}.", threshold, bifurcation.direction, meaning))


def _bifurcation(w: Writing, bifurcation: Bifurcation) -> list[Block]:
    a, b = Symbol("a", "a", "bold"), Symbol("b", "b", "bold")
    method = say(
        "Multiply the rate of {} by the factor that makes {}. On the centre manifold there, the"
        " coefficients {} and {} of Castillo-Chavez and Song (2004) decide the direction: with {}, it is"
        " forward if {} and backward if {}.",
        codes(grouped(bifurcation.scaled, (flow.name for flow in w.flat.flows))),
        *(chain(R0, "=", _ONE), a, b, chain(b, ">", _ZERO), chain(a, "<", _ZERO), chain(a, ">", _ZERO)),
    )
    blocks: list[Block] = [Paragraph(method)]
    if bifurcation.factor is not None:
        numbers = rounded(bifurcation.factor), equal(a, None, bifurcation.a), equal(b, None, bifurcation.b)
        text = "The factor is {}. With the infected entries of the right null vector summing to 1, {} and {}."
        blocks.append(Statement(Mark.COMPUTED, say(text, *numbers)))
    if (
        bifurcation.criterion is not None
        and not bifurcation.proved
        and w.is_readable("the general criterion for the bifurcation", [bifurcation.criterion], 250)
    ):
        blocks.append(Statement(Mark.PROVED, ("In general, the bifurcation is backward where",)))
        blocks += w.displayed([chain(w.formula(bifurcation.criterion), ">", _ZERO)])
    return [*blocks, direction(bifurcation)]


def _diagram(w: Writing, diagram: Diagram) -> list[Block]:
    curves: list[Curve] = []
    kinds = list(dict.fromkeys(branch.absent for branch in diagram.branches))
    for branch in diagram.branches:
        colour = kinds.index(branch.absent)
        label: Text = ("disease-free",) if colour == 0 else ("endemic",)
        if colour and branch.absent:
            label = say("without {}", compartments(branch.absent, w.model))
        curves.append(Curve(label, (), (), colour))
        start = 0
        for stable, run in groupby(branch.points, lambda point: point.stability == "stable"):
            end = start + len(list(run))
            piece = branch.points[start : end + 1]
            curves.append(
                Curve((), [p.r0 for p in piece], [p.infection for p in piece], colour, dashed=not stable)
            )
            start = end
    curves.append(Curve((), (), (), 6, dots=tuple((point.r0, point.infection) for point in diagram.special)))
    caption = say(
        "The bifurcation diagram, computed by scaling transmission with the other values as given. Solid"
        " lines are stable and dashed lines are not; the dotted line is at the given values."
    )
    if diagram.special:
        dots = (say("{} at {}", _SPECIAL[each.kind], equal(R0, None, each.r0)) for each in diagram.special)
        caption += say(" {} {}.", "Dots mark" if diagram.special[1:] else "The dot marks", listed(dots, 6))
    plot = Plot((R0,), ("total infected at equilibrium",), tuple(curves), (diagram.r0,))
    return [Figure(plot, (*caption, " ", *w.words(*diagram.notes)))]
