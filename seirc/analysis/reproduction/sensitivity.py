"""The elasticity of R0 to each parameter."""

from functools import cached_property

import sympy

from seirc.analysis import budget
from seirc.analysis.algebra import derivative
from seirc.analysis.evidence import Result
from seirc.analysis.formulas import tidy
from seirc.analysis.reproduction.linearisation import Linearisation
from seirc.analysis.reproduction.slopes import Slopes
from seirc.model.ir import Model, family_of

_CELLS_LISTED = 16


def varied(model: Model, with_cells: bool = True) -> dict[str, list[str]]:
    """What is varied, with its cells: each parameter, and each cell of a small table as well."""
    families: dict[str, list[str]] = {}
    for each in model.parameters:
        families.setdefault(family_of(each.name), []).append(each.name)
    listed = {}
    for name, cells in families.items():
        listed[name] = cells
        if with_cells and len(cells) <= _CELLS_LISTED:
            listed |= {cell: [cell] for cell in cells}
    return listed


class Dependence:
    """How a formula for R0 depends on one parameter, when the defaults that use it follow."""

    def __init__(self, linear: Linearisation, formula: sympy.Expr) -> None:
        self.linear, self.formula = linear, formula
        self.system = linear.point.system

    def followers(self, parameter: sympy.Symbol) -> dict[sympy.Symbol, sympy.Expr]:
        following: dict[sympy.Symbol, sympy.Expr] = {}
        for symbol, default in self.system.definitions.items():
            if parameter in (written := default.xreplace(following)).free_symbols and symbol != parameter:
                following[symbol] = written
        return following

    def covers(self, name: str) -> bool:
        """The formula says nothing of a parameter that it took to be zero, or equal to another."""
        moved = {name, *(each.name for each in self.followers(sympy.Symbol(name)))}
        return name not in self._assumed and not any(
            each in moved and sympy.Symbol(each) not in self.system.definitions for each in self._assumed
        )

    @cached_property
    def _assumed(self) -> set[str]:
        """Those that were set by assumption, and those that they were set equal to."""
        assumed, declared = self.system.assumed, self.system.model.declarations
        tied = (value for name, value in assumed.items() if value != declared[name].value)
        return {*assumed, *(each.name for value in tied for each in self.system.convert(value).free_symbols)}

    def elasticity(self, name: str) -> sympy.Expr | None:
        parameter = sympy.Symbol(name)
        found = _elasticity(self.formula, parameter, self.followers(parameter)) if self.covers(name) else None
        if found is None or budget.size(found) > 3 * budget.READABLE:
            return None
        found = tidy(found, self.linear.exit_rates)
        return self.linear.point.oriented(found) if budget.size(found) <= budget.READABLE else None


def _elasticity(
    node: sympy.Expr, parameter: sympy.Symbol, following: dict[sympy.Symbol, sympy.Expr]
) -> sympy.Expr | None:
    """Factor by factor, so that those without the parameter never appear."""
    if node.free_symbols.isdisjoint([parameter, *following]):
        return sympy.S.Zero
    if node.is_Mul or isinstance(node, sympy.Max):
        parts = [_elasticity(part, parameter, following) for part in node.args]
        if None in parts:
            return None
        return sympy.Add(*parts) if node.is_Mul else parts[0] if len(set(map(tidy, parts))) == 1 else None
    if node.is_Pow and node.exp.is_Number:
        base = _elasticity(node.base, parameter, following)
        return None if base is None else sympy.Mul(node.exp, base)
    if budget.size(node) > budget.READABLE or (written := node.xreplace(following)).has(
        sympy.Max, sympy.Min, sympy.Abs
    ):
        return None
    return parameter * derivative(written, parameter) / written


def elasticities(model: Model, slopes: Slopes | None, dependence: Dependence | None) -> dict[str, Result]:
    """`slopes` is None where values are missing, and `dependence` where R0 has no formula."""
    found = {}
    for name, cells in varied(
        model, with_cells=slopes is None or slopes.is_cheap or dependence is not None
    ).items():
        formula = dependence.elasticity(name) if dependence and cells == [name] else None
        if slopes:
            found[name] = Result(formula, slopes.elasticity(cells))
        else:
            found[name] = (
                dependence.linear.point.result(formula)
                if dependence and formula is not None
                else Result(None, None)
            )
    return found
