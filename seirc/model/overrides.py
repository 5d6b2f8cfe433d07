"""A model with other values: a scenario, `--set`, or a claim's `where`."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from fractions import Fraction
from math import isfinite
from numbers import Rational, Real
from pathlib import Path
from typing import Any

from seirc.diagnostics import Diagnostic, SeircError, Source, Span, did_you_mean, error
from seirc.model import expressions as ex
from seirc.model.assignments import assignment
from seirc.model.cells import Cells
from seirc.model.checks import check_model
from seirc.model.flatten import cell_values, cells_of, expand_assignment
from seirc.model.ir import Assignment, Declaration, Model, Scenario, family_of
from seirc.model.printing import quote
from seirc.model.scope import Named, Scope
from seirc.model.size import check_size
from seirc.syntax.parser import parse_assignment

Setting = str | float | Fraction


def with_values(
    model: Model, scenario: str | None = None, values: Mapping[str, Setting] | None = None
) -> Model:
    """The checked model under a scenario, and then with `values`: numbers, or text in the language.

    A key is a parameter, a compartment (its initial value) or one cell. Once a scenario is applied the
    others are dropped, since they describe changes from the declared values.
    """
    if scenario is None and not values:
        return model
    if scenario is not None:
        chosen = find_scenario(model, scenario)
        model = replace(assign(model, chosen.assignments), scenario=scenario, scenarios=())
    scope = _scope_of(model)
    settings = []
    for name, value in (values or {}).items():
        with scope.recovering():
            settings.append(_read_setting(scope, name, value))
    if scope.problems:
        raise SeircError(scope.problems)
    check_size(replace(model, dfe=tuple(change for setting in settings for change in setting)), ())
    model = assign(model, [change for setting in settings for change in settle(model, setting)])
    check_model(model)
    return model


def find_scenario(model: Model, name: str) -> Scenario:
    known = {each.name: each for each in model.scenarios}
    if name not in known:
        hint = did_you_mean(name, known) or (
            f"the scenarios are {', '.join(known)}" if known else "it has none"
        )
        raise error("E201", f"the model has no scenario `{name}`", model.source.name, hint)
    return known[name]


def assign(model: Model, changes: Iterable[Assignment]) -> Model:
    """The model with these as its declared values, unchecked."""
    flat, indexed = cells_of(model), cells_of(model, flat=False)
    changed: dict[str, Declaration] = {}
    tables: dict[str, dict[str, ex.Expr | None]] = {}
    for change in changes:
        declared = model.declarations[change.target.name]
        if change.target.subscripts == change.variables and change.guard is None and _spans(change, declared):
            named = any(isinstance(part, ex.Variable) for part in ex.walk(change.value))
            changed[declared.name] = replace(
                declared, value=change.value, variables=change.variables if named else declared.variables
            )
            tables.pop(declared.name, None)
            continue
        if declared.name not in tables:
            current = cell_values(changed.get(declared.name, declared), indexed)
            tables[declared.name] = dict(zip(declared.cells, current, strict=True))
        for cell in expand_assignment(indexed, change):
            tables[declared.name][flat.name(cell.target, {})] = cell.value
    for name, table in tables.items():
        if unset := next((cell for cell, value in table.items() if value is None), None):
            hint = f"give `{name}` a value for all its cells first"
            raise error("E210", f"`{unset}` is left without a value", model.declarations[name].span, hint)
        changed[name] = replace(model.declarations[name], value=ex.Table(tuple(filter(None, table.values()))))
    return replace(
        model,
        compartments=tuple(changed.get(each.name, each) for each in model.compartments),
        parameters=tuple(changed.get(each.name, each) for each in model.parameters),
    )


def _spans(change: Assignment, declared: Declaration) -> bool:
    return tuple(variable.index for variable in change.variables) == declared.indices


def settle_scenario(model: Model, scenario: Scenario) -> Scenario:
    return replace(scenario, assignments=tuple(settle(model, scenario.assignments)))


def settle(model: Model, changes: Iterable[Assignment]) -> Iterable[Assignment]:
    """In `beta = beta/2`, the right side means the declared value: write that in, so no circle arises."""
    flat, indexed = cells_of(model), cells_of(model, flat=False)
    old: dict[str, ex.Expr | None] = {}
    for change in changes:
        declared = model.declarations[change.target.name]
        if all(ref.name != declared.name for ref in ex.references(change.value)):
            yield change
            continue
        if declared.cells[0] not in old:
            old |= zip(declared.cells, cell_values(declared, indexed), strict=True)
        for cell in expand_assignment(indexed, change):
            yield replace(cell, value=_with_old_values(cell.value, declared.name, old, flat))


def _with_old_values(value: ex.Expr, name: str, old: Mapping[str, ex.Expr | None], flat: Cells) -> ex.Expr:
    def previous(part: ex.Expr) -> ex.Expr | None:
        if not isinstance(part, ex.Ref) or part.name != name:
            return None
        if found := old[flat.name(part, {})]:
            return found
        raise error("E210", f"`{name}` has no declared value to change", part.span, "give it one in the file")

    return ex.substitute(value, previous)


def _scope_of(model: Model) -> Scope:
    names = {name: Named(each.kind, each.span, each.indices) for name, each in model.declarations.items()}
    names |= {each.name: Named("flow", each.span) for each in model.flows}
    names |= {each.name: Named("index", each.span) for each in model.indices if each.span}
    return Scope(model.source, Path(), model.time_unit, names, {each.name: each for each in model.indices})


def _read_setting(scope: Scope, name: str, value: Setting) -> list[Assignment]:
    family = scope.names.get(family_of(name))
    labels = [label.strip() for label in name.partition("[")[2].removesuffix("]").split(",")]
    if family and "[" in name and len(labels) == len(family.indices):
        spelt = [
            quote(label) if label in index.labels and not (index.numeric or label.isidentifier()) else label
            for label, index in zip(labels, family.indices, strict=True)
        ]
        name = f"{family_of(name)}[{','.join(spelt)}]"
    source = Source("--set", f"{name}={_as_text(value)}".replace("\n", " "))
    tree = parse_assignment(source)
    if isinstance(tree, Diagnostic):
        raise SeircError([tree])
    if family and family.kind == "let":
        hint = "set the parameters that it is worked out from"
        message = f"`{family_of(name)}` is worked out during the run, so it cannot be set"
        raise error("E203", message, Span(source, 0, len(name)), hint)
    return assignment(replace(scope, source=source), tree, "parameter", "compartment")


def _as_text(value: object) -> str:
    if isinstance(value, Rational):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value)) if isfinite(value) else str(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{', '.join(map(_as_text, value))}]"
    return str(value)


def as_lets(flat: Model, names: Collection[str]) -> Model:
    """The flat model with these parameters tied to their values, so that the algebra writes them out."""

    def retag(item: Any) -> Any:
        if isinstance(item, ex.Ref):
            return replace(item, kind="let") if item.name in names else item
        if isinstance(item, tuple):
            return tuple(map(retag, item))
        if is_dataclass(item) and not isinstance(item, type | Span | Source | Diagnostic | ex.Series):
            return replace(item, **{each.name: retag(getattr(item, each.name)) for each in fields(item)})
        return item

    model: Model = retag(replace(flat, scenarios=()))
    tied = tuple(replace(each, kind="let") for each in model.parameters if each.name in names)
    free = tuple(each for each in model.parameters if each.name not in names)
    return replace(model, parameters=free, lets=(*tied, *model.lets))
