"""The JSON of the analysis on small models, against results that are worked out here without it."""

import json
from math import prod, sqrt

import numpy as np
import pytest

from seirc.findings import Findings
from seirc.model.loading import parse
from seirc.model.values import starting_values
from seirc.report.as_json import findings_as_json


def analysed(text):
    return json.loads(json.dumps(findings_as_json(Findings(parse(text)))))


def value(text, formula, **values):
    return float(starting_values(parse(f"{text}\nlet result = {formula}", values=values or None))["result"])


def endemic(found, name):
    return [(each["state"][name]["value"], each["stability"]) for each in found["endemic"] if each["exists"]]


def near(*states):
    return [(pytest.approx(size), stability) for size, stability in states]


def test_the_seed_of_a_closed_outbreak_goes_back_to_the_susceptible():
    found = analysed("""compartment S = N - 10, I = 10, R
parameter beta = 0.5, gamma = 0.25, N = 1000
equation S' = -beta*S*I/N
equation I' = beta*S*I/N - gamma*I
equation R' = gamma*I""")
    assert found["r0"] == {"formula": "beta/gamma", "value": 2}
    assert [each["value"] for each in found["dfe"]["state"].values()] == [1000, 0, 0]
    assert found["endemic"] == []


def test_names_of_sympy_functions_mean_nothing():
    found = analysed("""compartment S = 999, E, I = 1, Ci
parameter beta = 0.6, zeta = 0.3, gamma = 0.2
let lambda = beta*I/(S + E + I + Ci)
equation S' = -lambda*S
equation E' = lambda*S - zeta*E
equation I' = zeta*E - gamma*I
equation Ci' = gamma*I""")
    assert (found["infected"], found["r0"]) == (["E", "I"], {"formula": "beta/gamma", "value": 3})


def test_a_compartment_called_i_may_be_the_susceptible():
    found = analysed("""compartment I = 1, S, E
parameter b = 0.9, g = 0.2, m = 0.1
equation I' = m - b*I*S - m*I
equation S' = b*I*S - (g + m)*S
equation E' = g*S - m*E""")
    assert (found["infected"], found["r0"]["formula"]) == (["S"], "b/(g + m)")
    assert found["dfe"]["stability"] == "unstable"
    assert endemic(found, "S") == near((0.1 * (3 - 1) / 0.9, "stable"))


def test_greek_names_without_values_come_back_in_the_formula():
    text = """compartment S, I
parameter Λ, β, μ, μ₁
equation S' = Λ − β·S·I − μ·S
equation I' = β·S·I − (μ + μ₁)·I"""
    r0 = analysed(text)["r0"]
    assert r0["value"] is None
    given = {"Λ": 2, "β": 3, "μ": 5, "μ₁": 7}
    assert value(text, r0["formula"], **given) == pytest.approx(2 * 3 / (5 * 12))


def test_a_branch_without_symptoms_adds_a_route():
    found = analysed("""compartment S = 999, L, I = 1, A
parameter b = 0.0004, delta = 0.5, k = 0.526, p = 0.667 in 0..1, alpha = 0.244, eta = 0.244
equation S' = -b*S*(I + delta*A)
equation L' = b*S*(I + delta*A) - k*L
equation I' = p*k*L - alpha*I
equation A' = (1 - p)*k*L - eta*A""")
    r0 = 0.4 * (0.667 + 0.5 * 0.333) / 0.244
    assert found["infected"] == ["L", "I", "A"]
    assert found["r0"]["value"] == pytest.approx(r0)
    assert found["sensitivity"]["b"] == {"formula": "1", "value": 1}
    assert found["critical"]["b"]["value"] == pytest.approx(0.0004 / r0)


def test_a_leaky_vaccine_gives_two_endemic_states_below_the_threshold():
    b, g, d, theta, phi, alpha, s = 0.4, 0.04762, 3.653e-5, 5.4794e-4, 0.1, 0.9, 0.1
    found = analysed(f"""compartment S = 0.99, I = 0.01, V
parameter b = {b}, g = {g}, d = {d}, theta = {theta}, phi = {phi}, alpha = {alpha} in 0..1, s = {s} in 0..1
equation S' = (1 - alpha)*d - b*S*I + g*I - (phi + d)*S + theta*V
equation I' = b*(S + s*V)*I - (g + d)*I
equation V' = alpha*d + phi*S - s*b*V*I - (theta + d)*V""")
    vaccinated = (alpha * d + phi) / (d + theta + phi)
    assert found["r0"]["value"] == pytest.approx(b * (1 - (1 - s) * vaccinated) / (g + d))
    assert (found["dfe"]["stability"], found["bifurcation"]) == ("stable", "backward")
    i = np.polynomial.Polynomial([0, 1])
    v = (1 - i - (g + d) / b) / (1 - s)  # from I' = 0, with S = 1 - I - V
    low, high = (alpha * d + phi * (1 - i - v) - (s * b * i + theta + d) * v).roots()
    assert endemic(found, "I") == near((low, "unstable"), (high, "stable"))


def test_immunity_in_five_stages_makes_the_endemic_state_unstable():
    found = analysed("""index stage = 1..5
compartment S = 0.999, I = 0.001, R[stage]
parameter b = 12, g = 10, w = 0.3
flow infection: S -> I @ b*S*I
flow recovery: I -> R[1] @ g*I
flow waning[k in stage if k < 5]: R[k] -> R[k + 1] @ w*R[k]
flow loss: R[5] -> S @ w*R[5]
claim stable(endemic) if R0 > 1""")
    assert (found["r0"]["formula"], found["bifurcation"]) == ("b/g", "forward")
    assert endemic(found, "I") == near(((1 - 10 / 12) / (1 + 5 * 10 / 0.3), "unstable"))
    assert found["claims"][0]["verdict"] == "refuted"


def test_the_strain_with_the_larger_number_excludes_the_other():
    found = analysed("""compartment S = 1, I1, I2
parameter b1 = 0.9, b2 = 1.4, d = 0.2, g1 = 0.3, g2 = 0.5
equation S' = d - (b1*I1 + b2*I2 + d)*S + g1*I1 + g2*I2
equation I1' = (b1*S - d - g1)*I1
equation I2' = (b2*S - d - g2)*I2""")
    assert found["r0"]["formula"] == "max(b1/(d + g1), b2/(d + g2))"
    assert endemic(found, "I2") == near((0, "unstable"), (1 - 0.7 / 1.4, "stable"))


def test_host_and_vector_settle_at_rosss_state():
    found = analysed("""compartment S = 1, I, M = 1, V
parameter bs = 0.8, bm = 0.6, d = 0.1, c = 0.4, g = 0.2
equation S' = d - bs*S*V + g*I - d*S
equation I' = bs*S*V - (g + d)*I
equation M' = c - bm*M*I - c*M
equation V' = bm*M*I - c*V""")
    assert found["r0"]["value"] == pytest.approx(sqrt(0.8 * 0.6 / (0.4 * 0.3)))
    assert endemic(found, "V") == near(((0.8 * 0.6 - 0.4 * 0.3) / (0.8 * (0.6 + 0.4)), "stable"))


def test_water_adds_a_route_and_no_generation():
    found = analysed("""compartment s = 1, i, w
parameter bI = 0.25, bW = 0.5, g = 0.25, mu = 0.0001, xi = 0.1
equation s' = mu - (bW*w + bI*i)*s - mu*s
equation i' = (bW*w + bI*i)*s - (g + mu)*i
equation w' = xi*(i - w)""")
    assert (found["infected"], found["r0"]["formula"]) == (["i", "w"], "(bI + bW)/(g + mu)")


def test_two_groups_have_the_larger_eigenvalue_in_a_short_formula():
    text = """compartment S1 = N1, I1, S2 = N2, I2
parameter b11 = 0.4, b22 = 0.2, b12 = 0.1, b21 = 0.05, g1 = 0.2, g2 = 0.25, N1 = 300, N2 = 700
equation S1' = -S1*(b11*I1 + b12*I2)/N1
equation I1' = S1*(b11*I1 + b12*I2)/N1 - g1*I1
equation S2' = -S2*(b21*I1 + b22*I2)/N2
equation I2' = S2*(b21*I1 + b22*I2)/N2 - g2*I2"""
    formula = analysed(text)["r0"]["formula"]
    assert len(formula) < 100
    assert value(text, formula, b12=0.7) == pytest.approx(max(np.linalg.eigvals([[2, 2.8], [0.25, 0.8]])))


def test_twenty_stages_sum_what_each_transmits():
    stages = range(1, 21)
    b, g = ({k: round(first + step * k, 2) for k in stages} for first, step in ((0.05, 0.01), (1, 0.1)))
    force = " + ".join(f"b{k}*I{k}" for k in stages)
    text = f"compartment S = 1\nparameter mu = 0.01\nequation S' = mu - S*({force}) - mu*S\n"
    for k in stages:
        gain = f"g{k - 1}*I{k - 1}" if k > 1 else f"S*({force})"
        text += f"compartment I{k}\nparameter b{k} = {b[k]}, g{k} = {g[k]}\n"
        text += f"equation I{k}' = {gain} - (g{k} + mu)*I{k}\n"
    found = analysed(text)
    r0 = sum(b[k] / g[k] * prod(g[j] / (g[j] + 0.01) for j in range(1, k + 1)) for k in stages)
    assert len(found["r0"]["formula"]) < 1000
    assert value(text, found["r0"]["formula"]) == pytest.approx(r0)
    assert endemic(found, "S") == near((1 / r0, "stable"))


def test_a_state_at_the_root_of_a_quadratic_has_its_formula():
    text = """compartment S = 100, I
parameter A = 2, p = 0.05 in 0..1, b = 0.004, d = 0.02, g = 0.1
equation S' = (1 - p)*A - b*S*I - d*S
equation I' = p*A + b*S*I - g*I"""
    (state,) = analysed(text)["endemic"]
    excess = 0.004 * 3 - 0.02 * 0.1
    expected = (excess + sqrt(excess**2 + 4 * 0.004 * 0.02 * 0.05 * 3 * 0.1)) / (2 * 0.004 * 0.1)
    assert value(text, state["state"]["I"]["formula"], A=3) == pytest.approx(expected)
