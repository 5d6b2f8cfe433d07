"""The models of ensemble.py: each in the language, and as equations written out for the other solvers."""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi

import numpy as np

from seirc.files.resources import shipped


@dataclass(frozen=True)
class Case:
    """`slopes(t, y, value, cos)` works on numbers and on symbols. `value` is that of the varied parameter."""

    title: str
    text: str
    varied: str
    ends: tuple[float, float]
    times: np.ndarray
    initial: list[float]
    slopes: Callable


def treatment_slopes(t, y, alpha, cos):
    S, E, I, R = y
    infection = alpha * S * I
    return [
        0.007 - 0.007 * S - infection + 0.02 * E,
        infection - (0.007 + 0.02 + 0.02 + 0.1667) * E,
        0.1667 * E - (0.007 + 0.5) * I,
        0.5 * I - 0.007 * R + 0.02 * E,
    ]


def seasonal_slopes(t, y, beta, cos):
    S, I, R = y
    infection = beta * (1 + 0.2 * cos(2 * pi / 365 * t)) * S * I
    return [R / 365 - infection, infection - 0.2 * I, 0.2 * I - R / 365]


SEASONAL = """
time 0..730 day
compartment S = 0.999, I = 0.001, R
parameter beta = 0.4, amplitude = 0.2, gamma = 0.2, waning = 1/365
flow infection: S -> I @ beta*(1 + amplitude*cos(2*pi*t/365))*S*I
flow recovery: I -> R @ gamma*I
flow loss: R -> S @ waning*R
"""

GROUPS = 16
SIZES = [1000.0 + 100 * a for a in range(GROUPS)]
CONTACTS = [
    [round(0.3 + 4 * 0.5 ** abs(a - b) + 0.02 * b, 4) for b in range(GROUPS)] for a in range(GROUPS)
]  # made up
AGES = f"""
time 0..200 day
index age = 1..{GROUPS}
parameter N[age] = {SIZES}, C[age, age] = {CONTACTS}
parameter q = 0.03, sigma = 0.25, gamma = 0.2
compartment S[a in age] = N[a] - 1, E[age], I[age] = 1, R[age]
flow infection[a in age]: S[a] -> E[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
flow onset[a in age]: E[a] -> I[a] @ sigma*E[a]
flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
"""


def age_slopes(t, y, q, cos):
    S, E, I, _ = (y[at : at + GROUPS] for at in range(0, 4 * GROUPS, GROUPS))
    groups = range(GROUPS)
    new = [q * S[a] * sum(CONTACTS[a][b] / SIZES[b] * I[b] for b in groups) for a in groups]
    return [
        *(-new[a] for a in groups),
        *(new[a] - 0.25 * E[a] for a in groups),
        *(0.25 * E[a] - 0.2 * I[a] for a in groups),
        *(0.2 * I[a] for a in groups),
    ]


CASES = {
    "paper": Case(
        "Mahto and Dey 2025",
        shipped("models/mahto_dey_2025.seir").read_text(encoding="utf-8"),
        "alpha",
        (1.5, 2.5),
        np.linspace(0, 200, 201),
        [0.9999, 0, 0.0001, 0],
        treatment_slopes,
    ),
    "seasonal": Case(
        "seasonal SIRS",
        SEASONAL,
        "beta",
        (0.3, 0.5),
        np.linspace(0, 730, 201),
        [0.999, 0.001, 0],
        seasonal_slopes,
    ),
    "groups": Case(
        "SEIR in 16 groups",
        AGES,
        "q",
        (0.02, 0.04),
        np.linspace(0, 200, 201),
        [*(size - 1 for size in SIZES), *[0] * GROUPS, *[1] * GROUPS, *[0] * GROUPS],
        age_slopes,
    ),
}
