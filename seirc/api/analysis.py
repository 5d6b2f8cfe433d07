"""The analysis, as SymPy objects."""

from collections.abc import Mapping
from typing import Any

import sympy

from seirc.analysis.evidence import LeftOut, Result
from seirc.analysis.system import System
from seirc.api.models import Model, ir_of
from seirc.findings import Findings
from seirc.report.as_json import findings_as_json, results_of


class Formulas(dict[str, sympy.Expr]):
    """A dict from names to SymPy expressions, which Jupyter shows as mathematics."""

    def _repr_latex_(self) -> str:
        rows = (f"{sympy.latex(sympy.Symbol(name))} &: {sympy.latex(value)}" for name, value in self.items())
        return "$$\\begin{aligned}" + " \\\\ ".join(rows) + "\\end{aligned}$$"


class Analysis:
    """Each result is worked out on first use. Symbols are plain `sympy.Symbol(name)`.

    A result with no readable formula is a `sympy.Float`, and one that does not exist is None or empty;
    `to_json()` says why.
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._threshold = findings.threshold
        self._system = System(findings.model)

    @property
    def odes(self) -> Formulas:
        """The rate of change of each compartment."""
        return Formulas({each.name: rate for each, rate in self._system.rhs.items()})

    @property
    def jacobian(self) -> sympy.ImmutableMatrix:
        return self._system.jacobian

    @property
    def infected(self) -> tuple[str, ...]:
        infection = self._threshold.infection
        return () if isinstance(infection, LeftOut) else infection.infected

    @property
    def r0(self) -> sympy.Expr | None:
        r0 = self._threshold.r0
        return None if isinstance(r0, LeftOut) else _expression(Result(r0.formula, r0.value))

    @property
    def r0_value(self) -> float | None:
        r0 = self._threshold.r0
        return None if isinstance(r0, LeftOut) else r0.value

    @property
    def next_generation(self) -> sympy.ImmutableMatrix | None:
        """The next-generation matrix, kept to the states that new infections enter."""
        matrices = self._threshold.matrices
        if isinstance(matrices, LeftOut) or (matrices.K is None and matrices.K_values is None):
            return None
        return sympy.ImmutableMatrix(matrices.K_values) if matrices.K is None else matrices.K

    @property
    def dfe(self) -> Formulas:
        dfe = self._threshold.dfe
        return _formulas({} if isinstance(dfe, LeftOut) else dfe.state)

    @property
    def endemic(self) -> list[Formulas]:
        """The endemic states that exist at the given values, or all closed forms where a value is missing."""
        states = (each for each in self._findings.equilibria.endemic.states if each.exists is not False)
        found = (_formulas(results_of(each)) for each in states)
        return [each for each in found if each]

    @property
    def sensitivity(self) -> Formulas:
        return _formulas(self._threshold.sensitivity)

    @property
    def critical(self) -> Formulas:
        return _formulas(self._threshold.critical)

    def to_json(self) -> dict[str, Any]:
        """What `seirc analyze --json` prints: also the values, the stability and the verdicts."""
        return findings_as_json(self._findings)

    def __repr__(self) -> str:
        from seirc.document.terminal import to_terminal
        from seirc.report.brief import summary

        return to_terminal(summary(self._findings))

    def _repr_html_(self) -> str:
        from seirc.document.html.render import to_html_fragment
        from seirc.report.brief import summary

        return to_html_fragment(summary(self._findings))


def analyze(model: Model, *, at: float | None = None) -> Analysis:
    """R0, the equilibria and their stability; with `at`, for the values in force at that time."""
    return Analysis(Findings(ir_of(model), at))


def _expression(result: Result) -> sympy.Expr | None:
    if result.formula is None and result.value is not None:
        return sympy.Float(result.value)
    return result.formula


def _formulas(results: Mapping[str, Result]) -> Formulas:
    return Formulas(
        {name: found for name, each in results.items() if (found := _expression(each)) is not None}
    )
