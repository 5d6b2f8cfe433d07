"""The disease-free state in closed form, by elimination along the branch that the numbers are on."""

from collections.abc import Sequence
from math import prod

import numpy as np
import sympy

from seirc.analysis.budget import FORMULA, OverBudget, within
from seirc.analysis.factoring import as_product, is_zero, ring_of
from seirc.analysis.formulas import tidy
from seirc.analysis.reproduction.point import Point
from seirc.analysis.reproduction.settling import hand_back
from seirc.analysis.steady.ring import Polynomial, Ratio, coefficients

State = dict[sympy.Symbol, sympy.Expr]

_TERMS = 3000


class _NoClosedForm(Exception):
    pass


def starting_formulas(point: Point) -> State:
    """The initial state with the infected handed back, and with what `dfe` pins."""
    system = point.system
    start = hand_back(np.array(list(system.initial.values()), dtype=object), point.split.origins)
    state = {symbol: sympy.S.One * each for symbol, each in zip(system.state, start, strict=True)}
    state |= {system.state[position]: sympy.Integer(size) for position, size in point.split.sizes.items()}
    return state | {
        sympy.Symbol(each.target.name): system.convert(each.value, True) for each in system.model.dfe
    }


def rest_formulas(point: Point) -> State | None:
    """A formula for all but the growing counters, or None if there is none that gives the state's numbers."""
    system, rest = point.system, point.rest
    growing = {system.state[position] for position in rest.growing}
    start = {each: formula for each, formula in starting_formulas(point).items() if each not in growing}
    held = point.no_infection | {system.state[each]: start[system.state[each]] for each in point.numeric.pins}
    changes = {
        each: point.derivative(each).xreplace(point.no_infection)
        for each in start
        if each not in point.infected
    }
    free = {each: change.xreplace(held) for each, change in changes.items() if each not in held}
    try:
        if all(is_zero(change.xreplace(start)) for change in free.values()) and np.allclose(
            rest.state, rest.start
        ):
            found = start
        else:
            found = held | _Elimination(point, free, start).solve()
        found = {each: tidy(within(found[each], FORMULA, "the disease-free state")) for each in start}
    except (OverBudget, ArithmeticError, _NoClosedForm):
        return None
    scale = abs(rest.state).max()
    if not all(point.agrees(formula, point.values[each], scale) for each, formula in found.items()):
        return None
    return {each: point.oriented(formula) for each, formula in found.items()}


class _Elimination:
    def __init__(self, point: Point, changes: State, start: State) -> None:
        self.unknown = list(range(len(changes)))
        self.ring = ring_of([*changes.values(), *(start[each] for each in changes)], first=changes)
        if any(each.free_symbols & changes.keys() for each in self.ring.generators[len(changes) :]):
            raise _NoClosedForm
        self.point = point
        self.numbers = [point.value(each) for each in self.ring.generators]
        self.changes = [self.ring.ratio(change) for change in changes.values()]
        self.moves = [self.ring.ratio(each - start[each]) for each in changes]

    def solve(self) -> State:
        equations = [each.top for each in self.changes] + self._conservation_laws()
        solved: list[tuple[int, Ratio]] = []
        roots: State = {}
        while equations := [self._branch(each) for each in equations if not each.is_zero()]:
            if (choice := self._linear(equations)) is None:
                index, root = self._quadratic(equations)
                roots[self.ring.generators[index]] = root.xreplace(roots)
            else:
                index, value = choice
                solved = [(earlier, each.put(index, value)) for earlier, each in solved] + [choice]
                equations = [Ratio(each, self.ring.one).put(index, value).top for each in equations]
            self.unknown.remove(index)
        if self.unknown:
            raise _NoClosedForm
        return roots | {
            self.ring.generators[at]: as_product(self.ring, each).xreplace(roots) for at, each in solved
        }

    def _conservation_laws(self) -> list[Polynomial]:
        """The sums of the equations that vanish. Where flows branch, the weights hold parameters."""
        common = self.ring.one
        for each in self.changes:
            common *= each.bottom / common.gcd(each.bottom)
        rows = [
            (each * Ratio(common, self.ring.one), move)
            for each, move in zip(self.changes, self.moves, strict=True)
        ]
        laws = []
        while rows:
            change, move = rows.pop()
            if change.top.is_zero():
                laws.append(move.top)
                continue
            powers = change.top.monoms()[0][: len(self.changes)]
            pivot = -self._coefficient(change, powers).inverse()
            weights = [self._coefficient(other, powers) * pivot for other, _ in rows]
            rows = [
                (other + weight * change, other_move + weight * move)
                for (other, other_move), weight in zip(rows, weights, strict=True)
            ]
        return laws

    def _coefficient(self, ratio: Ratio, powers: Sequence[int]) -> Ratio:
        count = len(powers)
        terms = {
            (0,) * count + each[count:]: number
            for each, number in ratio.top.terms()
            if each[:count] == powers
        }
        return Ratio.reduced(self.ring.context.from_dict(terms), ratio.bottom)

    def _residual(self, polynomial: Polynomial) -> float:
        """Its value at the numbers, as a share of the size of its terms."""
        terms = [
            float(number)
            * prod(base ** int(power) for base, power in zip(self.numbers, powers, strict=False) if power)
            for powers, number in polynomial.terms()
        ]
        return abs(sum(terms)) / (sum(map(abs, terms)) or 1)

    def _unknown_in(self, polynomial: Polynomial) -> list[int]:
        degrees = polynomial.degrees()
        return [index for index in self.unknown if degrees[index] > 0]

    def _branch(self, equation: Polynomial) -> Polynomial:
        if len(equation) > _TERMS:
            raise _NoClosedForm
        factors = [factor for factor, _ in equation.factor()[1] if self._unknown_in(factor)]
        if not factors:
            raise _NoClosedForm
        return min(factors, key=self._residual)

    def _linear(self, equations: list[Polynomial]) -> tuple[int, Ratio] | None:
        choices = []
        for equation in equations:
            for index in self._unknown_in(equation):
                if equation.degrees()[index] == 1:
                    rest, slope = coefficients(equation, index)
                    choices.append((bool(self._unknown_in(slope)), len(equation), index, rest, slope))
        for is_nonlinear, _, index, rest, slope in sorted(choices, key=lambda choice: choice[:3]):
            if not is_nonlinear or self._residual(slope) > 1e-9:
                return index, Ratio.reduced(-rest, slope)
        return None

    def _quadratic(self, equations: list[Polynomial]) -> tuple[int, sympy.Expr]:
        """Solves, and takes out of the list, an equation of the second degree in one unknown."""
        for equation in equations:
            index, *others = self._unknown_in(equation)
            if not others and equation.degrees()[index] == 2:
                equations[:] = [each for each in equations if each not in (equation, -equation)]
                c, b, a = (tidy(self.ring.expression(each)) for each in coefficients(equation, index))
                c, b, a = (-c, -b, -a) if self.point.value(a) < 0 else (c, b, a)
                roots = [(sign * sympy.sqrt(b**2 - 4 * a * c) - b) / (2 * a) for sign in (1, -1)]
                return index, min(roots, key=lambda root: abs(self.point.value(root) - self.numbers[index]))
        raise _NoClosedForm
