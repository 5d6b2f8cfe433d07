"""Statements to a model. What needs the whole model is checked afterwards, in `checks`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

from lark import Tree

from seirc.diagnostics import Diagnostic, SeircError, Source
from seirc.model import statements as read
from seirc.model.assignments import assignments
from seirc.model.checks import check_equations
from seirc.model.declarations import declaration
from seirc.model.equations import recover_flows
from seirc.model.flatten import flow_cells
from seirc.model.ir import Choice, Declaration, Model
from seirc.model.names import declarations_in, declare_names, owns_name
from seirc.model.numbers import constant_value
from seirc.model.order import definition_order
from seirc.model.overrides import settle_scenario
from seirc.model.resolve import expression, parts
from seirc.model.scope import Named, Scope
from seirc.model.size import check_size
from seirc.syntax.parser import name_of, parse_statements, text_of

T = TypeVar("T")


def build_model(source: Source, default_name: str, folder: Path) -> Model:
    parsed = parse_statements(source)
    trees = parsed.statements
    scope = Scope(source, folder, problems=parsed.diagnostics, doubtful=parsed.doubtful_names)

    def each(keywords: str, build: Callable[[Tree], Iterable[T]]) -> tuple[T, ...]:
        built: list[T] = []
        for tree in trees:
            if tree.data in keywords.split():
                with scope.recovering():
                    built.extend(build(tree))
        return tuple(built)

    heading, period = _single(scope, trees, "model"), _single(scope, trees, "time")
    name, title = parts(heading) if heading else (None, None)
    unit = parts(period)[1] if period else None
    scope = replace(scope, time_unit=text_of(unit) if unit and unit.type == "STRING" else name_of(unit or ""))
    declare_names(scope, trees)
    start, end = _period(scope, period)
    scope = replace(scope, start=float(start))
    declared = _declarations(scope, trees)
    equations = each("equation", lambda tree: [read.equation(scope, tree)])
    model = Model(
        name=name_of(name) if name else default_name,
        title=text_of(title),
        citations=each("source", lambda tree: [text_of(parts(tree)[0])]),
        start=start,
        end=end,
        time_unit=scope.time_unit,
        indices=tuple(scope.indices.values()),
        compartments=tuple(item for item in declared if item.kind == "compartment"),
        parameters=tuple(item for item in declared if item.kind == "parameter"),
        lets=tuple(item for item in declared if item.kind == "let"),
        flows=each("flow", lambda tree: read.flows(scope, tree)),
        events=each("at every when", lambda tree: [read.event(scope, tree, start)]),
        scenarios=each("scenario", lambda tree: [read.scenario(scope, tree)]),
        claims=each("claim", lambda tree: [read.claim(scope, tree)]),
        infected=None,
        new_infections=None,
        dfe=each("dfe", lambda tree: assignments(scope, parts(tree)[0], "compartment")),
        source=source,
    )
    if not declared and not scope.problems:
        hint = "`seirc new NAME` writes a model to start from"
        scope.problems.append(Diagnostic("E215", "this file declares nothing", f"{source.name}:1:1", hint))
    with scope.recovering():
        check_size(model, equations)
        definition_order(model)
    if not scope.problems:
        with scope.recovering():
            check_equations(model, equations)
            model = replace(model, flows=(*model.flows, *recover_flows(model, equations)))
            model = replace(model, scenarios=tuple(settle_scenario(model, item) for item in model.scenarios))
    with scope.recovering():
        model = _with_choices(scope, trees, model, has_equations=bool(equations))
    if scope.problems:
        raise SeircError(scope.problems)
    return model


def _single(scope: Scope, trees: Sequence[Tree], keyword: str) -> Tree | None:
    found = [tree for tree in trees if tree.data == keyword]
    for repeat in found[1:2]:
        message = f"there is already a `{keyword}` statement, on line {scope.span(found[0]).line}"
        scope.problems.append(Diagnostic("E202", message, scope.span(repeat)))
    return found[0] if found else None


def _period(scope: Scope, tree: Tree | None) -> tuple[Fraction, Fraction]:
    if tree:
        with scope.recovering():
            start, end = (constant_value(expression(scope, item)) for item in parts(parts(tree)[0]))
            if start is None or end is None or float(start) >= float(end):
                raise scope.error("E214", "time runs from one number up to a larger one", parts(tree)[0])
            return start, end
    return Fraction(0), Fraction(100)


def _declarations(scope: Scope, trees: Sequence[Tree]) -> list[Declaration]:
    declared = []
    for keyword, item in declarations_in(trees):
        if owns_name(scope, parts(parts(item)[0])[0]):
            with scope.recovering():
                declared.append(declaration(scope, keyword, item))
    return declared


def _with_choices(scope: Scope, trees: Sequence[Tree], model: Model, has_equations: bool) -> Model:
    """`new` comes last, since it may list flows that were recovered from equations."""
    sound = not scope.problems
    scope.names.update({flow.name: Named("flow", flow.span) for flow in model.flows if flow.recovered})

    def choice(keyword: str, kind: str, cells: Callable[[], list[str]]) -> Choice | None:
        found = [tree for tree in trees if tree.data == keyword]
        if not found or (kind == "flow" and has_equations and not sound):
            return None
        known = cells() if sound else []
        listed = {cell for tree in found for cell in read.listed_cells(scope, tree, kind, known)}
        return Choice(tuple(cell for cell in known if cell in listed), scope.span(found[0]))

    return replace(
        model,
        infected=choice(
            "infected", "compartment", lambda: [c for item in model.compartments for c in item.cells]
        ),
        new_infections=choice("new", "flow", lambda: [c for flow in model.flows for c in flow_cells(flow)]),
    )
