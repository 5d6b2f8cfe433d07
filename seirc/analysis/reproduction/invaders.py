"""An uninfected species that is absent from the disease-free state may invade it at other values."""

from collections.abc import Iterator

import sympy

from seirc.analysis.algebra import derivative
from seirc.analysis.formulas import tidy
from seirc.analysis.reproduction.point import Point
from seirc.analysis.reproduction.rest_formulas import State
from seirc.analysis.reproduction.transfers import Transfers


def keeping_out(point: Point, formulas: State) -> Iterator[sympy.Basic]:
    """The conditions under which predators, immune cells and the like die out. Raises `OverBudget`."""
    system = point.system
    pinned = {system.state[position] for position in point.numeric.pins}
    absent = [x for x, size in formulas.items() if size == 0 and x not in point.infected and x not in pinned]
    names = {each.name for each in absent}

    def slope(rate: sympy.Expr, by: sympy.Symbol) -> sympy.Expr:
        return derivative(rate, by).xreplace(point.no_infection).xreplace(formulas)

    gains = [flow for flow in system.model.flows if sum(flow.changes.get(each, 0) for each in names) > 0]
    breeding = {at for at, x in enumerate(absent) if any(slope(point.rate(f.name), x) != 0 for f in gains)}
    if not breeding:
        return
    losses = {
        (row, column): -entry
        for row, changed in enumerate(absent)
        for column, each in enumerate(absent)
        if (entry := slope(point.derivative(changed), each)) != 0
    }
    decline = Transfers(losses, len(absent), tidy)
    for block in decline.blocks:
        if not breeding.isdisjoint(block) and point.value(margin := decline.determinant(block)) > 0:
            yield margin > 0
