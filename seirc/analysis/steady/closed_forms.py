"""The families of endemic equilibria, written out."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import sympy

from seirc.analysis import budget
from seirc.analysis.equilibrium_results import Families, Family, Reduction
from seirc.analysis.steady.exact import unknown_of
from seirc.analysis.steady.existence import Signs
from seirc.analysis.steady.families import Solved, Symbolic
from seirc.analysis.steady.problem import Problem
from seirc.analysis.steady.ring import NotRational, Polynomial, Ratio, coefficients
from seirc.analysis.steady.writing import Number, Writer


class ClosedForms:
    """Raises `NotRational` or `OverBudget` where the rates allow no algebra."""

    def __init__(
        self,
        problem: Problem,
        numbers: Sequence[Number],
        transmission: set[sympy.Symbol],
        exit_rates: tuple[sympy.Expr, ...],
    ) -> None:
        if len(problem.regimes) > 1:
            raise NotRational
        extra = [number.generator for number in numbers]
        self.symbolic = Symbolic(problem, extra)
        self._solved, self._complete = ([], False) if self.symbolic.is_long else self.symbolic.solve()
        if not self._complete:
            shorter = self.symbolic.abbreviated()
            solved, complete = shorter.solve()
            if (complete, len(solved)) > (False, len(self._solved)):
                self.symbolic, self._solved, self._complete = shorter, solved, complete
        self.writer = Writer(self.symbolic.ring, numbers, transmission, exit_rates, self.symbolic.typical)
        self.signs = Signs(self.writer, self.symbolic.assumptions, self.symbolic.samples)

    @cached_property
    def families(self) -> Families:
        members, complete = [], self._complete
        for solved in self._solved:
            try:
                members += [family] if (family := self._family(solved)) else []
            except budget.OverBudget:
                complete = False
        return Families(tuple(members), complete)

    def _family(self, solved: Solved) -> Family | None:
        writer, problem = self.writer, self.symbolic.problem
        entries = {x: writer.factored(each) for x, each in zip(problem.state, solved.state, strict=True)}
        reduction, conditions, where, renamed = None, None, None, {}
        if solved.polynomial is None or solved.unknown is None:
            conditions = self.signs.conditions(
                each for x, each in entries.items() if each.number and x not in problem.signed
            )
            if conditions is None:
                return None
            where = self.signs.example(entries.values())
        else:
            reduction = self._reduction(solved.polynomial, solved.unknown)
            renamed = {writer.ring.generators[solved.unknown]: reduction.unknown}
        short, spelled = {}, {}
        for symbol, entry in entries.items():
            form = writer.write(entry if reduction or not entry.number else writer.shortest(entry), where)
            short[symbol.name] = budget.within(form.xreplace(renamed), budget.FORMULA, "the closed form")
            spelled[symbol.name] = writer.spell_out(form, entry, where).xreplace(renamed)
        used = sympy.Tuple(
            *short.values(), *(conditions or ()), *(reduction.coefficients if reduction else ())
        )
        numbers = {symbol: formula for symbol, formula in writer.formulas.items() if used.has_free(symbol)}
        empty = tuple(name for name, formula in spelled.items() if formula == 0)
        return Family(spelled, short if short != spelled else None, numbers, empty, reduction, conditions)

    def _reduction(self, polynomial: Polynomial, unknown: int) -> Reduction:
        writer = self.writer
        *lower, lead = coefficients(polynomial, unknown)
        sign = writer.ring.constant(1 if lead(*self.symbolic.typical) > 0 else -1).top
        last, *others = (writer.factored(Ratio(each, sign)) for each in (*lower, lead))
        shown = tuple(map(writer.write, (*others[::-1], writer.with_threshold(last))))
        budget.within(sympy.Tuple(*shown), budget.FORMULA, "the polynomial")
        return Reduction(*unknown_of(self.symbolic.lifted, unknown), shown)
