"""Whether a model repeats in time, with what period, and where in a period it switches."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil, isclose, pi

import numpy as np

from seirc.analysis.evidence import LeftOut
from seirc.analysis.numeric import NumericModel
from seirc.model.evaluate import COMPARISONS, evaluate
from seirc.model.expressions import Expr
from seirc.model.values import starting_values

_MULTIPLES = 400  # of the shortest period, in a common one
_GRID = 4096
_SWITCHES = 2000
_CELLS = 4_000_000


@dataclass(frozen=True)
class Cycle:
    """One period from `start`. `stops` are its ends and switches; `pulses` the events, by stop, in order."""

    start: float
    period: float
    stops: list[float]
    pulses: dict[float, list[int]]


def _constant(numeric: NumericModel, node: Expr | None, default: float) -> float:
    return (
        default
        if node is None
        else float(evaluate(node, starting_values(numeric.model), numeric.model.start))
    )


def _at_times(numeric: NumericModel, times: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Some rows of the tape, at a state that stays the same."""
    state = 1e-3 * np.linspace(1, 2, len(numeric.compartments))[:, None]
    chunks = np.array_split(times, ceil(len(times) * len(numeric.layout.tape.inputs) / _CELLS))
    return np.hstack(
        [numeric.along(each, state.repeat(len(each), axis=1))[rows] for each in chunks if len(each)]
    )


def _wave_periods(numeric: NumericModel) -> Iterator[float]:
    """Of each sine, cosine and floor whose argument rises steadily with time."""
    for step in numeric.layout.tape.steps:
        if turn := {"sin": 2 * pi, "cos": 2 * pi, "fixed floor": 1}.get(step.operation):
            for first, second, third in _at_times(
                numeric, numeric.time + np.array([0.3, 1.3, 770.3]), step.children
            ):
                if first != third and isclose(770 * (second - first), third - first, rel_tol=1e-6):
                    yield turn * 770 / abs(third - first)


def _schedules(numeric: NumericModel) -> dict[int, tuple[float, float]]:
    """The first time and the period of each `every` that does not end before the model does."""
    model, found = numeric.model, {}
    for index, event in enumerate(model.events):
        if event.kind == "every" and _constant(numeric, event.end, np.inf) >= max(
            float(model.end), numeric.time
        ):
            period = _constant(numeric, event.period, 0)
            found[index] = (_constant(numeric, event.start, float(model.start) + period), period)
    return {index: each for index, each in found.items() if each[1] > 0}


def _repeats(numeric: NumericModel, period: float, start: float) -> bool:
    """Both within the first period and through the rest of the model's time."""
    phases = np.random.default_rng(0).uniform(0, 1, 256)
    turns = np.arange(len(phases)) % max(2, ceil((float(numeric.model.end) - start) / period)) + 1
    early, late = (
        _at_times(numeric, start + period * each, numeric.layout.rates) for each in (phases, phases + turns)
    )
    return bool((abs(early - late) <= 1e-8 * abs(early).max(axis=1, keepdims=True))[np.isfinite(early)].all())


def _is_steady(numeric: NumericModel, period: float) -> bool:
    switches = np.array([numeric.time, *_switches(numeric, numeric.time, period)[:_SWITCHES]])
    times = np.concatenate(
        [numeric.time + period * np.linspace(0, 0.99, 61), (switches[1:] + switches[:-1]) / 2]
    )
    rates = np.nan_to_num(_at_times(numeric, times, numeric.layout.rates))
    return bool(np.allclose(rates, rates[:, :1], rtol=1e-12, atol=0))


def find_cycle(numeric: NumericModel) -> Cycle | LeftOut | None:
    """None where nothing repeats, as where the amplitude of the forcing is 0."""
    schedules = _schedules(numeric)
    waves = list(_wave_periods(numeric))
    if waves and _is_steady(numeric, max(waves)):
        waves = []
    periods = [*waves, *(period for _, period in schedules.values())]
    if not periods:
        return None
    period = periods[0]
    for other in periods:
        ratio = Fraction(period / other).limit_denominator(_MULTIPLES)
        if not isclose(ratio, period / other, rel_tol=1e-9) or period * ratio.denominator > _MULTIPLES * min(
            periods
        ):
            return LeftOut(
                "the forcing has several periods, and they have no common multiple of a useful length"
            )
        period *= ratio.denominator
    period = float(f"{period:.12g}")
    start = max([numeric.time, *(first for first, _ in schedules.values())])
    if not _repeats(numeric, period, start):
        has_wave = schedules or any(step.operation in ("sin", "cos") for step in numeric.layout.tape.steps)
        return LeftOut("the rates also change in ways that do not repeat") if has_wave else None
    if not schedules and not _switches(numeric, start, period) and _repeats(numeric, period / 2, start):
        period /= 2  # as the square of a sine does
    pulses: dict[float, list[int]] = {}
    for index, (first, every) in schedules.items():
        offset = round((first - start) / every % 1, 9) % 1
        for turn in range(round(period / every)):
            pulses.setdefault(start + period * round((offset + turn) * every / period, 10), []).append(index)
    switches = _switches(numeric, start, period)
    if len(switches) > _SWITCHES:
        return LeftOut(f"the rates switch more than {_SWITCHES} times in a period")
    return Cycle(start, period, sorted({start, start + period, *pulses, *switches}), pulses)


def _switches(numeric: NumericModel, start: float, period: float) -> list[float]:
    """Each comparison is followed on its own, so that a pulse between two points of the grid is found too."""
    steps = [each for each in numeric.layout.tape.steps if each.operation in (*COMPARISONS, "fixed floor")]
    if not steps:
        return []
    rows = np.concatenate([np.arange(each.nodes.start, each.nodes.stop) for each in steps])

    def changes(times: np.ndarray) -> list[tuple[float, float]]:
        values = np.nan_to_num(_at_times(numeric, times, rows))
        differs = (values[:, 1:] != values[:, :-1]).any(axis=0)
        return [ends for ends, found in zip(pairwise(times.tolist()), differs, strict=True) if found]

    brackets = changes(np.linspace(start, start + period, _GRID))
    for _ in range(6):
        if not brackets or len(brackets) > _SWITCHES:
            break
        finer = changes(np.concatenate([np.linspace(low, high, 33) for low, high in brackets]))
        brackets = [
            (low, high) for low, high in finer if high - low < 0.5 * (brackets[0][1] - brackets[0][0])
        ]
    return [high for _, high in brackets]
