"""The same model with less work in the solver's inner loop, and with tables of formulas as loops."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod

from seirc.model import expressions as ex
from seirc.model.ir import Assignment, Declaration, Model
from seirc.model.order import reach

Scope = tuple[ex.Variable, ...]

_MOST_HOISTED_CELLS = 100_000
_FEWEST_IN_A_LOOP = 8


@dataclass(frozen=True)
class Lookup(ex.Variable):
    """A number that a loop's variable picks from a list."""

    values: tuple[float, ...] = field(hash=False)


def free_variables(node: ex.Expr, scope: Scope) -> Scope:
    used = {part.name for part in ex.walk(node) if isinstance(part, ex.Variable)}
    return tuple(variable for variable in scope if variable.name in used)


def cell_count(variables: Scope) -> int:
    return prod(len(variable.index.labels) for variable in variables)


def hoisted(model: Model) -> Model:
    """Makes a let of each costly constant, and of each part of a sum that an outer loop repeats."""
    lets: dict[tuple[ex.Expr, Scope], Declaration] = {}

    def as_let(node: ex.Expr, scope: Scope, owner: Declaration) -> ex.Expr:
        variables = free_variables(node, scope)
        if cell_count(variables) > _MOST_HOISTED_CELLS:
            return node
        # No declared name has a space in it.
        let = Declaration(f"part {len(lets) + 1}", "let", variables, node, "", owner.span)
        return ex.Ref(lets.setdefault((node, variables), let).name, "let", variables)

    def rewrite(node: ex.Expr, scope: Scope) -> ex.Expr:
        if isinstance(node, ex.Ref | ex.Table):
            return node
        if isinstance(node, ex.Call | ex.Pow | ex.Div) and reach(model, node).constant:
            return as_let(node, scope, model.compartments[0]) if any(ex.references(node)) else node
        if isinstance(node, ex.Call) and node.function in ("sin", "cos"):
            node = ex.map_children(node, lambda angle: _without_period(model, angle))
        if not isinstance(node, ex.Sum):
            return ex.map_children(node, lambda child: rewrite(child, scope))
        inner = (*scope, *node.variables)
        repeating = sorted(free_variables(node, scope), key=lambda each: -len(each.index.labels))[:1]
        factors = [(rewrite(factor, inner), divides) for factor, divides in _factors(node.body)]
        shared = [each for each in factors if not free_variables(each[0], tuple(repeating))]
        if repeating and shared and not isinstance(_product(shared), ex.Ref | ex.Number):
            rest = [each for each in factors if each not in shared]
            factors = [*rest, (as_let(_product(shared), inner, model.compartments[0]), False)]
            return replace(node, body=_product(factors))
        return replace(node, body=rewrite(node.body, inner))

    def rewrite_let(let: Declaration) -> Declaration:
        moving = let.value and not reach(model, let.value).constant
        return replace(let, value=rewrite(let.value, let.variables)) if let.value and moving else let

    if not model.compartments:
        return model
    declared = tuple(map(rewrite_let, model.lets))
    flows = tuple(replace(flow, rate=rewrite(flow.rate, flow.variables)) for flow in model.flows)
    return replace(model, lets=(*declared, *lets.values()), flows=flows)


def _without_period(model: Model, angle: ex.Expr) -> ex.Expr:
    """`2*pi*t/period` as `t*(2*pi/period)`, so that the division is done once."""
    factors = list(_factors(angle))
    fixed = [each for each in factors if reach(model, each[0]).constant]
    if not any(divides for _, divides in fixed):
        return angle
    return ex.Mul((_product([each for each in factors if each not in fixed]), _product(fixed)))


def _factors(node: ex.Expr) -> Iterator[tuple[ex.Expr, bool]]:
    """Each factor, and whether it divides."""
    if isinstance(node, ex.Mul):
        for factor in node.factors:
            yield from _factors(factor)
    elif isinstance(node, ex.Div):
        yield from _factors(node.numerator)
        yield node.denominator, True
    else:
        yield node, False


def _product(factors: Sequence[tuple[ex.Expr, bool]]) -> ex.Expr:
    result = ex.multiply([factor for factor, divides in factors if not divides])
    for factor, divides in factors:
        result = ex.Div(result, factor) if divides else result
    return result


def as_assignments(declared: Declaration) -> list[Assignment]:
    """The declared value: one assignment, or one for each cell of a table."""
    value, target = declared.value, ex.Ref(declared.name, declared.kind, declared.variables)
    if not isinstance(value, ex.Table):
        return [Assignment(target, value, declared.span, declared.variables)] if value else []
    places = product(*([ex.number(member) for member in index.members] for index in declared.indices))
    return [
        Assignment(ex.Ref(declared.name, declared.kind, place), cell, declared.span)
        for place, cell in zip(places, value.cells, strict=True)
    ]


def as_loops(assignments: Sequence[Assignment]) -> list[list[Assignment]]:
    """Groups of assignments that differ only in their numbers. Numba takes long over many statements."""
    groups: dict[object, list[Assignment]] = {}
    for at, each in enumerate(assignments):
        mergeable = len(assignments) >= _FEWEST_IN_A_LOOP and not each.variables
        groups.setdefault((each.target.name, _skeleton(each.value)) if mergeable else at, []).append(each)
    return list(groups.values())


def merged(group: Sequence[Assignment]) -> Assignment:
    """One of the groups of `as_loops`, as a single assignment."""
    if len(group) == 1:
        return group[0]
    variable = ex.Variable("each cell", ex.Index("each cell", ("",) * len(group), first=0))

    def merge(nodes: Sequence[ex.Expr]) -> ex.Expr:
        if all(node == nodes[0] for node in nodes):
            return nodes[0]
        if isinstance(nodes[0], ex.Number | ex.Label):
            values = (node.member if isinstance(node, ex.Label) else node.value for node in nodes)  # type: ignore[attr-defined]
            return Lookup(variable.name, variable.index, tuple(map(float, values)))
        columns = zip(*map(ex.children, nodes), strict=True)
        return ex.map_children(nodes[0], lambda _: merge(next(columns)))

    target = merge([each.target for each in group])
    assert isinstance(target, ex.Ref)
    return Assignment(target, merge([each.value for each in group]), group[0].span, (variable,))


def _skeleton(node: ex.Expr) -> ex.Expr:
    if isinstance(node, ex.Number | ex.Label):
        return ex.Expr()
    return node if isinstance(node, ex.Sum) else ex.map_children(node, _skeleton)
