"""The threshold of Wang and Zhao (2008) for a model that repeats in time.

It is the number by which new infections must be divided for a small infection to end a period as large as
it began. F and V are taken along the periodic disease-free solution, and through any pulses.
"""

from dataclasses import dataclass
from math import ceil, exp, inf, log, sqrt

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

from seirc.analysis.evidence import LeftOut
from seirc.analysis.reproduction.generation import TRACE, Split, spectral_radius
from seirc.analysis.reproduction.numbers import ThresholdNumbers
from seirc.analysis.reproduction.periodic_state import NoOrbit, Orbit, periodic_orbit
from seirc.analysis.reproduction.periods import find_cycle
from seirc.analysis.threshold_results import Periodic
from seirc.model.evaluate import MissingValue

_INFECTED = 100
_STEPS = 4096
_WORK = 3_000_000  # steps times the entries of F
_NODES = np.array([0.5 - sqrt(3) / 6, 0.5 + sqrt(3) / 6])
# A commutator-free Magnus method of order four: two exponentials of mixtures of the values at those nodes.
_MIXTURES = np.array([[0.25 + sqrt(3) / 6, 0.25 - sqrt(3) / 6], [0.25 - sqrt(3) / 6, 0.25 + sqrt(3) / 6]])


@dataclass(frozen=True)
class _Stretch:
    """A pulse, then F and V times the length of each half step up to the next stop."""

    jump: np.ndarray
    new: np.ndarray
    transfers: np.ndarray


@np.errstate(all="ignore")
def periodic_threshold(numbers: ThresholdNumbers) -> Periodic | LeftOut | None:
    reference = numbers.reference
    if isinstance(reference, LeftOut):
        return None
    try:
        cycle = find_cycle(reference.numeric)
    except (MissingValue, ArithmeticError):
        return LeftOut("the time of a repeating event has no value")
    if cycle is None or isinstance(cycle, LeftOut):
        return cycle
    if not numbers.has_values:
        return LeftOut("it needs a value for every parameter", "give them with `--set`")
    split = reference.split
    if len(split.infected) > _INFECTED:
        return LeftOut(f"the model has more than {_INFECTED} infected compartments")
    try:
        orbit = periodic_orbit(numbers.numeric, split, cycle)
        earlier, steps = inf, 32
        while steps * len(split.infected) ** 2 <= _WORK and steps <= _STEPS:
            stretches = [
                _stretch(split, each, ceil(steps * (each.end - each.start) / cycle.period)) for each in orbit
            ]
            value = _threshold(stretches, earlier if 0 < earlier < inf else 1)
            if value == inf:
                break
            if abs(value - earlier) <= 1e-6 * value:
                return Periodic(
                    cycle.period, value, exp(min(_log_growth(stretches, 1), 700)), _averaged(stretches)
                )
            earlier, steps = value, 2 * steps
    except NoOrbit as problem:
        return LeftOut(str(problem))
    return LeftOut("the rates change too sharply within a period for it to be computed accurately")


def _stretch(split: Split, orbit: Orbit, steps: int) -> _Stretch:
    layout = orbit.numeric.layout
    width = (orbit.end - orbit.start) / steps
    times = orbit.start + width * (np.arange(steps)[:, None] + _NODES).ravel()
    states = orbit.states(times)
    if (
        split.changes @ np.nan_to_num(orbit.numeric.along(times, states)[layout.rates])
        > 1e-14 * abs(states).max()
    ).any():
        raise NoOrbit("infection is imported during the period, so there is no disease-free solution")
    states[split.infected] = TRACE
    entries = layout.tangents.entries(orbit.numeric.along(times, states))
    entries[~np.isin(layout.tangents.columns, split.infected)] = 0
    matrices = []
    for weights in (split.gains, split.losses):
        at_nodes = np.array([layout.combine(weights, each)[:, split.infected] for each in entries.T.copy()])
        shape = at_nodes.shape
        mixed = np.einsum("ab,sbij->saij", _MIXTURES, at_nodes.reshape(steps, 2, *shape[1:]))
        matrices.append(width * mixed.reshape(shape))
        if not np.isfinite(at_nodes).all() or (
            weights is split.gains and at_nodes.min() < -1e-9 * at_nodes.max()
        ):
            raise NoOrbit("new infections are negative or undefined during part of the period")
    return _Stretch(orbit.jump, *matrices)


def _log_growth(stretches: list[_Stretch], divisor: float) -> float:
    """The logarithm of the spectral radius of the monodromy matrix, rescaled as it goes."""
    product, scale = np.eye(len(stretches[0].jump)), 0.0
    for each in stretches:
        exponents = each.new / divisor - each.transfers
        for factor in (each.jump, *expm(exponents)):
            product = factor @ product
            if not 0 < (size := abs(product).max()) < inf:
                return -1e6 if size == 0 else 1e6
            product, scale = product / size, scale + log(size)
    radius = abs(np.linalg.eigvals(product)).max()
    return scale + log(radius) if radius else -1e6


def _threshold(stretches: list[_Stretch], guess: float) -> float:
    if _log_growth(stretches, inf) >= -1e-12:
        raise NoOrbit("the infection would not die out even with no new infections")

    def growth(power: float) -> float:
        return _log_growth(stretches, guess * exp(power))

    near, direction = 0.0, 1 if growth(0) > 0 else -1
    for far in direction * np.array([0.01, 0.5, 2, 6, 14, 30]):
        if direction * growth(far) <= 0:
            return guess * exp(brentq(growth, near, far, xtol=1e-10))
        near = far
    return 0.0 if direction < 0 else inf


def _averaged(stretches: list[_Stretch]) -> float | None:
    if not all(np.array_equal(each.jump, np.eye(len(each.jump))) for each in stretches):
        return None
    new = sum(each.new.sum(axis=0) for each in stretches)
    transfers = sum(each.transfers.sum(axis=0) for each in stretches)
    return spectral_radius(np.linalg.solve(np.transpose(transfers), np.transpose(new)))
