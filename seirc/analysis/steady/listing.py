"""Put the states that were found beside their closed forms, in order, and say what may be missing."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy

from seirc.analysis.equilibrium_results import Equilibrium, Family
from seirc.analysis.steady.exact import Root, Solutions, Values


@dataclass(frozen=True)
class Listing:
    names: tuple[str, ...]
    infected: frozenset[str]

    def found(self, root: Root, family: Family | None = None, growing: tuple[str, ...] = ()) -> Equilibrium:
        empty = tuple(name for name, value in zip(self.names, root.state, strict=True) if value == 0)
        values = dict(zip(self.names, root.state, strict=True))
        return Equilibrium(True, values, family, empty, self._is_boundary(empty), growing, root.reduction)

    def unfound(self, family: Family, exists: bool | None) -> Equilibrium:
        return Equilibrium(exists, None, family, family.empty, self._is_boundary(family.empty))

    def _is_boundary(self, empty: Sequence[str]) -> bool:
        return 0 < len(self.infected.intersection(empty)) < len(self.infected)

    def ordered(self, roots: Sequence[Root]) -> list[Root]:
        def infection(root: Root) -> tuple[float, ...]:
            total = sum(
                value for name, value in zip(self.names, root.state, strict=True) if name in self.infected
            )
            return tuple(float(f"{each:.10g}") for each in (total, *root.state))

        return sorted(roots, key=infection)

    def family_of(self, root: Root, families: Sequence[Family], values: Values) -> Family | None:
        state = dict(zip(self.names, root.state, strict=True))
        empty = tuple(name for name, value in state.items() if value == 0)
        return next((each for each in families if each.empty == empty and _holds(each, state, values)), None)

    def doubts(self, solutions: Solutions) -> list[str]:
        """As sentences."""
        notes = [f"Some may be missing: {doubt}." for doubt in dict.fromkeys(solutions.doubts)]
        if solutions.continua:
            pairs = zip(self.names, solutions.continua[0].state, strict=True)
            shown = [f"{name} = {value:.4g}" for name, value in pairs if value]
            listed = ", ".join(shown[:8]) + (", ..." if len(shown) > 8 else "")
            notes.append(
                f"There is a continuum of equilibria, which is not listed. One of them has {listed}."
            )
        return notes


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
        return abs(sum(terms)) <= 1e-9 * sum(map(abs, terms)) != 0
    formulas = family.in_r0 or family.formulas
    return all(
        math.isclose(_number(formulas[name].xreplace(point)), x, rel_tol=1e-7) for name, x in state.items()
    )


def _number(expression: sympy.Expr) -> float:
    try:
        return float(expression)
    except TypeError:  # undefined at these values, or a value is missing
        return math.nan
