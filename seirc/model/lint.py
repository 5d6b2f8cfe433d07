"""Warnings: what is allowed, but is probably not what the author meant."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from typing import Any

from seirc.diagnostics import Diagnostic, Span
from seirc.model import expressions as ex
from seirc.model.evaluate import evaluate
from seirc.model.flatten import flatten
from seirc.model.ir import Assignment, Flow, Model
from seirc.model.order import reach
from seirc.model.printing import to_text
from seirc.model.spelling import appearance, describe_twins
from seirc.model.values import Moment, starting_values

_PROBES = 6


def lint(model: Model) -> list[Diagnostic]:
    return [
        *_unused(model),
        *_twins(model),
        *_draining_flows(model),
        *_backward_flows(model),
        *_idle_flows(model),
        *_stale_defaults(model),
    ]


def _expressions(model: Model) -> Iterator[ex.Expr]:
    yield from (each.value for each in model.declarations.values() if each.value)
    assignments: list[Assignment] = list(model.dfe)
    for flow in model.flows:
        yield from (flow.rate, *(party.compartment for party in (*flow.sources, *flow.targets)))
    for event in model.events:
        yield from filter(None, (event.start, event.period, event.end, event.condition))
        yield from (each.target for each in event.assignments)
        assignments += event.assignments
    for claim in model.claims:
        values = (getattr(claim.statement, each.name) for each in fields(claim.statement))
        yield from (value for value in values if isinstance(value, ex.Expr))
        assignments += claim.where
    yield from (each.value for each in assignments)
    yield from (change.value for scenario in model.scenarios for change in scenario.assignments)


def _unused(model: Model) -> Iterator[Diagnostic]:
    """A let that moves, or has a description, may be there to be shown."""
    parts = [part for each in _expressions(model) for part in ex.walk(each)]
    used = {part.name for part in parts if isinstance(part, ex.Ref)}
    idle_lets = [
        each
        for each in model.lets
        if each.value and not each.description and reach(model, each.value).constant
    ]
    for each in (*model.compartments, *model.parameters, *idle_lets):
        if each.name not in used:
            message = f"the {each.kind} `{each.name}` is never used"
            yield Diagnostic("W201", message, each.span, "use it in a flow, or remove it")
    holders: list[Any] = [
        *model.declarations.values(),
        *model.flows,
        *(p for p in parts if isinstance(p, ex.Sum)),
    ]
    indexed = {variable.index.name for holder in holders for variable in holder.variables}
    for index in model.indices:
        if index.name not in indexed:
            yield Diagnostic("W201", f"the index `{index.name}` is never used", index.span, "remove it")


def _twins(model: Model) -> Iterator[Diagnostic]:
    first: dict[str, str] = {}
    for name, each in model.declarations.items():
        if (other := first.setdefault(appearance(name), name)) != name:
            message = f"two names look the same: {describe_twins(name, other)}"
            yield Diagnostic("W202", message, each.span, "if they are one quantity, keep one spelling")


def _draining_flows(model: Model) -> Iterator[Diagnostic]:
    flat = flatten(model)
    # The terms of an equation only count together: a constant inflow may make up for such an outflow.
    fed = {name for flow in flat.flows if flow.recovered and not flow.sources for name in flow.changes}
    probed: set[tuple[Span, int]] = set()
    for flow in flat.flows:
        for position, (name, change) in enumerate(flow.changes.items()):
            if (
                change > 0
                or name in fed
                or flat.declarations[name].low is None
                or (flow.span, position) in probed
            ):
                continue
            if not _plainly_vanishes(flat, flow.rate, name, set()):
                probed.add((flow.span, position))
                if any(rate > 0 for rate in _probed_rates(flat, flow, {name: 0.0})):
                    yield _draining(model, flow, name)


def _draining(model: Model, flow: Flow, name: str) -> Diagnostic:
    rate = flow.rate.span.text if flow.rate.span and not flow.recovered else to_text(flow.rate)
    rate = "..." if len(rate) > 60 or "\n" in rate else rate
    span = next(party.compartment.span for party in flow.sources if party.compartment.name == name)
    source = span.text if span and not flow.recovered else name
    what = f"the term `{rate}`" if flow.recovered else f"the flow `{flow.name}`"
    message = f"{what} goes on taking from `{name}` when that is empty, so it can turn negative"
    factor = f"({rate})" if isinstance(flow.rate, ex.Add) else rate
    hint = f"a rate is the total rate, not the rate for each person: did you mean `{factor}*{source}`?"
    return Diagnostic("W203", message, flow.rate.span or flow.span, hint)


def _plainly_vanishes(flat: Model, node: ex.Expr, name: str, seen: set[str]) -> bool:
    def vanishes(part: ex.Expr) -> bool:
        return _plainly_vanishes(flat, part, name, seen)

    match node:
        case ex.Ref(kind="let") if node.name not in seen:
            seen.add(node.name)
            return vanishes(flat.declarations[node.name].value or node)
        case ex.Ref():
            return node.name == name
        case ex.Mul():
            return any(isinstance(each, ex.Ref) and each.name == name for each in node.factors) or any(
                map(vanishes, node.factors)
            )
        case ex.Div():
            return vanishes(node.numerator)
        case ex.Add():
            return all(map(vanishes, node.terms))
    return False


def _probed_rates(flat: Model, flow: Flow, fixed: dict[str, float]) -> Iterator[Any]:
    """Try random states, with the declared values of the parameters where there are any."""
    needed, given, draw = reach(flat, flow.rate), starting_values(flat), random.Random(0)
    for probe in range(_PROBES):
        values = {each: given[each] or draw.uniform(0.1, 0.9) for each in sorted(needed.parameters)}
        values |= {each: draw.uniform(0.1, 0.9) for each in sorted(needed.compartments)} | fixed
        time = float(flat.start) + float(flat.end - flat.start) * (probe + 0.37) / _PROBES
        with suppress(ArithmeticError):
            yield evaluate(flow.rate, Moment(flat, values, time), time)


def _backward_flows(model: Model) -> Iterator[Diagnostic]:
    """A term copied from a differential equation keeps the minus sign that the arrow already stands for."""
    flat = flatten(model)
    for flow in {flow.span: flow for flow in flat.flows if _starts_with_minus(flow.rate)}.values():
        if flow.recovered or any(flat.declarations[name].low is None for name in flow.changes):
            continue
        if max(_probed_rates(flat, flow, {}), default=0) < 0:
            message = f"the rate of `{flow.name}` is negative, so the flow runs backwards"
            hint = "leave out the minus sign: the arrow gives the direction"
            yield Diagnostic("W206", message, flow.rate.span or flow.span, hint)


def _starts_with_minus(node: ex.Expr) -> bool:
    while isinstance(node, ex.Mul | ex.Div):
        node = node.factors[0] if isinstance(node, ex.Mul) else node.numerator
    return isinstance(node, ex.Neg)


def _idle_flows(model: Model) -> Iterator[Diagnostic]:
    for flow in model.flows:
        if flow.sources == flow.targets:
            yield Diagnostic(
                "W204", f"the flow `{flow.name}` ends where it starts, so it changes nothing", flow.span
            )


def _stale_defaults(model: Model) -> Iterator[Diagnostic]:
    changes = {change.target.name: change for event in model.events for change in event.assignments}
    for each in model.parameters if changes else ():
        if each.value and each.name not in changes:
            for name in sorted(reach(model, each.value).parameters & changes.keys()):
                message = f"this changes `{name}`, but `{each.name}` keeps the value that it had at the start"
                yield Diagnostic(
                    "W205", message, changes[name].span, f"to follow it, write `let {each.name} = ...`"
                )
