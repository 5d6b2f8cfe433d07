"""The same model with every index written out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from seirc.diagnostics import Diagnostic, SeircError
from seirc.model import expressions as ex
from seirc.model.cells import Cells, bindings, labels_of
from seirc.model.ir import (
    Approximation,
    Assignment,
    Claim,
    Declaration,
    Event,
    Flow,
    Identity,
    Model,
    Party,
    Scenario,
    cell_name,
    once_per_model,
)

T = TypeVar("T")


def cells_of(model: Model, flat: bool = True) -> Cells:
    return Cells({name: each.indices for name, each in model.declarations.items()}, flat)


def cell_values(declaration: Declaration, cells: Cells) -> list[ex.Expr | None]:
    """The value of each cell, in the order of `declaration.cells`."""
    value = declaration.value
    if isinstance(value, ex.Table):
        return [cells.expression(cell, {}) for cell in value.cells]
    return [value and cells.expression(value, members) for members in bindings(declaration.variables)]


def flow_cells(flow: Flow) -> list[str]:
    every = bindings(flow.variables, flow.guard)
    return [cell_name(flow.name, [*flow.members, *labels_of(flow.variables, members)]) for members in every]


def flatten(model: Model) -> Model:
    """A model without indices, sums or tables, whose names are cells: `S[young]`, `death[S]`."""
    return model if model.flat else _flatten(model)


@once_per_model
def _flatten(model: Model) -> Model:
    cells = cells_of(model)
    problems: list[Diagnostic] = []

    def each(items: Iterable[T], expand: Callable[[Cells, T], Iterable[T]]) -> tuple[T, ...]:
        expanded: list[T] = []
        for item in items:
            try:
                expanded.extend(expand(cells, item))
            except SeircError as problem:
                problems.extend(problem.diagnostics)
        return tuple(expanded)

    declared = partial(each, expand=_declarations)
    flat = replace(
        model,
        flat=True,
        indices=(),
        compartments=declared(model.compartments),
        parameters=declared(model.parameters),
        lets=declared(model.lets),
        flows=each(model.flows, _flows),
        events=each(model.events, _events),
        scenarios=each(model.scenarios, _scenarios),
        claims=each(model.claims, _claims),
        dfe=each(model.dfe, expand_assignment),
    )
    if problems:
        raise SeircError(problems)
    return flat


def _declarations(cells: Cells, each: Declaration) -> Iterator[Declaration]:
    for name, value in zip(each.cells, cell_values(each, cells), strict=True):
        yield Declaration(name, each.kind, (), value, each.description, each.span, each.low, each.high)


def _flows(cells: Cells, flow: Flow) -> Iterator[Flow]:
    for name, members in zip(flow_cells(flow), bindings(flow.variables, flow.guard), strict=True):
        sources, targets = (
            tuple(Party(cells.ref(party.compartment, members), party.count) for party in side)
            for side in (flow.sources, flow.targets)
        )
        rate = cells.expression(flow.rate, members)
        yield Flow(name, (), (), None, sources, targets, rate, flow.description, flow.span, flow.recovered)


def expand_assignment(cells: Cells, assignment: Assignment) -> Iterator[Assignment]:
    for members in bindings(assignment.variables, assignment.guard):
        value = cells.expression(assignment.value, members)
        yield Assignment(cells.ref(assignment.target, members), value, assignment.span)


def _assignments(cells: Cells, assignments: Iterable[Assignment]) -> tuple[Assignment, ...]:
    return tuple(cell for assignment in assignments for cell in expand_assignment(cells, assignment))


def _condition(cells: Cells, node: ex.Expr | None) -> ex.Expr | None:
    condition = node and cells.condition(node, {})
    if isinstance(condition, bool):
        return ex.Compare("==" if condition else "!=", ex.number(0), ex.number(0))
    return condition


def _events(cells: Cells, event: Event) -> Iterator[Event]:
    start, period, end = (
        time and cells.expression(time, {}) for time in (event.start, event.period, event.end)
    )
    assignments = _assignments(cells, event.assignments)
    condition = _condition(cells, event.condition)
    yield replace(event, assignments=assignments, start=start, period=period, end=end, condition=condition)


def _scenarios(cells: Cells, scenario: Scenario) -> Iterator[Scenario]:
    yield replace(scenario, assignments=_assignments(cells, scenario.assignments))


def _claims(cells: Cells, claim: Claim) -> Iterator[Claim]:
    statement = claim.statement
    if isinstance(statement, Identity):
        statement = Identity(cells.expression(statement.left, {}), cells.expression(statement.right, {}))
    elif isinstance(statement, Approximation):
        statement = replace(statement, left=cells.expression(statement.left, {}))
    else:
        statement = replace(statement, condition=_condition(cells, statement.condition))
    yield replace(claim, statement=statement, where=_assignments(cells, claim.where))
