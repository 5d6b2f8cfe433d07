"""What is estimated: its range, its starting value, and where else it might plausibly lie."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from seirc import limits
from seirc.diagnostics import did_you_mean, error
from seirc.files.tables.sheet import quoted
from seirc.model import expressions as ex
from seirc.model.evaluate import evaluate
from seirc.model.flatten import flatten
from seirc.model.ir import Declaration, Model, family_of
from seirc.model.order import definition_order, reach
from seirc.model.values import run_expressions, starting_values

Role = Literal["time", "size", "other"]  # a moment of the run, a part of the initial state, or neither


@dataclass(frozen=True)
class Unknown:
    name: str  # of a cell
    initial: bool  # it is a compartment's initial value
    role: Role
    low: float
    high: float
    start: float
    typical: float  # a positive size: of its distance from `low`, or where it may be negative, from 0
    guessed: bool  # the model gives no value away from the bound


def find_unknowns(model: Model, names: Sequence[str], last_time: float) -> list[Unknown]:
    flat = flatten(model)
    cells = list({each.name: each for name in names for each in _cells(flat, name)}.values())
    if not 0 < len(cells) <= limits.ESTIMATES:
        message = f"a fit estimates from 1 to {limits.ESTIMATES} values, not {len(cells)}"
        hint = "to scale a whole table, multiply it by one parameter and estimate that"
        raise error("E603", message, model.source.name, hint if cells else "")
    moments = _read_by(flat, _times_of_switches(flat))
    sizes = _read_by(flat, [each.value for each in flat.compartments if each.value])
    roles: list[Role] = [
        "size"
        if each.kind == "compartment" or each.name in sizes
        else "time"
        if each.name in moments
        else "other"
        for each in cells
    ]
    return [_unknown(flat, each, role, last_time) for each, role in zip(cells, roles, strict=True)]


def _cells(flat: Model, name: str) -> list[Declaration]:
    candidates = (*flat.parameters, *flat.compartments)
    if found := [each for each in candidates if name in (each.name, family_of(each.name))]:
        return found
    hint = did_you_mean(
        name, {spelling for each in candidates for spelling in (each.name, family_of(each.name))}
    )
    if any(name in (each.name, family_of(each.name)) for each in flat.lets):
        hint = "it is worked out during the run: estimate the parameters in it"
    elif name == "R0":
        hint = "estimate the parameters in it, and R0 comes with its own interval"
    raise error("E602", f"{quoted(name)} is not a parameter or a compartment", flat.source.name, hint)


def _times_of_switches(flat: Model) -> list[ex.Expr]:
    """The times of events, and whatever is compared with the time."""
    found = [time for event in flat.events for time in (event.start, event.end) if time]
    for root in (*run_expressions(flat), *(each.value for each in flat.lets if each.value)):
        for part in ex.walk(root):
            if isinstance(part, ex.Compare) and ex.Time() in (part.left, part.right):
                found.append(part)
    return found


def _read_by(flat: Model, expressions: Iterable[ex.Expr]) -> set[str]:
    return {name for each in expressions for name in reach(flat, each).parameters}


def _unknown(flat: Model, declared: Declaration, role: Role, last_time: float) -> Unknown:
    low = -math.inf if declared.low is None else float(declared.low)
    high = math.inf if declared.high is None else float(declared.high)
    if low == high:
        message = f"the range of `{declared.name}` is a single value, so there is nothing to estimate"
        raise error("E602", message, declared.span)
    value = starting_values(flat)[declared.name]
    given = None if value is None else float(value)
    duration = last_time - float(flat.start) or 1.0
    anchor = low if low >= 0 else 0.0
    guessed = given is None or given == anchor
    if role == "time":
        typical, fallback = duration / 10, float(flat.start) + duration / 2
    else:
        if given is not None and not guessed:
            typical = abs(given - anchor)
        elif math.isfinite(high - low):
            typical = (high - low) / 2
        else:
            typical = 1.0 if role == "size" or low < 0 else 10 / duration / _leverage(flat, declared.name)
        fallback = anchor + typical * (low >= 0)
    start = min(max(fallback, low), high) if given is None else given
    return Unknown(declared.name, declared.kind == "compartment", role, low, high, start, typical, guessed)


def _leverage(flat: Model, name: str) -> float:
    """The largest rate per head that a value of 1 would give: for mass action, the population."""
    known = starting_values(flat)
    population = sum(float(known[each.name] or 0) for each in flat.compartments) or 1.0
    values = {cell: 1.0 if value is None or cell == name else float(value) for cell, value in known.items()}
    values |= {each.name: population for each in flat.compartments}
    largest = 1.0
    with suppress(ArithmeticError):
        for each in definition_order(flat):
            if each.kind == "let" and each.value:
                values[each.name] = evaluate(each.value, values, flat.start)
        for flow in flat.flows:
            if name in reach(flat, flow.rate).parameters:
                largest = max(largest, abs(evaluate(flow.rate, values, flat.start)) / population)
    return largest if math.isfinite(largest) else 1.0
