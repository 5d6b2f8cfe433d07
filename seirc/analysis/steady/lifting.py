"""Name the totals and the forces of infection, so that the equations are linear in most compartments."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache

import sympy

from seirc.analysis.steady.problem import Problem
from seirc.analysis.steady.ring import NotRational

_ROOT = 4  # the highest root of a compartment that is turned into a polynomial equation


@dataclass
class Lifted:
    """Rates that are rational in the compartments and in the `named` unknowns."""

    problem: Problem
    rates: list[sympy.Expr] = field(default_factory=list)
    named: dict[sympy.Symbol, tuple[sympy.Expr, int]] = field(default_factory=dict)  # symbol^n = expression
    meanings: dict[sympy.Symbol, sympy.Expr] = field(default_factory=dict)  # in the compartments
    ranks: dict[sympy.Symbol, int] = field(default_factory=dict)  # 2 for a force, 1 for another factor

    @property
    def unknowns(self) -> tuple[sympy.Symbol, ...]:
        return (*self.problem.state, *self.named)

    def rewrite(self, rate: sympy.Expr, sources: list[str]) -> sympy.Expr:
        """Each term as a constant, times the compartment that it acts on, times one unknown."""
        if rate.is_Add:
            return sympy.Add(*(self.rewrite(term, sources) for term in rate.args))
        varying = [factor for factor in sympy.Mul.make_args(rate) if self._reads(factor)]
        constant = sympy.Mul(*(factor for factor in sympy.Mul.make_args(rate) if factor not in varying))
        if len(varying) == 1 and varying[0].is_Add:
            return constant * self.rewrite(varying[0], sources)
        bare = [factor for factor in varying if factor.is_Symbol]
        subject = min(
            bare, key=lambda x: (x.name not in sources, x in self.problem.infected, x.name), default=1
        )
        rest = sympy.Mul(*(factor for factor in varying if factor != subject))
        lifted = self._lift(rest)
        if len(self._reads(rest)) > 1 and not lifted.is_Symbol:
            lifted = self._name(lifted, rest)
        for symbol in lifted.free_symbols.intersection(self.problem.state):
            self._rank(symbol, symbol)
        return constant * subject * lifted

    def _reads(self, expression: sympy.Expr) -> set[sympy.Symbol]:
        return set(expression.free_symbols.intersection(self.problem.state))

    def _lift(self, expression: sympy.Expr) -> sympy.Expr:
        if expression.is_Symbol or not self._reads(expression):
            return expression
        if expression.is_Mul or expression.is_Add:
            lifted = expression.func(*map(self._lift, expression.args))
            is_total = expression.is_Add and len(self._reads(expression)) > 1
            return self._name(lifted, expression) if is_total else lifted
        if not (expression.is_Pow and expression.exp.is_Rational and expression.exp.q <= _ROOT):
            raise NotRational
        base, root = self._lift(expression.base), expression.exp.q
        if root > 1:
            base = self._name(base, expression.base ** sympy.Rational(1, root), root)
        return base**expression.exp.p

    def _name(self, definition: sympy.Expr, meaning: sympy.Expr, root: int = 1) -> sympy.Symbol:
        for symbol, known in self.named.items():
            if known == (definition, root):
                return symbol
        symbol = sympy.Symbol(f"#{len(self.named)}")  # no model can declare it
        self.named[symbol], self.meanings[symbol] = (definition, root), meaning
        self._rank(symbol, meaning)
        return symbol

    def _rank(self, symbol: sympy.Symbol, meaning: sympy.Expr) -> None:
        without_infection = meaning.xreplace(dict.fromkeys(self.problem.infected, sympy.S.Zero))
        self.ranks[symbol] = 2 if without_infection == 0 else 1


@lru_cache(maxsize=64)
def lift(problem: Problem, rates: tuple[sympy.Expr, ...]) -> Lifted:
    """Raises `NotRational` where a rate holds a function, such as `exp`, of a compartment."""
    lifted = Lifted(problem)
    for flow, rate in zip(problem.flows, rates, strict=True):
        lifted.rates.append(lifted.rewrite(rate, [party.compartment.name for party in flow.sources]))
    return lifted
