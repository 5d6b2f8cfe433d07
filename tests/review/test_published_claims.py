"""Results as papers print them, which is seldom as the analysis writes them."""

import pytest

from seirc.findings import Findings
from seirc.model.loading import parse

MODELS = {
    "vector": """compartment S = N - 1, I = 1, M = 20000, V
parameter N = 10000, mu = 0.001, c = 0.25, b = 0.5, p = 0.75, m = 10, g = 0.14, A = 5000
equation S' = mu*N - p*b/(N + m)*S*V - mu*S
equation I' = p*b/(N + m)*S*V - (mu + g)*I
equation M' = A - b/(N + m)*M*I - c*M
equation V' = b/(N + m)*M*I - c*V
""",
    "immigration": """compartment S = 100, I
parameter A = 2, p = 0.05 in 0..1, b = 0.004, d = 0.02, g = 0.1
equation S' = (1 - p)*A - b*S*I - d*S
equation I' = p*A + b*S*I - g*I
""",
    "stages": """compartment I1 = 0.01, I2, I3, I4, S = 1
parameter b1 = 0.5, b2 = 0.1, b3 = 0.4, n1 = 2, n2 = 0.2, n3 = 0.5
parameter d1 = 0.02, d2 = 0.03, d3 = 0.04, d4 = 0.6, b = 0.02
let N = S + I1 + I2 + I3 + I4
equation I1' = (b1*I1 + b2*I2 + b3*I3)*S/N - (n1 + d1)*I1
equation I2' = n1*I1 - (n2 + d2)*I2
equation I3' = n2*I2 - (n3 + d3)*I3
equation I4' = n3*I3 - d4*I4
equation S' = b - b*S - (b1*I1 + b2*I2 + b3*I3)*S/N
""",
    "media": """compartment S = 1, E, I = 0.01
parameter d = 0.1, b = 2, m = 3, k = 0.5, g = 0.4
equation S' = d - b*exp(-m*I)*S*I - d*S
equation E' = b*exp(-m*I)*S*I - (k + d)*E
equation I' = k*E - g*I
""",
    "cholera": """compartment S = 1, I = 0.01, H, L
parameter d = 0.1, bH = 1, bL = 0.1, g = 0.4, xi = 1, chi = 5, delta = 0.1
equation S' = d - (bH*H + bL*L)*S - d*S
equation I' = (bH*H + bL*L)*S - (g + d)*I
equation H' = xi*I - chi*H
equation L' = chi*H - delta*L
""",
    "vaccine": """compartment S = 1, V, I = 0.01, R
parameter d = 0.01, b = 5, a = 0.1, b1 = 1, g1 = 0.2, g = 0.2
equation S' = d - d*S - b*S*I - a*S
equation V' = a*S - b1*V*I - (g1 + d)*V
equation I' = b*S*I + b1*V*I - (g + d)*I
equation R' = g1*V + g*I - d*R
""",
    "waning": """compartment S = 0.99, I = 0.01, R, V
parameter b = 0.4, g = 0.1, d = 0.01, th = 0.05, phi = 0.01, nu = 0.01, s = 0.5 in 0..1
equation S' = d - d*S - b*S*I - phi*S + th*V + nu*R
equation I' = b*S*I + s*b*V*I - (d + g)*I
equation R' = g*I - (d + nu)*R
equation V' = phi*S - (d + th)*V - s*b*V*I
""",
    "predator": """compartment S = 5, I = 1, P = 1
parameter r = 1, K = 10, a = 0.01, e = 0.5, d = 0.4, b = 0.2, g = 0.3
equation S' = r*S*(1 - S/K) - a*S*P - b*S*I
equation I' = b*S*I - g*I
equation P' = e*a*S*P - d*P
""",
    "strains": """compartment S = 1, I1 = 0.01, I2 = 0.01
parameter b1 = 0.001, b2 = 50, d = 0.2, g = 0.3
equation S' = d - b1*S*I1 - b2*S*I2 - d*S
equation I1' = b1*S*I1 - g*I1
equation I2' = b2*S*I2 - g*I2
""",
    "rare": """compartment S = 10, I = 0.1
parameter A = 1, b = 1e-9, g = 0.2, d = 0.1
equation S' = A - b*S*I - d*S
equation I' = b*S*I - g*I
""",
    "reinfection": """compartment S = 1, I = 0.01, T
parameter d = 0.1, b1 = 1, b2 = 0.4, r = 0.3
equation S' = d - b1*S*I - d*S
equation I' = b1*S*I + b2*T*I - (r + d)*I
equation T' = r*I - b2*T*I - d*T
""",
}
ROOT = "sqrt((b*A - d*g)^2 + 4*b*d*p*A*g)"


@pytest.mark.parametrize(
    ("name", "claim", "outcome"),
    [
        ("vector", "R0 == b/(c*(N + m))*sqrt(p*N*A/(g + mu))", "holds"),
        ("vector", "R0 == b/(c*(N + m))*sqrt(p*N*A/g)", "refuted"),
        ("immigration", f"endemic(I) == (b*A - d*g + {ROOT})/(2*b*g)", "holds"),
        ("immigration", f"endemic(I) == (b*A - d*g - {ROOT})/(2*b*g)", "refuted"),
        ("immigration", "endemic(S) == (1 - p)*A/(d + b*I)", "holds"),
        ("stages", "endemic(S/N) == 1/R0", "holds"),
        ("media", "endemic(E) == g*endemic(I)/k", "holds"),
        ("media", "endemic(S) == exp(m*I)/R0", "holds"),
        ("media", "endemic(S) == 1/R0", "refuted"),
        ("vaccine", "globally_stable(dfe) if R0 <= 1", "holds"),
        ("rare", "endemic(I) == d*(R0 - 1)/g", "refuted"),
        ("rare", "stable(endemic) if b > g", "refuted"),
        ("waning", "globally_stable(dfe) if R0 < 1", "refuted"),  # backward, far from these values
        ("predator", "R0 == b*K/g", "refuted"),  # where the predator can live, S is d/(e*a)
        ("predator", "R0 == b*K/g where a = 0", "holds"),
        ("predator", "unstable(dfe) if b*K > g", "refuted"),
        ("predator", "unstable(dfe) if R0 > 1", "holds"),
        ("strains", "R0 == b2/g", "refuted"),
        ("cholera", "globally_stable(dfe) if R0 < 1", "holds"),
        ("reinfection", "globally_stable(dfe) if R0 < 1 and b2 < b1", "holds"),
        ("reinfection", "globally_stable(dfe) if R0 < 1 and b2 > b1", "refuted"),
    ],
)
def test_verdict(name, claim, outcome):
    assert Findings(parse(f"{MODELS[name]}claim {claim}")).verdicts[0].outcome == outcome


@pytest.mark.parametrize(
    ("start", "contact", "claim", "words"),
    [
        ("S = 1", "b*(1 + cos(t)/2)", "R0 == b/g", "frozen at t = 0"),
        ("S", "b", "endemic(S) == g/b", "population is taken as 1"),
    ],
)
def test_a_verdict_names_the_choice_that_it_turns_on(start, contact, claim, words):
    text = f"""compartment {start}, I
parameter b = 1, g = 0.5
flow infection: S -> I @ {contact}*S*I/(S + I)
flow recovery: I -> S @ g*I
claim {claim}"""
    assert words in Findings(parse(text)).verdicts[0].reason
