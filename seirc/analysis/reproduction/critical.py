"""The value of each parameter at which R0 = 1, with the others as they are."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import sympy
from scipy.optimize import brentq

from seirc.analysis import budget
from seirc.analysis.algebra import value_at
from seirc.analysis.evidence import Result
from seirc.analysis.factoring import as_product, ring_of
from seirc.analysis.numeric import NumericModel
from seirc.analysis.reproduction.conditions import generation_at, next_generation
from seirc.analysis.reproduction.generation import Generation, defined_rates
from seirc.analysis.reproduction.sensitivity import Dependence
from seirc.analysis.reproduction.structure import Block
from seirc.analysis.signs import Assumptions, prove_negative
from seirc.analysis.steady.ring import Ratio, coefficients
from seirc.model.expressions import Number
from seirc.model.ir import Declaration
from seirc.model.values import in_range

_FREELY_SEARCHED = 200  # compartments
_WORK = 3_000_000  # beyond that, parameters times the square of the compartments
_STEPS = (1.2, 2, 4, 16, 100, 1e3, 1e5, 1e8)


class CriticalValues:
    def __init__(
        self, generation: Generation, has_values: bool, dependence: Dependence | None, blocks: list[Block]
    ) -> None:
        self.generation, self.has_values, self.dependence, self.blocks = (
            generation,
            has_values,
            dependence,
            blocks,
        )
        self.numeric = generation.numeric
        model = self.numeric.model
        self._derived = [
            each for each in model.parameters if each.value and not isinstance(each.value, Number)
        ]

    def affordable(self, elasticities: dict[str, float | None]) -> list[str]:
        """In a model of hundreds of compartments, only those that matter most and leave the state alone."""
        size = len(self.numeric.compartments)
        if size <= _FREELY_SEARCHED:
            return list(elasticities)
        ranked = sorted(elasticities, key=lambda name: -abs(elasticities[name] or 0))
        moved = ((name, self.numeric.at({name: 1.01 * self.numeric.value(name) or 0.01})) for name in ranked)
        chosen = set(
            islice((name for name, each in moved if self._has_same_rest(each)), 1 + _WORK // size**2)
        )
        return [name for name in elasticities if name in chosen]

    def find(self, name: str, elasticity: float | None) -> Result:
        declared = self.numeric.model.declarations[name]
        dependence = self.dependence if self.dependence and self.dependence.covers(name) else None
        exact = self._r0_by_numbers(name)
        formula = self._formula(dependence, declared) if dependence else None
        if dependence and formula is not None:
            value = dependence.linear.point.result(formula).value
            formula = dependence.linear.point.oriented(formula) if value and value > 0 else formula
            if (
                value is not None
                and in_range(declared, value)
                and (not self.has_values or _is_one(exact(value)))
            ):
                return Result(formula, value + 0.0)
            if not self.has_values or _is_general(dependence):
                return Result(formula if len(self.blocks) == 1 or not self.has_values else None, None)
        if not self.has_values:
            return Result(None, None)
        if dependence and _is_general(dependence):
            quick = _r0_by_formula(dependence, name)
            crossings = (
                _crossings(quick, declared, self.numeric.value(name), elasticity) if quick else iter(())
            )
        elif elasticity == 0 and self.numeric.value(name) and not self._may_matter(name, exact):
            crossings = iter(())
        else:
            crossings = _crossings(exact, declared, self.numeric.value(name), elasticity)
        return Result(None, next((each for each in crossings if _is_one(exact(each))), None))

    def _may_matter(self, name: str, r0: Callable[[float], float]) -> bool:
        """A parameter with no effect here may have one further off, as that of a weaker strain has."""
        declared = self.numeric.model.declarations[name]
        far = (_clipped(declared, self.numeric.value(name) * factor) for factor in (1e-3, 1e3))
        return any(not math.isclose(r0(each), self.generation.r0) for each in far)

    def _r0_by_numbers(self, name: str) -> Callable[[float], float]:
        generation = self.generation

        def r0(value: float) -> float:
            moved = self.numeric.at({name: value})
            if not self._is_admissible(moved):
                return math.nan
            if self._has_same_rest(moved):
                found = next_generation(moved, generation.split, generation.rest)
            else:
                found = generation_at(moved, generation.split)
            return found.r0 if isinstance(found, Generation) else math.nan

        return r0

    def _is_admissible(self, moved: NumericModel) -> bool:
        pairs = zip(moved.model.compartments, moved.initial, strict=True)
        if not all(in_range(each, value) for each, value in pairs if not value >= 0):
            return False
        return all(
            math.isnan(value := moved.value(each.name)) or in_range(each, value) for each in self._derived
        )

    def _has_same_rest(self, moved: NumericModel) -> bool:
        state = self.generation.state + np.linspace(0.1, 0.2, len(moved.compartments))
        state[self.generation.split.infected] = 0
        return (
            np.array_equal(moved.initial, self.numeric.initial)
            and moved.pins == self.numeric.pins
            and np.array_equal(defined_rates(moved, state), defined_rates(self.numeric, state))
        )

    def _formula(self, dependence: Dependence, declared: Declaration) -> sympy.Expr | None:
        parameter = sympy.Symbol(declared.name)
        following = dependence.followers(parameter)
        excesses = [
            each.excess.xreplace(dependence.linear.solved.roots)
            for each in self.blocks
            if each.excess is not None
        ]
        moved = [each for each in excesses if not each.free_symbols.isdisjoint([parameter, *following])]
        if (
            len(moved) != 1
            or not moved[0].free_symbols.isdisjoint(dependence.system.state)
            or budget.size(moved[0]) > 2 * budget.READABLE
        ):
            return None
        try:
            root = _only_root(moved[0].xreplace(following), parameter)
        except (budget.OverBudget, ZeroDivisionError):
            return None
        if root is None or budget.size(root := dependence.linear.tidy(root)) > budget.READABLE:
            return None
        never = (
            declared.low is not None
            and declared.low >= 0
            and prove_negative(root, Assumptions(dependence.system.ranges))
        )
        return (
            None
            if never or (root == 0 and not dependence.formula.xreplace({parameter: 0}).is_finite)
            else root
        )


def _is_general(dependence: Dependence) -> bool:
    return not dependence.system.branches and not dependence.linear.solved.provisos


def _is_one(r0: float) -> bool:
    return abs(r0 - 1) < 1e-6


def _only_root(excess: sympy.Expr, parameter: sympy.Symbol) -> sympy.Expr | None:
    """Where the equation is linear in the parameter, or in a power of it."""
    scale, rest = (excess + 1).as_independent(parameter, as_Add=False)
    base, power = rest.as_base_exp()
    if (
        power.is_Integer
        and base.is_Add
        and (inner := base.as_independent(parameter, as_Add=True))[1] == parameter
    ):
        return scale ** (-1 / power) - inner[0]
    if power.is_Integer and base == parameter:
        return (1 / scale) ** (1 / power) if power > 0 else scale ** (-1 / power)
    ring = ring_of([excess], first=[parameter], limit=budget.READABLE)
    if any(parameter in each.free_symbols for each in ring.generators[1:]):
        return None
    terms = coefficients(ring.ratio(excess).top, 0)
    return as_product(ring, Ratio.reduced(-terms[0], terms[1]), budget.READABLE) if len(terms) == 2 else None


def _r0_by_formula(dependence: Dependence, name: str) -> Callable[[float], float] | None:
    parameter = sympy.Symbol(name)
    following = dependence.followers(parameter)
    if dependence.formula.free_symbols.isdisjoint([parameter, *following]):
        return None

    def r0(value: float) -> float:
        values = dependence.linear.point.values | {parameter: value}
        return value_at(
            dependence.formula, values | {each: value_at(x, values) for each, x in following.items()}
        )

    return r0


def _clipped(declared: Declaration, value: float) -> float:
    value = value if declared.low is None else max(value, float(declared.low))
    return value if declared.high is None else min(value, float(declared.high))


def _crossings(
    r0: Callable[[float], float], declared: Declaration, given: float, elasticity: float | None
) -> Iterator[float]:
    """Searched for outwards from the given value, first on the side where R0 moves towards 1."""
    start = r0(given)
    if abs(start - 1) < 1e-12:
        yield given
    if elasticity and start > 0 and abs(math.log(start) / elasticity) < 50:
        guess = _clipped(declared, given * start ** (-1 / elasticity))
        if abs(r0(guess) - 1) < 1e-12:  # R0 is a power of the parameter
            yield guess
    scale = abs(given) or 1.0
    away = [scale * step for step in _STEPS] if given else [10.0**power for power in range(-9, 9, 2)]
    sign = math.copysign(1, given)
    sides = [
        [sign * each for each in away],
        [given / step for step in _STEPS] + [0.0] + [-sign * each for each in away],
    ]
    for side in sides if (elasticity or 0) * (1 - start) >= 0 else reversed(sides):
        yield from _crossings_along(
            r0, given, start, list(dict.fromkeys(_clipped(declared, each) for each in side))
        )


def _crossings_along(
    r0: Callable[[float], float], near: float, at_near: float, points: list[float]
) -> Iterator[float]:
    for far in points:
        at_far = r0(far)
        if math.isnan(at_far):  # R0 may reach 1 just short of where it ceases to exist
            edge = far
            for _ in range(12):
                if math.isnan(found := r0(middle := (near + edge) / 2)):
                    edge = middle
                elif (found - 1) * (at_near - 1) > 0:
                    near, at_near = middle, found
                else:
                    yield from _root(r0, near, middle)
                    break
            return
        if (at_far - 1) * (at_near - 1) <= 0 and far != near:
            yield from _root(r0, near, far)
        near, at_near = far, at_far


def _root(r0: Callable[[float], float], one: float, other: float) -> Iterator[float]:
    try:
        yield float(brentq(lambda value: r0(value) - 1, one, other, xtol=1e-300, rtol=1e-12, disp=False))
    except ValueError:  # R0 is undefined somewhere between
        return
