"""The section on equilibria with infection, and on the bifurcation at R0 = 1."""

from itertools import groupby

from seirc.analysis.equilibrium_results import (
    Bifurcation,
    Diagram,
    Equilibria,
    Equilibrium,
    Family,
    Reduction,
)
from seirc.analysis.evidence import LeftOut
from seirc.document.figures import Curve, Plot
from seirc.document.inline import Mark, Text, listed, say
from seirc.document.nodes import Block, Figure, Paragraph, Section, Statement
from seirc.document.symbols import R0, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.report.states import Entry, state_blocks
from seirc.report.wording import codes, compartments, counted, equal, grouped, polynomial
from seirc.report.writing import Writing

MOST_STATES = 6
_MOST_COEFFICIENTS = 13
_ZERO, _ONE = ex.number(0), ex.number(1)
_SPECIAL = {
    "fold": "a fold",
    "hopf": "a Hopf point",
    "invasion": "the point where an absent strain can invade",
}


def steady_states(w: Writing) -> Equilibria:
    """The endemic states, or all states of a model that has no infection."""
    return w.findings.equilibria.endemic if w.has_infection else w.findings.equilibria.uninfected


def title_of(w: Writing, position: int) -> str:
    states = steady_states(w).states
    kind = (
        "boundary state"
        if states[position].boundary
        else "endemic state"
        if w.has_infection
        else "equilibrium"
    )
    return f"{kind.capitalize()} {position + 1}" if len(states) > 1 else f"The {kind}"


def equilibria(w: Writing) -> Section:
    found = steady_states(w)
    blocks = census(w)
    for position, state in enumerate(found.states[:MOST_STATES]):
        blocks.append(Section(title_of(w, position), tuple(equilibrium(w, state))))
    if not isinstance(w.threshold.r0, LeftOut) and found.method != "structure":
        bifurcation = w.found("the direction of the bifurcation", w.findings.equilibria.bifurcation)
        diagram = w.found("the bifurcation diagram", w.findings.equilibria.diagram)
        inner = [
            *(_bifurcation(w, bifurcation) if bifurcation else []),
            *(_diagram(w, diagram) if diagram else []),
        ]
        blocks += [Section("The bifurcation at the threshold", tuple(inner))] if inner else []
    return Section("Equilibria with infection" if w.has_infection else "Equilibria", tuple(blocks))


def census(w: Writing) -> list[Block]:
    """How many there are, and whether that is all."""
    found = steady_states(w)
    noun = "equilibrium with infection" if w.has_infection else "isolated equilibrium"
    number = (
        counted(len(found.existing), noun, noun.replace("equilibrium", "equilibria")).replace("0 ", "no ", 1)
        if len(found.existing) < 10
        else f"{len(found.existing)} equilibria"
    )
    notes = w.words(*found.notes)
    if found.method == "structure":
        return [Statement(Mark.PROVED, notes or (f"There is no {noun}.",))]
    if found.method == "none":
        return [Statement(Mark.UNDECIDED, notes or ("The equilibria were not found.",))]
    if any(state.exists is None for state in found.states) or not w.threshold.has_values:
        text = "These are all the candidates." if found.complete else "There may be others than these."
        lead = Statement(
            Mark.PROVED if found.complete else Mark.UNDECIDED,
            (text if found.states else f"No {noun} was found.", " ", *notes),
        )
    elif found.complete:
        lead = Statement(Mark.COMPUTED, (f"At the given values the model has {number}. ", *notes))
    else:
        lead = Statement(Mark.COMPUTED, (f"At the given values a search found {number}. ", *notes))
    more = len(found.states) - MOST_STATES
    return [lead, Paragraph((f"The first {MOST_STATES} are shown.",))] if more > 0 else [lead]


def equilibrium(w: Writing, state: Equilibrium) -> list[Block]:
    family, values = state.family, state.values or {}
    formulas = (family.in_r0 or family.formulas) if family else {}
    entries = {cell: Entry(w.optional(formulas.get(cell)), values.get(cell)) for cell in (formulas or values)}
    blocks: list[Block] = []
    if family and family.reduction:
        blocks += _reduction(w, family)
    elif family:
        blocks.append(Statement(Mark.PROVED, ("Setting the rates of change to zero gives",)))
    else:
        blocks += _numeric_reduction(w, state.polynomial) if state.polynomial else []
        blocks.append(Statement(Mark.COMPUTED, ("At the given values,",)))
    blocks += state_blocks(w, entries, "endemic")
    if family:
        blocks += w.numbers(family.numbers)
    if family and family.conditions is not None:
        needs = listed(chain(w.formula(left), ">", w.formula(right)) for left, right in family.conditions)
        blocks.append(
            Statement(
                Mark.PROVED, say("It exists exactly when {}.", needs) if needs else ("It always exists.",)
            )
        )
    if state.exists is False:
        blocks.append(Statement(Mark.COMPUTED, ("At the given values it does not exist.",)))
    if state.growing:
        text = "No rate depends on {}, which goes on changing and has no part in the state."
        blocks.append(Paragraph(say(text, compartments(state.growing, w.model))))
    return blocks


def _unknown(w: Writing, reduction: Reduction) -> tuple[ex.Expr, ex.Expr]:
    """The symbol, and the symbol with its meaning."""
    unknown, meaning = w.formula(reduction.unknown, "endemic"), w.optional(reduction.meaning, "endemic")
    return unknown, chain(unknown, "=", meaning) if meaning else unknown


def _numeric_reduction(w: Writing, reduction: Reduction) -> list[Block]:
    if reduction in w.explained or len(reduction.coefficients) > _MOST_COEFFICIENTS:
        return []
    w.explained.append(reduction)
    unknown, meant = _unknown(w, reduction)
    coefficients = [rounded(float(each / reduction.coefficients[0]), 6) for each in reduction.coefficients]
    lead = Statement(
        Mark.COMPUTED, say("With the given values put in, elimination leaves one equation for {}:", meant)
    )
    return [lead, *w.displayed([chain(polynomial(coefficients, unknown), "=", _ZERO)])]


def _reduction(w: Writing, family: Family) -> list[Block]:
    reduction = family.reduction
    assert reduction is not None
    unknown, meant = _unknown(w, reduction)
    if family in w.explained:
        return [Statement(Mark.COMPUTED, say("Another root {} of the same polynomial gives", unknown))]
    w.explained.append(family)
    letter, degree = w.unused("c", "p", "q", "g"), len(reduction.coefficients) - 1
    names = [Symbol(letter, f"{letter}_{degree - k}", below=str(degree - k)) for k in range(degree + 1)]
    meant = (
        unknown if reduction.meaning is None else chain(unknown, "=", w.formula(reduction.meaning, "endemic"))
    )
    rows = [
        chain(each, "=", w.formula(value)) for each, value in zip(names, reduction.coefficients, strict=True)
    ]
    return [
        Statement(Mark.PROVED, say("Elimination leaves one equation for {}:", meant)),
        *w.displayed([chain(polynomial(names, unknown), "=", _ZERO)]),
        Paragraph(("where",)),
        *w.displayed(rows),
        Paragraph(("Each root at which no compartment is negative gives a state:",)),
    ]


def direction(bifurcation: Bifurcation) -> Statement:
    threshold = chain(R0, "=", _ONE)
    if bifurcation.direction == "forward":
        meaning = say("a small endemic state appears as {} rises through 1", R0)
    else:
        meaning = say(
            "endemic states exist below the threshold, so {} need not end the infection", chain(R0, "<", _ONE)
        )
    mark = Mark.PROVED if bifurcation.proved else Mark.COMPUTED
    return Statement(mark, say("The bifurcation at {} is {}: {}.", threshold, bifurcation.direction, meaning))


def _bifurcation(w: Writing, bifurcation: Bifurcation) -> list[Block]:
    a, b = Symbol("a", "a", "bold"), Symbol("b", "b", "bold")
    method = say(
        "Scale {} by a common factor until {}. On the centre manifold there, the coefficients {} and {} of"
        " Castillo-Chavez and Song (2004) decide the direction: with {}, it is forward if {} and backward if {}.",
        codes(grouped(bifurcation.scaled, (flow.name for flow in w.flat.flows))),
        *(chain(R0, "=", _ONE), a, b, chain(b, ">", _ZERO), chain(a, "<", _ZERO), chain(a, ">", _ZERO)),
    )
    blocks: list[Block] = [Paragraph(method)]
    if bifurcation.factor is not None:
        numbers = rounded(bifurcation.factor), equal(a, None, bifurcation.a), equal(b, None, bifurcation.b)
        text = "The factor is {}. With the infected entries of the right null vector summing to 1, {} and {}."
        blocks.append(Statement(Mark.COMPUTED, say(text, *numbers)))
    if bifurcation.criterion is not None and not bifurcation.proved:
        blocks.append(Statement(Mark.PROVED, ("In general it is backward where",)))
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
        "Equilibria as transmission is scaled, computed with the other values as given. Solid lines are stable and"
        " dashed lines are not; the dotted line is at the given values."
    )
    if diagram.special:
        dots = (say("{} at {}", _SPECIAL[each.kind], equal(R0, None, each.r0)) for each in diagram.special)
        caption += say(" Dots mark {}.", listed(dots, 6))
    plot = Plot((R0,), ("total infected at equilibrium",), tuple(curves), (diagram.r0,))
    return [Figure(plot, (*caption, " ", *w.words(*diagram.notes)))]
