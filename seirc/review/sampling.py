"""The parameter values that a claim speaks of: all admissible ones that meet its `where`."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import islice

import sympy

from seirc.analysis.signs import Assumptions
from seirc.analysis.system import System, exact
from seirc.diagnostics import SeircError
from seirc.model import expressions as ex
from seirc.model.evaluate import MissingValue, evaluate
from seirc.model.ir import Assignment, Declaration, Model
from seirc.model.order import definition_order, reach
from seirc.model.overrides import assign, settle
from seirc.model.values import Moment, starting_values

Sample = dict[str, Fraction]

_TRIED = 300
_BREAKING = 30


class Domain:
    """A claim's `where`, on a system. A parameter whose default uses others is tied to them in the same way.

    `model` is the flat model with the `where` as its declared values. Raises `SeircError` if they go in a
    circle.
    """

    def __init__(self, system: System, where: Sequence[Assignment]) -> None:
        self.system = system
        self.model = assign(system.model, settle(system.model, where)) if where else system.model
        self._fixed = {each.target.name for each in where}
        self._tied = {
            each.name: each.value
            for each in definition_order(self.model)
            if each.kind == "parameter"
            and each.value
            and (each.name in self._fixed or reach(self.model, each.value).parameters)
        }

    @property
    def defined(self) -> list[str]:
        """The parameters that are tied by their defaults, not by the `where`."""
        return [name for name in self._tied if name not in self._fixed]

    @cached_property
    def free(self) -> tuple[Declaration, ...]:
        return tuple(each for each in self.model.parameters if each.name not in self._tied)

    @cached_property
    def substitutions(self) -> dict[sympy.Symbol, sympy.Expr]:
        """Each tied parameter in terms of the free ones, for `xreplace`."""
        found: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self._tied.items():
            found[sympy.Symbol(name)] = self.system.convert(value).xreplace(found)
        return found

    @cached_property
    def assumptions(self) -> Assumptions:
        """The ranges of the free parameters, for expressions that `substitutions` has been applied to."""
        return Assumptions(
            {key: ends for key, ends in self.system.ranges.items() if key.name not in self._tied}
        )

    def model_at(self, sample: Mapping[str, Fraction]) -> Model:
        """The model with these values for its free parameters."""
        parameters = (
            each if each.name in self._tied else replace(each, value=ex.Number(sample[each.name]))
            for each in self.model.parameters
        )
        return replace(self.model, parameters=tuple(parameters))

    def complete(self, free_values: Mapping[str, Fraction]) -> Sample | None:
        """Every parameter's value, given those of the free ones; None if they are not admissible."""
        model = self.model_at(free_values)
        try:
            values = starting_values(model)
            moment = Moment(model, values, self.system.time)
            if not all(evaluate(branch, moment, self.system.time) for branch in self.system.branches):
                return None
        except (SeircError, MissingValue, ArithmeticError):
            return None
        return {each.name: Fraction(values[each.name] or 0) for each in model.parameters}

    def samples(self, count: int) -> Iterator[Sample]:
        """The admissible ones of `count` seeded draws: the model's own values, then ever further from them.

        The last quarter ignore those values, which may be far from any that the claim speaks of. All have
        two significant digits, so that a reader can check a counterexample by hand.
        """
        given = starting_values(self.system.model)
        draw = random.Random(0)
        for number in range(count):
            spread = min(0.5 + number / 8, 4.0) if number else 0.0
            centres = given if number < count - count // 4 else {}
            drawn = {each.name: _near(each, centres.get(each.name), spread, draw) for each in self.free}
            if sample := self.complete(drawn):
                yield sample

    def scattered(self, count: int) -> Iterator[Sample]:
        """The admissible ones of `count` draws over several powers of ten, whatever the model's values."""
        draw = random.Random(1)
        for _ in range(count):
            if sample := self.complete({each.name: _near(each, None, 4.0, draw) for each in self.free}):
                yield sample

    def breaking(self, provisos: Sequence[sympy.Basic]) -> Iterator[Sample]:
        """A few samples at which one of these fails, so that the formulas say nothing of them."""

        def breaks(sample: Sample) -> bool:
            values = {sympy.Symbol(name): exact(value) for name, value in sample.items()}
            try:
                return any(each.xreplace(values) == sympy.false for each in provisos)
            except TypeError:  # a side is undefined there
                return False

        return islice(filter(breaks, self.scattered(_TRIED if provisos else 0)), _BREAKING)


def _near(
    parameter: Declaration, given: Fraction | float | None, spread: float, draw: random.Random
) -> Fraction:
    if given is not None and not spread:
        return Fraction(given)
    low, high = parameter.low, parameter.high
    if low is not None and high is not None and (given is None or draw.random() < 0.5):
        return low + (high - low) * Fraction(draw.randint(1, 19), 20)
    origin = low if low is not None else high if high is not None else Fraction(0)
    distance = abs(float(given - origin)) if given is not None and given != origin else 0.4
    step = Fraction(f"{distance * math.exp(draw.uniform(-1, 1) * max(spread, 0.8)):.1e}")
    if low is not None:
        return low + step if high is None or low + step < high else (low + high) / 2
    return origin + step * (-1 if high is not None else draw.choice((-1, 1)))
