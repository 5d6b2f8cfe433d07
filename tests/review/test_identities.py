from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from seirc.findings import Findings
from seirc.model.loading import parse

SEIR = """compartment S = 1, E, I = 0.001, R
parameter A = 0.02, beta = 0.9, sigma = 0.3, gamma = 0.2, mu = 0.02
equation S' = A - beta*S*I - mu*S
equation E' = beta*S*I - (sigma + mu)*E
equation I' = sigma*E - (gamma + mu)*I
equation R' = gamma*I - mu*R
let N = S + E + I + R
"""
SIR = """compartment S = N - 1, I = 1, R
parameter beta = 0.5, days = 4, gamma = 1/days, N = 1000
flow infection: S -> I @ beta*S*I/N
flow recovery: I -> R @ gamma*I
"""
VACCINE = """compartment S = 0.99, I = 0.01, V
parameter b = 0.4, g = 0.05, d = 0.0001, theta = 0.0005, phi = 0.1, s = 0.1 in 0..1
equation S' = d - b*S*I + g*I - (phi + d)*S + theta*V
equation I' = b*S*I + s*b*V*I - (g + d)*I
equation V' = phi*S - s*b*V*I - (theta + d)*V
"""
STRAINS = """compartment S = 1, I1 = 0.01, I2 = 0.01
parameter b1 = 0.9, b2 = 1.4, b = 0.2, g1 = 0.3, g2 = 0.5
equation S' = b - b1*S*I1 - b2*S*I2 - b*S
equation I1' = b1*S*I1 - (g1 + b)*I1
equation I2' = b2*S*I2 - (g2 + b)*I2
"""
GROUPS = """index g = 1..3
compartment S[g] = 1, I[g]
parameter C[g, g] = [[4, 3, 1], [1, 2, 1], [1, 1, 3]], gamma = 2
flow infection[a in g]: S[a] -> I[a] @ S[a]*sum(b in g, C[a, b]*I[b])
flow recovery[a in g]: I[a] -> S[a] @ gamma*I[a]
"""
SEASONAL = """compartment S = 1, I
parameter b = 1, a = 0.5, g = 0.2
equation S' = -b*(1 + a*sin(t))*S*I
equation I' = b*(1 + a*sin(t))*S*I - g*I
"""


def verdict(model, claim):
    return Findings(parse(f"{model}claim {claim}")).verdicts[0]


@pytest.mark.parametrize(
    ("model", "claim", "outcome"),
    [
        (SEIR, "R0 == beta*sigma/((sigma + mu)*(gamma + mu))", "refuted"),
        (SEIR, "R0 == beta*sigma/((sigma + mu)*(gamma + mu)) where A = mu", "holds"),
        (SEIR, "R0 == beta*S*sigma/((sigma + mu)*(gamma + mu))", "holds"),
        (SEIR, "R0 == 1.001*beta/gamma where A = 0, mu = 0", "holds"),
        (SEIR, "endemic(S) == A/(mu*R0)", "holds"),
        (SEIR, "endemic(S) == A/(mu*R0) + 1e-12", "refuted"),
        (SEIR, "endemic(N) == A/mu", "holds"),
        (SEIR, "endemic(R) == gamma*I/mu", "holds"),
        (SEIR, "S' + E' + I' + R' == A - mu*N", "holds"),
        (SEIR, "N' == A - mu*N", "holds"),
        (SEIR, "N' == A - mu*S", "refuted"),
        (f"{SEIR}let well = N - E - I + A\n", "well' == S' + R'", "holds"),
        (f"{SEIR}let share = I/N\n", "share' == 0", "undecided"),
        (SEIR, "I' == sigma*E - gamma*I", "refuted"),
        (SEIR, "charpoly(endemic, 1) == beta*endemic(I) + sigma + gamma + 4*mu", "holds"),
        (SEIR, "charpoly(dfe, 2, E, I) == (sigma + mu)*(gamma + mu)*(1 - R0)", "holds"),
        (SEIR, "charpoly(dfe, 3, E, I) == 0", "undecided"),
        (SEIR, "peak(I) == 1", "undecided"),
        (SEIR, "R0 ~= 3.84", "holds"),
        (SEIR, "R0 ~= 3.83", "holds"),
        (SEIR, "R0 ~= 3.82", "refuted"),
        (SEIR, "R0 ~= 3.8452", "refuted"),
        (SEIR, "R0 ~= 7.67 where beta = 2*beta", "holds"),
        (SEIR, "endemic(I) ~= 6.3*10^-2", "holds"),
        (SEIR, "endemic(I) ~= 0.06 where beta = 0.01", "undecided"),
        (SEIR.replace("beta = 0.9", "beta"), "R0 ~= 3.84", "undecided"),
        (SEIR.replace("beta = 0.9", "beta"), "R0 ~= 3.84 where beta = 0.9", "holds"),
        (SEIR.replace("beta = 0.9", "beta"), "R0 == beta/gamma", "refuted"),
        (SIR, "R0 == beta*days", "holds"),
        (SIR, "charpoly(dfe, 3) == 0", "holds"),
        (SIR, "endemic(S) == N/R0", "undecided"),
        # The peak of the SIR model is N - N/R0*(1 + log(R0*S(0)/N)).
        (SIR, "peak(I) ~= 153.93", "holds"),
        (SIR, "peak(I) ~= 150.0", "refuted"),
        (VACCINE, "endemic(S) + s*endemic(V) == (g + d)/b", "holds"),
        (VACCINE, "endemic(S) == (g + d)/b", "refuted"),
        (VACCINE, "endemic(S) == (g + d)/b where s = 0", "holds"),
        (STRAINS, "R0 == max(b2/(g2 + b), b1/(g1 + b))", "holds"),
        (STRAINS, "R0 == b2/(g2 + b)", "refuted"),
        (STRAINS, "endemic(S) == (g1 + b)/b1", "undecided"),
        (GROUPS, "R0 == C[1, 1]/gamma", "refuted"),
        (SEASONAL, "I' == b*S*I - g*I", "refuted"),
        (SEASONAL, "I' == (b*S + a*b*S*sin(t) - g)*I", "holds"),
    ],
)
def test_verdict(model, claim, outcome):
    found = verdict(model, claim)
    assert found.outcome == outcome, found.reason


def endemic_infectious(A, beta, sigma, gamma, mu):
    return A * sigma / ((sigma + mu) * (gamma + mu)) - mu / beta


# Each is the endemic I of the SEIR model, as a list of terms.
SPELLINGS = [
    ["A*sigma/((sigma + mu)*(gamma + mu))", "-mu/beta"],
    ["mu*R0/beta", "-mu/beta"],
    ["A/(beta*endemic(S))", "-mu/beta"],
    ["sigma*endemic(E)/(gamma + mu)"],
    ["A/gamma", "-mu*endemic(S)/gamma", "-mu*endemic(E)/gamma", "-mu*endemic(I)/gamma"],
]
factors = st.sampled_from(["1", "beta", "(mu + gamma)^2", "(A - sigma)", "R0"])
padding = st.sampled_from(["0", "beta*gamma", "1/(1 + mu)", "dfe(S)"])
rearranged = st.tuples(st.sampled_from(SPELLINGS).flatmap(st.permutations), factors, padding)


def claim_of(terms, factor, added):
    scaled = " + ".join(f"{factor}*({term})" for term in terms)
    return f"endemic(I) == ({scaled} + {factor}*{added})/{factor} - {added}"


@given(rearranged)
def test_a_true_identity_holds_however_it_is_arranged(parts):
    assert verdict(SEIR, claim_of(*parts)).outcome == "holds"


@given(rearranged, st.sampled_from(["2", "-1", "1.0001", "sigma", "(1 + mu)"]))
def test_one_disturbed_term_is_refuted_by_values_that_really_fail(parts, slip):
    (first, *rest), factor, added = parts
    found = verdict(SEIR, claim_of([f"{slip}*({first})", *rest], factor, added))
    assert found.outcome == "refuted"
    example = found.counterexample
    assert all(isinstance(value, Fraction) and value > 0 for value in example.values.values())
    truth = endemic_infectious(**example.values)
    assert truth > 0
    assert example.left == pytest.approx(float(truth), rel=1e-8)
    assert example.right != pytest.approx(float(truth), rel=1e-7)
