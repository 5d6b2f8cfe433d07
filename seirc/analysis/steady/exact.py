"""Every equilibrium at given values of the parameters, by exact algebra."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isclose

import sympy
from flint import fmpq

from seirc.analysis.budget import OverBudget
from seirc.analysis.equilibrium_results import Method, Reduction
from seirc.analysis.steady.elimination import Elimination, Piece
from seirc.analysis.steady.equations import Equations, Law, conservation_laws
from seirc.analysis.steady.lifting import Lifted, lift
from seirc.analysis.steady.problem import Problem, Regime
from seirc.analysis.steady.ring import Ring, exact, is_arithmetic, rational
from seirc.analysis.steady.roots import isolated_points, point_of_continuum, univariate

Values = Mapping[sympy.Symbol, sympy.Rational]

_LONGEST = 1200
_WORK = 60_000
_SHOWN_DIGITS = 7


class MissingValues(Exception):
    """A parameter that the equations need has no value."""


@dataclass(frozen=True)
class Root:
    """An equilibrium, with the polynomial that it is a root of unless that is linear."""

    state: tuple[float, ...]
    reduction: Reduction | None = None

    def is_among(self, others: Sequence[Root]) -> bool:
        def is_same(other: Root) -> bool:
            return all(isclose(a, b, rel_tol=1e-6) for a, b in zip(self.state, other.state, strict=True))

        return any(map(is_same, others))


@dataclass
class Solutions:
    roots: list[Root] = field(default_factory=list)
    continua: list[Root] = field(default_factory=list)  # one point of each
    doubts: list[str] = field(default_factory=list)  # clauses: why some may be missing
    method: Method = "closed form"
    is_laborious: bool = False  # too much work to be repeated for a diagram
    obstacle: str = ""  # a clause: why the algebra is not finished

    def without_corners(self) -> Solutions:
        """Without the states at which a continuum may end, such as all being immune in a closed model."""

        def is_corner(root: Root) -> bool:
            return any(
                all(b or not a for a, b in zip(root.state, c.state, strict=True)) for c in self.continua
            )

        return replace(self, roots=[root for root in self.roots if not is_corner(root)])


def solve_exactly(
    problem: Problem, values: Values, infected: bool, factors: Mapping[str, sympy.Rational] | None = None
) -> Solutions:
    """Those with infection, or those without. `factors` multiply the flows that they name.

    Raises `MissingValues`, `NotRational`, `OverBudget`, or `ArithmeticError` where a rate is undefined.
    """
    regimes = _regimes(problem, values, factors or {})
    laws = conservation_laws(regimes)
    found = Solutions()
    if problem.jumps:
        found.doubts.append("a rate jumps, and states that are held at the jump are not looked for")
    for regime, equations in zip(problem.regimes, regimes, strict=True):
        solver = Elimination(equations.ring, equations.ranks, _LONGEST, _WORK // len(regimes))
        independent = equations.independent(laws)
        for zero in sorted(equations.faces(laws, infected), key=len, reverse=True):
            try:
                for piece in equations.pieces(zero, independent, solver):
                    _collect(found, equations, piece, regime, values)
            except OverBudget as obstacle:
                found.obstacle = found.obstacle or str(obstacle)
        found.is_laborious |= solver.spent > _WORK // 8
    return found


def _collect(found: Solutions, equations: Equations, piece: Piece, regime: Regime, values: Values) -> None:
    is_isolated = len(piece.open) == len(piece.equations)
    if is_isolated:
        points = isolated_points(equations.ring, piece)
    else:
        points = [point] if (point := point_of_continuum(equations.ring, piece)) else []
    for point in points:
        state = dict(zip(equations.problem.state, point, strict=False))
        if not regime.comparisons or regime.holds({**values, **{x: rational(n) for x, n in state.items()}}):
            root = Root(tuple(map(float, state.values())), _reduction(equations.lifted, piece))
            (found.roots if is_isolated else found.continua).append(root)
        elif not is_isolated:
            found.doubts.append("in one regime of the rates, the equilibria may form a continuum")


def laws_at(problem: Problem, values: Values) -> list[Law]:
    return conservation_laws(_regimes(problem, values, {}))


def unknown_of(lifted: Lifted, index: int) -> tuple[sympy.Symbol, sympy.Expr | None]:
    """A symbol to show for an unknown, and what it stands for unless it is a compartment."""
    symbol = lifted.unknowns[index]
    if symbol not in lifted.meanings:
        return symbol, None
    return lifted.problem.fresh_symbol("x"), lifted.meanings[symbol]


def _regimes(problem: Problem, values: Values, factors: Mapping[str, sympy.Rational]) -> list[Equations]:
    def number(leaf: sympy.Expr) -> fmpq:
        if leaf in values:
            return exact(values[leaf])
        if not leaf.free_symbols <= values.keys():
            raise MissingValues
        # With exact arguments, SymPy would work out powers such as (1/3)^(1e9/7).
        is_transcendental = leaf.has(sympy.exp, sympy.log) or any(
            not is_arithmetic(p) for p in leaf.atoms(sympy.Pow)
        )
        value = leaf.xreplace(
            {x: values[x].evalf(30) if is_transcendental else values[x] for x in leaf.free_symbols}
        )
        if not value.is_real:
            raise ArithmeticError
        return exact(value if value.is_Rational else float(value))

    exponents = {power: power.base ** power.exp.xreplace(values) for power in problem.powers}
    found = []
    for regime in problem.regimes:
        lifted = lift(problem, tuple(rate.xreplace(exponents) for rate in regime.rates))
        found.append(Equations(lifted, Ring(lifted.unknowns, number=number), factors=factors))
    return found


def _reduction(lifted: Lifted, piece: Piece) -> Reduction | None:
    if not piece.equations or piece.is_sheared:
        return None
    (index,) = piece.open
    coefficients = univariate(piece.equations[0].polynomial, index).coeffs()[::-1]
    shown = (sympy.Float(rational(each / coefficients[0]), _SHOWN_DIGITS) for each in coefficients[1:])
    return Reduction(*unknown_of(lifted, index), (sympy.S.One, *shown))
