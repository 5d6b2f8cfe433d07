import math

import numpy as np
import pytest
from pytest import approx

from tests.support.simulators import SIR, simulator

VACCINATION = """
compartment S = 999, V, I = 1, R, D
parameter beta = 0.4, gamma = 0.1, phi = 0.03, theta = 0.01, sigma = 0.2, N = 1000
flow vaccination: S -> V + D @ phi*S
flow waning: V -> S @ theta*V
flow infection: S -> I @ beta*S*I/N
flow breakthrough: V -> I @ sigma*beta*V*I/N
flow recovery: I -> R @ gamma*I
"""
LOGISTIC = """
compartment S = 10, I = 1
parameter r = 0.5, d = 0.1, K = 1000, beta = 0.002, gamma = 0.3
flow birth: -> S @ r*S*(1 - S/K)
flow death: S -> @ d*S
flow infection: S -> I @ beta*S*I
flow removal: I -> @ gamma*I
"""


def test_r0_and_the_disease_free_state_follow_the_values():
    module = simulator(VACCINATION, threshold=True)
    assert module.dfe() == approx({"S": 250, "V": 750, "I": 0, "R": 0, "D": math.inf})
    assert module.r0() == approx(1.6)
    assert module.r0({"phi": 0.01}) == approx(4 * (0.5 + 0.1))
    assert module.r0(initial={"S": 499, "R": 500}) == approx(0.8)


def test_values_at_which_the_general_formula_fails():
    module = simulator(VACCINATION, threshold=True)
    assert module.r0({"phi": 0, "theta": 0}) == approx(4)
    assert module.dfe({"phi": 0})["D"] == 0


def test_hosts_that_die_out_without_the_infection():
    module = simulator(LOGISTIC, threshold=True)
    assert (module.dfe()["S"], module.r0()) == approx((800, 0.002 * 800 / 0.3))
    assert (module.dfe({"d": 0.6})["S"], module.r0({"d": 0.6})) == approx((0, 0))


def test_a_pinned_state():
    module = simulator(
        SIR + "parameter N = 500\nlet half = N/2\ndfe S = half, R = 1000 - half", threshold=True
    )
    assert module.r0({"N": 1000}, initial={"I": 2}) == module.r0({"N": 1000}) == approx(1)


@pytest.mark.parametrize(
    ("text", "values", "message"),
    [
        ("compartment A = 1\nflow out: A -> @ A", {}, "the model has no R0: no compartment is infected"),
        (SIR, {"gamma": 0}, "there is no R0"),
        (SIR.replace("beta = 0.5", "beta"), {}, "`beta` has no value"),
        (SIR + "parameter m = 0\nflow import: S -> I @ m*S", {"m": 1e-3}, "no disease-free state"),
        (SIR + "parameter b = 0\nflow birth: -> S @ b", {"b": 1}, "`S` grows without bound"),
    ],
)
def test_no_number_is_given_where_there_is_no_r0(text, values, message):
    module = simulator(text, threshold=True)
    with pytest.raises(module.SimulationError, match=message):
        module.r0(values)


@pytest.mark.parametrize(
    ("rate", "per_case"),
    [
        ("beta*S*I/N", lambda s, i: s / 1000),
        ("beta*S*share", lambda s, i: s / 1000),
        ("beta*(1000 - I - R)*I/1000", lambda s, i: s / 1000),
        ("beta*S*I/(1000 + 5*I)", lambda s, i: s / (1000 + 5 * i)),
        ("if(I > 0, beta*S*I/N, 0)", lambda s, i: s / 1000),
        ("beta*S*(1 - exp(-I/N))", lambda s, i: s / 1000),
    ],
)
def test_rt_keeps_the_infected_in_the_population(rate, per_case):
    text = SIR.replace("beta*S*I/1000", rate) + "let N = S + I + R\nlet share = I/N\nat 30: beta = 0.4"
    result = simulator(text, threshold=True).simulate(np.arange(0, 60, 10))
    expected = np.where(result.t < 30, 2, 1.6) * per_case(result["S"], result["I"])
    assert result["Rt"] == approx(expected, rel=1e-9)


def test_rt_of_age_groups():
    text = """
    index age = young, old
    compartment S[age] = [100, 270], I[age] = [0, 30], R[age]
    parameter C[age, age] = [[4, 3], [1, 2]], q = 0.1, gamma = 0.2
    let N[a in age] = S[a] + I[a] + R[a]
    flow infection[a in age]: S[a] -> I[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
    flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
    """
    result = simulator(text, threshold=True).simulate([0, 5, 20])
    matrices = 0.5 * result.array("S")[:, :, None] * np.array([[4, 3], [1, 2]]) / [100, 300]
    assert result["Rt"] == approx(abs(np.linalg.eigvals(matrices)).max(axis=1))


def test_some_cells_of_a_flow_may_be_the_new_infections():
    text = """
    index k = 1..3
    compartment X[k] = [99, 1, 0]
    flow onward[j in k if j < 3]: X[j] -> X[j + 1] @ if(j == 1, 0.01*X[3], 0.5)*X[j]
    flow out: X[3] -> @ 0.25*X[3]
    """
    module = simulator(text, threshold=True)
    result = module.simulate([0, 10])
    assert module.r0() == approx(4)
    assert result["Rt"] == approx(0.04 * result["X[1]"])


def test_a_declared_rt_is_the_users():
    assert simulator(SIR + "let Rt = 7", threshold=True).simulate([1])["Rt"] == [7]
