"""Claims with `==`: proved by exact algebra, or refuted by values at which the sides differ."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice

import sympy

from seirc.analysis import budget
from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.equilibrium_results import Family, Reduction
from seirc.analysis.evidence import Evidence
from seirc.analysis.factoring import factored
from seirc.analysis.formulas import length, tidy
from seirc.analysis.radicals import vanishes, vanishes_at_roots, without_exponentials
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_positive, prove_zero, sign_of
from seirc.analysis.stability.persistence import infection_fills_all
from seirc.analysis.stability.setting import Setting
from seirc.analysis.system import exact
from seirc.model import expressions as ex
from seirc.model.ir import Identity
from seirc.model.order import reach
from seirc.review.algebra import Formulas, State
from seirc.review.numbers import Numbers
from seirc.review.reading import Unavailable, is_endemic, quantities_in, spelt_out
from seirc.review.sampling import Domain
from seirc.review.verdict import Counterexample, Verdict, undecided

_DRAWS = 120
_COMPARISONS = 12  # an identity that is false at all is false at nearly every value, unless it has cases
_LARGE_MODEL_DRAWS = 3
_NAMES = {"dfe": "the disease-free state", "endemic": "the endemic state"}


class IdentityJudge:
    def __init__(
        self, claim: Identity, domain: Domain, formulas: Formulas, equilibria: EquilibriumAnalysis
    ) -> None:
        self.domain, self.formulas, self.equilibria = domain, formulas, equilibria
        self.threshold = formulas.threshold
        self.sides, self.placed_at = spelt_out(self.threshold.model, (claim.left, claim.right))
        self.quantities = quantities_in(self.sides)
        self.endemic = any(map(is_endemic, self.quantities))
        self.obstacle = ""
        self.agreements = 0

    def verdict(self) -> Verdict:
        families, differences = self._differences()
        vanishing = [self._vanishes(*pair) for pair in zip(differences, families, strict=True)]
        interior = [
            proved for proved, each in zip(vanishing, families, strict=True) if each and self._interior(each)
        ]
        proved = bool(vanishing) and (all(vanishing) or interior == [True])
        if proved and (self.threshold.is_general or not self.quantities):
            scope = "" if all(vanishing) else " That is at the state with every infected compartment present."
            return Verdict(
                "holds", Evidence.PROVED, self._said(f"The two sides are equal by exact algebra.{scope}")
            )
        if any(vanishing) and not proved:
            return undecided(
                f"It holds at {sum(vanishing)} of the model's {len(families)} kinds of endemic state, "
                "and does not say which it means."
            )
        obstacle = self.obstacle
        single = differences[0] if len(differences) == 1 and not proved else None
        if example := self._counterexample(single, families[0] if families else None):
            return self._refuted(example, families[0] if single is not None else None, single)
        if proved:
            reason = "The two sides are equal by exact algebra, in the regime that the given values lie in."
            return Verdict("holds", Evidence.PROVED, self._said(reason))
        if self.agreements:
            if self.endemic and self._follows_from_equations():
                reason = "It follows by exact algebra from the equations of any endemic state."
                return Verdict("holds", Evidence.PROVED, self._said(reason))
            obstacle = obstacle or "the algebra could not show that the sides are equal"
            return undecided(
                f"The sides agree at {self.agreements} sets of values, which is no proof: {obstacle}."
            )
        obstacle = self.obstacle or "no values were found at which both are defined"
        return undecided(f"The sides could not be compared: {obstacle}.")

    def _said(self, reason: str) -> str:
        return f"{reason} Compartments are read at {_NAMES[self.placed_at]}." if self.placed_at else reason

    def _interior(self, family: Family) -> bool:
        return not set(getattr(self.threshold.infection, "infected", ())) & set(family.empty)

    def _differences(self) -> tuple[list[Family | None], list[sympy.Expr]]:
        """Left minus right, at each kind of endemic state where the claim speaks of one."""
        families: list[Family | None] = [None]
        try:
            if self.endemic:
                if self.threshold.system.assumed:
                    raise Unavailable("with importation, the endemic state has no formula")
                found = self.equilibria.families
                families = list(found.members)
                if not (families if found.complete else any(map(self._interior, found.members))):
                    raise Unavailable(
                        "there is no endemic state" if found.complete else "the endemic state has no formula"
                    )
            return families, [self._side(0, each) - self._side(1, each) for each in families]
        except (Unavailable, budget.OverBudget) as problem:
            self.obstacle = str(problem)
            return [], []

    def _side(self, side: int, family: Family | None, kept: frozenset[str] = frozenset()) -> sympy.Expr:
        state = {sympy.Symbol(k): v for k, v in family.formulas.items() if k not in kept} if family else None
        formula = self.formulas.of(self.sides[side], state).xreplace(self.domain.substitutions)
        if formula.has(sympy.nan, sympy.zoo, sympy.oo):
            raise Unavailable("one side divides by zero")
        return formula

    def _vanishes(self, difference: sympy.Expr, family: Family | None) -> bool:
        if vanishes(difference, self._assumptions):
            return True
        if family and family.reduction:
            return self._vanishes_at_roots(difference, family.reduction, family.numbers)
        if difference.is_rational_function():
            return False
        with suppress(budget.OverBudget, ZeroDivisionError):
            difference = factored(difference)
        return prove_zero(difference, self.domain.assumptions)

    @cached_property
    def _assumptions(self) -> Assumptions:
        """Where the claim speaks of a result, the disease-free state exists."""
        is_result = any(each.function != "derivative" for each in self.quantities)
        requires = getattr(self.threshold.dfe, "requires", ()) if is_result else ()
        return self.domain.assumptions.given_positive(
            *(each.xreplace(self.domain.substitutions) for each in requires)
        )

    def _vanishes_at_roots(self, difference: sympy.Expr, reduction: Reduction, numbers: State) -> bool:
        """At every root of the endemic states' polynomial that can be positive."""
        terms = [
            each.xreplace(numbers).xreplace(self.domain.substitutions) for each in reduction.coefficients
        ]
        reduction = replace(reduction, coefficients=tuple(terms))
        if vanishes_at_roots(difference, reduction.polynomial, reduction.unknown):
            return True
        if len(terms) != 3 or self._setting.signed or not (sign := sign_of(terms[0], self._assumptions)):
            return False
        a, b, c = (sign * each for each in terms)
        larger = (sympy.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
        is_alone = prove_nonnegative(b, self._assumptions) or prove_nonnegative(-c, self._assumptions)
        return (
            is_alone
            and (reduction.meaning is None or prove_positive(reduction.meaning, self._assumptions))
            and vanishes(difference.xreplace({reduction.unknown: larger}), self._assumptions)
        )

    @cached_property
    def _setting(self) -> Setting:
        infected = getattr(self.threshold.infection, "infected", ())
        return Setting(self.formulas.system, infected, self.domain.substitutions, self.domain.assumptions)

    def _follows_from_equations(self) -> bool:
        """For a relation between the compartments of an endemic state that has no formula."""
        setting = self._setting
        try:
            if setting.system.assumed or setting.system.branches or not infection_fills_all(setting):
                return False
            others = {each.function for each in self.quantities if not is_endemic(each)}
            if "derivative" in others or (others and not self.threshold.is_general):
                return False
            difference = self._side(0, None) - self._side(1, None)
        except (Unavailable, budget.OverBudget):
            return False
        read = difference.free_symbols & set(setting.state)
        equations = {
            without_exponentials(each): each.free_symbols & set(setting.state) <= read
            for each in setting.rhs.values()
        }
        nearest = [each for each, is_near in equations.items() if is_near]
        return any(
            prove_zero(without_exponentials(difference), setting.assumptions.given_zero(*chosen))
            for chosen in (nearest, list(equations))
        )

    def _points(self) -> Iterator[Numbers]:
        flat, draw = self.threshold.model, random.Random(0)
        bare = [
            ex.substitute(side, lambda p: ex.number(1) if isinstance(p, ex.Quantity) else None)
            for side in self.sides
        ]
        needs = reach(flat, ex.Add(tuple(bare)))
        free = [each.name for each in flat.compartments if each.name in needs.compartments]
        samples = self.domain.samples(_LARGE_MODEL_DRAWS if self.formulas.system.is_large else _DRAWS)
        elsewhere = self.domain.breaking(self.threshold.provisos if self.quantities else ())
        for sample in chain(islice(samples, 1), islice(elsewhere, _COMPARISONS // 2), samples):
            sample |= {name: Fraction(draw.randint(1, 9), 10) for name in free}
            time = self.formulas.system.time
            if time is None:
                time = flat.start + (flat.end - flat.start) * Fraction(draw.randint(0, 100), 100)
                sample |= {"time()": time} if needs.time else {}
            yield Numbers(self.threshold, self.equilibria, sample, time)

    def _counterexample(self, difference: sympy.Expr | None, family: Family | None) -> Counterexample | None:
        """The sides are worked out afresh by numbers; the formula only settles a gap too small for those."""
        has_cases = difference is not None and difference.has(
            sympy.Max, sympy.Min, sympy.Abs, sympy.Piecewise
        )
        for numbers in self._points():
            try:
                states, complete = numbers.endemic_states if self.endemic else ([{}], True)
                pairs = [[numbers.of(side, state) for side in self.sides] for state in states]
            except Unavailable as problem:
                self.obstacle = str(problem)
                continue
            if not pairs:
                continue
            apart = all(
                abs(float(left.value - right.value)) > 100 * (left.error + right.error)
                for left, right in pairs
            )
            if (apart and (complete or len(pairs) == 1)) or self._exactly_apart(difference, family, numbers):
                return Counterexample(numbers.values, float(pairs[-1][0].value), float(pairs[-1][1].value))
            self.agreements += 1
            if self.agreements == _COMPARISONS and not has_cases:
                break
        return None

    def _exactly_apart(self, difference: sympy.Expr | None, family: Family | None, numbers: Numbers) -> bool:
        if difference is None or not self.threshold.is_general or (family and family.reduction):
            return False
        gap = difference.xreplace(
            {sympy.Symbol(name): exact(value) for name, value in numbers.values.items()}
        )
        return bool(gap.is_Rational and gap != 0)

    def _refuted(
        self, example: Counterexample, family: Family | None, difference: sympy.Expr | None
    ) -> Verdict:
        reason = self._said("The two sides differ.")
        if (
            difference is None
            or (family and family.reduction)
            or not quantities_in(self.sides[:1])
            and self.quantities
        ):
            return Verdict("refuted", Evidence.COMPUTED, reason, counterexample=example)
        keep = self.threshold.exit_rates if self.quantities else ()
        formula = tidy(self._side(0, family), keep)
        if family and any(each.function == "charpoly" for each in self.quantities):
            infected = frozenset(getattr(self.threshold.infection, "infected", ()))
            shorter = tidy(self._side(0, family, infected), keep)
            if length(shorter) < length(formula):
                formula = shorter
                reason += (
                    "" if self.placed_at else " In the result, a compartment stands for its endemic value."
                )
        missing = tidy(difference, keep)
        return Verdict(
            "refuted",
            Evidence.PROVED,
            reason,
            formula=formula if budget.size(formula) <= budget.FORMULA else None,
            missing=missing if length(missing) < length(formula) else None,
            counterexample=example,
        )
