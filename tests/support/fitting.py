"""A model for the tests of `fit`, and the same epidemic solved by hand."""

import numpy as np
import pytest
from scipy.integrate import odeint

from seirc import extras

SIR = """
time 0..60 day
compartment S = N - seed, I = seed, R
parameter N = 10000, seed = 10, beta = 0.4, gamma = 0.25
flow infection: S -> I @ beta*S*I/N
flow recovery: I -> R @ gamma*I
"""


def sir(times, beta=0.5, gamma=0.2, seed=10.0, size=10000.0):
    """S, I and R at the times. `beta` may be a function of time."""

    def slope(y, t):
        new = (beta(t) if callable(beta) else beta) * y[0] * y[1] / size
        return [-new, new - gamma * y[1], gamma * y[1]]

    return odeint(slope, [size - seed, seed, 0], np.r_[0, times], rtol=1e-11, atol=1e-10, hmax=0.5)[1:].T


def incidence(edges, **values):
    """The infections between each edge and the next."""
    return -np.diff(sir(edges, **values)[0])


def codes(result):
    return [each.code for each in result.warnings]


@pytest.fixture
def without_numba(monkeypatch):
    """Fits on the plain simulator, which also spares compiling a fast one for each model."""
    monkeypatch.setattr(extras, "installed", lambda package: package != "numba")
