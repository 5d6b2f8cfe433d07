"""Errors that show only in the whole model."""

from collections.abc import Iterable, Iterator, Sequence

from seirc.diagnostics import Diagnostic, SeircError, Span
from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.equations import Equation
from seirc.model.evaluate import MissingValue, describe_failure, evaluate
from seirc.model.flatten import cells_of, flatten, flow_cells
from seirc.model.ir import Approximation, Assignment, Identity, Model, family_of
from seirc.model.order import definition_order, reach
from seirc.model.values import starting_values


def check_equations(model: Model, equations: Sequence[Equation]) -> None:
    """A compartment's change is stated once: by one equation, or by flows."""
    if not equations:
        return
    cells = cells_of(model)
    stated = {
        party.compartment.name: f"the flow `{flow.name}` on line {flow.span.line}"
        for flow in flatten(model).flows
        for party in (*flow.sources, *flow.targets)
    }
    problems = []
    for equation in equations:
        names = [
            cells.name(equation.target, members) for members in bindings(equation.variables, equation.guard)
        ]
        if twice := next((name for name in names if name in stated), None):
            message = f"the change in `{twice}` is already given by {stated[twice]}"
            problems.append(
                Diagnostic("E218", message, equation.target.span, "use one equation, or flows alone")
            )
        stated |= dict.fromkeys(names, f"the equation on line {equation.span.line}")
    _refuse(problems)


def check_model(model: Model) -> None:
    """Everything that `check` promises, short of the warnings."""
    definition_order(model)
    problems = [*_moving_constants(model), *_repeated_scenarios(model)]
    try:
        flat = flatten(model)
        for assignments in (
            flat.dfe,
            *(each.assignments for each in flat.events),
            *(each.assignments for each in flat.scenarios),
        ):
            problems += _repeated_targets(assignments)
        problems += _unknown_measures(model)
        problems += _bad_event_times(flat)
    except SeircError as problem:
        problems += problem.diagnostics
    _refuse(problems)


def _refuse(problems: Sequence[Diagnostic]) -> None:
    if problems:
        raise SeircError(problems)


def _constants(model: Model) -> Iterator[tuple[str, ex.Expr | None, bool]]:
    """What is worked out once: its name in a message, its value, and whether it may read initial values."""
    yield from ((f"the parameter `{each.name}`", each.value, False) for each in model.parameters)
    yield from ((f"the initial value of `{each.name}`", each.value, True) for each in model.compartments)
    for event in model.events:
        yield from (("the time of an event", time, False) for time in (event.start, event.period, event.end))
    settings = [*model.dfe, *(change for each in model.scenarios for change in each.assignments)]
    for change in (*settings, *(change for claim in model.claims for change in claim.where)):
        yield f"this value for `{change.target.name}`", change.value, change.target.kind == "compartment"


def _moving_constants(model: Model) -> Iterator[Diagnostic]:
    for what, value, reads_initial_values in _constants(model):
        for part in ex.walk(value) if value else ():
            if not isinstance(part, ex.Ref | ex.Time | ex.Series):
                continue
            if isinstance(part, ex.Ref) and (
                part.kind == "parameter" or (part.kind == "compartment" and reads_initial_values)
            ):
                continue
            if not reach(model, part).constant:
                used = (
                    f"`{part.name}`, which changes during a run" if isinstance(part, ex.Ref) else "the time"
                )
                hint = "use parameters and numbers here"
                if what.startswith("the parameter"):
                    hint = "for a quantity that follows the state, such as the total population, use `let`"
                yield Diagnostic(
                    "E206", f"{what} is fixed at the start, so it cannot use {used}", part.span, hint
                )
                break


def _repeated_scenarios(model: Model) -> Iterator[Diagnostic]:
    first: dict[str, Span] = {}
    for each in model.scenarios:
        if first.setdefault(each.name, each.span) != each.span:
            message = f"the scenario `{each.name}` is already declared on line {first[each.name].line}"
            yield Diagnostic("E202", message, each.span)


def _repeated_targets(assignments: Iterable[Assignment]) -> Iterator[Diagnostic]:
    seen = set()
    for each in assignments:
        if each.target.name in seen:
            yield Diagnostic(
                "E202", f"`{each.target.name}` is given two values at once", each.span, "remove one"
            )
            return
        seen.add(each.target.name)


def _unknown_measures(model: Model) -> Iterator[Diagnostic]:
    for claim in model.claims:
        statement = claim.statement
        sides = [statement.left] if isinstance(statement, Identity | Approximation) else []
        for part in (part for side in sides for part in ex.walk(side)):
            if isinstance(part, ex.Quantity) and "[" in part.subject:
                cells = [cell for flow in model.flows for cell in flow_cells(flow)]
                if part.subject not in flatten(model).declarations and part.subject not in cells:
                    yield Diagnostic("E212", f"`{family_of(part.subject)}` has no such cell", part.span)


def _bad_event_times(flat: Model) -> Iterator[Diagnostic]:
    values = starting_values(flat)
    for event in flat.events:
        for time in filter(None, (event.start, event.period, event.end)):
            try:
                value = evaluate(time, values)
            except MissingValue:
                continue
            except ArithmeticError as problem:
                yield Diagnostic("E208", f"this time {describe_failure(problem)}", time.span)
                continue
            if time is event.period and value <= 0:
                yield Diagnostic("E209", f"the period is {float(value):g}, but must be above zero", time.span)
