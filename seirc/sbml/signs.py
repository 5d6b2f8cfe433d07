"""Which quantities may be negative. SBML lets any be, while the language wants to be told.

A range on everything would cost the analysis its proofs, so only those get one that start below zero,
that an event can set below zero, or that something drains while they are empty.
"""

from collections import ChainMap
from collections.abc import Iterator
from typing import Any

from seirc.model.expressions import Expr
from seirc.sbml.algebra import literal, multiply
from seirc.sbml.draft import ANY_SIGN, NON_NEGATIVE, Draft, DraftEvent
from seirc.sbml.moment import Moment

# Empty compartments are tried at this share of the smallest initial value, which keeps `1 - S/K` positive.
_TRACE = 1e-3
_TIMES = (0.0, 0.37, 1.7, 4.3, 23.0, 97.0)


def mark_signed(draft: Draft, trust_ranges: bool) -> None:
    """A model that seirc exported brings its ranges, which are widened only for its initial values."""
    start = Moment(draft)
    held = {each.name: start[each.name] for each in draft.declared.values() if each.kind != "let"}
    signed = {name for name, value in held.items() if value is not None and value < 0}
    changes = _changes(draft)
    while not trust_ranges:
        samples = list(_samples(draft, held, signed))
        found = {name for name in changes.keys() - signed if _drains(draft, name, changes[name], samples)}
        for event in draft.events:
            unsigned = event.assignments.keys() - signed
            found |= {name for name in unsigned if _sets_negative(draft, event, name, samples)}
        if not found:
            break
        signed |= found
    for name in signed:
        if draft.declared[name].range == NON_NEGATIVE:
            draft.declared[name].range = ANY_SIGN


def _changes(draft: Draft) -> dict[str, list[Expr]]:
    """What each flow or equation adds to each compartment in a unit of time."""
    changes = {name: [rate] for name, rate in draft.equations.items()}
    for flow in draft.flows:
        for name in flow.sources | flow.targets:
            changes.setdefault(name, []).append(multiply(literal(flow.change(name)), flow.rate))
    return changes


def _samples(draft: Draft, held: dict[str, Any], signed: set[str]) -> Iterator[dict[str, Any]]:
    """States near the start in which nothing is empty; in the later ones, what may be negative is."""
    compartments = [name for name in held if draft.declared[name].kind == "compartment"]
    trace = _TRACE * min((abs(held[name]) for name in compartments if held[name]), default=1)
    filled = held | {name: abs(held[name] or trace) for name in compartments}
    yield filled
    if signed:
        yield filled | {name: -abs(filled[name] or trace) for name in signed}


def _sets_negative(draft: Draft, event: DraftEvent, name: str, samples: list[dict[str, Any]]) -> bool:
    """Near the start, or with one value far from it: a run may have changed much before the event."""
    value = event.assignments[name]
    written = {each for other in draft.events for each in other.assignments}
    changing = {
        each
        for each in draft.reads(value) - {""}
        if each in written or draft.declared[each].kind == "compartment"
    }
    is_state = draft.declared[name].kind == "compartment"
    # `S = S - 1` is how models seed an infection, so a state is tried only where its trigger would take it.
    later = [
        ChainMap({each: (sample[each] or 1) * factor}, sample)
        for each in (changing & draft.reads(event.head) if is_state else changing)
        for sample in samples
        for factor in (_TRACE, 1 / _TRACE)
    ]
    reached = [sample for sample in later if not is_state or Moment(draft, sample).value(event.head)]
    return _can_be_negative(draft, value, [*samples, *reached])


def _drains(draft: Draft, name: str, changes: list[Expr], samples: list[dict[str, Any]]) -> bool:
    emptied = [ChainMap({name: 0}, sample) for sample in samples]
    return any(_can_be_negative(draft, change, emptied) for change in changes)


def _can_be_negative(draft: Draft, node: Expr, samples: list[Any]) -> bool:
    times = _TIMES if "" in draft.reads(node) else _TIMES[:1]
    return any((Moment(draft, sample, time).value(node) or 0) < 0 for sample in samples for time in times)
