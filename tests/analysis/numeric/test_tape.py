import numpy as np
import pytest

from seirc.analysis.algebra import value_at
from seirc.analysis.numeric import NumericModel
from seirc.analysis.system import System
from seirc.model.evaluate import evaluate
from seirc.model.loading import parse

RATES = [
    *(
        f"{function}(k*A*B)"
        for function in ("exp", "log", "sqrt", "sin", "cos", "tanh", "asin", "acos", "atan")
    ),
    "abs(A - B)*floor(10*A)",
    "min(A, B, k) - max(A, k*B)",
    "A^B/k^A",
    "if(A > B or not (k < 1 and t >= 2), 1/(A - A), pi*A*B*t)",
]


@pytest.mark.parametrize("rate", RATES)
def test_every_operation_has_its_value_and_its_derivatives(rate):
    model = parse(f"compartment A, B\nparameter j = 0.4, k = 2*j\nflow f: -> A @ {rate}")
    numeric, system = NumericModel(model, 3), System(model, 3)
    point = {"A": 0.33, "B": 0.7, "k": 0.8}

    def slope(name):
        high, low = (
            evaluate(model.flows[0].rate, point | {name: point[name] + step}, 3) for step in (1e-6, -1e-6)
        )
        return pytest.approx((high - low) / 2e-6, abs=1e-7)

    state = np.array([0.33, 0.7])
    assert numeric.rates(state)[0] == pytest.approx(evaluate(model.flows[0].rate, point, 3))
    assert numeric.jacobian(state)[0].tolist() == [slope("A"), slope("B")]
    values = system.values | dict(zip(system.state, state, strict=True))
    assert [value_at(each, values) for each in system.jacobian.row(0)] == [slope("A"), slope("B")]
    tape = numeric.layout.tape
    gradient = tape.gradient(numeric.run(state), numeric.layout.rates, np.ones(1))
    assert [gradient[tape.names["k"]], gradient[tape.names["j"]] / 2] == [slope("k"), slope("k")]


def test_defaults_and_initial_values_follow_what_is_set():
    numeric = NumericModel(
        parse("compartment A = k, B = 2*A\nparameter j = 1, k = j + 1\nflow f: A -> B @ A")
    )
    assert numeric.at({"j": 4}).initial.tolist() == [5, 10]
    assert numeric.at({"j": 4, "k": 1}).initial.tolist() == [1, 2]
    assert numeric.initial.tolist() == [2, 4]
