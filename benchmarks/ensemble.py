"""`simulate_many` beside its peers: `python benchmarks/ensemble.py [paper] [seasonal] [groups]`.

Each solver gets rtol 1e-6 and one core, and fills a new array with every compartment at 201 times for
10,000 members; libRoadRunner, for as many as take half a second. Compiling is not timed. Each peer is shown
at the fastest of its settings. heyoka's tolerance is absolute for numbers below 1, so it is also run at the
tolerance that it needs to bring its error under 1e-5.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import heyoka
import libsbml
import numpy as np
import roadrunner
import sympy
from ensemble_models import CASES
from scipy.integrate import solve_ivp

from seirc.emit.fast import emit_fast
from seirc.model.loading import parse
from seirc.study.fast_running import load_fast

MEMBERS, CHECKED, ROUNDS = 10_000, 32, 9
RTOL, ATOL = 1e-6, 1e-9


def seirc_solvers(case):
    module = load_fast(parse(case.text))

    def solve(values, threads=1):
        runs = module.simulate_many(case.times, {case.varied: values}, rtol=RTOL, atol=ATOL, threads=threads)
        return [runs[name] for name in module.COMPARTMENTS]

    yield "", solve


def heyoka_solvers(case, tol=RTOL):
    states = [heyoka.expression(f"y{at}") for at in range(len(case.initial))]
    system = list(zip(states, case.slopes(heyoka.time, states, heyoka.par[0], heyoka.cos), strict=True))
    for width in (4, 8, 16):
        start = np.repeat(np.array(case.initial, dtype=float)[:, None], width, axis=1)
        solver = heyoka.taylor_adaptive_batch(system, start, tol=tol, fast_math=True)
        grid = np.repeat(case.times[:, None], width, axis=1)

        def solve(values, solver=solver, start=start, grid=grid, width=width):
            out = np.empty((len(case.times), len(start), len(values)))
            blocks = out.reshape(-1, len(case.times), len(start), width)  # as heyoka lays them out
            for block, chosen in zip(blocks, values.reshape(-1, width), strict=True):
                solver.set_time(0.0)
                solver.state[:], solver.pars[0] = start, chosen
                block[:] = solver.propagate_grid(grid)[1]
            return blocks.transpose(2, 0, 3, 1)

        yield f"batches of {width}", solve


def roadrunner_solvers(case):
    document = libsbml.SBMLDocument(3, 1)
    model, names = document.createModel(), [f"y{at}" for at in range(len(case.initial))]
    for name, value in zip(["varied", *names], [0, *case.initial], strict=True):
        parameter = model.createParameter()
        parameter.setId(name), parameter.setValue(float(value)), parameter.setConstant(name == "varied")
    slopes = case.slopes(sympy.Symbol("time"), sympy.symbols(names), sympy.Symbol("varied"), sympy.cos)
    for name, slope in zip(names, slopes, strict=True):
        rule = model.createRateRule()
        rule.setVariable(name), rule.setMath(libsbml.parseL3Formula(str(slope)))
    for method in ("BDF", "Adams"):
        solver = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
        solver.timeCourseSelections = names
        solver.integrator.stiff = method == "BDF"
        solver.integrator.relative_tolerance, solver.integrator.absolute_tolerance = RTOL, ATOL

        def solve(values, solver=solver):
            out = np.empty((len(values), len(case.times), len(names)))
            for member, value in enumerate(values):
                solver.reset()
                solver.model["varied"] = value
                out[member] = solver.simulate(0, case.times[-1], len(case.times))
            return out.transpose(2, 0, 1)

        yield method, solve


def seconds(work, clock=time.process_time):
    began = clock()
    work()
    return clock() - began


def recall_memory(case):
    """A virtual machine returns idle memory to its host, and the next solver would pay to get it back."""
    np.ones((MEMBERS, len(case.times), len(case.initial)))


def reference(case, values):
    def solve(value):
        options = {"t_eval": case.times, "args": (value, np.cos), "rtol": 1e-12, "atol": 1e-16}
        return solve_ivp(case.slopes, (0, case.times[-1]), case.initial, "DOP853", **options).y

    return np.stack([solve(value) for value in values], axis=1)


def compare(case):
    values = np.random.default_rng(1).uniform(*case.ends, MEMBERS)
    exact = reference(case, values[:CHECKED])
    peaks = abs(exact).max(axis=2, keepdims=True)

    def error_of(solve):
        return (abs(np.reshape(solve(values[:CHECKED]), exact.shape) - exact) / peaks).max()

    needed = next(
        tol for tol in RTOL / 10.0 ** np.arange(10) if error_of(next(heyoka_solvers(case, tol))[1]) < 1e-5
    )
    entries = []
    for name, solvers in (
        ("seirc", seirc_solvers),
        ("heyoka", heyoka_solvers),
        *[(f"heyoka at {needed:.0e},", partial(heyoka_solvers, tol=needed))] * int(needed < RTOL),
        ("libRoadRunner", roadrunner_solvers),
    ):
        for setting, solve in solvers(case):
            error = error_of(solve)
            batches = 0.5 / seconds(lambda solve=solve: solve(values[:CHECKED]))
            count = int(np.clip(CHECKED * batches, CHECKED, MEMBERS)) if name == "libRoadRunner" else MEMBERS
            entries.append(
                {"name": name, "setting": setting, "solve": solve, "count": count, "error": error, "rate": 0}
            )
    for _ in range(ROUNDS):  # in turn, so that a busy spell of the machine falls on all alike
        for each in entries:
            recall_memory(case)
            taken = seconds(lambda each=each: each["solve"](values[: each["count"]]))
            each["rate"] = max(each["rate"], each["count"] / taken)
    print(f"{case.title}\n  {'':34}{'solves/s':>10}{'error':>10}{'seirc is':>11}")
    for name in dict.fromkeys(each["name"] for each in entries):
        best = max((each for each in entries if each["name"] == name), key=lambda each: each["rate"])
        label, ratio = f"{name} {best['setting']}", entries[0]["rate"] / best["rate"]
        print(f"  {label:34}{best['rate']:10,.0f}{best['error']:10.1e}{ratio:10.1f}x")
    ours = entries[0]["solve"]
    rounds = [
        [seconds(lambda n=n: ours(values, n), time.perf_counter) for n in (1, 2)] for _ in range(ROUNDS)
    ]
    one, two = np.min(rounds, axis=0)
    print(f"  two threads against one, by the wall clock: {one / two:.2f}x")


def first_calls(case):
    """In fresh processes, with a module that has never been run."""
    script = """
import time, timed_fast
for call in (timed_fast.simulate_many, lambda: timed_fast.simulate_stochastic(runs=1, initial=COUNTS)):
    began = time.process_time()
    call()
    print(f"{time.process_time() - began:.2f} s", end="  ")
""".replace("COUNTS", '{"S": 1, "I": 0}')
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "timed_fast.py").write_text(emit_fast(parse(case.text)), encoding="utf-8")
        environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        for label in ("first run", "next run"):
            done = subprocess.run(
                [sys.executable, "-c", script],
                cwd=folder,
                env=environment,
                capture_output=True,
                text=True,
                check=True,
            )
            print(f"  first calls of simulate_many and simulate_stochastic, {label}: {done.stdout}")


if __name__ == "__main__":
    print("The error is the largest of 32 members, as a share of each compartment's peak.")
    for key in sys.argv[1:] or CASES:
        compare(CASES[key])
        if key == "paper":
            first_calls(CASES[key])
