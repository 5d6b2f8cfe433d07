"""How often the 95% intervals of `seirc fit` hold the truth: `python benchmarks/fit_coverage.py [DATA_SETS]`.

The epidemic is solved here with SciPy, noise is added, and seirc fits it from other starting values.
"""

import sys
from collections import Counter

import numpy as np
from scipy.integrate import odeint

from seirc.model.loading import parse
from seirc.study.fitting import fit

MODEL = parse("""
time 0..60 day
compartment S = 9990, I = 10, R
parameter beta = 0.35, gamma = 0.1
flow infection: S -> I @ beta*S*I/10000
flow recovery: I -> R @ gamma*I
""")
TRUTH = {"beta": 0.5, "gamma": 0.2, "R0": 2.5}


def true_state(days):
    def slope(y, t):
        new = TRUTH["beta"] * y[0] * y[1] / 10000
        return [-new, new - TRUTH["gamma"] * y[1]]

    return odeint(slope, [9990, 10], days, rtol=1e-11, atol=1e-10).T


def data_set(likelihood, chance):
    """Times, values and what they observe: 15 noisy prevalences, or 60 daily counts."""
    days = np.arange(0, 61, 4 if likelihood == "normal" else 1)
    susceptible, infectious = true_state(days)
    if likelihood == "normal":
        return days[1:], chance.normal(infectious[1:], 100), "I"
    means = -np.diff(susceptible)
    counts = (
        chance.poisson(means) if likelihood == "poisson" else chance.negative_binomial(10, 10 / (10 + means))
    )
    return days[1:], counts, "infection"


def coverage(likelihood, data_sets, **options):
    """How many intervals hold each true value, and how many fits gave a warning. An absent end is a miss."""
    held = Counter(dict.fromkeys([*TRUTH, "warned"], 0))
    for seed in range(data_sets):
        times, values, name = data_set(likelihood, np.random.default_rng(seed))
        data = {"t": times, "y": values}
        result = fit(
            MODEL, data, observe={"y": name}, estimate=["beta", "gamma"], likelihood=likelihood, **options
        )
        for key, each in (result.estimates | {"R0": result.r0}).items():
            held[key] += None not in (each.low, each.high) and each.low <= TRUTH[key] <= each.high
        held["warned"] += bool(result.warnings)
    return held


def main(data_sets):
    margin = 1.96 * np.sqrt(0.95 * 0.05 / data_sets)
    print(f"{data_sets} data sets each; exact intervals would cover 95% give or take {margin:.1%}")
    print(f"{'':10}" + "".join(f"{name:>9}" for name in (*TRUTH, "warned")))
    for likelihood in ("normal", "poisson", "negbin"):
        shares = (count / data_sets for count in coverage(likelihood, data_sets).values())
        print(f"{likelihood:10}" + "".join(f"{share:9.1%}" for share in shares), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
