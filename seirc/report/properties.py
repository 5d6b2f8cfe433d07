"""The section on non-negativity, total populations and conserved quantities."""

import sympy

from seirc.analysis.system import System
from seirc.analysis.threshold_results import Population
from seirc.document.inline import Mark, Text, listed, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Paragraph, Section, Statement
from seirc.document.symbols import Chain, Marked, chain
from seirc.model import expressions as ex
from seirc.report.wording import compartments, counted, equal, name
from seirc.report.writing import Writing

_MOST_LISTED = 4
_LONGEST_SUM = 8
_LONGEST_INLINE = 22  # ems
_ZERO = ex.number(0)


def properties(w: Writing) -> Section:
    blocks = _non_negativity(w)
    populations = w.threshold.populations
    if len(populations) > (2 if w.model.indices else _MOST_LISTED) and all(
        each.conserved for each in populations
    ):
        first = compartments(populations[0].compartments, w.model)
        text = (
            "The compartments fall into {} groups that exchange no members, the first being {}. The flows"
            " conserve the total of each."
        )
        blocks.append(Statement(Mark.PROVED, say(text, str(len(populations)), first)))
    else:
        for population in populations[:_MOST_LISTED]:
            blocks += _population(w, population)
        if more := populations[_MOST_LISTED:]:
            blocks.append(Paragraph((f"Not shown: {counted(len(more), 'more separate population')}.",)))
    return Section("Non-negativity and totals", (*blocks, *_conserved(w)))


def provided(w: Writing, positive: tuple[sympy.Expr, ...]) -> Text:
    conditions = (chain(w.formula(each), ">", _ZERO) for each in positive)
    return say(", provided that {}", listed(conditions)) if positive else ()


def _non_negativity(w: Writing) -> list[Block]:
    doubts = w.threshold.non_negativity.conditions
    events = " Events are checked as they happen in a run." * bool(w.model.events)
    if not doubts:
        signed = " (but for those declared with a range below zero)" * any(
            each.low is None or each.low < 0 for each in w.model.compartments
        )
        proof = (
            "Solutions that start non-negative stay non-negative{}: when a compartment is empty and the"
            " others are non-negative, its rate of change is not negative.{}"
        )
        return [Statement(Mark.PROVED, say(proof, signed, events))]
    blocks: list[Block] = []
    for doubt in doubts[:_MOST_LISTED]:
        text = say("Non-negativity of {} is not proved in general.", name(doubt.compartment))
        display: list[Block] = []
        if doubt.inflow is not None:
            holds, empty = (
                chain(w.formula(doubt.inflow), ">=", _ZERO),
                chain(name(doubt.compartment), "=", _ZERO),
            )
            if length(holds) > _LONGEST_INLINE:
                text += say(" It holds as long as, whenever {},", empty)
                display = w.displayed([holds])
            else:
                text += say(" It holds as long as {} whenever {}.", holds, empty)
        blocks += [Statement(Mark.UNDECIDED, text), *display]
    if rest := [doubt.compartment for doubt in doubts[_MOST_LISTED:]]:
        blocks.append(Statement(Mark.UNDECIDED, say("Nor is that of {}.", compartments(rest, w.model))))
    if len(doubts) < len(w.flat.compartments):
        blocks.append(
            Statement(
                Mark.PROVED, say("While that holds, no other compartment can become negative.{}", events)
            )
        )
    return blocks


def _population(w: Writing, population: Population) -> list[Block]:
    total, bound = w.formula(population.total), population.bound
    if len(population.compartments) == 1:
        total = name(population.compartments[0])
        total_is = say("The compartment {}", total)
        if not population.conserved and bound is None:
            return []
    elif len(population.compartments) <= _LONGEST_SUM:
        total_is = say("The total {}", chain(total, "=", ex.add([name(c) for c in population.compartments])))
    else:
        total_is = say("The total {} of {}", total, compartments(population.compartments, w.model))
    if population.conserved:
        start = say(", and starts at {}", _amount(w, population)) if bound and _amount(w, population) else ()
        return [Statement(Mark.PROVED, say("{} is conserved by the flows{}.", total_is, start))]
    blocks: list[Block] = []
    if population.derivative is not None:
        named = w.formula(population.total)
        change = ex.substitute(w.formula(population.derivative), {named: total}.get)
        blocks.append(Statement(Mark.PROVED, say("{} obeys", total_is)))
        blocks += w.displayed([chain(Marked(total, "derivative"), "=", change)])
    elif len(population.compartments) > 1:
        blocks.append(Paragraph(say("{} has a rate of change that is too long to print.", total_is)))
    if bound is None or not _amount(w, population):
        return [*blocks, Statement(Mark.UNDECIDED, say("{} was not proved to be bounded.", total))]
    premises = ["no compartment is negative"] * bool(w.threshold.non_negativity.conditions)
    premises += ["the other totals are within their bounds"] * _is_driven(w, population)
    assumed = (
        f"As long as {' and '.join(premises)}, " if premises else "Between events, " * bool(w.model.events)
    )
    origin = "its value at the start or after the latest event" if w.model.events else "its initial value"
    verb = (
        "tends to {}, and never exceeds the larger of that"
        if population.tends_to_bound
        else "never exceeds the larger of {}"
    )
    text = say(assumed + "{} " + verb + " and " + origin, total, _amount(w, population))
    region = say(" The non-negative states at which it is at most this bound form an invariant region.")
    bounded = (*text, *provided(w, population.requires), ".", *(() if assumed else region))
    return [*blocks, Statement(Mark.PROVED, bounded)]


def _is_driven(w: Writing, population: Population) -> bool:
    """Whether other compartments enter its rate of change, as the infectious do that of a reservoir."""
    read = {each.name for each in getattr(population.derivative, "free_symbols", ())}
    return any(each.name in read and each.name not in population.compartments for each in w.flat.compartments)


def _amount(w: Writing, population: Population) -> Text:
    bound = population.bound
    row = equal(_ZERO, w.optional(bound.formula), bound.value) if bound else None
    return (Chain(row.terms[1:], row.relations[1:]),) if row and row.relations else ()


def _conserved(w: Writing) -> list[Block]:
    """Conserved sums that are not simply the total of a population."""
    totals = [dict.fromkeys(each.compartments, 1) for each in w.threshold.populations if each.conserved]
    # The threshold's system is frozen at one time, when a flow may happen to be switched off.
    basis = (System(w.model) if w.reads_time else w.threshold.system).conserved
    if len(basis) <= len(totals):
        return []
    sums = [
        w.formula(sympy.Add(*(weight * symbol for symbol, weight in weights.items())))
        for weights in basis
        if {symbol.name: weight for symbol, weight in weights.items()} not in totals and len(weights) <= 30
    ]
    return [Statement(Mark.PROVED, say("The flows leave {} unchanged.", listed(sums)))] if sums else []
