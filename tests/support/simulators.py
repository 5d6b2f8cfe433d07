"""Generated simulators for models given as text."""

import warnings

import numpy as np
from scipy.integrate import solve_ivp

from seirc.model.loading import parse
from seirc.study.running import load_simulator

SIR = """
compartment S = 999, I = 1, R
parameter beta = 0.5, gamma = 0.25
flow infection: S -> I @ beta*S*I/1000
flow recovery: I -> R @ gamma*I
"""


def simulator(text, threshold=False):
    return load_simulator(parse(text), threshold)


def run(text, times=None, **inputs):
    """The result of a run that must give no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return simulator(text).simulate(times, **inputs)


def sir(beta=0.5, gamma=0.25):
    return lambda t, y: [-beta * y[0] * y[1] / 1000, beta * y[0] * y[1] / 1000 - gamma * y[1], gamma * y[1]]


def reference(derivatives, start, end, y, **options):
    """A tight solve by another method than the simulator's."""
    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-14, "dense_output": True, **options}
    return solve_ivp(derivatives, (start, end), np.array(y, dtype=float), **options)
