"""One SIR model for the tests of sweeps and stochastic runs, so that its kernels are compiled once."""

import numpy as np

SIR = """
time 0..400
compartment S = N - I, I = 1, R
parameter beta = 0.5, gamma = 0.25, N = 1000
flow infection: S -> I @ beta*S*I/N
flow recovery: I -> R @ gamma*I
"""


def sir_peak(beta, gamma, infected=1, size=1000):
    """From the conserved quantity I + S - S* log(S), where S* = N/R0."""
    turning = np.minimum(size * gamma / beta, size - infected)
    return size - turning + turning * np.log(turning / (size - infected))


def table(text):
    """The columns of CSV text by name. An empty cell is NaN."""
    header, *rows = text.splitlines()
    values = np.genfromtxt(rows, delimiter=",", ndmin=2)
    return dict(zip(header.split(","), values.T, strict=True))
