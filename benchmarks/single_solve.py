"""One solve with a generated module, beside a hand-written `odeint` call at the same relative tolerance.

The target is at most 1.5 times the hand-written call. Errors are against a much tighter solve.
"""

import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import odeint, solve_ivp

from seirc.model.loading import load, parse
from seirc.study.running import load_simulator

MODELS = Path(__file__).resolve().parent.parent / "models"
RTOL, ROUNDS, REPEATS = 1e-8, 25, 10


def tuberculosis():
    def derivatives(y, t, alpha, epsilon, beta, births, mu, tau, sigma):
        S, E, I, R = y
        return [
            births - mu * S - alpha * S * I + tau * E,
            alpha * S * I - (mu + tau + sigma + epsilon) * E,
            epsilon * E - (mu + beta) * I,
            beta * I - mu * R + sigma * E,
        ]

    module = load_simulator(load(MODELS / "mahto_dey_2025.seir"), threshold=False)
    names = ("alpha", "epsilon", "beta", "lambda", "mu", "tau", "sigma")
    return module, derivatives, tuple(module.PARAMETERS[name] for name in names), np.linspace(0, 200, 201)


def age_groups(count=16):
    ages = np.arange(count)
    contacts = (0.2 + 3 * np.exp(-abs(ages[:, None] - ages) / 2)).round(3)
    model = parse(f"""
        index age = 1..{count}
        compartment S[age] = 1e5, E[age], I[a in age] = if(a == 5, 10, 0), R[age]
        parameter C[age, age] = {contacts.tolist()}, q = 0.04, sigma = 1/3, gamma = 0.2
        flow infection[a in age]: S[a] -> E[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/1e5)
        flow onset[a in age]: E[a] -> I[a] @ sigma*E[a]
        flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
    """)

    def derivatives(y, t, contacts, q, sigma, gamma):
        S, E, I, _ = y.reshape(4, -1)
        infection = q * S * (contacts @ (I / 1e5))
        return np.concatenate([-infection, infection - sigma * E, sigma * E - gamma * I, gamma * I])

    return (
        load_simulator(model, threshold=False),
        derivatives,
        (contacts, 0.04, 1 / 3, 0.2),
        np.linspace(0, 200, 201),
    )


def seasonal():
    model = parse("""
        compartment S = 0.06, E = 1e-3, I = 1e-3, R = 0.938
        parameter beta0 = 3.4, amplitude = 0.1, sigma = 1/8, gamma = 1/5, mu = 5.5e-5
        flow birth: -> S @ mu
        flow infection: S -> E @ beta0*(1 + amplitude*cos(2*pi*t/365))*S*I
        flow onset: E -> I @ sigma*E
        flow recovery: I -> R @ gamma*I
        flow death[X in (S, E, I, R)]: X -> @ mu*X
    """)

    def derivatives(y, t, beta0, amplitude, sigma, gamma, mu):
        S, E, I, R = y
        infection = beta0 * (1 + amplitude * np.cos(2 * np.pi * t / 365)) * S * I
        return [
            mu - infection - mu * S,
            infection - (sigma + mu) * E,
            sigma * E - (gamma + mu) * I,
            gamma * I - mu * R,
        ]

    values = (3.4, 0.1, 1 / 8, 1 / 5, 5.5e-5)
    return load_simulator(model, threshold=False), derivatives, values, np.linspace(0, 3650, 521)


def cpu_seconds(*calls):
    """The least time of each call, with the calls taking turns so that a busy machine slows them alike."""
    best = [np.inf] * len(calls)
    for _ in range(ROUNDS):
        for at, call in enumerate(calls):
            started = time.process_time()
            for _ in range(REPEATS):
                call()
            best[at] = min(best[at], (time.process_time() - started) / REPEATS)
    return best


def compare(label, module, derivatives, values, times):
    start = module.simulate(times[:1]).y[0]
    by_hand = partial(odeint, derivatives, start, times, args=values, rtol=RTOL, atol=1e-12 * start.sum())
    generated = partial(module.simulate, times, rtol=RTOL)
    exact = solve_ivp(
        lambda t, y: derivatives(y, t, *values),
        times[[0, -1]],
        start,
        "DOP853",
        times,
        rtol=1e-13,
        atol=1e-30,
    ).y.T
    ours, theirs = cpu_seconds(generated, by_hand)
    errors = [abs(states[1:] / exact[1:] - 1).max() for states in (generated().y, by_hand())]
    print(
        f"{label:<16} {ours * 1e3:>9.2f} {errors[0]:>9.1e} {theirs * 1e3:>9.2f} {errors[1]:>9.1e}"
        f" {ours / theirs:>6.2f}"
    )


if __name__ == "__main__":
    print(f"{'model':<16} {'seirc ms':>9} {'error':>9} {'odeint ms':>9} {'error':>9} {'ratio':>6}")
    for label, case in (
        ("2025 paper", tuberculosis),
        ("16 age groups", age_groups),
        ("seasonal SEIR", seasonal),
    ):
        compare(label, *case())
