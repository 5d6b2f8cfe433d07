"""The boarding-school fit, beside one written by hand with `solve_ivp` and `least_squares`.

Run `python benchmarks/fit_speed.py boarding_school_1978.csv`, with the file from the `outbreaks` R package
(columns `date` and `in_bed`). Both sides read the file and start from beta = 1, gamma = 0.5.
"""

import csv
import statistics
import sys
import time
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

from seirc.model.loading import parse
from seirc.study.fitting import fit

MODEL = parse("""
time 0..14 day
compartment S = 762, I = 1, R
parameter beta = 1, gamma = 0.5
flow infection: S -> I @ beta*S*I/763
flow recovery: I -> R @ gamma*I
""")
REPEATS = 15
TARGET = 5


def by_hand(path, **tolerances):
    with open(path, newline="") as file:
        in_bed = np.array([float(row["in_bed"]) for row in csv.DictReader(file)])
    days = np.arange(1, len(in_bed) + 1)

    def slope(t, y, beta, gamma):
        new = beta * y[0] * y[1] / 763
        return [-new, new - gamma * y[1], gamma * y[1]]

    def residuals(values):
        return (
            solve_ivp(slope, (0, days[-1]), [762, 1, 0], t_eval=days, args=values, **tolerances).y[1] - in_bed
        )

    return least_squares(residuals, [1, 0.5]).x


def with_seirc(path, **options):
    result = fit(
        MODEL, path, observe={"in_bed": "I"}, estimate=["beta", "gamma"], start="1978-01-21", **options
    )
    return np.array(list(result.values.values()))


def main(path):
    ways = {
        "seirc, the estimate from one start": partial(with_seirc, path, starts=1, intervals=False),
        "seirc, six starts and all intervals": partial(with_seirc, path),
        "by hand, tolerances 1e-8": partial(by_hand, path, rtol=1e-8, atol=1e-8),
        "by hand, tolerances 1e-6": partial(by_hand, path, rtol=1e-6, atol=1e-6),
        "by hand, SciPy's default tolerances": partial(by_hand, path),
    }
    exact = by_hand(path, rtol=1e-13, atol=1e-12, method="DOP853")
    errors = {name: max(abs(way() / exact - 1)) for name, way in ways.items()}  # which also warms up
    seconds = {name: [] for name in ways}
    for _ in range(REPEATS):  # in turns, so that a busy moment slows all alike
        for name, way in ways.items():
            started = time.process_time()
            way()
            seconds[name].append(time.process_time() - started)
    medians = {name: statistics.median(each) for name, each in seconds.items()}
    ours = next(iter(medians.values()))
    print(f"{'':38}{'CPU ms':>8}{'ratio':>8}{'error':>10}")
    for name, median in medians.items():
        print(f"{name:38}{1000 * median:8.1f}{median / ours:8.1f}{errors[name]:10.0e}")
    print(f"target: by hand takes at least {TARGET} times as long as the first line")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
