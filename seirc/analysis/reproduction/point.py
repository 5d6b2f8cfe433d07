"""The disease-free state as numbers, by which the algebra chooses among branches and checks itself."""

from functools import cached_property

import numpy as np
import sympy

from seirc.analysis.algebra import value_at
from seirc.analysis.evidence import Result
from seirc.analysis.numeric import NumericModel
from seirc.analysis.reproduction.generation import TRACE, Rest, Split
from seirc.analysis.system import System, exact


class Point:
    """`provisos` collects the conditions on the parameters under which the chosen branches are taken."""

    def __init__(self, system: System, numeric: NumericModel, split: Split, rest: Rest) -> None:
        self.system, self.numeric, self.split, self.rest = system, numeric, split, rest
        self.infected = [system.state[each] for each in split.infected]
        self.no_infection = dict.fromkeys(self.infected, sympy.S.Zero)
        self.provisos: list[sympy.Basic] = []
        self._rates: dict[str, sympy.Expr] = {}

    @cached_property
    def values(self) -> dict[sympy.Symbol, float]:
        state = dict(zip(self.system.state, self.rest.state.tolist(), strict=True))
        return state | {each: self.numeric.value(each.name) for each in self.system.parameters}

    def value(self, formula: sympy.Expr) -> float:
        return value_at(formula, self.values)

    def agrees(self, formula: sympy.Expr, number: float, scale: float = 0) -> bool:
        return bool(abs(self.value(formula) - number) <= 1e-7 * abs(number) + 1e-11 * scale)

    def is_known(self, formula: sympy.Expr) -> bool:
        """Whether its value owes nothing to stand-ins."""
        return bool(formula.free_symbols <= self.system.values.keys())

    def oriented(self, formula: sympy.Expr) -> sympy.Expr:
        """With each factor turned so that it is positive at the given values, where there are any."""
        if not formula.is_Mul or not self.is_known(formula):
            return formula
        factors, sign = [], 1
        for factor in formula.args:
            base, power = factor.as_base_exp()
            if base.is_Add and power.is_Integer and self.value(base) < 0:
                factor, sign = (-base) ** power, sign * (-1) ** abs(power)
            factors.append(factor)
        return sympy.Mul(sign, *factors) if tuple(factors) != formula.args else formula

    def result(self, formula: sympy.Expr) -> Result:
        value = self.value(formula)
        return Result(
            self.oriented(formula), value if self.is_known(formula) and np.isfinite(value) else None
        )

    def rate(self, flow: str) -> sympy.Expr:
        """A flow's rate in the form that it has near this state, with a trace of infection."""
        if flow not in self._rates:
            self._rates[flow] = self._near(self.system.rate(flow))
        return self._rates[flow]

    def derivative(self, compartment: sympy.Symbol) -> sympy.Expr:
        changes = self.system.changes[compartment.name]
        return sympy.Add(*(change * self.rate(flow) for flow, change in changes.items()))

    def _near(self, node: sympy.Expr) -> sympy.Expr:
        if node.is_Atom or node.free_symbols.isdisjoint(self.system.state):
            return node
        if isinstance(node, sympy.Piecewise):
            return self._near(next(value for value, condition in node.args if self._holds(condition)))
        parts = [self._near(part) for part in node.args]
        if node.is_Pow and parts[1].free_symbols and self.value(parts[0]) == 0:
            # The slope of I^q at 0 is 1 where q = 1, and 0 where it is larger.
            power = self.value(parts[1])
            self._provide(parts[1] > 1 if power > 1 else sympy.Eq(parts[1], exact(power)))
            parts[1] = exact(power)
        return node if tuple(parts) == node.args else node.func(*parts)

    def _holds(self, condition: sympy.Basic) -> bool:
        near = self.values | dict.fromkeys(self.infected, TRACE)
        try:
            holds = bool(condition.xreplace({each: exact(near[each]) for each in condition.free_symbols}))
        except (TypeError, ValueError):
            return False
        if condition.free_symbols.isdisjoint(self.infected):
            self._provide(condition if holds else ~condition)
        return holds

    def _provide(self, condition: sympy.Basic) -> None:
        if condition.free_symbols and condition not in self.provisos:
            self.provisos.append(condition)
