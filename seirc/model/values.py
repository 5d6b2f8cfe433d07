"""The numbers that a run starts from, and whether they are admissible."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from seirc import limits
from seirc.diagnostics import Diagnostic, SeircError, Span
from seirc.model.evaluate import MissingValue, Value, describe_failure, evaluate
from seirc.model.expressions import Expr, Number, references
from seirc.model.flatten import flatten
from seirc.model.ir import Declaration, Model, family_of, once_per_model
from seirc.model.order import definition_order, reach
from seirc.model.printing import number_text


@once_per_model
def starting_values(model: Model) -> dict[str, Value | None]:
    """Each cell of the parameters, constant lets and compartments; None where a value is missing.

    Raises `SeircError` for values that cannot be computed or lie outside their range.
    """
    flat = flatten(model)
    if flat is not model:
        return starting_values(flat)
    values: dict[str, Value | None] = {}
    problems: dict[str, Diagnostic] = {}
    for each in definition_order(flat):
        if each.kind == "let" and each.value and not reach(flat, each.value).constant:
            continue
        values[each.name] = None
        try:
            value = evaluate(each.value, values) if each.value else None
            if value is not None and not abs(float(value)) <= limits.LARGEST_NUMBER:
                raise OverflowError
        except MissingValue:
            continue
        except ArithmeticError as problem:
            message = f"the value of `{each.name}` {describe_failure(problem)}"
            problems.setdefault(family_of(each.name), Diagnostic("E208", message, _place(each)))
            continue
        if value is None or each.kind == "let" or in_range(each, value):
            values[each.name] = value
        else:
            problems.setdefault(family_of(each.name), _outside_range(each, value))
    if problems:
        raise SeircError(problems.values())
    return values


class Moment(dict[str, Any]):
    """A lookup for `evaluate` on a flat model: the given values, and lets worked out as they are read."""

    def __init__(self, flat: Model, given: Mapping[str, Any], time: Value | None) -> None:
        super().__init__()
        self.flat, self.given, self.time = flat, given, time

    def get(self, name: str, default: Any = None) -> Any:
        if name not in self:
            each = self.flat.declarations.get(name)
            live = each.value if each and each.kind == "let" else None
            self[name] = evaluate(live, self, self.time) if live else self.given.get(name)
        return self[name]


def in_range(declaration: Declaration, value: Value) -> bool:
    low, high = declaration.low, declaration.high
    return (low is None or value >= low) and (high is None or value <= high)


def range_text(declaration: Declaration) -> str:
    low, high = declaration.low, declaration.high
    return f"{'-inf' if low is None else number_text(low)}..{'inf' if high is None else number_text(high)}"


def _place(declaration: Declaration) -> Span:
    return (declaration.value and declaration.value.span) or declaration.span


def _outside_range(each: Declaration, value: Value) -> Diagnostic:
    shown = f"{float(value):.10g}"
    if each.kind == "compartment":
        hint = "" if isinstance(each.value, Number) else "check the values that it is worked out from"
        return Diagnostic("E209", f"`{each.name}` would start at {shown}, below zero", _place(each), hint)
    hint = ""
    if (each.low, each.high) == (Fraction(0), None):
        hint = "parameters are non-negative unless declared with a range such as `in -inf..inf`"
    message = f"`{each.name}` is {shown}, outside its range {range_text(each)}"
    return Diagnostic("E209", message, _place(each), hint)


def missing_parameters(model: Model, expressions: Iterable[Expr] | None = None) -> list[str]:
    """The parameters without a value that the (flat) expressions need; by default, that a run needs."""
    flat = flatten(model)
    if all(each.value for each in flat.parameters):
        return []
    pending = list(run_expressions(flat) if expressions is None else expressions)
    seen: set[str] = set()
    while pending:
        for ref in references(pending.pop()):
            if ref.name not in seen:
                seen.add(ref.name)
                if value := flat.declarations[ref.name].value:
                    pending.append(value)
    return [each.name for each in flat.parameters if each.name in seen and not each.value]


def run_expressions(model: Model) -> list[Expr]:
    """Initial values, rates and events: all that the trajectory depends on."""
    found = [*(each.value for each in model.compartments), *(flow.rate for flow in model.flows)]
    for event in model.events:
        found += [event.start, event.period, event.end, event.condition]
        found += [assignment.value for assignment in event.assignments]
    return [each for each in found if each]


def require_values(model: Model, expressions: Iterable[Expr] | None = None) -> None:
    """Refuse to go on while a parameter that is needed has no value."""
    names = dict.fromkeys(map(family_of, missing_parameters(model, expressions)))
    declared = {family_of(each.name): each for each in model.parameters}
    if names:
        raise SeircError(
            Diagnostic(
                "E210",
                f"`{name}` has no value, and this needs one",
                declared[name].span,
                f"give it one in the file, or with `--set {name}=VALUE`",
            )
            for name in names
        )
