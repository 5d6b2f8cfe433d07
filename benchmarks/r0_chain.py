"""R0 of a chain of infectious stages, beside the plain SymPy recipe `(F*V.inv()).eigenvals()`.

python benchmarks/r0_chain.py

Each measurement is the CPU time of a first call in a fresh process, after the imports.
"""

import multiprocessing
import statistics
import time
from collections.abc import Callable

import sympy
from chain_model import chain

from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.loading import parse

ROUNDS = 3
STAGES = 5
TARGET = 100


def by_seirc(stages: int) -> tuple[float, sympy.Expr]:
    """From the flows: it also finds the infected, the disease-free state, F and V."""
    model = parse(chain(stages))
    started = time.process_time()
    formula = ThresholdAnalysis(model).r0.formula
    return time.process_time() - started, formula


def by_recipe(stages: int) -> tuple[float, sympy.Expr]:
    """Given F and V."""
    mu = sympy.Symbol("mu")
    onward = sympy.symbols(f"eps g1:{stages + 1}")
    new, transfers = sympy.zeros(stages + 1), sympy.diag(*(each + mu for each in onward))
    for k in range(1, stages + 1):
        new[0, k], transfers[k, k - 1] = sympy.Symbol(f"b{k}"), -onward[k - 1]
    started = time.process_time()
    (formula,) = (each for each in (new * transfers.inv()).eigenvals() if each != 0)
    return time.process_time() - started, formula


def measure(method: Callable[[int], tuple[float, sympy.Expr]], stages: int) -> tuple[float, sympy.Expr]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        runs = pool.map(method, [stages] * ROUNDS, chunksize=1)
    return statistics.median(seconds for seconds, _ in runs), runs[0][1]


def main() -> None:
    (ours, formula), (theirs, expected) = measure(by_seirc, STAGES), measure(by_recipe, STAGES)
    point = {each: sympy.Rational(2 + at, 7) for at, each in enumerate(sympy.ordered(expected.free_symbols))}
    if formula.xreplace(point) != expected.xreplace(point):
        raise SystemExit("the two formulas differ")
    print(f"{STAGES} stages, plain SymPy: {theirs:7.3f} s, {len(str(expected))} characters")
    print(f"{STAGES} stages, seirc:       {ours:7.3f} s, {len(str(formula))} characters")
    print(f"ratio: {theirs / ours:.0f} (target: at least {TARGET})")
    seconds, formula = measure(by_seirc, 20)
    print(f"20 stages, seirc:      {seconds:7.3f} s, {len(str(formula))} characters")


if __name__ == "__main__":
    main()
