"""Giving index variables their values: one cell of an indexed expression at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from seirc.diagnostics import error
from seirc.model import expressions as ex
from seirc.model.evaluate import MissingValue, describe_failure, evaluate
from seirc.model.ir import cell_name
from seirc.model.printing import number_text, to_text

Members = dict[str, int]  # the value of each variable


def bindings(
    variables: Sequence[ex.Variable], guard: ex.Expr | None = None, outer: Members | None = None
) -> Iterator[Members]:
    """Every value of the variables that the guard admits, the last one running fastest."""
    names = [variable.name for variable in variables]
    for values in product(*(variable.index.members for variable in variables)):
        members = {**(outer or {}), **dict(zip(names, values, strict=True))}
        if guard is None or _index_value(guard, members):
            yield members


def labels_of(variables: Sequence[ex.Variable], members: Members) -> list[str]:
    return [variable.index.label(members[variable.name]) for variable in variables]


def _index_value(node: ex.Expr, members: Members) -> Fraction:
    try:
        value: Fraction = evaluate(node, {name: Fraction(member) for name, member in members.items()})
    except ArithmeticError as problem:
        raise error("E211", f"`{to_text(node)}` {describe_failure(problem)}", node.span) from None
    return value


class Cells:
    """Writes expressions for given values of their variables, with sums written out.

    `dimensions` gives the indices of each name. References come out flat (`Ref("S[young]")`), or with
    constant subscripts where `flat` is false.
    """

    def __init__(self, dimensions: Mapping[str, Sequence[ex.Index]], flat: bool = True) -> None:
        self.dimensions = dimensions
        self.flat = flat

    def locate(self, ref: ex.Ref, members: Members) -> list[int]:
        """The member that each subscript picks."""
        found = []
        for subscript, index in zip(ref.subscripts, self.dimensions[ref.name], strict=True):
            plain = isinstance(subscript, ex.Variable)
            value = members[subscript.name] if plain else _index_value(subscript, members)  # type: ignore[attr-defined]
            if value != int(value) or int(value) not in index.members:
                raise self._outside(ref, index, Fraction(value), members)
            found.append(int(value))
        return found

    def name(self, ref: ex.Ref, members: Members) -> str:
        located = zip(self.dimensions[ref.name], self.locate(ref, members), strict=True)
        return cell_name(ref.name, [index.label(member) for index, member in located])

    def ref(self, ref: ex.Ref, members: Members) -> ex.Ref:
        if not ref.subscripts:
            return ref
        if self.flat:
            return ex.Ref(self.name(ref, members), ref.kind, span=ref.span)
        located = zip(self.dimensions[ref.name], self.locate(ref, members), strict=True)
        return replace(ref, subscripts=tuple(ex.member_of(index, member) for index, member in located))

    def expression(self, node: ex.Expr, members: Members) -> ex.Expr:
        match node:
            case ex.Number():
                return node
            case ex.Ref():
                return self.ref(node, members)
            case ex.Mul():  # the two commonest nodes in a large sum skip the general path
                return ex.Mul(tuple(self.expression(each, members) for each in node.factors), span=node.span)
            case ex.Div():
                parts = (self.expression(each, members) for each in (node.numerator, node.denominator))
                return ex.Div(*parts, span=node.span)
            case ex.Variable():
                return ex.number(members[node.name], node.span)
            case ex.Label():
                return ex.number(node.member, node.span)
            case ex.Sum():
                every = bindings(node.variables, node.guard, members)
                return ex.add([self.expression(node.body, inner) for inner in every], node.span)
            case ex.If():
                condition = self.condition(node.condition, members)
                if isinstance(condition, bool):
                    return self.expression(node.then if condition else node.otherwise, members)
                branches = (self.expression(each, members) for each in (node.then, node.otherwise))
                return ex.If(condition, *branches, span=node.span)
        return ex.map_children(node, lambda child: self.expression(child, members))

    def condition(self, node: ex.Expr, members: Members) -> ex.Expr | bool:
        """The condition, or its truth where the variables alone settle it."""
        if isinstance(node, ex.Logic):
            return self._logic(node, members)
        written = self.expression(node, members)
        try:
            return bool(evaluate(written, {}))
        except (MissingValue, ArithmeticError, TypeError):
            return written

    def _logic(self, node: ex.Logic, members: Members) -> ex.Expr | bool:
        if node.operator == "not":
            operand = self.condition(node.operands[0], members)
            return not operand if isinstance(operand, bool) else replace(node, operands=(operand,))
        decisive = node.operator == "or"
        undecided = []
        for each in node.operands:
            operand = self.condition(each, members)
            if operand is decisive:
                return decisive
            if not isinstance(operand, bool):
                undecided.append(operand)
        if len(undecided) > 1:
            return replace(node, operands=tuple(undecided))
        return undecided[0] if undecided else not decisive

    def _outside(self, ref: ex.Ref, index: ex.Index, value: Fraction, members: Members) -> Exception:
        used = {part.name: part for part in ex.walk(ref) if isinstance(part, ex.Variable)}
        given = ", ".join(f"{name} = {part.index.label(members[name])}" for name, part in used.items())
        asked = f"member {number_text(value)} of `{index.name}`"
        if index.numeric and len(ref.subscripts) == 1:
            asked = f"`{ref.name}[{number_text(value)}]`"
        where = f" where {given}" if given else ""
        extent = f"`{index.name}` runs from {index.labels[0]} to {index.labels[-1]}"
        message = f"`{to_text(ref)}` asks for {asked}{where}, but {extent}"
        hint = ""
        if used:
            name, variable = next(iter(used.items()))
            bound = (
                f"> {variable.index.labels[0]}" if value < index.first else f"< {variable.index.labels[-1]}"
            )
            hint = f"leave that cell out with a guard: `{name} in {variable.index.name} if {name} {bound}`"
        return error("E211", message, ref.span, hint)
