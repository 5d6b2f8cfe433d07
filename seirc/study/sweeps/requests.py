"""What a sweep is asked to vary and to measure, checked against the model."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from seirc.diagnostics import SeircError, did_you_mean, error
from seirc.model.flatten import flatten
from seirc.model.ir import Model, family_of
from seirc.model.values import in_range, range_text
from seirc.study.measures import MEASURES
from seirc.study.sweeps.designs import Axis
from seirc.study.trajectory import check_columns, column_kinds

Extent = str | tuple[float, float] | Iterable[float]

_FORMS = "write LOW..HIGH, LOW..HIGH:log or a list A,B,C"


@dataclass(frozen=True)
class Measure:
    kind: str  # R0, or one of MEASURES
    subject: str = ""

    def __str__(self) -> str:
        return f"{self.kind}({self.subject})" if self.subject else self.kind


def read_measures(model: Model, texts: Iterable[str]) -> list[Measure]:
    measures = list(dict.fromkeys(_measure(model, text.strip()) for text in texts))
    if not measures:
        raise error("E461", "a sweep needs something to measure")
    return measures


def _measure(model: Model, text: str) -> Measure:
    if text in ("R0", "R0()"):
        return Measure("R0")
    found = re.fullmatch(r"(\w+)\s*\((.+)\)", text)
    if not found or found[1] not in MEASURES:
        hint = "the measures are R0, peak(X), peak_time(X), final(X) and total(FLOW)"
        raise error("E461", f"`{text}` is not a measure", hint=hint)
    [subject] = check_columns(model, [found[2].strip()])
    if found[1] == "total" and (kind := column_kinds(model)[subject]) != "flow":
        message = f"`total` counts a flow, and `{subject}` is {'not one' if kind == 'Rt' else f'a {kind}'}"
        raise error("E461", message, hint=f"for its last value, write `final({subject})`")
    return Measure(found[1], subject)


def read_axes(model: Model, vary: Mapping[str, Extent]) -> list[Axis]:
    axes = [_axis(_varied_name(model, name), extent) for name, extent in vary.items()]
    if not axes:
        raise error("E460", "a sweep needs something to vary")
    varied: set[str] = set()
    for axis in axes:
        for cell in cells_of(model, axis.name):
            declared = flatten(model).declarations[cell]
            if not (in_range(declared, axis.low) and in_range(declared, axis.high)):
                message = f"{axis.low:g}..{axis.high:g} leaves the range of `{cell}`, {range_text(declared)}"
                raise error("E460", message, declared.span)
            if cell in varied:
                raise error("E460", f"`{cell}` is varied twice")
            varied.add(cell)
    return axes


def cells_of(model: Model, name: str) -> list[str]:
    """An indexed name stands for all its cells."""
    return model.declarations[name].cells if name in model.declarations else [name]


def _varied_name(model: Model, name: str) -> str:
    cells = flatten(model).declarations
    known = {"".join(each.split()): each for each in (*model.declarations, *cells)}
    found = known.get("".join(name.split()))
    if found is None:
        raise error(
            "E201", f"the model has no `{name}` to vary", model.source.name, did_you_mean(name, known)
        )
    if (declared := model.declarations[family_of(found)]).kind == "let":
        hint = "vary the parameters that it is worked out from"
        raise error("E460", f"`{found}` is a let, so it cannot be varied", declared.span, hint)
    return found


def _axis(name: str, extent: Extent) -> Axis:
    def refusal(cause: str) -> SeircError:
        return error("E460", f"cannot vary `{name}` over `{extent}`: {cause}")

    try:
        values, is_range, log = _read_extent(extent)
    except (ValueError, TypeError, ArithmeticError):
        raise refusal(_FORMS) from None
    if not all(map(math.isfinite, values)):
        raise refusal("the values must be finite")
    if not is_range:
        listed = tuple(sorted(set(values)))
        if len(listed) < 2:
            raise refusal(f"it needs two values or more; {_FORMS}, or use --set for one")
        return Axis(name, listed[0], listed[-1], listed=listed)
    low, high = values
    if low >= high:
        raise refusal("the lower end comes first, and must be below the upper")
    if log and low <= 0:
        raise refusal("a log scale needs ends above zero")
    return Axis(name, low, high, log)


def _read_extent(extent: Extent) -> tuple[list[float], bool, bool]:
    """The numbers, whether they are the ends of a range, and whether its scale is logarithmic."""
    if not isinstance(extent, str):
        values = [float(value) for value in extent]
        return values, isinstance(extent, tuple) and len(values) == 2, False
    text, log = extent.strip().removesuffix(":log"), extent.strip().endswith(":log")
    ends = text.split("..")
    if len(ends) > 2 or "..." in text or (log and len(ends) == 1):
        raise ValueError(extent)
    return [_number(part) for part in (ends if len(ends) == 2 else text.split(","))], len(ends) == 2, log


def _number(text: str) -> float:
    """A decimal, or a ratio such as 1/14."""
    above, over, below = text.replace("−", "-").partition("/")
    return float(above) / float(below) if over else float(above)
