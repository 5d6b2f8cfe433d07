"""Model shapes from the literature, with made-up values, and a plain SciPy search for their equilibria."""

import numpy as np
from scipy.optimize import root

from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.evaluate import evaluate
from seirc.model.flatten import flatten
from seirc.model.loading import parse
from seirc.model.order import definition_order
from seirc.model.values import starting_values


def compact(text, mortal="", rate="mu"):
    """Semicolons part the statements, flows need no names, and the `mortal` die at `rate`."""
    lines = [line.strip() for line in text.replace(";", "\n").splitlines() if line.strip()]
    lines = [
        f"flow f{k}: {line}" if "@" in line and "flow" not in line else line for k, line in enumerate(lines)
    ]
    return "\n".join(lines + [f"flow death[X in ({mortal})]: X -> @ {rate}*X"] * bool(mortal))


def _stages(count):
    names = [f"I{k}" for k in range(1, count + 1)]
    lines = [f"compartment S = 1, E, R, {', '.join(names)}; parameter mu = 0.01, eps = 0.5; -> S @ mu"]
    lines += [f"S -> E @ S*({' + '.join(f'b{name}*{name}' for name in names)}); E -> I1 @ eps*E"]
    for k, (name, later) in enumerate(zip(names, [*names[1:], "R"], strict=True)):
        lines += [
            f"parameter b{name} = {6 + k}/100, g{name} = {11 + k}/10; {name} -> {later} @ g{name}*{name}"
        ]
    return compact("\n".join(lines), ", ".join(["S", "E", "R", *names]))


def groups(count, births=True):
    """An SEIR model of age groups with a dense contact matrix."""
    rows = [[round(1 + (3 * a + 7 * b) % 5 + 8 * (a == b), 1) for b in range(count)] for a in range(count)]
    return f"""
index age = 1..{count}
compartment S[age] = 1000, E[age], I[age] = 1, R[age]
parameter C[age, age] = {rows}, q = 0.5/{3 * count + 8}, sigma = 0.3, gamma = 0.2, mu = {1e-4 * births}
let N[a in age] = S[a] + E[a] + I[a] + R[a]
flow birth[a in age]: -> S[a] @ mu*N[a]
flow infection[a in age]: S[a] -> E[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
flow onset[a in age]: E[a] -> I[a] @ sigma*E[a]
flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
flow death[X in (S, E, I, R), a in age]: X[a] -> @ mu*X[a]
"""


# Each with its number of endemic equilibria.
MODELS = {
    "sis": (1, compact("""compartment S = N - 1, I = 1; parameter beta = 0.5, gamma = 0.2, N = 1000
        S -> I @ beta*S*I/N; I -> S @ gamma*I""")),
    "sis in one equation": (1, compact("""compartment I = 1; parameter beta = 0.5, gamma = 0.2, N = 1000
        -> I @ beta*(N - I)*I/N; I -> @ gamma*I""")),
    "closed sir": (0, compact("""compartment S = 99, I = 1, R; parameter beta = 0.5, gamma = 0.2
        S -> I @ beta*S*I/(S + I + R); I -> R @ gamma*I""")),
    "sirs with deaths and no births": (0, compact("""compartment S = 99, I = 1, R, D
        parameter beta = 0.005, gamma = 0.2, w = 0.1, d = 0.01
        S -> I @ beta*S*I; I -> R @ gamma*I; R -> S @ w*R; I -> D @ d*I""")),
    "seirs with standard incidence": (1, compact("""compartment S = 1000, E, I = 1, R
        parameter A = 10, beta = 0.9, sigma = 0.3, gamma = 0.2, alpha = 0.05, w = 0.02, mu = 0.01
        let N = S + E + I + R; -> S @ A; S -> E @ beta*S*I/N; E -> I @ sigma*E; I -> R @ gamma*I
        I -> @ alpha*I; R -> S @ w*R""", "S, E, I, R")),
    "badly scaled": (1, compact("""compartment S = 1e8 - 1, E, I = 1, R
        parameter beta = 1.5, sigma = 0.125, gamma = 0.2, mu = 1e-5; let N = S + E + I + R
        -> S @ mu*N; S -> E @ beta*S*I/N; E -> I @ sigma*E; I -> R @ gamma*I""", "S, E, I, R")),
    "births that happen to equal deaths": (1, compact("""compartment S = 990, I = 10, R
        parameter beta = 0.5, gamma = 0.2, b = 0.01, mu = 0.01; let N = S + I + R
        -> S @ b*N; S -> I @ beta*S*I/N; I -> R @ gamma*I""", "S, I, R")),
    "counters": (1, compact("""compartment S = 100, I = 1, R, C, D
        parameter A = 1, beta = 0.005, gamma = 0.2, d = 0.02, mu = 0.01
        -> S @ A; S -> I + C @ beta*S*I; I -> R @ gamma*I; I -> D @ d*I""", "S, I, R")),
    "saturating incidence": (1, compact("""compartment S = 100, I = 1, R
        parameter A = 1, beta = 0.01, a = 0.3, gamma = 0.2, w = 0.05, mu = 0.01
        -> S @ A; S -> I @ beta*S*I/(1 + a*I); I -> R @ gamma*I; R -> S @ w*R""", "S, I, R")),
    "non-monotone incidence": (1, compact("""compartment S = 100, I = 1, R
        parameter A = 1, beta = 0.01, a = 0.3, gamma = 0.2, w = 0.05, mu = 0.01
        -> S @ A; S -> I @ beta*S*I/(1 + a*I^2); I -> R @ gamma*I
        R -> S @ w*R""", "S, I, R")),
    "incidence saturating in both": (1, compact("""compartment S = 100, I = 1
        parameter A = 1, beta = 0.02, a = 0.01, c = 0.2, gamma = 0.2, mu = 0.01
        -> S @ A; S -> I @ beta*S*I/(1 + a*S + c*I); I -> @ gamma*I""", "S, I")),
    "incidence with a power": (2, compact("""compartment S = 0.9, I = 0.1, R
        parameter beta = 4, p = 1.5, gamma = 0.2, w = 0.1
        S -> I @ beta*S*I^p; I -> R @ gamma*I; R -> S @ w*R; infected I""")),
    "media effect": (1, compact("""compartment S = 1e6, E, I = 1
        parameter A = 20, beta = 1e-6, m = 0.02, c = 0.1, gamma = 0.2, mu = 2e-5
        -> S @ A; S -> E @ beta*exp(-m*I)*S*I; E -> I @ c*E; I -> @ gamma*I""", "S, E, I")),
    "saturated treatment": (2, compact("""compartment S = 160, I = 1, R
        parameter A = 16, beta = 0.005, k = 0.01, r = 2, a = 2, gamma = 0.12, mu = 0.1
        -> S @ A; S -> I @ beta*S*I/(1 + k*I); I -> R @ gamma*I
        I -> R @ r*I/(1 + a*I)""", "S, I, R")),
    "treatment with a capacity": (2, compact("""compartment S = 600, I = 1
        parameter A = 60, beta = 0.002, r = 1.5, cap = 10, gamma = 0.1, mu = 0.1
        -> S @ A; S -> I @ beta*S*I; I -> @ gamma*I; I -> @ r*min(I, cap)""", "S, I")),
    "logistic hosts": (1, compact("""compartment S = 50, I = 1
        parameter r = 0.5, K = 100, beta = 0.01, d = 0.3
        -> S @ r*S*(1 - (S + I)/K); S -> I @ beta*S*I; I -> @ d*I""")),
    "rabies in foxes": (1, compact("""compartment X = 2, H, Y = 0.01
        parameter a = 1, b = 0.5, g = 0.25, beta = 80, sigma = 13, alpha = 73
        let N = X + H + Y
        -> X @ a*X; X -> H @ beta*X*Y; H -> Y @ sigma*H; Y -> @ alpha*Y""", "X, H, Y", "(b + g*N)")),
    "malaria": (1, compact("""compartment S = 1000, I = 1, R, M = 5000, L, V
        parameter A = 0.1, B = 500, a = 0.3, b = 0.2, c = 0.4, g = 0.02, d = 0.001, w = 0.005, mu = 1e-4
        parameter nu = 0.1, m = 0.1; let N = S + I + R
        -> S @ A; -> M @ B; S -> I @ a*b*S*V/N; M -> L @ a*c*M*I/N; L -> V @ nu*L; I -> R @ g*I
        I -> @ d*I; R -> S @ w*R; flow vectors[X in (M, L, V)]: X -> @ m*X""", "S, I, R")),
    "ross-macdonald": (1, compact("""compartment x = 0.01, y
        parameter a = 0.3, b = 0.5, c = 0.5, m = 2, r = 0.05, g = 0.1
        equation x' = m*a*b*y*(1 - x) - r*x; equation y' = a*c*x*(1 - y) - g*y""")),
    "cholera": (1, compact("""compartment S = 10000, I = 1, B
        parameter mu = 1e-4, H = 10000, a = 1, K = 1e6, r = 0.2, e = 10, d = 0.33
        -> S @ mu*H; S -> I @ a*S*B/(K + B); I -> @ r*I; -> B @ e*I; B -> @ d*B""", "S")),
    "leaky vaccine": (2, compact("""compartment S = 0.99, I = 0.01, V
        parameter b = 0.4, g = 0.04762, mu = 3.653e-5, theta = 5.4794e-4, phi = 0.1
        parameter alpha = 0.9 in 0..1, s = 0.1 in 0..1
        -> S @ (1 - alpha)*mu; -> V @ alpha*mu; S -> I @ b*S*I; V -> I @ s*b*V*I; I -> S @ g*I
        S -> V @ phi*S; V -> S @ theta*V""", "S, I, V")),
    "relapse": (1, compact("""compartment S = 1, I = 0.01, R
        parameter beta = 0.1, g = 0.5, d = 0.2, mu = 0.01
        -> S @ mu; S -> I @ beta*S*I; I -> R @ g*I; R -> I @ d*R""", "S, I, R")),
    "exogenous reinfection": (2, compact("""compartment S = 25000, E, I = 1, T
        parameter A = 417, beta = 8, p = 0.4, sigma = 0.9, k = 0.005, r = 2, mu = 0.0167
        let N = S + E + I + T
        -> S @ A; S -> E @ beta*S*I/N; E -> I @ p*beta*E*I/N; T -> E @ sigma*beta*T*I/N
        E -> I @ k*E; I -> T @ r*I""", "S, E, I, T")),
    "quarantine": (1, compact("""compartment S = 1000, I = 1, Q, R
        parameter A = 0.3, beta = 4, g = 0.5, d = 2, e = 0.3, mu = 0.0003
        -> S @ A; S -> I @ beta*S*I/(S + I + R); I -> R @ g*I; I -> Q @ d*I; Q -> R @ e*Q""", "S, I, Q, R")),
    "asymptomatic branch": (1, compact("""compartment S = 1000, E, I = 1, A, H, R
        parameter L = 1, beta = 0.6, eta = 0.5, k = 0.2, p = 0.6 in 0..1, g1 = 0.1, g2 = 0.15, g3 = 0.08
        parameter h = 0.05, d = 0.01, mu = 0.001; let N = S + E + I + A + H + R
        -> S @ L; S -> E @ beta*S*(I + eta*A)/N; E -> I @ p*k*E; E -> A @ (1 - p)*k*E; I -> R @ g1*I
        A -> R @ g2*A; I -> H @ h*I; H -> R @ g3*H; H -> @ d*H""", "S, E, I, A, H, R")),
    "waning in stages": (1, compact("""compartment S = 0.999, I = 0.001, R1, R2, R3, R4, R5
        parameter b = 12, g = 10, w = 0.3; S -> I @ b*S*I; I -> R1 @ g*I
        R1 -> R2 @ w*R1; R2 -> R3 @ w*R2; R3 -> R4 @ w*R3; R4 -> R5 @ w*R4; R5 -> S @ w*R5""")),
    "competing strains": (2, compact("""compartment S = 1, I1, I2
        parameter b1 = 0.9, b2 = 1.4, mu = 0.2, g1 = 0.3, g2 = 0.5
        -> S @ mu; S -> I1 @ b1*S*I1; S -> I2 @ b2*S*I2; I1 -> S @ g1*I1; I2 -> S @ g2*I2""", "S, I1, I2")),
    "superinfection": (3, compact("""compartment S = 1, I1, I2
        parameter b1 = 2, b2 = 0.6, mu = 0.2, d1 = 0.05, d2 = 0.3, s = 1.5
        -> S @ mu; S -> I1 @ b1*S*I1; S -> I2 @ b2*S*I2; I1 -> I2 @ s*b2*I1*I2
        I1 -> @ d1*I1; I2 -> @ d2*I2""", "S, I1, I2")),
    "resistance by mutation": (2, compact("""compartment S = 1, I, J
        parameter b1 = 1.5, b2 = 0.6, g = 0.2, m = 0.02, mu = 0.05
        -> S @ mu; S -> I @ b1*S*I; S -> J @ b2*S*J; I -> J @ m*I; I -> @ g*I; J -> @ g*J""", "S, I, J")),
    "cross-immunity": (3, compact("""compartment S = 1, I1 = 0.001, I2 = 0.001, R1, R2, Y1, Y2
        parameter b1 = 3, b2 = 2.5, g = 1, s = 0.6, mu = 0.02; -> S @ mu
        S -> I1 @ b1*S*(I1 + Y1); S -> I2 @ b2*S*(I2 + Y2); I1 -> R1 @ g*I1; I2 -> R2 @ g*I2
        R2 -> Y1 @ s*b1*R2*(I1 + Y1); R1 -> Y2 @ s*b2*R1*(I2 + Y2); Y1 -> @ g*Y1; Y2 -> @ g*Y2""",
        "S, I1, I2, R1, R2, Y1, Y2")),
    "co-infection": (3, compact("""compartment S = 1000, A = 1, B = 1, C
        parameter L = 20, b1 = 0.3, b2 = 0.5, g = 0.2, d1 = 0.05, d2 = 0.1, z = 1.5, mu = 0.02
        let N = S + A + B + C; let l1 = b1*(A + C)/N; let l2 = b2*(B + C)/N
        -> S @ L; S -> A @ l1*S; S -> B @ l2*S; A -> C @ z*l2*A; B -> C @ l1*B; B -> S @ g*B; C -> A @ g*C
        A -> @ d1*A; C -> @ d2*C""", "S, A, B, C")),
    "core group": (1, compact("""compartment S1 = 299, I1 = 1, S2 = 700, I2
        parameter b11 = 0.4, b22 = 0.2, b12 = 0.1, b21 = 0.05, g1 = 0.2, g2 = 0.25
        let x1 = I1/(S1 + I1); let x2 = I2/(S2 + I2)
        S1 -> I1 @ S1*(b11*x1 + b12*x2); S2 -> I2 @ S2*(b21*x1 + b22*x2)
        I1 -> S1 @ g1*I1; I2 -> S2 @ g2*I2""")),
    "separate patches": (3, compact("""compartment S = 9, I = 1, T = 9, J = 1
        parameter b = 0.2, c = 0.3, a = 0.1, g = 0.5
        S -> I @ b*S*I/(1 + a*I^2); I -> S @ g*I; T -> J @ c*T*J/(1 + a*J^2); J -> T @ g*J""")),
    "virus and immune cells": (2, compact("""compartment x = 100, y, v = 1, z = 1
        parameter s = 10, d = 0.1, beta = 0.01, a = 0.5, k = 20, u = 3, p = 0.1, c = 0.05, b = 0.2
        -> x @ s; x -> @ d*x; x -> y @ beta*x*v; y -> @ a*y; -> v @ k*y; v -> @ u*v
        y -> @ p*y*z; -> z @ c*y*z; z -> @ b*z; infected y, v""")),
    "importation": (1, compact("""compartment S = 1000, I, R
        parameter beta = 0.1, gamma = 0.2, e = 1e-4, mu = 0.01, N = 1000
        -> S @ mu*N; S -> I @ beta*S*I/N; S -> I @ e*S; I -> R @ gamma*I""", "S, I, R")),
    "three groups": (1, groups(3)),
    "twenty stages": (1, _stages(20)),
}  # fmt: skip


def analyse(text, /, **values):
    return EquilibriumAnalysis(ThresholdAnalysis(parse(text, values=values)))


def right_hand_side(model, names):
    """Straight from the model's text, with none of the analysis in between."""
    flat = flatten(model)
    given = {name: float(value) for name, value in starting_values(flat).items()}
    lets = [each for each in definition_order(flat) if each.kind == "let"]

    def rhs(state):
        known = {**given, **dict(zip(names, state, strict=True))}
        for each in lets:
            known[each.name] = evaluate(each.value, known)
        change, turnover = dict.fromkeys(given, 0.0), dict.fromkeys(given, 1e-300)
        for flow in flat.flows:
            rate = float(evaluate(flow.rate, known))
            for name, count in flow.changes.items():
                change[name] += count * rate
                turnover[name] += abs(count * rate)
        return np.array([[table[name] for name in names] for table in (change, turnover)])

    return rhs, np.array([given[name] for name in names])


def hunt(analysis, starts):
    """Equilibria with infection that Levenberg-Marquardt reaches from random starts."""
    names = [
        each.name for each in analysis.threshold.model.compartments if each.name not in analysis.counters
    ]
    rhs, initial = right_hand_side(analysis.threshold.model, names)
    infected = np.isin(names, analysis.threshold.infection.infected)
    chance, size = np.random.default_rng(1), initial.sum()
    probes = [rhs(size * chance.uniform(0.01, 0.1, len(names))) for _ in range(len(names) + 2)]
    _, singular, directions = np.linalg.svd([change / turnover.max() for change, turnover in probes])
    laws = directions[singular < 1e-13]

    def residual(logs):
        state = np.exp(np.clip(logs, -80, 80))
        change, turnover = rhs(state)
        return np.append(change / turnover, laws @ (state - initial) / size)

    found = []
    for _ in range(starts):
        start = np.log(size) - chance.uniform(0, 4, len(names)) - infected * chance.uniform(0, 6)
        result = root(residual, start, method="lm", options={"maxiter": 60 * len(names)})
        if np.abs(result.fun).max() < 1e-11 and np.exp(result.x)[infected].min() > 1e-12 * size:
            found.append(dict(zip(names, np.exp(result.x), strict=True)))
    return found
