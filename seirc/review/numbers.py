"""The quantities of a claim as numbers, with a bound on their rounding error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.evidence import LeftOut
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model import expressions as ex
from seirc.model.evaluate import MissingValue, Value, describe_failure, evaluate
from seirc.model.values import Moment
from seirc.review.reading import Unavailable, block_of

# Generous beside what the solvers reach, since a false refutation is worse than none.
_ALGEBRA_ERROR = 1e-10
_SIMULATION_ERROR = 1e-6

State = Mapping[str, float]
Measurer = Callable[[str, str], float]


@dataclass(frozen=True)
class Estimate:
    value: Value
    error: float = 0.0


class Numbers:
    """At one set of `values`: every parameter, and any compartments that the claim leaves free."""

    def __init__(
        self,
        threshold: ThresholdAnalysis,
        equilibria: EquilibriumAnalysis,
        values: Mapping[str, Fraction],
        time: Value,
        measure: Measurer | None = None,
    ) -> None:
        self.threshold, self.equilibria, self.values, self.time = threshold, equilibria, values, time
        self.flat = threshold.model
        self.measure = measure
        self._parameters = {
            each.name: values[each.name] for each in self.flat.parameters if each.name in values
        }

    @cached_property
    def endemic_states(self) -> tuple[list[State], bool]:
        """Those that exist, and whether that is all of them."""
        found = self.equilibria.endemic_at(self._parameters)
        return [state.values for state in found.existing if state.values], found.complete

    @cached_property
    def disease_free(self) -> tuple[State, float]:
        """The state, and R0."""
        generation = self.threshold.at(self._parameters)
        if isinstance(generation, LeftOut):
            raise Unavailable(generation.reason)
        names = [each.name for each in self.flat.compartments]
        return dict(zip(names, map(float, generation.state), strict=True)), float(generation.r0)

    def of(self, node: ex.Expr, endemic: State | None = None, state: State | None = None) -> Estimate:
        """Exact where the expression is rational and holds no quantity. Raises `Unavailable`."""
        known: dict[str, Value] = {**self.values, **(state or {})}
        size = sum(map(abs, state.values())) if state else 0.0
        errors = {name: _ALGEBRA_ERROR * (abs(value) + 1e-4 * size) for name, value in (state or {}).items()}

        def set_aside(part: ex.Expr) -> ex.Expr | None:
            if not isinstance(part, ex.Quantity):
                return None
            name, estimate = f"@{len(known)}", self._quantity(part, endemic)
            known[name], errors[name] = estimate.value, estimate.error
            return ex.Ref(name, "parameter")

        plain = ex.substitute(node, set_aside)
        moment = Moment(self.flat, known, self.time)
        value = self._evaluate(plain, moment)
        moved = (
            self._evaluate(plain, Moment(self.flat, {**known, name: known[name] + errors[name]}, self.time))
            for name in errors
            if name in moment
        )
        rounding = 0.0 if isinstance(value, Fraction) else _ALGEBRA_ERROR * self._largest_term(plain, moment)
        return Estimate(value, rounding + sum(abs(float(each - value)) for each in moved))

    def _largest_term(self, node: ex.Expr, moment: Moment) -> float:
        terms = node.terms if isinstance(node, ex.Add) else (node,)
        return max(abs(float(self._evaluate(term, moment))) for term in terms)

    def _evaluate(self, node: ex.Expr, moment: Moment) -> Value:
        try:
            value: Value = evaluate(node, moment, self.time)
            if np.isfinite(float(value)):
                return value
            raise OverflowError
        except MissingValue as name:
            raise Unavailable(f"`{name}` has no value there") from None
        except ArithmeticError as problem:
            raise Unavailable(f"the expression {describe_failure(problem)}") from None

    def _quantity(self, quantity: ex.Quantity, endemic: State | None) -> Estimate:
        if quantity.function == "R0":
            return Estimate(self.disease_free[1], _ALGEBRA_ERROR * self.disease_free[1])
        if quantity.function not in ("dfe", "endemic", "charpoly"):
            if self.measure is None:
                raise Unavailable(f"{quantity.function}(...) comes from a simulation: compare it with `~=`")
            value = self.measure(quantity.function, quantity.subject)
            return Estimate(value, _SIMULATION_ERROR * abs(value))
        state = self.disease_free[0] if "dfe" in (quantity.function, quantity.subject) else endemic
        if state is None:
            raise Unavailable("there is no endemic state")
        if quantity.function == "charpoly":
            return self._coefficient(quantity, state)
        return self.of(quantity.arguments[0], endemic, state)

    def _coefficient(self, quantity: ex.Quantity, state: State) -> Estimate:
        position, block = block_of(self.flat, quantity)
        names = [each.name for each in self.flat.compartments]
        places = [names.index(name) for name in block]
        point = np.nan_to_num(
            [state.get(name, 0.0) for name in names]
        )  # counters have no value, and no effect
        jacobian = self.threshold.numeric.at(self._parameters).jacobian(point)[np.ix_(places, places)]
        if not np.isfinite(jacobian).all():
            raise Unavailable("the Jacobian is not defined there")
        roots = np.linalg.eigvals(jacobian)
        sizes = np.abs(roots)
        error = np.poly(-(sizes + _ALGEBRA_ERROR * sizes.max()))[position] - np.poly(-sizes)[position]
        return Estimate(float(np.poly(roots)[position].real), float(error))
