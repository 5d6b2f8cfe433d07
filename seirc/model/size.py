"""Refusing a model that would be too large with its indices written out, without writing them out."""

from collections.abc import Iterator, Sequence
from math import prod

from seirc import limits
from seirc.diagnostics import Span, error
from seirc.model import expressions as ex
from seirc.model.equations import Equation
from seirc.model.ir import Approximation, Assignment, Identity, Model


def check_size(model: Model, equations: Sequence[Equation]) -> None:
    values = (*model.parameters, *model.lets)
    tallies = (
        (
            "compartments",
            limits.COMPARTMENTS,
            ((_cells(each.variables), each.span) for each in model.compartments),
        ),
        ("parameters and lets", limits.TABLE_CELLS, ((_cells(each.variables), each.span) for each in values)),
        ("flows", limits.FLOWS, ((_cells(each.variables), each.span) for each in model.flows)),
        ("terms", limits.EXPANDED_TERMS, _terms(model, equations)),
    )
    for what, limit, counts in tallies:
        total = 0
        for count, span in counts:
            total += count
            if total > limit:
                message = f"with its indices written out, the model passes the limit of {limit:,} {what} here"
                raise error("E213", message, span)


def _cells(variables: Sequence[ex.Variable]) -> int:
    return prod(len(variable.index.labels) for variable in variables)


def _size(node: ex.Expr | None) -> int:
    if node is None:
        return 0
    inner = 1 if isinstance(node, ex.Ref) else sum(map(_size, ex.children(node))) or 1
    return inner * _cells(node.variables) if isinstance(node, ex.Sum) else inner


def _terms(model: Model, equations: Sequence[Equation]) -> Iterator[tuple[int, Span]]:
    for each in model.declarations.values():
        yield (
            _size(each.value) * (1 if isinstance(each.value, ex.Table) else _cells(each.variables)),
            each.span,
        )
    for flow in model.flows:
        parties = len(flow.sources) + len(flow.targets)
        yield (_size(flow.rate) + _size(flow.guard) + parties) * _cells(flow.variables), flow.span
    for equation in equations:
        yield (_size(equation.right) + _size(equation.guard)) * _cells(equation.variables), equation.span
    assignments: list[Assignment] = list(model.dfe)
    for event in model.events:
        yield sum(map(_size, (event.start, event.period, event.end, event.condition))), event.span
        assignments += event.assignments
    for claim in model.claims:
        statement = claim.statement
        yield (
            _size(statement.left if isinstance(statement, Identity | Approximation) else statement.condition),
            claim.span,
        )
        yield _size(statement.right) if isinstance(statement, Identity) else 0, claim.span
        assignments += claim.where
    for change in (*assignments, *(change for each in model.scenarios for change in each.assignments)):
        yield (_size(change.value) + _size(change.guard)) * _cells(change.variables), change.span
