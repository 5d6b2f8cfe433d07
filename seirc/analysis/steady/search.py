"""Newton's method from seeded starts, for models that algebra cannot reach. It may miss equilibria."""

from __future__ import annotations

from itertools import islice, product

import numpy as np

from seirc import progress
from seirc.analysis import graphs
from seirc.analysis.steady.dynamics import Dynamics, solve_linear
from seirc.analysis.steady.exact import Root, Solutions

_ITERATIONS = 40
_LONGEST_STEP = 3.0  # in the logarithm of a compartment
_SEEDS = 12
_SINGULAR = 1e11


def search(
    dynamics: Dynamics, found: Solutions, infected: bool, factor: float = 1, effort: float = 1
) -> None:
    """Adds to `found`. Each set of compartments that can stay positive together is searched on its own."""
    starts = max(3, round(effort * min(60, 400 / (len(dynamics.names) + 1))))
    supports = _supports(dynamics, infected)[: max(2, starts // 2)]
    chance = np.random.default_rng(0)
    for done, support in enumerate(supports):
        progress.announce("searching for equilibria", done, len(supports))
        guesses = [
            _start(dynamics, chance, n) * support for n in range(max(3, starts // min(len(supports), 3)))
        ]
        if dynamics.is_dense:
            guesses.append(_relax(dynamics, guesses[0], factor))
        for guess in (each for each in guesses if each[dynamics.infected].any() == infected):
            state, condition = _newton(dynamics, guess, factor)
            if state is not None and not (root := Root(tuple(state.tolist()))).is_among(found.roots):
                (found.roots if condition < _SINGULAR else found.continua).append(root)


def burns_out(dynamics: Dynamics) -> bool:
    """Whether every infected compartment drains along a flow that lies on no cycle.

    Steady flows that are not negative add up to cycles, if births and deaths count as passing through one
    outside node. So such a flow is zero at an equilibrium, and then so is its source.
    """
    count = len(dynamics.names)
    rates, slopes = dynamics.linearised(np.full(count, dynamics.size / count))
    # At several levels, since a factor such as exp(-m*I) may underflow at one.
    sampled = np.array(
        [rates, *(dynamics.rates(np.linspace(1, 2, count) * level) for level in (1, 1e-4, 1e-20))]
    )
    if not (dynamics.numeric.layout.tape.is_smooth and np.all(sampled >= 0)):
        return False
    changes, arrows = dynamics.changes.tocsc(), {}
    reads = np.asarray((slopes != 0).sum(axis=1)).ravel()
    for flow in np.flatnonzero(sampled.any(axis=0)):
        span = slice(*changes.indptr[flow : flow + 2])
        rows, amounts = changes.indices[span], changes.data[span]
        sources, targets = rows[amounts < 0], rows[amounts > 0]
        if len(sources) > 1 or len(targets) > 1:
            return False
        arrows[flow] = (*(sources if len(sources) else [count]), *(targets if len(targets) else [count]))
    ill = set(np.flatnonzero(dynamics.infected))
    if ill.isdisjoint(target for source, target in arrows.values() if source not in ill):
        return False  # no outbreak starts
    block = graphs.labels(graphs.from_arrows(arrows.values(), count + 1))
    drained = {
        source
        for flow, (source, target) in arrows.items()
        if block[source] != block[target] and source < count and reads[flow] == 1
        if np.isclose(slopes[flow, source] * dynamics.size / count, rates[flow], rtol=1e-12, atol=0)
    }
    return drained >= ill


def _start(dynamics: Dynamics, chance: np.random.Generator, attempt: int) -> np.ndarray:
    """Even shares at first, with much infection and with little; then ever more scattered ones."""
    count = len(dynamics.names)
    level = (0.1, 1e-5, 10)[attempt] if attempt < 3 else 10 ** chance.uniform(-7, 1)
    spread = 0 if attempt < 3 else min(attempt / 10, 2)
    scatter = 10 ** (spread * (chance.uniform(-1, 1, count) + chance.uniform(-1, 2)))
    return dynamics.size / count * scatter * np.where(dynamics.infected, level, 1)


def _relax(dynamics: Dynamics, state: np.ndarray, factor: float) -> np.ndarray:
    """Roughly where a run would end: implicit Euler steps that grow, and that never empty a compartment."""
    step, support = 0.0, state > 0
    for _ in range(2 * _ITERATIONS):
        rates, slopes = dynamics.linearised(state, factor)
        jacobian, change = np.nan_to_num(dynamics.combine(slopes)), np.nan_to_num(dynamics.changes @ rates)
        step = 1.5 * step or 0.1 / (np.abs(jacobian).max() or 1)
        move = solve_linear(np.eye(len(state)) / step - jacobian, change)
        if np.all((state + move)[support] > 0) and np.all(move <= 9 * state, where=support):
            state = (state + move) * support
        else:
            step /= 4
    return np.where(state > 1e-14 * dynamics.size, state, 0)


def _newton(dynamics: Dynamics, state: np.ndarray, factor: float) -> tuple[np.ndarray | None, float]:
    """The equilibrium, and the condition number of its equations where the model is small."""
    support = state > 0
    rows = dynamics.equations_on(support)
    for _ in range(_ITERATIONS):
        residual, slopes, _ = dynamics.imbalance(state, factor)
        residual, slopes = residual[rows], slopes[np.ix_(rows, support)]
        if not (np.isfinite(residual).all() and np.isfinite(slopes).all()):
            break
        step = solve_linear(slopes, -residual)
        longest = np.abs(step).max(initial=0)
        state[support] *= np.exp(step * _LONGEST_STEP / max(longest, _LONGEST_STEP))
        if longest < 1e-7:
            if np.abs(residual).max(initial=0) > 1e-6 or not dynamics.is_steady(state, factor):
                break
            return state, np.linalg.cond(slopes) if slopes.size else 1.0
        if not 1e-30 < state[support].min() / dynamics.size < 1e30:
            break
    return None, 0.0


def _supports(dynamics: Dynamics, infected: bool) -> list[np.ndarray]:
    ill, typical = dynamics.infected, dynamics.size / len(dynamics.names)
    start = _settle(dynamics, ~ill & (dynamics.anchor > 0)) & ~ill
    seeds = [start, ~ill, np.zeros_like(ill)]
    if infected:
        places, cells = np.flatnonzero(ill), np.arange(len(ill))
        pattern = np.nan_to_num(dynamics.jacobian(typical * start))[np.ix_(ill, ill)]
        blocks = [np.isin(cells, places[block]) for block in graphs.components(pattern)[:_SEEDS]]
        alone = _distinct([_settle(dynamics, start | block) for block in blocks])
        pairs = [first | second for first, second in islice(product(alone, blocks), 3 * _SEEDS)]
        # A predator or an immune response can be absent too.
        lacking = [cells != place for place in np.flatnonzero(~ill)[:_SEEDS]]
        seeds = [start | ill, *alone, *pairs, np.ones_like(ill), *lacking]
    settled = _distinct([_settle(dynamics, each) for each in seeds])
    return [each for each in settled if each[ill].any() == infected]


def _settle(dynamics: Dynamics, support: np.ndarray) -> np.ndarray:
    """With the compartments that these fill, and without those that only drain."""
    typical = dynamics.size / len(support) * np.linspace(0.01, 0.02, len(support))
    for is_filling in (True, False):
        before = None
        while before is None or (before != support).any():
            before = support
            gains, losses = dynamics.turnover(np.nan_to_num(dynamics.rates(typical * support)))
            support = support | (gains > 0) if is_filling else support & ((gains > 0) | (losses == 0))
    return support


def _distinct(supports: list[np.ndarray]) -> list[np.ndarray]:
    return list({each.tobytes(): each for each in supports}.values())
