"""Expression trees to IR expressions: names are looked up, and numbers told from conditions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any, cast

from lark import Token, Tree

from seirc.diagnostics import did_you_mean
from seirc.model import expressions as ex
from seirc.model.data_files import series
from seirc.model.functions import MATHEMATICAL, argument_counts
from seirc.model.ir import cell_name
from seirc.model.numbers import check_power, constant_value, read_number
from seirc.model.scope import Scope
from seirc.syntax.parser import name_of, text_of

VALUED = ("compartment", "parameter", "let")
MEASURES = ("peak", "peak_time", "final", "total")
POINTS = ("dfe", "endemic")
_CONDITIONS = ("formula", "conjunction", "negated", "comparison")
_PASTED = {"≤": "<=", "≥": ">=", "≠": "!="}
_FOREIGN = {
    **dict.fromkeys(("pow", "power"), "write `a^b`"),
    **dict.fromkeys(("ifelse", "IF", "If", "piecewise"), "write `if(CONDITION, THEN, OTHERWISE)`"),
    "c": "write a table in square brackets, as in `[1, 2]`",
}


def parts(tree: Tree) -> list[Any]:
    return tree.children


def arguments_of(tree: Tree) -> list[Tree]:
    """What stands in the brackets of a reference or a call."""
    last = parts(tree)[-1]
    return parts(last) if isinstance(last, Tree) else []


def bare_name(tree: Tree) -> str:
    """The name, where the tree is a name and no more, and otherwise nothing."""
    return name_of(parts(tree)[0]) if tree.data == "reference" and len(tree.children) == 1 else ""


def expression(scope: Scope, tree: Tree) -> ex.Expr:
    """A number-valued expression. A part in error is noted and left as a blank, so the rest is still read."""
    with scope.recovering():
        return _expression(scope, tree)
    return ex.Variable("", ex.Index("", ("",), numeric=True))


def _expression(scope: Scope, tree: Tree) -> ex.Expr:
    span, items = scope.span(tree), parts(tree)
    match tree.data:
        case "number":
            return read_number(scope.span(items[0]))
        case "reference":
            return _name(scope, tree)
        case "sum":
            terms = [expression(scope, items[0])]
            for sign, item in zip(items[1::2], items[2::2], strict=True):
                term = expression(scope, item)
                terms.append(ex.Neg(term, span=term.span) if sign.type == "MINUS" else term)
            return ex.Add(tuple(terms), span=span)
        case "product":
            return _product(scope, tree)
        case "signed":
            operand = expression(scope, items[1])
            return ex.Neg(operand, span=span) if items[0].type == "MINUS" else operand
        case "power":
            power = ex.Pow(expression(scope, items[0]), expression(scope, items[1]), span=span)
            check_power(power)
            return power
        case "choice":
            test, then, otherwise = counted_arguments(scope, tree, "if", 3, 3)
            return ex.If(
                condition(scope, test), expression(scope, then), expression(scope, otherwise), span=span
            )
        case "call":
            return replace(_call(scope, tree), span=span)
        case "derivative" if scope.in_claim:
            return ex.Quantity("derivative", (reference(scope, tree, "compartment", "let"),), span=span)
        case "derivative":
            raise scope.error("E204", "a derivative can only start an equation or stand in a claim", tree)
        case "list":
            hint = "group with round brackets; a table is the whole value of an indexed name"
            raise scope.error("E204", "a number is needed here, not a list", tree, hint)
        case "text" | "binding":
            raise scope.error("E204", "a number is needed here", tree)
    hint = f"write `if({span.text[:60]}, 1, 0)`"
    raise scope.error("E204", "a number is needed here, not a condition", tree, hint)


def _product(scope: Scope, tree: Tree) -> ex.Expr:
    span, items = scope.span(tree), parts(tree)
    factors = [expression(scope, items[0])]
    for operator, item in zip(items[1::2], items[2::2], strict=True):
        factor = expression(scope, item)
        if operator.type == "TIMES":
            factors.append(factor)
        elif constant_value(factor) == 0:
            raise scope.error("E208", "this divides by zero", item)
        else:
            factors = [ex.Div(ex.multiply(factors, span), factor, span=span)]
    return ex.multiply(factors, span)


def condition(scope: Scope, tree: Tree) -> ex.Expr:
    span, items = scope.span(tree), parts(tree)
    if tree.data not in _CONDITIONS:
        raise scope.error(
            "E204", "a condition is needed here", tree, f"compare it, as in `{span.text[:60]} > 0`"
        )
    if tree.data != "comparison":
        operator = {"formula": "or", "conjunction": "and", "negated": "not"}[str(tree.data)]
        return ex.Logic(operator, tuple(condition(scope, item) for item in items), span=span)
    links = []
    for left, operator, right in zip(items[0::2], items[1::2], items[2::2], strict=False):
        index = _named_index(scope, left) or _named_index(scope, right)
        sides = (
            subscript(scope, side, index) if index else expression(scope, side) for side in (left, right)
        )
        links.append(ex.Compare(_PASTED.get(operator, str(operator)), *sides, span=span))
    return links[0] if len(links) == 1 else ex.Logic("and", tuple(links), span=span)


def _name(scope: Scope, tree: Tree) -> ex.Expr:
    name, span = bare_name(tree), scope.span(tree)
    if name in scope.variables:
        variable = scope.variables[name]
        if not variable.index.numeric:
            message = f"`{name}` is a label of `{variable.index.name}`, not a number"
            raise scope.error("E204", message, tree, f"use it as a subscript, or compare it: `{name} == ...`")
        return replace(variable, span=span)
    if name not in scope.names and name not in scope.aliases and name not in scope.doubtful:
        if name == "t":
            return ex.Time(span=span)
        if name in ("pi", "π"):
            return ex.Pi(span=span)
        if name in ("R0", "R₀", "R_0") and scope.in_claim:
            return ex.Quantity("R0", span=span)
    return reference(scope, tree, *VALUED)


def reference(scope: Scope, tree: Tree, *kinds: str) -> ex.Ref:
    name, named = scope.look_up(parts(tree)[0], *kinds)
    given = arguments_of(tree)
    if len(given) != len(named.indices):
        hint = f"write `{name}` alone"
        if named.indices:
            variables = "abcdefgh"[: len(named.indices)]
            cell = f"{name}[{', '.join(variables)}]"
            bound = ", ".join(
                f"{each} in {index.name}" for each, index in zip(variables, named.indices, strict=False)
            )
            hint = f"write `{cell}` for one cell, or `sum({bound}, {cell})` for the total"
        declared = cell_name(name, [index.name for index in named.indices])
        noun = "index" if len(named.indices) < 2 else "indices"
        message = f"`{declared}` takes {len(named.indices) or 'no'} {noun}"
        raise scope.error("E212", f"{message}, but has {len(given) or 'none'} here", tree, hint)
    subscripts = tuple(subscript(scope, *pair) for pair in zip(given, named.indices, strict=True))
    return ex.Ref(name, cast(ex.Kind, named.kind), subscripts, span=scope.span(tree))


def _named_index(scope: Scope, tree: Tree) -> ex.Index | None:
    """The named index whose variable starts this side of a comparison."""
    variable = scope.variables.get(bare_name(parts(tree)[0] if tree.data == "sum" else tree))
    return variable.index if variable and not variable.index.numeric else None


def label_text(tree: Tree) -> str:
    if tree.data == "text":
        return text_of(parts(tree)[0])
    return str(parts(tree)[0]) if tree.data == "number" else bare_name(tree)


def subscript(scope: Scope, tree: Tree, index: ex.Index) -> ex.Expr:
    span = scope.span(tree)
    name = name_of(parts(tree)[0]) if tree.data == "binding" else bare_name(tree)
    if name in scope.variables:
        own = scope.variables[name].index
        if own.labels != index.labels and not (own.numeric and index.numeric):
            raise scope.error("E212", f"`{name}` runs over `{own.name}`, but this takes `{index.name}`", tree)
        return replace(scope.variables[name], span=span)
    if index.numeric:
        return _of_indices(scope, tree, _expression(scope, tree))
    if tree.data == "sum":
        first, *rest = parts(tree)
        steps = [_of_indices(scope, item, expression(scope, item)) for item in rest[1::2]]
        signed = [
            ex.Neg(step) if sign.type == "MINUS" else step
            for sign, step in zip(rest[::2], steps, strict=True)
        ]
        return ex.Add((subscript(scope, first, index), *signed), span=span)
    label = label_text(tree)
    if label not in index.labels:
        hint = did_you_mean(label, index.labels) or (
            f"its labels are {', '.join(index.labels[:20])}; a variable is bound with `a in {index.name}`"
        )
        raise scope.error("E212", f"`{span.text[:40]}` is not a label of `{index.name}`", tree, hint)
    return ex.Label(index, index.first + index.labels.index(label), span=span)


def _of_indices(scope: Scope, tree: Tree, node: ex.Expr) -> ex.Expr:
    if any(isinstance(part, ex.Ref | ex.Time | ex.Series | ex.Quantity | ex.Sum) for part in ex.walk(node)):
        message = "subscripts and guards can use only index variables, labels and numbers"
        raise scope.error(
            "E212", message, tree, "for a condition on anything else, use `if(...)` in the value"
        )
    return node


def bind(scope: Scope, bindings: Sequence[Tree]) -> tuple[Scope, tuple[ex.Variable, ...], ex.Expr | None]:
    """The scope inside `a in age, k in stage if k < 3`, its variables, and its guard."""
    variables = []
    for binding in bindings:
        token, domain, _ = parts(binding)
        if isinstance(domain, Token):
            if name_of(token) in scope.variables:
                raise scope.error(
                    "E202", f"the variable `{token}` is already in use here", token, "rename it"
                )
            index = scope.indices[scope.look_up(domain, "index")[0]]
            variables.append(ex.Variable(name_of(token), index, span=scope.span(token)))
            scope = scope.with_variable(variables[-1])
    tests = [parts(binding)[2] for binding in bindings if parts(binding)[2]]
    guards = tuple(_of_indices(scope, test, condition(scope, test)) for test in tests)
    return scope, tuple(variables), ex.Logic("and", guards) if len(guards) > 1 else next(iter(guards), None)


def alias_choices(scope: Scope, bindings: Sequence[Tree], whole: Tree) -> Iterator[dict[str, str]]:
    """Every way to pick the names of `X in (S, E, I)`; one empty way where there is no such binding."""
    lists = {}
    for binding in bindings:
        token, domain, _ = parts(binding)
        if isinstance(domain, Tree):
            names = [scope.look_up(member, *VALUED)[0] for member in parts(domain)]
            if len(set(names)) < len(names):
                raise scope.error("E202", "this list has a name twice", domain)
            lists[name_of(token)] = names
    for choice in product(*lists.values()):
        if lists:
            scope.count_copy(whole)
        yield dict(zip(lists, choice, strict=True))


def counted_arguments(scope: Scope, tree: Tree, function: str, fewest: int, most: int | None) -> list[Tree]:
    given = arguments_of(tree)
    if fewest <= len(given) <= (len(given) if most is None else most):
        return given
    wanted = (
        f"{fewest}" if most == fewest else f"at least {fewest}" if most is None else f"{fewest} or {most}"
    )
    comma = len(given) > fewest and re.search(r"\d,\d", scope.span(tree).text)
    hint = "if a number has a decimal comma, write it with a point" if comma else ""
    message = f"`{function}` takes {wanted} argument{'s' * (wanted != '1')}, not {len(given)}"
    raise scope.error("E205", message, tree, hint)


def _call(scope: Scope, tree: Tree) -> ex.Expr:
    function = name_of(parts(tree)[0])
    if function in MATHEMATICAL:
        given = counted_arguments(scope, tree, function, *argument_counts(function))
        return MATHEMATICAL[function](*(expression(scope, argument) for argument in given))
    if function == "sum":
        return _sum(scope, tree)
    if function in ("time", "pi") and not arguments_of(tree):
        return ex.Time() if function == "time" else ex.Pi()
    if function == "size":
        (index,) = counted_arguments(scope, tree, function, 1, 1)
        if not bare_name(index):
            raise scope.error("E205", "`size` takes the name of an index", index)
        return ex.Number(Fraction(len(scope.indices[scope.look_up(parts(index)[0], "index")[0]].labels)))
    if function == "series":
        return series(scope, tree, counted_arguments(scope, tree, function, 2, 3))
    if function in ("R0", "charpoly", *POINTS, *MEASURES) and scope.in_claim:
        return _quantity(scope, tree, function)
    if function in scope.names or function in scope.aliases:
        hint = f"for a product, write `{function}*(...)`; a cell is `{function}[...]`"
        if [bare_name(argument) for argument in arguments_of(tree)] == ["t"]:
            hint = f"write `{function}` alone: its dependence on time is understood"
        raise scope.error("E205", f"`{function}` is not a function, and a `*` may be missing", tree, hint)
    if function in ("R0", "charpoly", *POINTS, *MEASURES):
        raise scope.error("E205", f"`{function}(...)` is a result, which only a claim can use", tree)
    if function == "csv":
        raise scope.error("E205", "`csv(...)` can only be the whole value of an indexed name", tree)
    known = [*MATHEMATICAL, "sum", "size", "series"]
    hint = _FOREIGN.get(function) or did_you_mean(function, known) or f"the functions are {', '.join(known)}"
    raise scope.error("E205", f"there is no function `{function[:40]}`", parts(tree)[0], hint)


def _sum(scope: Scope, tree: Tree) -> ex.Expr:
    *bindings, body = counted_arguments(scope, tree, "sum", 1, None)
    if not bindings or any(binding.data != "binding" for binding in bindings):
        raise scope.error(
            "E205", "`sum` needs to be told what to sum over", tree, "write `sum(a in age, I[a])`"
        )
    terms = []
    for aliases in alias_choices(scope, bindings, tree):
        inner, variables, guard = bind(scope.with_aliases(aliases), bindings)
        term = expression(inner, body)
        terms.append(ex.Sum(variables, guard, term, span=scope.span(tree)) if variables or guard else term)
    return ex.add(terms)


def _quantity(scope: Scope, tree: Tree, function: str) -> ex.Expr:
    if function == "R0":
        counted_arguments(scope, tree, function, 0, 0)
        return ex.Quantity("R0")
    if function == "charpoly":
        point, position, *block = counted_arguments(scope, tree, function, 2, None)
        k = constant_value(expression(scope, position))
        if bare_name(point) not in POINTS or k is None or k.denominator != 1 or k < 0:
            hint = "write `charpoly(dfe, 2, E, I)` or `charpoly(endemic, 1)`"
            raise scope.error("E205", "`charpoly` takes `dfe` or `endemic`, then a whole number", tree, hint)
        compartments = [_plain_reference(scope, item, "compartment") for item in block]
        return ex.Quantity(function, (ex.Number(k), *compartments), bare_name(point))
    (argument,) = counted_arguments(scope, tree, function, 1, 1)
    if function in POINTS:
        return ex.Quantity(function, (expression(scope, argument),))
    if argument.data != "reference":
        raise scope.error(
            "E205", f"`{function}` takes a name", argument, "give the expression one with `let`"
        )
    name, _ = scope.look_up(
        parts(argument)[0], *(("flow",) if function == "total" else ("compartment", "let", "flow"))
    )
    return ex.Quantity(
        function, subject=cell_name(name, [label_text(each) for each in arguments_of(argument)])
    )


def _plain_reference(scope: Scope, tree: Tree, kind: str) -> ex.Ref:
    if tree.data != "reference":
        raise scope.error("E203", f"the name of a {kind} is needed here", tree)
    return reference(scope, tree, kind)
