"""The Jacobian at a state, its characteristic polynomial and the Routh-Hurwitz conditions."""

from seirc.analysis.stability.local import LocalStability
from seirc.analysis.stability.results import Factor, Linearisation, Polynomial
from seirc.document.inline import Mark, Text, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Paragraph, Statement
from seirc.document.symbols import Applied, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.report.wording import Cell, compartments, equal, in_order, polynomial, table
from seirc.report.writing import TOO_LONG, State, Writing

_LARGEST_JACOBIAN, _LARGEST_INDEXED = 10, 6
_LONGEST_JACOBIAN, _LONGEST_COEFFICIENTS, _LONGEST_CONDITION = 260, 330, 100  # ems


def is_printable(w: Writing, rows: int) -> bool:
    """A matrix over many cells of indexed compartments would only bury the structure."""
    return rows <= (_LARGEST_INDEXED if w.model.indices else _LARGEST_JACOBIAN)


def derivation(w: Writing, local: LocalStability, at: State, exists: bool) -> list[Block]:
    """States that share their formulas share one derivation, and differ only in the numbers."""
    place = (
        "at the disease-free state"
        if at == "dfe"
        else "at an equilibrium" + " with infection" * w.has_infection
    )
    jacobian, characteristic_there = f"the Jacobian {place}", f"the characteristic polynomial {place}"
    found = w.found(jacobian, local.linearisation)
    if found and not is_printable(w, len(found.compartments)):
        w.found("the Jacobians and characteristic polynomials", TOO_LONG)
        return []
    is_first = not found or w.is_news((at, found))
    blocks: list[Block] = []
    if found and found.compartments and w.is_readable(jacobian, found.matrix, _LONGEST_JACOBIAN):
        same = Paragraph(("The Jacobian has the same form as at an earlier state.",))
        blocks += _linearisation(w, found, at) if is_first else [same]
    characteristic = w.found(characteristic_there, local.polynomial)
    coefficients = (
        [each for factor in characteristic.factors for each in factor.coefficients] if characteristic else []
    )
    if (
        characteristic
        and coefficients
        and w.is_readable(characteristic_there, coefficients, _LONGEST_COEFFICIENTS)
    ):
        blocks += _polynomial(w, characteristic, at) if is_first else []
        blocks += _hurwitz(w, characteristic, at, exists)
    return blocks


def _linearisation(w: Writing, found: Linearisation, at: State) -> list[Block]:
    lead: Text = ()
    if found.counters:
        lead += say("No rate depends on {}, which can be set aside. ", compartments(found.counters, w.model))
    if found.eliminated:
        lead += say("Conserved totals fix {}. ", compartments(found.eliminated, w.model))
    lead += say("In the order {}, the Jacobian at this state is", in_order(found.compartments))
    marked = Symbol("J", "J", "bold", above="∘" if at == "dfe" else "∗")
    return [Paragraph(lead), *w.matrix(marked, found.matrix, at), *w.numbers(found.numbers, at)]


def _factor(w: Writing, factor: Factor, variable: ex.Expr, at: State) -> ex.Expr:
    shown = (w.formula(each, at) for each in factor.names or factor.coefficients)
    written = polynomial([ex.number(1), *shown], variable)
    return written if factor.multiplicity == 1 else ex.Pow(written, ex.number(factor.multiplicity))


def _polynomial(w: Writing, found: Polynomial, at: State) -> list[Block]:
    variable = w.formula(found.variable)
    product = ex.multiply([_factor(w, factor, variable, at) for factor in found.factors])
    rows = [
        equal(
            w.formula(symbol),
            w.formula(factor.coefficients[k], at),
            factor.values[k] if factor.values else None,
        )
        for factor in found.factors
        for k, symbol in enumerate(factor.names)
    ]
    return [
        Statement(w.algebra, ("The characteristic polynomial is",)),
        *w.displayed([chain(Applied(w.unused("P", "χ", "Φ"), (variable,)), "=", product)]),
        *([Paragraph(("where",)), *w.displayed(rows)] if rows else []),
        *w.numbers(found.numbers, at),
    ]


def _at_given_values(value: float | None) -> Cell:
    return None if value is None else say("{}: {}", "holds" if value > 0 else "fails", rounded(value))


def _hurwitz(w: Writing, found: Polynomial, at: State, exists: bool) -> list[Block]:
    rows = []
    for factor in found.factors:
        for each in factor.conditions:
            left = w.formula(each.formula if factor.names else factor.coefficients[0], at)
            shown = (
                chain(left, ">", ex.number(0))
                if length(left) <= _LONGEST_CONDITION
                else "a longer Hurwitz determinant is positive"
            )
            standing: Text = (Mark.PROVED if each.proved else Mark.UNDECIDED,)
            if at == "endemic" and exists and not each.proved and (each.value or 0) < 0:
                standing = (Mark.COMPUTED, " not always")
            rows.append((shown, _at_given_values(each.value), standing))
    roots = "roots" if all(factor.conditions for factor in found.factors) else "roots other than 0"
    lead = (
        f"By the Routh-Hurwitz criterion, the {roots} all have negative real parts"
        " exactly when these conditions hold."
    )
    general = f"Whenever {found.premise}" if found.premise else "For all values"
    columns = {"Condition": "l", "At the given values": "l", general: "l"}
    return [Paragraph((lead,)), *table(columns, rows)] if rows else []
