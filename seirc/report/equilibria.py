"""The section on equilibria with infection."""

from collections.abc import Mapping

import sympy

from seirc.analysis.equilibrium_results import (
    Equilibria,
    Equilibrium,
    Reduction,
)
from seirc.analysis.evidence import LeftOut
from seirc.document.inline import Mark, listed, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Paragraph, Section, Statement
from seirc.document.symbols import Chain, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.report.bifurcation import bifurcation_section
from seirc.report.states import Entry, state_blocks
from seirc.report.wording import counted, polynomial
from seirc.report.writing import Writing

MOST_STATES = 6
_MOST_COEFFICIENTS = 13
_LONGEST_INLINE = 25  # ems
_ZERO = ex.number(0)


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
    alike = [k for k, state in enumerate(states) if state.boundary == states[position].boundary]
    return f"{kind.capitalize()} {alike.index(position) + 1}" if len(alike) > 1 else f"The {kind}"


def equilibria(w: Writing) -> Section:
    found = steady_states(w)
    blocks = census(w)
    for position, state in enumerate(found.states[:MOST_STATES]):
        blocks.append(Section(title_of(w, position), tuple(equilibrium(w, state))))
    if not isinstance(w.threshold.r0, LeftOut) and found.method != "structure":
        blocks += bifurcation_section(w)
    return Section("Equilibria with infection" if w.has_infection else "Equilibria", w.frozen(blocks))


def census(w: Writing) -> list[Block]:
    """How many there are, and whether that is all."""
    found = steady_states(w)
    noun = "equilibrium with infection" if w.has_infection else "isolated equilibrium"
    number = counted(len(found.existing), noun, noun.replace("ium", "ia") if found.existing else noun)
    if found.method == "structure":
        mark, lead = Mark.PROVED, f"There is no {noun}."
    elif found.method == "none" and not found.complete:
        mark, lead = Mark.UNDECIDED, "The equilibria were not found."
    elif not w.threshold.has_values:
        mark = Mark.PROVED if found.complete else Mark.UNDECIDED
        lead = f"Any {noun} is among the following." if found.complete else "The following were found."
        lead = lead if found.states else f"No {noun} was found."
    else:
        mark = Mark.COMPUTED
        lead = f"At the given values {'the model has' if found.complete else 'a search found'} {number}."
    explained = found.complete and found.notes and not found.existing and w.threshold.has_values
    more = f"The first {MOST_STATES} are shown." * (len(found.states) > MOST_STATES)
    return [Statement(mark, w.words("" if explained else lead, *found.notes, more))]


def equilibrium(w: Writing, state: Equilibrium) -> list[Block]:
    family, values = state.family, state.values or {}
    formulas: Mapping[str, sympy.Expr] = {}
    if family and w.is_news(family):
        formulas = family.in_r0 or family.formulas
        solved = Statement(Mark.PROVED, ("Setting the rates of change to zero gives",))
        blocks = _reduction(w, family.reduction) if family.reduction else [solved]
    elif family:
        blocks = [Statement(Mark.COMPUTED, ("Another root of the same polynomial gives",))]
    else:
        blocks = _numeric_reduction(w, state.polynomial) if state.polynomial else []
        blocks.append(Statement(Mark.COMPUTED, ("At the given values,",)))
    entries = {
        # A compartment that is itself the unknown has no formula.
        cell: Entry(
            None if formulas.get(cell) == sympy.Symbol(cell) else w.optional(formulas.get(cell), "endemic"),
            values.get(cell),
        )
        for cell in formulas or values
    }
    blocks += state_blocks(w, entries, "endemic", w.numbers(family.numbers) if family else ())
    if family and family.conditions is not None:
        blocks += _existence(w, [chain(w.formula(a), ">", w.formula(b)) for a, b in family.conditions])
    if state.exists is False:
        blocks.append(Statement(Mark.COMPUTED, ("At the given values it does not exist.",)))
    return blocks


def _existence(w: Writing, needs: list[Chain]) -> list[Block]:
    if length(*(term for need in needs for term in need.terms)) > _LONGEST_INLINE:
        return [Statement(Mark.PROVED, ("It exists exactly when",)), *w.displayed(needs)]
    text = say("It exists exactly when {}.", listed(needs)) if needs else ("It exists for all values.",)
    return [Statement(Mark.PROVED, text)]


def _unknown(w: Writing, reduction: Reduction) -> tuple[ex.Expr, ex.Expr]:
    """The symbol, and the symbol with its meaning."""
    unknown, meaning = w.formula(reduction.unknown, "endemic"), w.optional(reduction.meaning, "endemic")
    return unknown, chain(unknown, "=", meaning) if meaning else unknown


def _numeric_reduction(w: Writing, reduction: Reduction) -> list[Block]:
    if not w.is_news(reduction) or len(reduction.coefficients) > _MOST_COEFFICIENTS:
        return []
    unknown, meant = _unknown(w, reduction)
    coefficients = [rounded(float(each / reduction.coefficients[0]), 6) for each in reduction.coefficients]
    lead = Statement(
        Mark.COMPUTED, say("With the given values put in, elimination leaves one equation for {}:", meant)
    )
    return [lead, *w.displayed([chain(polynomial(coefficients, unknown), "=", _ZERO)])]


def _reduction(w: Writing, reduction: Reduction) -> list[Block]:
    unknown, meant = _unknown(w, reduction)
    letter, degree = w.unused("c", "p", "q", "g"), len(reduction.coefficients) - 1
    names = [Symbol(letter, f"{letter}_{degree - k}", below=str(degree - k)) for k in range(degree + 1)]
    rows = [
        chain(each, "=", w.formula(value)) for each, value in zip(names, reduction.coefficients, strict=True)
    ]
    return [
        Statement(Mark.PROVED, say("Elimination leaves one equation for {}:", meant)),
        *w.displayed([chain(polynomial(names, unknown), "=", _ZERO)]),
        *(
            [Paragraph(("where",)), *w.displayed(rows)]
            if w.is_readable("the coefficients of the equilibrium's polynomial", reduction.coefficients)
            else [Paragraph(("whose coefficients are too long to print here.",))]
        ),
        Paragraph(("Each root at which no compartment is negative gives a state:",)),
    ]
