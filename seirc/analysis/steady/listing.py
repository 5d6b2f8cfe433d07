"""Put the states that were found beside their closed forms, in order, and say what may be missing."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from seirc.analysis import budget
from seirc.analysis.equilibrium_results import Equilibria, Equilibrium, Families, Family
from seirc.analysis.steady.dynamics import Dynamics
from seirc.analysis.steady.exact import Root, Solutions, Values
from seirc.analysis.steady.search import burns_out
from seirc.analysis.steady.solver import Solver


@dataclass(frozen=True)
class Listing:
    names: tuple[str, ...]
    infected: frozenset[str]

    def at_values(self, solver: Solver, solutions: Solutions, families: Sequence[Family] = ()) -> Equilibria:
        """Each state is checked against the rates as the model writes them."""
        states, doubts = [], list(solutions.doubts)
        for root in self._ordered(solutions.roots):
            state = np.array(root.state)
            if not solver.dynamics.is_steady(state):
                doubts.append("a solution failed the check against the right-hand side")
                continue
            values = dict(zip(self.names, root.state, strict=True))
            empty = tuple(name for name, value in values.items() if value == 0)
            # A rate of zero can empty a compartment that the formulas keep in general.
            fitting = (f for f in families if set(f.empty) <= set(empty) and _holds(f, values, solver.values))
            family = max(fitting, key=lambda each: len(each.empty), default=None)
            growing = solver.dynamics.growing(state)
            by_root = _by_root(family, values, solver.values) if family else None
            boundary = self._is_boundary(empty)
            states.append(
                Equilibrium(True, values, family, empty, boundary, growing, root.reduction, by_root)
            )
        notes = [f"Some may be missing: {doubt}." for doubt in dict.fromkeys(doubts)]
        notes += map(self._continuum, solutions.continua[:1])
        is_reduced = solutions.method == "closed form" and any(each.reduction for each in solutions.roots)
        return Equilibria(
            tuple(states), "polynomial" if is_reduced else solutions.method, not notes, tuple(notes)
        )

    def without_values(self, families: Families) -> Equilibria:
        states = tuple(self.unfound(each, None) for each in families.members)
        if not families.complete:
            notes = [
                "Some may be missing: the algebra does not reach them all, and a parameter has no value."
            ]
        else:
            notes = [] if states else ["There is no endemic equilibrium."]
        if any(each.reduction for each in families.members):
            return Equilibria(states, "polynomial", families.complete, tuple(notes))
        return Equilibria(states, "closed form" if states else "none", families.complete, tuple(notes))

    def unfound(self, family: Family, exists: bool | None) -> Equilibrium:
        return Equilibrium(exists, None, family, family.empty, self._is_boundary(family.empty))

    def _is_boundary(self, empty: Sequence[str]) -> bool:
        return 0 < len(self.infected.intersection(empty)) < len(self.infected)

    def _ordered(self, roots: Sequence[Root]) -> list[Root]:
        def infection(root: Root) -> tuple[float, ...]:
            total = sum(
                value for name, value in zip(self.names, root.state, strict=True) if name in self.infected
            )
            return tuple(float(f"{each:.10g}") for each in (total, *root.state))

        return sorted(roots, key=infection)

    def _continuum(self, root: Root) -> str:
        shown = [f"{name} = {value:.4g}" for name, value in zip(self.names, root.state, strict=True) if value]
        listed = ", ".join(shown[:8]) + (", ..." if len(shown) > 8 else "")
        return f"There is a continuum of equilibria, which is not listed. One of them has {listed}."


def remarks(endemic: Equilibria, dynamics: Dynamics) -> list[str]:
    """Which counters never rest, or why there is no endemic state."""
    if endemic.states or not endemic.complete:
        growing = list(dict.fromkeys(name for state in endemic.states for name in state.growing))
        listed = ", ".join(growing[:8]) + (", ..." if len(growing) > 8 else "")
        return [f"These counters keep changing while the rest is steady: {listed}."] if growing else []
    if burns_out(dynamics):
        return ["There is no endemic equilibrium: nothing replenishes the susceptible, so outbreaks end."]
    laws, state = dynamics.laws[0], np.linspace(1, 2, len(dynamics.names))
    if len(laws) and not dynamics.anchor.any():
        return ["There is no endemic equilibrium, since the population is conserved and starts empty."]
    if not len(laws) and np.allclose(
        dynamics.rates(2 * state), 2 * dynamics.rates(state), rtol=1e-12, atol=0
    ):
        return [
            "There is no endemic equilibrium: the population grows or shrinks for ever.",
            "To find its steady proportions, write the model in fractions of the total.",
        ]
    return ["There is no endemic equilibrium at the given values."]


def _holds(family: Family, state: Mapping[str, float], values: Values) -> bool:
    point = dict(values)
    point |= {symbol: formula.xreplace(values) for symbol, formula in family.numbers.items()}
    if reduction := family.reduction:
        exact = {
            sympy.Symbol(name): sympy.Rational(*value.as_integer_ratio()) for name, value in state.items()
        }
        point[reduction.unknown] = (reduction.meaning or reduction.unknown).xreplace({**values, **exact})
        powers = enumerate(reversed(reduction.coefficients))
        terms = [_number((each * reduction.unknown**power).xreplace(point)) for power, each in powers]
        return abs(sum(terms)) <= 1e-9 * sum(map(abs, terms)) != 0 and all(
            _number(family.formulas[name].xreplace(point)) == 0 for name, value in state.items() if value == 0
        )
    formulas = family.in_r0 or family.formulas
    return all(
        math.isclose(_number(formulas[name].xreplace(point)), x, rel_tol=1e-7) for name, x in state.items()
    )


def _by_root(family: Family, state: Mapping[str, float], values: Values) -> dict[str, sympy.Expr] | None:
    """With the root of the family's quadratic that this state lies at."""
    if not family.reduction or len(family.reduction.coefficients) != 3:
        return None
    a, b, c = (each.xreplace(family.numbers) for each in family.reduction.coefficients)
    for sign in (1, -1):
        root = (sign * sympy.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
        formulas = {
            name: each.xreplace({family.reduction.unknown: root}) for name, each in family.formulas.items()
        }
        short = {name: each for name, each in formulas.items() if budget.size(each) <= budget.READABLE}
        if all(
            math.isclose(_number(x.xreplace(values)), state[name], rel_tol=1e-7) for name, x in short.items()
        ):
            return short
    return None


def _number(expression: sympy.Expr) -> float:
    try:
        return float(expression)
    except TypeError:  # undefined at these values, or a value is missing
        return math.nan
