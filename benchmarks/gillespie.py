"""`simulate_stochastic` beside rebop, in a population of 10,000: `python benchmarks/gillespie.py`.

Both run Gillespie's direct method on one core and keep 201 rows a run. Jumps are counted from the final
states. rebop is called below its xarray wrapper, with mass-action rates, which is its fastest form.
"""

import time

import numpy as np
import rebop
from ensemble_models import CONTACTS, GROUPS

from seirc.model.loading import parse
from seirc.study.fast_running import load_fast

N, END, ROUNDS = 10_000, 200, 5
TIMES = np.linspace(0, END, 201)
AGES = range(GROUPS)

# Each case: the model, rebop's reactions and initial state, and the jumps that end in each compartment.
CASES = {
    "SIR": (
        f"""
        compartment S = {N - 10}, I = 10, R
        parameter beta = 0.5, gamma = 0.2
        flow infection: S -> I @ beta*S*I/{N}
        flow recovery: I -> R @ gamma*I
        """,
        [(0.5 / N, ["S", "I"], ["I", "I"]), (0.2, ["I"], ["R"])],
        {"S": N - 10, "I": 10},
        {"I": 1, "R": 2},
    ),
    "SEIR": (
        f"""
        compartment S = {N - 10}, E, I = 10, R
        parameter beta = 0.5, sigma = 0.25, gamma = 0.2
        flow infection: S -> E @ beta*S*I/{N}
        flow onset: E -> I @ sigma*E
        flow recovery: I -> R @ gamma*I
        """,
        [(0.5 / N, ["S", "I"], ["E", "I"]), (0.25, ["E"], ["I"]), (0.2, ["I"], ["R"])],
        {"S": N - 10, "I": 10},
        {"E": 1, "I": 2, "R": 3},
    ),
    "SIR in 16 groups": (
        f"""
        index age = 1..{GROUPS}
        compartment S[age] = {N // GROUPS - 1}, I[age] = 1, R[age]
        parameter q = 0.03, gamma = 0.2, C[age, age] = {CONTACTS}
        flow infection[a in age]: S[a] -> I[a] @ q*S[a]*sum(b in age, C[a, b]*I[b])/{N // GROUPS}
        flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
        """,
        [
            *(
                (0.03 * CONTACTS[a][b] * GROUPS / N, [f"S{a}", f"I{b}"], [f"I{a}", f"I{b}"])
                for a in AGES
                for b in AGES
            ),
            *((0.2, [f"I{a}"], [f"R{a}"]) for a in AGES),
        ],
        {f"{name}{a}": count for name, count in (("S", N // GROUPS - 1), ("I", 1)) for a in AGES},
        {"I": 1, "R": 2},
    ),
}


def by_seirc(text):
    module = load_fast(parse(text))

    def simulate(runs):
        found = module.simulate_stochastic(TIMES, runs=runs, threads=1)
        return {name: found[name][:, [0, -1]] for name in "EIR" if name in found}

    return simulate


def by_rebop(reactions, initial, sparse):
    system = rebop.Gillespie()
    for reaction in reactions:
        system.add_reaction(*reaction)
    system.gillespie.set_init(initial)

    def simulate(runs):
        ends = {name: np.zeros((runs, 2)) for name in "EIR"}
        for run in range(runs):
            _, rows = system.gillespie.run(
                END, len(TIMES) - 1, params={}, seed=run, sparse=sparse, var_names=None
            )
            for name, counts in rows.items():
                if name[0] in ends:
                    ends[name[0]][run] += counts[0], counts[-1]
        return ends

    return simulate


def measure(simulate, runs, depths):
    began = time.process_time()
    ends = simulate(runs)
    taken = time.process_time() - began
    jumps = sum(depth * np.diff(ends[name]).sum() for name, depth in depths.items())
    return jumps / taken, ends["R"][:, 1].mean(), ends["R"][:, 1].std() / np.sqrt(runs)


if __name__ == "__main__":
    for title, (text, reactions, initial, depths) in CASES.items():
        runs = 1600 if len(reactions) < 10 else 32
        solvers = [("seirc", by_seirc(text), max(runs, 400))]
        solvers += [("rebop", by_rebop(reactions, initial, sparse), runs) for sparse in (False, True)]
        solvers[0][1](1)
        best = {}
        for _ in range(ROUNDS):
            for name, simulate, count in solvers:
                best[name] = max(best.get(name, ()), measure(simulate, count, depths))
        print(title)
        for name, (rate, mean, error) in best.items():
            print(f"  {name:6}{rate / 1e6:7.1f} million jumps/s   final size {mean:.0f} +- {error:.0f}")
        print(f"  seirc is {best['seirc'][0] / best['rebop'][0]:.1f}x")
