"""The simulations that a report shows. They run the model's generated module."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from seirc import progress
from seirc.analysis.evidence import LeftOut
from seirc.diagnostics import Diagnostic, SeircError
from seirc.model.ir import Model
from seirc.model.values import require_values
from seirc.study.measures import Measures, Peak
from seirc.study.running import diagnosed, load_simulator

_ROWS = 1001
_LEVEL = 1e-4  # a peak no more than this above the last value is the end of a rise
_ROUND_OFF = 1e-9  # of a curve's highest value


@dataclass(frozen=True)
class Course:
    """How a compartment went. Only a true peak has a time that means anything."""

    shape: Literal["peak", "falls", "rises", "flat"]
    peak: Peak


class Run:
    def __init__(self, model: Model, scenario: str | None) -> None:
        inputs = {"scenario": scenario} if scenario else {}
        if not scenario:
            require_values(model)
        self.times = np.linspace(float(model.start), float(model.end), _ROWS)
        with diagnosed(model) as self.warnings:
            self._result: Any = load_simulator(model, threshold=False).simulate(self.times, **inputs)
        self._measures = Measures(model, None, rtol=1e-8, **inputs)
        self._courses: dict[str, Course] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        """A compartment, or the count of a flow in each interval. A family is summed."""
        return np.asarray(self._result[name])

    @cached_property
    def event_times(self) -> tuple[float, ...]:
        return tuple(time for time, _ in self._result.events)

    def final(self, name: str) -> float:
        values = self[name]
        return 0.0 if abs(values[-1]) < _ROUND_OFF * abs(values).max() else float(values[-1])

    def course(self, name: str) -> Course:
        if name not in self._courses:
            values = self[name]
            try:
                peak = self._measures.peak(name)
            except SeircError:  # a closer look failed, though this run did not
                peak = Peak(float(self.times[values.argmax()]), float(values.max()))
            first, last = (peak.value - end <= _LEVEL * abs(peak.value) for end in values[[0, -1]])
            flat = np.ptp(values) <= _LEVEL * abs(peak.value) and first
            self._courses[name] = Course(
                "flat" if flat else "falls" if first else "rises" if last else "peak", peak
            )
        return self._courses[name]


def failure(problem: SeircError) -> LeftOut:
    first: Diagnostic = next(each for each in problem.diagnostics if each.is_error)
    return LeftOut(first.message.rstrip("."), first.hint.rstrip("."))


def run(model: Model, scenario: str | None = None) -> Run | LeftOut:
    if not model.compartments:
        return LeftOut("the model has no compartments")
    progress.announce(f"simulating {scenario or 'the model'}")
    try:
        return Run(model, scenario)
    except SeircError as problem:
        return failure(problem)
