"""Each population's total: which compartments it sums, and its equation."""

from collections.abc import Iterator
from itertools import count, islice, product

import sympy

from seirc.analysis import budget, graphs
from seirc.analysis.algebra import expanded_terms, is_defined
from seirc.analysis.bounds import starting_total, with_bound
from seirc.analysis.factoring import is_zero
from seirc.analysis.formulas import length, tidy
from seirc.analysis.system import System
from seirc.analysis.threshold_results import Population
from seirc.model import expressions as ex
from seirc.model.order import reach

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
    while bounded := {at: each for at in pending if (each := with_bound(system, found[at], found)).bound}:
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
            # With births, a compartment that nothing leaves would make the total grow for ever.
            has_births = max(system.net_changes(dict.fromkeys(members, 1)).values(), default=0) > 0
            is_whole = counted == members or not has_births or _change(system, members) == 0
            groups.append(members if is_whole else counted)
    return groups


def _moves(system: System, living: set[str]) -> Iterator[tuple[str, str]]:
    """A move may also be written as an outflow and an inflow with a term in common."""
    unpaired: dict[sympy.Expr, tuple[list[str], list[str]]] = {}
    for flow in system.model.flows:
        changes = flow.changes
        sources, targets = ([name for name, x in changes.items() if sign * x > 0] for sign in (-1, 1))
        targets = [name for name in targets if name in living] or targets
        if sources and targets:
            # A burst makes things of another kind, and so are those that are used up beside the first source.
            net = sum(changes[name] for name in sources + targets)
            yield from product(sources if net == 0 else sources[:1] if net < 0 else [], targets)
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
    """The change as it is written, and with one member, in turn, replaced by the total less the others."""
    change = change.xreplace({sympy.Add(*members): total})
    yield change
    for pivot in members[:_PIVOTS]:
        written = change.xreplace({pivot: total - sympy.Add(*members) + pivot}) if pivot != total else change
        others = set(members) - {total}
        own = []
        weights: dict[sympy.Expr, sympy.Expr] = {}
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
        return Population(names, total, change, True, starting_total(system, names))
    if change is not None:
        forms = _in_total(change, [sympy.Symbol(name) for name in names], total)
        change = min(reversed(list(islice(forms, 2 if system.is_large else None))), key=length)
    readable = change is not None and budget.size(change) <= budget.FORMULA and is_defined(change)
    return Population(names, total, change if readable else None, False, None)
