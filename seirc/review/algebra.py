"""The quantities of a claim as formulas."""

from collections.abc import Mapping

import sympy

from seirc.analysis import budget
from seirc.analysis.evidence import LeftOut
from seirc.analysis.stability.characteristic import characteristic_factors
from seirc.analysis.system import System
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model import expressions as ex
from seirc.review.reading import Unavailable, block_of

State = Mapping[sympy.Symbol, sympy.Expr]


class Formulas:
    """`system` may differ from the threshold's, whose time is frozen."""

    def __init__(self, threshold: ThresholdAnalysis, system: System) -> None:
        self.threshold = threshold
        self.system = system
        self._polynomials: dict[tuple[str, tuple[str, ...]], list[sympy.Expr]] = {}

    def of(self, node: ex.Expr, endemic: State | None = None) -> sympy.Expr:
        """Compartments that `endemic` leaves out stay as symbols. Raises `Unavailable` or `OverBudget`."""
        if self.system.is_large:
            raise Unavailable("the model is too large for algebra")
        found: dict[sympy.Symbol, sympy.Expr] = {}

        def set_aside(part: ex.Expr) -> ex.Expr | None:
            if not isinstance(part, ex.Quantity):
                return None
            name = f"@{len(found)}"
            found[sympy.Symbol(name)] = self._quantity(part, endemic)
            return ex.Ref(name, "parameter")

        plain = ex.substitute(node, set_aside)
        if self.system.written_size(plain) > budget.WORKING:
            raise budget.OverBudget("the claim is too long to write out")
        return budget.within(self.system.convert(plain).xreplace(found), budget.WORKING, "the claim")

    def _quantity(self, quantity: ex.Quantity, endemic: State | None) -> sympy.Expr:
        if quantity.function == "R0":
            r0 = self.threshold.r0
            if isinstance(r0, LeftOut) or r0.formula is None:
                raise Unavailable(r0.reason if isinstance(r0, LeftOut) else "R0 has no closed form")
            return r0.formula
        if quantity.function == "charpoly":
            position, block = block_of(self.system.model, quantity)
            coefficient = self._polynomial(quantity.subject, block)[position]
            return coefficient.xreplace(endemic or {}) if quantity.subject == "endemic" else coefficient
        if quantity.function == "dfe":
            return self._at_dfe(self.of(quantity.arguments[0], endemic))
        if quantity.function == "endemic":
            return self.of(quantity.arguments[0], endemic).xreplace(endemic or {})
        raise Unavailable(f"{quantity.function}(...) comes from a simulation, and has no formula")

    def _at_dfe(self, expression: sympy.Expr) -> sympy.Expr:
        dfe = self.threshold.dfe
        if isinstance(dfe, LeftOut):
            raise Unavailable(dfe.reason)
        needed = {
            each: dfe.state[each.name].formula for each in expression.free_symbols & set(self.system.state)
        }
        if any(formula is None for formula in needed.values()):
            raise Unavailable("the disease-free state has no closed form")
        return expression.xreplace(needed)

    def _polynomial(self, point: str, block: tuple[str, ...]) -> list[sympy.Expr]:
        """Its coefficients, from the leading 1 down."""
        if (point, block) not in self._polynomials:
            places = [self.system.state.index(sympy.Symbol(name)) for name in block]
            matrix = [[self.system.jacobian[row, column] for column in places] for row in places]
            if point == "dfe":
                matrix = [[self._at_dfe(entry) for entry in row] for row in matrix]
            product = [sympy.S.One]
            for factor in characteristic_factors(matrix):
                product = _times(product, [sympy.S.One, *factor])
            self._polynomials[point, block] = product
        return self._polynomials[point, block]


def _times(left: list[sympy.Expr], right: list[sympy.Expr]) -> list[sympy.Expr]:
    return [
        sympy.Add(*(a * right[power - at] for at, a in enumerate(left) if 0 <= power - at < len(right)))
        for power in range(len(left) + len(right) - 1)
    ]
