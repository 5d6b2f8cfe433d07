"""The equilibria at one set of values, by the best method that fits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy

from seirc import limits
from seirc.analysis.budget import OverBudget
from seirc.analysis.numeric import NumericModel
from seirc.analysis.steady.dynamics import Dynamics
from seirc.analysis.steady.exact import MissingValues, Solutions, Values, laws_at, solve_exactly
from seirc.analysis.steady.problem import Problem
from seirc.analysis.steady.ring import NotRational
from seirc.analysis.steady.search import burns_out, search

_UNDEFINED = "a rate is undefined at the given values"
_LARGE = "the model is too large for algebra"
_IRRATIONAL = "a rate is not a ratio of polynomials in the compartments"


@dataclass(frozen=True)
class Solver:
    """`problem` is None for a model that is too large for algebra. `anchor` is a state of the class."""

    problem: Problem | None
    values: Values
    numeric: NumericModel
    names: tuple[str, ...]
    infected: frozenset[str]
    anchor: np.ndarray

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.numeric, self.names, self.infected, self.anchor, self._exact_laws)

    def _exact_laws(self) -> tuple[np.ndarray, list[int]] | None:
        if self.problem is None:
            return None
        try:
            laws = laws_at(self.problem, self.values)
        except (MissingValues, NotRational, OverBudget, ArithmeticError):
            return None
        weights = [[float(law.get(index, 0)) for index in range(len(self.names))] for law in laws]
        return np.reshape(weights, (len(laws), len(self.names))), [next(iter(law)) for law in laws]

    def solve(self, infected: bool, factor: float = 1.0, effort: float = 1.0) -> Solutions:
        """Those with infection, or those without. Raises `MissingValues`."""
        found = Solutions(obstacle=_LARGE)
        if self.problem:
            try:
                found = solve_exactly(self.problem, self.values, infected, self._factors(factor))
            except NotRational:
                found.obstacle = _IRRATIONAL
            except OverBudget as problem:
                found.obstacle = str(problem)
            except ArithmeticError:
                return Solutions(doubts=[_UNDEFINED], method="none")
        return self._search(found, infected, factor, effort) if found.obstacle else found

    def without_algebra(self) -> Solver:
        other = replace(self, problem=None)
        vars(other)["dynamics"] = self.dynamics
        return other

    def _factors(self, factor: float) -> dict[str, sympy.Rational]:
        if factor == 1:
            return {}
        exact = sympy.Rational(f"{factor:.12g}")
        return {self.numeric.flows[flow]: exact for flow in np.flatnonzero(self.dynamics.scaled)}

    def _search(self, found: Solutions, infected: bool, factor: float, effort: float) -> Solutions:
        dynamics = self.dynamics
        if not dynamics.has_values:
            raise MissingValues
        if infected and burns_out(dynamics):
            return Solutions(method="structure")
        if len(self.names) > limits.SEARCHED_COMPARTMENTS:
            reason = f"no search is made among more than {limits.SEARCHED_COMPARTMENTS} compartments"
            return Solutions(doubts=[reason], method="none")
        search(dynamics, found, infected, factor, effort)
        doubt = f"this is a numeric search, since {found.obstacle}"
        return replace(found, method="search", doubts=[*found.doubts, doubt])
