"""Each population's total: its equation, and the bound that makes a region invariant."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, product
from math import isfinite

import sympy

from seirc.analysis import budget, graphs
from seirc.analysis.algebra import derivative, expanded_terms, value_at
from seirc.analysis.evidence import Result
from seirc.analysis.factoring import factored, is_zero
from seirc.analysis.formulas import length, tidy
from seirc.analysis.non_negativity import assumptions_in_time
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_positive
from seirc.analysis.system import System
from seirc.analysis.threshold_results import Population
from seirc.model import expressions as ex
from seirc.model.order import reach
from seirc.model.values import starting_values

_BOUNDED_POPULATIONS = 24
_PIVOTS = 12


def populations(system: System) -> tuple[Population, ...]:
    """`system` has no frozen time, so that a bound holds at all times. Mere counters are left out."""
    groups = _groups(system)
    found = [
        _population(system, members, total)
        for members, total in zip(groups, _totals(system, groups), strict=True)
    ]
    if len(found) > _BOUNDED_POPULATIONS:
        return tuple(found)
    # A population that feeds another, as hosts shed into water, must have its bound first.
    pending = [at for at, each in enumerate(found) if not each.conserved and each.derivative is not None]
    while bounded := {at: each for at in pending if (each := _with_bound(system, found[at], found)).bound}:
        found = [bounded.get(at, each) for at, each in enumerate(found)]
        pending = [at for at in pending if at not in bounded]
    return tuple(found)


def _groups(system: System) -> list[tuple[str, ...]]:
    model = system.model
    names = [each.name for each in model.compartments]
    living = {name for flow in model.flows for name in reach(model, flow.rate).compartments}
    living |= {name for flow in model.flows for name, change in flow.changes.items() if change < 0}
    position = {name: at for at, name in enumerate(names)}
    graph = graphs.from_arrows(
        ((position[one], position[other]) for one, other in _moves(system, living)), len(names)
    )
    groups = []
    for component in graphs.components(graph, "weak") if names else ():
        members = tuple(names[at] for at in component)
        if counted := tuple(name for name in members if name in living):
            groups.append(members if counted == members or _change(system, members) == 0 else counted)
    return groups


def _moves(system: System, living: set[str]) -> Iterator[tuple[str, str]]:
    """A move may also be written as an outflow and an inflow with a term in common."""
    unpaired: dict[sympy.Expr, tuple[list[str], list[str]]] = {}
    for flow in system.model.flows:
        changes = flow.changes
        sources, targets = ([name for name, x in changes.items() if sign * x > 0] for sign in (-1, 1))
        targets = [name for name in targets if name in living] or targets
        if sources and targets:
            if sum(changes[name] for name in sources + targets) <= 0:  # a burst makes things of another kind
                yield from product(sources, targets)
        elif not system.is_large:
            for term in expanded_terms(system.rate(flow.name)):
                losers, gainers = unpaired.setdefault(term, ([], []))
                losers += sources
                gainers += targets
    for losers, gainers in unpaired.values():
        if losers and gainers:
            yield losers[0], max(gainers, key=living.__contains__)


def _change(system: System, members: tuple[str, ...]) -> sympy.Expr | None:
    weights = dict.fromkeys(members, 1)
    if (
        sum(system.written_size(system.flows[name].rate) for name in system.net_changes(weights))
        > budget.RATES
    ):
        return None
    change = system.derivative(weights)
    return sympy.S.Zero if not expanded_terms(change) or (not system.is_large and is_zero(change)) else change


def _totals(system: System, groups: list[tuple[str, ...]]) -> Iterator[sympy.Symbol]:
    model = system.model
    sums = {
        frozenset(term.name for term in each.value.terms): each.name  # type: ignore[attr-defined]
        for each in reversed(model.lets)
        if isinstance(each.value, ex.Add) and all(isinstance(term, ex.Ref) for term in each.value.terms)
    }
    taken = {*model.declarations, *(flow.name for flow in model.flows)}
    several = sum(len(members) > 1 for members in groups) > 1
    spellings = (
        (f"N_{number}" for number in count(1)) if several else ("N" + "_total" * times for times in count())
    )
    free = (name for name in spellings if name not in taken)
    for members in groups:
        yield sympy.Symbol(members[0] if len(members) == 1 else sums.get(frozenset(members)) or next(free))


def _in_total(change: sympy.Expr, members: list[sympy.Symbol], total: sympy.Symbol) -> Iterator[sympy.Expr]:
    """The change with one member, in turn, replaced by the total less the others."""
    change = change.xreplace({sympy.Add(*members): total})
    for pivot in members[:_PIVOTS]:
        written = change.xreplace({pivot: total - sympy.Add(*members) + pivot}) if pivot != total else change
        others = set(members) - {total}
        own, weights = [], {}
        for term, number in expanded_terms(written).items():
            if others.isdisjoint(term.free_symbols):
                own.append(number * term)
            else:
                constant, varying = term.as_independent(total, *members, as_Add=False)
                weights[varying] = weights.get(varying, 0) + number * constant
        yield tidy(sympy.Add(*own)) + sympy.Add(
            *(tidy(weight) * varying for varying, weight in weights.items())
        )


def _population(system: System, names: tuple[str, ...], total: sympy.Symbol) -> Population:
    change = _change(system, names)
    if change == 0:
        return Population(names, total, change, True, _result(system, _starting_total(system, names)))
    if change is not None:
        forms = _in_total(change, [sympy.Symbol(name) for name in names], total)
        change = next(forms) if system.is_large else min(forms, key=length)
    readable = change is not None and budget.size(change) <= budget.FORMULA
    return Population(names, total, change if readable else None, False, None)


def _starting_total(system: System, names: tuple[str, ...]) -> sympy.Expr:
    return tidy(sympy.Add(*(system.convert(ex.Ref(name, "compartment"), at_start=True) for name in names)))


def _result(system: System, formula: sympy.Expr) -> Result:
    given = starting_values(system.model)
    value = value_at(
        formula, {each: x for each in formula.free_symbols if (x := given.get(each.name)) is not None}
    )
    return Result(formula, value if isfinite(value) else None)


def _with_bound(system: System, population: Population, others: list[Population]) -> Population:
    """By comparison with an equation in the total alone, which has one positive root."""
    members = [sympy.Symbol(name) for name in population.compartments]
    total, whole = population.total, {population.total: sympy.Add(*members)}
    exact = sympy.S.One * population.derivative
    change = _at_most(system, exact.xreplace(whole), [each for each in others if each is not population])
    if change is None or any(system.model.declarations[each.name].low is None for each in members):
        return population
    for upper in _upper_estimates(system, change, members, total):
        if found := _root(system, upper, total):
            bound, requires = found
            if not any(
                (value := _result(system, each).value) is not None and value <= 0 for each in requires
            ):
                is_exact = is_zero(upper.xreplace(whole) - exact.xreplace(whole))
                return replace(
                    population, bound=_result(system, bound), tends_to_bound=is_exact, requires=requires
                )
    if _is_nonnegative(system, -change):
        return replace(population, bound=_result(system, _starting_total(system, population.compartments)))
    return population


def _is_nonnegative(system: System, expression: sympy.Expr) -> bool:
    return not expression.has(sympy.nan, sympy.zoo) and prove_nonnegative(
        expression, assumptions_in_time(system, expression)
    )


def _at_most(system: System, change: sympy.Expr, others: list[Population]) -> sympy.Expr | None:
    """With other populations at whichever end of their range makes the change largest."""
    for other in others:
        for each in map(sympy.Symbol, other.compartments):
            if each not in change.free_symbols:
                continue
            slope = derivative(change, each)
            if _is_nonnegative(system, -slope):
                change = change.xreplace({each: sympy.S.Zero})
            elif other.bound and not other.requires and _is_nonnegative(system, slope):
                change = change.xreplace({each: other.bound.formula})
            else:
                return None
    return change


def _upper_estimates(
    system: System, change: sympy.Expr, members: list[sympy.Symbol], total: sympy.Symbol
) -> Iterator[sympy.Expr]:
    """The change as if all were in the one compartment that does best, or all died at the lowest rate."""
    empty = dict.fromkeys(members, sympy.S.Zero)
    for upper in dict.fromkeys(change.xreplace(empty | {each: total}) for each in members[:_PIVOTS]):
        if _is_nonnegative(system, upper.xreplace({total: sympy.Add(*members)}) - change):
            yield upper
    deaths = list(dict.fromkeys(tidy(-derivative(change, each)) for each in members))
    if len(deaths) <= _PIVOTS and all(each.free_symbols.isdisjoint(members) for each in deaths):
        lowest = [a for a in deaths if not any(a != b and _is_nonnegative(system, a - b) for b in deaths)]
        if len(lowest) > 1 and all(
            prove_positive(each, assumptions_in_time(system, each)) for each in lowest
        ):
            yield change.xreplace(empty) - sympy.Min(*lowest, evaluate=False) * total


def _root(
    system: System, upper: sympy.Expr, total: sympy.Symbol
) -> tuple[sympy.Expr, tuple[sympy.Expr, ...]] | None:
    """The total above which `upper` is negative and below which it is positive, and what that requires."""
    if not upper.free_symbols - {total} <= set(system.parameters):
        return None
    try:
        factors = sympy.Mul.make_args(factored(upper))
    except budget.OverBudget:
        return None
    for factor in (each for each in factors if each.is_Add and total in each.free_symbols):
        slope = derivative(factor, total)
        if total in slope.free_symbols:
            continue
        root = tidy(-factor.xreplace({total: sympy.S.Zero}) / slope)
        pull = tidy(-slope * sympy.Mul(*(each for each in factors if each != factor)))
        known = Assumptions({each: system.ranges[each] for each in upper.free_symbols - {total}})
        requires = [each for each in (pull, root) if not prove_positive(each, known)]
        if len(requires) == 2 and prove_positive(root, known.given_positive(pull)):
            requires.pop()
        if not any(total in each.free_symbols or prove_nonnegative(-each, known) for each in requires):
            return root, tuple(requires)
    return None
