"""The parameter values that are in force as a run goes on, and R0 under each set of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import isclose
from typing import TYPE_CHECKING, Any

import numpy as np

from seirc.diagnostics import error
from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.flatten import flatten
from seirc.model.ir import Assignment, Model, family_of
from seirc.model.order import reach
from seirc.model.overrides import assign
from seirc.model.values import require_values, starting_values
from seirc.study.running import diagnosed, load_simulator

if TYPE_CHECKING:
    from seirc.analysis.reproduction.numbers import ThresholdNumbers

MOST_PHASES = 40
_MOST_STOPS = 400


@dataclass(frozen=True)
class Phase:
    """A stretch of the run within which no parameter changes and R0 does not jump.

    `events` holds the statements that began it, and is empty where a switch in time did. `changes` has the
    parameter cells that differ from the phase before. `r0` is that of the rates as they are at `start`, or
    None where there is none. Where it `drifts`, the rates vary smoothly within the phase, and so does R0.
    """

    start: float
    end: float
    events: tuple[str, ...]
    changes: dict[str, float]
    r0: float | None
    drifts: bool


def model_at(model: Model, time: float) -> Model:
    """The model whose declared values are the parameter values in force at `time`."""
    if time < model.start:
        message = f"t = {time:g} is before the model starts, at {float(model.start):g}"
        raise error("E401", message, model.source.name)
    if not _changed_names(model):
        return model
    result = _run(_only_parameters(model), [time])
    return _with_changes(model, _changes(model, result)[0])


def phases(model: Model) -> tuple[Phase, ...]:
    """In order of time; empty if nothing changes. Of very many, only the first are given."""
    from seirc.analysis.reproduction.numbers import ThresholdNumbers

    if not _changed_names(model) and not any(reach(model, flow.rate).time for flow in model.flows):
        return ()
    driven = _only_parameters(model) if not any(reach(model, f.rate).time for f in model.flows) else model
    whole = _run(driven, np.linspace(float(model.start), float(model.end), 2))
    stops = whole.stops[: _MOST_STOPS + 1]
    # Just inside each piece, since `t > 5` is false at 5 itself.
    inside = stops[:-1, None] + np.diff(stops)[:, None] * [1e-9, 0.382, 1 - 1e-9]
    changes = _changes(model, _run(driven, inside[:, 1]))
    numbers, last = ThresholdNumbers(model), None
    found: list[Phase] = []
    for at, (start, end) in enumerate(zip(stops[:-1].tolist(), stops[1:].tolist(), strict=True)):
        first, *later = _r0_values(model, numbers, changes[at], inside[at])
        drifts = not all(_same(first, each) for each in later)
        if at and changes[at] == changes[at - 1] and _same(first, last):
            found[-1] = replace(found[-1], end=end, drifts=found[-1].drifts or drifts)
        elif len(found) == MOST_PHASES:
            break
        else:
            events = tuple(text for time, text in whole.events if time == start)
            found.append(Phase(start, end, events, _differences(model, changes, at), first, drifts))
        last = later[-1]
    return tuple(found) if len(found) > 1 or any(changes[:1]) else ()


def _same(one: float | None, other: float | None) -> bool:
    return one is other if one is None or other is None else isclose(one, other, rel_tol=1e-6)


def _differences(model: Model, changes: list[dict[str, float]], at: int) -> dict[str, float]:
    before = changes[at - 1] if at else {}
    now = {name: float(starting_values(model)[name] or 0) for name in before} | changes[at]
    return {name: value for name, value in now.items() if value != before.get(name)}


def _r0_values(
    model: Model, numbers: ThresholdNumbers, changes: Mapping[str, float], times: np.ndarray
) -> list[float | None]:
    values = {**_dependents(model, changes), **changes}
    if any(flatten(model).declarations[name].kind == "compartment" for name in values):
        numbers, values = type(numbers)(_with_changes(model, changes)), {}
    varies = any(reach(model, flow.rate).time for flow in model.flows)
    found = [getattr(numbers.at(values, time), "r0", None) for time in times[: 3 if varies else 1].tolist()]
    return found if varies else found * 3


def _changed_names(model: Model) -> list[str]:
    targets = (change.target for event in model.events for change in event.assignments)
    return list(dict.fromkeys(target.name for target in targets if target.kind == "parameter"))


def _only_parameters(model: Model) -> Model:
    """Where the state has no say in the parameters, a model without it, whose rates need no values."""
    events = [
        replace(event, assignments=kept)
        for event in model.events
        if (kept := tuple(each for each in event.assignments if each.target.kind == "parameter"))
    ]
    read = [
        part for event in events for part in (event.condition, *(each.value for each in event.assignments))
    ]
    if any(reach(model, part).compartments for part in read if part):
        return model
    lets = tuple(each for each in model.lets if not reach(model, ex.Ref(each.name, "let")).compartments)
    return replace(
        model, compartments=(), flows=(), lets=lets, events=tuple(events), scenarios=(), claims=(), dfe=()
    )


def _run(model: Model, times: Any) -> Any:
    require_values(model)
    with diagnosed(model):
        return load_simulator(model, threshold=False).simulate(times)


def _changes(model: Model, result: Any) -> list[dict[str, float]]:
    """For each row, the parameter cells that events have moved from their starting values."""
    start, rows = starting_values(model), [{} for _ in result.t]  # type: ignore[var-annotated]
    with diagnosed(model):
        for name in _changed_names(model):
            for row, values in zip(rows, result.array(name).reshape(len(rows), -1).tolist(), strict=True):
                for cell, value in zip(model.declarations[name].cells, values, strict=True):
                    if (old := start[cell]) is None or not isclose(value, old, rel_tol=1e-14):
                        row[cell] = float(f"{value:.15g}")
    return rows


def _dependents(model: Model, changes: Mapping[str, float]) -> dict[str, Fraction | float]:
    """The starting values that were worked out from changed parameters. An event leaves them as they are."""
    flat, start = flatten(model), starting_values(model)
    return {
        each.name: value
        for each in (*flat.parameters, *flat.compartments)
        if each.value and not isinstance(each.value, ex.Number) and (value := start[each.name]) is not None
        if not reach(flat, each.value).parameters.isdisjoint(changes)
    }


def _with_changes(model: Model, changes: Mapping[str, float]) -> Model:
    values = {**_dependents(model, changes), **{name: Fraction(repr(each)) for name, each in changes.items()}}
    assignments = []
    for name in dict.fromkeys(map(family_of, values)):
        declared = model.declarations[name]
        for cell, members in zip(declared.cells, bindings(declared.variables), strict=True):
            if cell in values:
                subscripts = tuple(
                    ex.member_of(each.index, members[each.name]) for each in declared.variables
                )
                target = ex.Ref(name, declared.kind, subscripts)
                assignments.append(Assignment(target, ex.number(Fraction(values[cell])), declared.span))
    return assign(model, assignments) if assignments else model
