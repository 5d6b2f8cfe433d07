"""The bound on a population's total, which makes a region invariant."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite

import sympy

from seirc.analysis import budget
from seirc.analysis.algebra import derivative, is_defined, value_at
from seirc.analysis.evidence import Result
from seirc.analysis.factoring import factored, is_zero
from seirc.analysis.formulas import tidy
from seirc.analysis.non_negativity import assumptions_in_time, is_nonnegative
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_positive
from seirc.analysis.system import System
from seirc.analysis.threshold_results import Population
from seirc.model import expressions as ex
from seirc.model.values import starting_values

_PIVOTS = 12


def starting_total(system: System, names: tuple[str, ...]) -> Result:
    values = [starting_values(system.model)[name] for name in names]
    value = None if None in values else float(sum(filter(None, values)))
    if any(system.is_too_long(system.model.declarations[name]) for name in names):
        return Result(None, value)
    return Result(
        tidy(sympy.Add(*(system.convert(ex.Ref(name, "compartment"), at_start=True) for name in names))),
        value,
    )


def _result(system: System, formula: sympy.Expr) -> Result:
    given = starting_values(system.model)
    value = value_at(
        formula, {each: x for each in formula.free_symbols if (x := given.get(each.name)) is not None}
    )
    return Result(formula, value if isfinite(value) else None)


def with_bound(system: System, population: Population, others: list[Population]) -> Population:
    """The root of an equation in the total alone, if the total is proved to fall wherever it is larger."""
    members = [sympy.Symbol(name) for name in population.compartments]
    total, whole = population.total, {population.total: sympy.Add(*members)}
    exact = sympy.S.One * population.derivative
    change = _at_most(system, exact.xreplace(whole), [each for each in others if each is not population])
    if change is None or any(system.model.declarations[each.name].low is None for each in members):
        return population
    for upper in _comparisons(system, change, members, total):
        if (found := _root(system, upper, total)) is None:
            continue
        bound, requires = found
        if any((value := _result(system, each).value) is not None and value <= 0 for each in requires):
            continue
        slack = upper.xreplace(whole) - change
        beyond = assumptions_in_time(system, change + bound).given_positive(whole[total] - bound, *requires)
        if is_nonnegative(system, slack) or prove_nonnegative(-change, beyond):
            is_exact = is_zero(upper.xreplace(whole) - exact.xreplace(whole))
            return replace(
                population, bound=_result(system, bound), tends_to_bound=is_exact, requires=requires
            )
    if is_nonnegative(system, -change):
        return replace(population, bound=starting_total(system, population.compartments))
    return population


def _at_most(system: System, change: sympy.Expr, others: list[Population]) -> sympy.Expr | None:
    """With other populations at whichever end of their range makes the change largest."""
    for other in others:
        for each in map(sympy.Symbol, other.compartments):
            if each not in change.free_symbols:
                continue
            slope = derivative(change, each)
            if is_nonnegative(system, -slope):
                change = change.xreplace({each: sympy.S.Zero})
            elif (
                other.bound
                and other.bound.formula is not None
                and not other.requires
                and is_nonnegative(system, slope)
            ):
                change = change.xreplace({each: other.bound.formula})
            else:
                return None
    return change


def _comparisons(
    system: System, change: sympy.Expr, members: list[sympy.Symbol], total: sympy.Symbol
) -> Iterator[sympy.Expr]:
    """The change as if all were in one compartment, or all died at the lowest rate."""
    empty = dict.fromkeys(members, sympy.S.Zero)
    forms = dict.fromkeys(change.xreplace(empty | {each: total}) for each in members[:_PIVOTS])
    yield from (each for each in forms if is_defined(each))
    deaths = list(dict.fromkeys(tidy(-derivative(change, each)) for each in members))
    if len(deaths) <= _PIVOTS and all(each.free_symbols.isdisjoint(members) for each in deaths):
        lowest = [a for a in deaths if not any(a != b and is_nonnegative(system, a - b) for b in deaths)]
        if len(lowest) > 1 and all(
            prove_positive(each, assumptions_in_time(system, each)) for each in lowest
        ):
            yield change.xreplace(empty) - sympy.Min(*lowest, evaluate=False) * total


def _root(
    system: System, upper: sympy.Expr, total: sympy.Symbol
) -> tuple[sympy.Expr, tuple[sympy.Expr, ...]] | None:
    """The total above which `upper` is negative and below which it is positive, and what that requires."""
    declared = (
        system.model.declarations.get(each.name) for each in upper.free_symbols - {total} if not each.is_Dummy
    )
    if upper.atoms(sympy.Dummy) or any(not each or each.kind != "parameter" for each in declared):
        return None
    try:
        factors = sympy.Mul.make_args(factored(upper))
    except budget.OverBudget:
        return None
    known = assumptions_in_time(system, upper.xreplace({total: sympy.Dummy()}))
    for factor in (each for each in factors if each.is_Add and total in each.free_symbols):
        if (found := _only_positive_root(factor, total, known)) is None:
            continue
        root, steepness = found
        pull = tidy(steepness * sympy.Mul(*(each for each in factors if each != factor)))
        requires = _in_doubt(pull, known)
        requires += _in_doubt(
            tidy(factor.xreplace({total: sympy.S.Zero}) / steepness), known.given_positive(*requires)
        )
        if not any(total in each.free_symbols or prove_nonnegative(-each, known) for each in requires):
            return root, tuple(requires)
    return None


def _only_positive_root(
    factor: sympy.Expr, total: sympy.Symbol, known: Assumptions
) -> tuple[sympy.Expr, sympy.Expr] | None:
    """Of a line or a parabola, with minus its leading coefficient. The constant must have that sign too."""
    first = derivative(factor, total)
    c, b, a = (
        factor.xreplace({total: sympy.S.Zero}),
        first.xreplace({total: sympy.S.Zero}),
        derivative(first, total) / 2,
    )
    if total in a.free_symbols:
        return None
    if a == 0:
        return tidy(-c / b), -b
    sign = -1 if a.could_extract_minus_sign() else 1
    if not prove_positive(sign * a, known):
        return None
    return (tidy(-sign * b) + sympy.sqrt(tidy(-sign * b) ** 2 - 4 * a * c)) / (2 * sign * a), -a


def _in_doubt(product: sympy.Expr, known: Assumptions) -> list[sympy.Expr]:
    """What is left to be positive, once the factors that always are have been dropped."""
    rest = sympy.Mul(*(each for each in sympy.Mul.make_args(product) if not prove_positive(each, known)))
    return [] if prove_positive(rest, known) else [rest]
