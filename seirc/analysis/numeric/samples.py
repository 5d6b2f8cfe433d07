"""Stand-in parameter values, for questions of structure that the given values cannot answer."""

from collections.abc import Iterator
from random import Random

import numpy as np

from seirc.analysis.numeric.model import NumericModel
from seirc.model.ir import Declaration

_TRIES = 8


def _inside(parameter: Declaration, size: float) -> float:
    """A value strictly inside the range, and near zero where the range allows it."""
    low, high = parameter.low, parameter.high
    if low is not None and high is not None:
        near = 0.0 if low < 0 < high else float(low)
        return near + min(float(high) - near, max(1, abs(near))) * size / (1 + size)
    if high is not None:
        return float(high) * size / (1 + size) if high > 0 else float(high) - size
    return max(float(low or 0), 0) + size


def generic(numeric: NumericModel) -> NumericModel:
    """Near the given values, but with none zero, missing, extreme or equal to another."""
    draw = Random(0)
    values = {}
    for each in numeric.model.parameters:
        value = numeric.value(each.name)
        if value and np.isfinite(value):
            tamed = min(max(abs(value), 1e-3), 1e3)
            values[each.name] = value * (tamed / abs(value)) ** 0.9 * draw.uniform(0.93, 0.97)
        else:
            values[each.name] = _inside(each, draw.uniform(0.02, 0.06))
    return numeric.at(values)


def completions(numeric: NumericModel) -> Iterator[NumericModel]:
    """The given values, with those that are missing filled in, in several ways."""
    missing = [each for each in numeric.model.parameters if each.value is None]
    draw = Random(0)
    for attempt in range(_TRIES):
        spread = 0.3 + 0.15 * attempt
        values = {each.name: _inside(each, 0.15 * 10 ** draw.uniform(-spread, spread)) for each in missing}
        yield _with_initial_state(numeric.at(values), [each for each in missing if each.high is None])


def _with_initial_state(numeric: NumericModel, free: list[Declaration]) -> NumericModel:
    """Raises a parameter such as the N of `S = N - 10` until no compartment starts below zero."""

    def shortfall(candidate: NumericModel) -> float:
        return -float(np.minimum(candidate.initial, 0).sum())

    for each in free:
        if not (lacking := shortfall(numeric)):
            break
        raised = numeric.at({each.name: numeric.value(each.name) + 100 * lacking})
        numeric = raised if shortfall(raised) < lacking else numeric
    return numeric
