"""The periodic disease-free solution: the fixed point of one period of the infection-free system."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import isclose

import numpy as np
from scipy.integrate import solve_ivp

from seirc.analysis.numeric import NumericModel
from seirc.analysis.reproduction.generation import TRACE, Split, Subsystem, start_of
from seirc.analysis.reproduction.periods import Cycle
from seirc.model.order import reach

_ROUNDS = 40
_EVALUATIONS = 60_000


class NoOrbit(Exception):
    """The message is a clause that says why."""


@dataclass(frozen=True)
class Orbit:
    """From one stop to the next. `jump` is what the pulses at its start do to a small infection."""

    start: float
    end: float
    numeric: NumericModel
    jump: np.ndarray
    states: Callable[[np.ndarray], np.ndarray]


def periodic_orbit(numeric: NumericModel, split: Split, cycle: Cycle) -> list[Orbit]:
    return _Period(numeric, split, cycle).solve()


class _Period:
    def __init__(self, numeric: NumericModel, split: Split, cycle: Cycle) -> None:
        self.numeric, self.split, self.cycle = numeric, split, cycle
        self.layout = layout = numeric.layout
        self.start = start_of(numeric, split)
        self.scale = abs(self.start).max() or 1.0
        events = {index for each in cycle.pulses.values() for index in each}
        self.parameters = sorted(
            {each.target.name for index in events for each in numeric.model.events[index].assignments}
            - layout.position.keys()
        )
        # A counter that nothing reads may rise for ever, and is held still.
        self.free = split.uninfected[
            layout.is_read[split.uninfected] | self._feeds_pulses(events)[split.uninfected]
        ]
        self.room = _EVALUATIONS

    def _feeds_pulses(self, events: set[int]) -> np.ndarray:
        model = self.numeric.model
        names = {
            name
            for index in events
            for each in model.events[index].assignments
            for name in reach(model, each.value).compartments - {each.target.name}
        }
        return np.isin(self.numeric.compartments, list(names))

    def solve(self) -> list[Orbit]:
        """By Anderson's extrapolation, which keeps whatever the system conserves."""
        numeric = self._with_settled_parameters()
        points: list[np.ndarray] = []
        images: list[np.ndarray] = []
        part = self.start[self.free]
        for turn in range(_ROUNDS):
            orbit, image, _ = self._pass(numeric, part)
            if abs(image - part).max(initial=0) <= 1e-9 * abs(part).max(initial=0):
                return self._checked(orbit, part)
            points, images = [*points, part][-12:], [*images, image][-12:]
            residuals = np.array(images) - np.array(points)
            mixture = np.linalg.lstsq(np.diff(residuals, axis=0).T, residuals[-1], rcond=1e-10)[0]
            leap = image - mixture @ np.diff(images, axis=0) if turn else image
            if not np.isfinite(image).all():
                break
            # A leap against the motion would lead to an unstable solution, such as extinction.
            if (leap - part) @ (image - part) <= 0 or leap.min() < -1e-9 * self.scale:
                leap = np.maximum(image, 0)
            part = leap
        raise NoOrbit("without infection, the population does not settle into a periodic solution")

    def _checked(self, orbit: list[Orbit], part: np.ndarray) -> list[Orbit]:
        hosts = np.isin(self.free, [host for each in self.split.origins.values() for host in each])
        if hosts.any() and part[hosts].max() < 1e-7 * self.scale:
            raise NoOrbit("without infection, no one is left to infect")
        return orbit

    def _with_settled_parameters(self) -> NumericModel:
        """Pulses may set parameters, as school terms do; they must come back to the same values."""
        if not self.parameters:
            return self.numeric
        once = self._pass(self.numeric, self.start[self.free])[2]
        twice = self._pass(once, 0.9 * self.start[self.free])[2]
        if not all(isclose(once.value(name), twice.value(name)) for name in self.parameters):
            raise NoOrbit("the repeating events do not bring the parameters back to the same values")
        return once

    def _pass(self, numeric: NumericModel, part: np.ndarray) -> tuple[list[Orbit], np.ndarray, NumericModel]:
        state = self.start.copy()
        state[self.free] = part
        orbit = []
        for start, end in pairwise(self.cycle.stops):
            jump = np.eye(len(self.split.infected))
            for event in self.cycle.pulses.get(start, ()):
                numeric, state, factor = self._pulse(numeric.at({}, start), event, state)
                jump = factor @ jump
            states = self._flow(numeric, state, start, end)
            orbit.append(Orbit(start, end, numeric, jump, states))
            state = states(np.array([end]))[:, 0]
        return orbit, state[self.free], numeric

    def _pulse(
        self, numeric: NumericModel, event: int, state: np.ndarray
    ) -> tuple[NumericModel, np.ndarray, np.ndarray]:
        infected = self.split.infected
        states = state[:, None].repeat(len(infected), axis=1).astype(complex)
        states[infected] += 1j * TRACE * np.eye(len(infected))
        values = numeric.run(states)[self.layout.settings[event]]
        parameters = {}
        for each, row in zip(numeric.model.events[event].assignments, values, strict=True):
            if each.target.name in self.layout.position:
                states[self.layout.position[each.target.name]] = row
            else:
                parameters[each.target.name] = row[0].real
        if (abs(states[infected].real) > 1e-14 * self.scale).any():
            raise NoOrbit("a repeating event brings in infection, so there is no disease-free solution")
        # An event moves only the parameter that it names; defaults were worked out at the start.
        held = {name: numeric.value(name) for name in self.layout.tape.derived}
        return numeric.at(held | parameters), states[:, 0].real.copy(), states[infected].imag / TRACE

    def _flow(
        self, numeric: NumericModel, state: np.ndarray, start: float, end: float
    ) -> Callable[[np.ndarray], np.ndarray]:
        margin = 1e-9 * (end - start)  # keeps to this side of the switches at the ends

        def rhs(time: float, part: np.ndarray) -> np.ndarray:
            self.room -= 1
            if self.room < 0:
                raise NoOrbit("the periodic disease-free solution takes too many steps to find")
            return Subsystem(
                numeric.at({}, min(max(time, start + margin), end - margin)), state, self.free
            ).rhs(part)

        path = None
        if len(self.free) and any(rhs(each, state[self.free]).any() for each in np.linspace(start, end, 8)):
            longest = self.cycle.period / 16
            path = solve_ivp(
                rhs,
                (start, end),
                state[self.free],
                "LSODA",
                dense_output=True,
                rtol=1e-11,
                atol=1e-14 * self.scale,
                max_step=longest,
            )
            if not path.success:
                raise NoOrbit("the infection-free system could not be solved over a period")

        def states(times: np.ndarray) -> np.ndarray:
            found = state[:, None].repeat(len(times), axis=1)
            if path:
                found[self.free] = path.sol(times)
            return found

        return states
