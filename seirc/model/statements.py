"""Flows, events, scenarios, claims and the analysis's guides, from their trees."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from lark import Tree

from seirc.model import expressions as ex
from seirc.model.assignments import assignments
from seirc.model.equations import Equation
from seirc.model.ir import (
    Approximation,
    Claim,
    Event,
    Flow,
    Identity,
    Party,
    Scenario,
    StabilityStatement,
    cell_name,
)
from seirc.model.numbers import constant_value, last_digit, read_number
from seirc.model.resolve import (
    POINTS,
    alias_choices,
    arguments_of,
    bare_name,
    bind,
    condition,
    expression,
    label_text,
    parts,
    reference,
)
from seirc.model.scope import Scope
from seirc.syntax.parser import name_of, text_of

_STABILITY = ("stable", "unstable", "globally_stable")


def flows(scope: Scope, tree: Tree) -> Iterator[Flow]:
    head, left, right, rate, description = parts(tree)
    name, bound, span = name_of(parts(head)[0]), arguments_of(head), scope.span(tree)
    for item in bound:
        if item.data != "binding":
            hint = f"write `flow {name}[a in {scope.span(item).text[:30]}]`"
            raise scope.error("E212", "a flow's index needs a variable", item, hint)
    if not left.children and not right.children:
        raise scope.error("E215", f"the flow `{name}` has no compartment on either side", head)
    for aliases in alias_choices(scope, bound, tree):
        inner, variables, guard = bind(scope.with_aliases(aliases), bound)
        sources, targets = _parties(inner, left), _parties(inner, right)
        value = expression(inner, rate)
        yield Flow(
            name,
            tuple(aliases.values()),
            variables,
            guard,
            sources,
            targets,
            value,
            text_of(description),
            span,
        )


def _parties(scope: Scope, tree: Tree) -> tuple[Party, ...]:
    found = []
    for party in parts(tree)[::2]:
        count, *_, compartment = parts(party)
        with scope.recovering():
            number = Fraction(1) if count is None else read_number(scope.span(count)).value
            found.append(Party(reference(scope, compartment, "compartment"), number))
    return tuple(found)


def equation(scope: Scope, tree: Tree) -> Equation:
    head, right, _ = parts(tree)
    inner, variables, guard = bind(scope, [item for item in arguments_of(head) if item.data == "binding"])
    target = reference(inner, head, "compartment")
    return Equation(target, variables, guard, expression(inner, right), scope.span(tree))


def event(scope: Scope, tree: Tree, model_start: Fraction) -> Event:
    *header, body, description = parts(tree)
    changes = assignments(scope, body, "compartment", "parameter")
    base = Event("when", changes, text_of(description), scope.span(tree))
    if tree.data == "when":
        return replace(base, condition=condition(scope, header[0]))
    if tree.data == "at":
        return replace(base, kind="at", start=expression(scope, header[0]))
    period, start, end = (item and expression(scope, item) for item in header)
    if start is None:
        start = ex.Add((ex.number(model_start), period), span=period.span) if model_start else period
    return replace(base, kind="every", period=period, start=start, end=end)


def scenario(scope: Scope, tree: Tree) -> Scenario:
    name, before, body, after = parts(tree)
    changes = assignments(scope, body, "parameter", "compartment")
    return Scenario(name_of(name), changes, text_of(before or after), scope.span(name))


def listed_cells(scope: Scope, tree: Tree, kind: str, cells: Sequence[str]) -> Iterator[str]:
    """The cells that an `infected` or `new` statement lists, out of all the cells of that kind."""
    for item in parts(tree):
        with scope.recovering():
            name, _ = scope.look_up(parts(item)[0], kind)
            wanted = cell_name(name, [label_text(each) for each in arguments_of(item)])
            matching = [cell for cell in cells if cell == wanted or cell.startswith(f"{wanted}[")]
            if not matching and cells and arguments_of(item):
                raise scope.error(
                    "E212", f"`{name}` has no such cell", item, f"`{name}` alone lists all its cells"
                )
            yield from matching


def claim(scope: Scope, tree: Tree) -> Claim:
    labelled, about, premise, where = parts(tree)
    label, body = parts(labelled)
    substitutions = assignments(scope, where, "parameter")
    scope = replace(scope, in_claim=True)
    span = scope.span(tree)
    text = span.source.text[(label.end_pos if label else span.start + len("claim")) : span.end]
    statement: Identity | Approximation | StabilityStatement
    if body.data == "call" and parts(body)[0] in _STABILITY and about is None:
        points = [bare_name(item) for item in arguments_of(body)]
        if len(points) != 1 or points[0] not in POINTS:
            raise scope.error("E217", f"`{parts(body)[0]}` takes `dfe` or `endemic`", body)
        statement = StabilityStatement(str(parts(body)[0]), points[0], premise and condition(scope, premise))
    elif premise is not None:
        hint = "fix values with `where`; a formula for the endemic state already assumes that it exists"
        raise scope.error("E217", "only a claim about stability takes `if`", premise, hint)
    elif about is not None:
        statement = _approximation(scope, body, about)
    elif body.data == "comparison" and parts(body)[1::2] == ["=="] and len(body.children) == 3:
        statement = Identity(expression(scope, parts(body)[0]), expression(scope, parts(body)[2]))
    else:
        hint = "a claim is `A == B`, `A ~= NUMBER`, or `stable(dfe) if CONDITION` and its kin"
        raise scope.error("E217", "this is not a claim that can be judged", body, hint)
    one_line = " ".join(word for line in text.split("\n") for word in line.partition("#")[0].split())
    return Claim(text_of(label) or f"line {span.line}", statement, substitutions, one_line, span)


def _approximation(scope: Scope, left: Tree, right: Tree) -> Approximation:
    """The right side is a number as printed: `-0.05`, `1.2e-3` or `1.2*10^-3`."""
    node, scale = expression(scope, right), Fraction(1)
    match node:
        case ex.Mul(factors=(digits, ex.Pow(base=ex.Number(value=10)) as power)):
            node, scale = digits, constant_value(power) or Fraction(0)
    sign = -1 if isinstance(node, ex.Neg) else 1
    node = node.operand if isinstance(node, ex.Neg) else node
    if not isinstance(node, ex.Number) or not node.text or not scale:
        raise scope.error(
            "E217", "`~=` compares with a number as it was printed", right, "for a formula, use `==`"
        )
    return Approximation(expression(scope, left), sign * node.value * scale, last_digit(node) * scale)
