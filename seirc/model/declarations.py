"""Compartments, parameters and lets: their values, tables and ranges."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import cast

from lark import Tree

from seirc.model import expressions as ex
from seirc.model.data_files import csv_table
from seirc.model.ir import Declaration
from seirc.model.numbers import constant_value
from seirc.model.resolve import arguments_of, bare_name, counted_arguments, expression, parts
from seirc.model.scope import Scope
from seirc.syntax.parser import name_of, text_of


def declaration(scope: Scope, keyword: str, tree: Tree) -> Declaration:
    reference, value_tree, range_tree, description = parts(tree)
    name = name_of(parts(reference)[0])
    named = scope.names[name]
    variables = unnamed_variables(named.indices)
    for position, item in enumerate(arguments_of(reference)):
        if item.data == "binding":
            variables[position] = replace(variables[position], name=name_of(parts(item)[0]))
            if variables[position].name in scope.variables:
                raise scope.error("E202", f"the variable `{parts(item)[0]}` is used twice", item)
            scope = scope.with_variable(variables[position])
    value = None if value_tree is None else whole_value(scope, value_tree, name, named.indices)
    if value is None and keyword == "let":
        raise scope.error("E215", f"the let `{name}` needs a value", tree, f"write `let {name} = ...`")
    if value is None and keyword == "compartment":
        value = ex.number(0)
    low, high = (Fraction(0), None) if range_tree is None else _range(scope, range_tree, keyword)
    if named.kind == "let":
        low = high = None
    kind = cast(ex.Kind, named.kind)
    return Declaration(name, kind, tuple(variables), value, text_of(description), named.span, low, high)


def unnamed_variables(indices: Sequence[ex.Index]) -> list[ex.Variable]:
    """Variables for `C[age, age]`, where the user named none. The value cannot refer to them."""
    return [ex.Variable(f"_{position + 1}", index) for position, index in enumerate(indices)]


def whole_value(scope: Scope, tree: Tree, name: str, indices: Sequence[ex.Index]) -> ex.Expr:
    """A table, inline or from a file, or one expression for every cell."""
    if indices and tree.data == "call" and parts(tree)[0] == "csv":
        return csv_table(scope, tree, counted_arguments(scope, tree, "csv", 1, 2), indices)
    if tree.data != "list" or not indices:
        return expression(scope, tree)
    wanted = [len(index.labels) for index in indices]
    level, shape = [tree], []
    while level[0].data == "list":
        shape.append(len(level[0].children))
        for row in level:
            if row.data != "list" or len(row.children) != shape[-1]:
                size = len(row.children) if row.data == "list" else 1
                message = (
                    f"this row has {size} where the first has {shape[-1]}; `{name}` needs {_shape(wanted)}"
                )
                raise scope.error("E216", message, row)
        level = [item for row in level for item in parts(row)]
    if shape != wanted:
        names = ", ".join(index.name for index in indices)
        message = f"`{name}[{names}]` needs a table of {_shape(wanted)}, but this one is {_shape(shape)}"
        raise scope.error("E216", message, tree, "if a number has a decimal comma, write it with a point")
    outside = replace(scope, variables={})
    return ex.Table(tuple(expression(outside, item) for item in level), span=scope.span(tree))


def _shape(sizes: Sequence[int]) -> str:
    return " x ".join(map(str, sizes))


def _range(scope: Scope, tree: Tree, keyword: str) -> tuple[Fraction | None, Fraction | None]:
    low, high = (_range_end(scope, end, sign) for end, sign in zip(parts(tree), (-1, 1), strict=True))
    if low is not None and high is not None and low >= high:
        raise scope.error("E214", "a range runs from a lower number to a higher one", tree)
    if keyword == "let" or (keyword == "compartment" and (high is not None or low not in (None, 0))):
        hint = "only `in -inf..inf`, for a quantity that may go negative" if keyword == "compartment" else ""
        raise scope.error("E214", f"a {keyword} cannot have this range", tree, hint)
    return low, high


def _range_end(scope: Scope, tree: Tree, outward: int) -> Fraction | None:
    unsigned, sign = tree, 1
    if tree.data == "signed":
        unsigned, sign = parts(tree)[1], -1 if parts(tree)[0].type == "MINUS" else 1
    if bare_name(unsigned) == "inf":
        if sign != outward:
            raise scope.error("E214", "a range runs from a lower number to a higher one", tree)
        return None
    value = constant_value(expression(scope, tree))
    if value is None:
        raise scope.error("E214", "each end of a range is a number or `inf`", tree)
    return value
