"""The two things in the language that SymPy has no suitable object for."""

import sympy

from seirc.model.expressions import Series

TIME = sympy.Dummy("t")  # a model may declare a `t` of its own


class SeriesSymbol(sympy.Dummy):
    """The value of a data series at the present time."""

    series: Series


class Floor(sympy.Function):
    """Unlike SymPy's `floor`, it has a derivative, which is right between the steps."""

    @classmethod
    def eval(cls, argument: sympy.Expr) -> sympy.Expr | None:
        return sympy.floor(argument) if argument.is_number else None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero
