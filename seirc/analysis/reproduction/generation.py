"""The disease-free state, F, V, K and R0 as numbers, for a model of any size and at any values."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from seirc.analysis import graphs
from seirc.analysis.evidence import LeftOut
from seirc.analysis.numeric import NumericModel
from seirc.analysis.reproduction.settling import Unsettled, at_rest, hand_back, settle
from seirc.analysis.threshold_results import Infection

TRACE = 1e-100  # of infection: enough to take the branch of `if(I > 0, ...)` that an outbreak takes


class Split:
    """An `Infection` by positions, with the weights that sum the rates into new infections and transfers."""

    def __init__(
        self, numeric: NumericModel, infection: Infection, sizes: Mapping[int, float] | None = None
    ) -> None:
        """`sizes` stands in for the initial state, in a model that gives none."""
        self.sizes = dict(sizes or {})
        position = numeric.layout.position
        self.infection = infection
        self.infected = np.array([position[name] for name in infection.infected])
        self.uninfected = np.setdiff1d(np.arange(len(position)), self.infected)
        self.origins = {
            position[each]: [position[one] for one in hosts] for each, hosts in infection.origins.items()
        }
        self.is_new = np.isin(numeric.flows, infection.new_infections)
        self.changes = numeric.stoichiometry[self.infected]
        self.gains = sparse.csr_array(self.changes.maximum(0) * self.is_new)
        self.gains.eliminate_zeros()
        self.losses = sparse.csr_array(self.gains - self.changes)
        self.at_infection = np.flatnonzero(np.diff(self.gains.indptr))


@dataclass(frozen=True)
class Rest:
    """The disease-free state. Counters in `growing` never come to rest, and keep their starting values."""

    state: np.ndarray
    start: np.ndarray
    growing: np.ndarray


@dataclass(frozen=True)
class Failure(LeftOut):
    """No R0, because the condition of van den Driessche and Watmough with this name fails."""

    condition: str = ""


class Subsystem:
    """The ODEs of some compartments, with the others held where they are."""

    def __init__(self, numeric: NumericModel, state: np.ndarray, free: np.ndarray) -> None:
        self.numeric, self.state, self.free = numeric, state, free

    def whole(self, part: np.ndarray) -> np.ndarray:
        state = self.state.copy()
        state[self.free] = part
        return state

    def rhs(self, part: np.ndarray) -> np.ndarray:
        return (self.numeric.stoichiometry @ defined_rates(self.numeric, self.whole(part)))[self.free]

    def turnover(self, part: np.ndarray) -> np.ndarray:
        return (self.numeric.layout.turnover @ abs(defined_rates(self.numeric, self.whole(part))))[self.free]

    def jacobian(self, part: np.ndarray) -> np.ndarray:
        layout = self.numeric.layout
        entries = self.numeric.rate_entries(self.whole(part))
        entries[np.isnan(entries)] = 0
        net = layout.combine(layout.stoichiometry, entries)
        # Births and deaths that cancel must leave no rounding error, which would pass for growth.
        net[abs(net) < 1e-14 * layout.combine(layout.turnover, abs(entries))] = 0
        return net[np.ix_(self.free, self.free)]

    def resting(self) -> np.ndarray:
        part = self.state[self.free]
        return at_rest(self.rhs(part), self.jacobian(part), self.turnover(part), part)

    def settled(self) -> np.ndarray:
        if not len(self.free):
            return self.state
        try:
            with warnings.catch_warnings(action="ignore"):  # a solver that fails raises Unsettled too
                return self.whole(settle(self.rhs, self.jacobian, self.turnover, self.state[self.free]))
        except Unsettled as problem:
            raise Unsettled(self.free[problem.position], problem.grows) from None


def defined_rates(numeric: NumericModel, state: np.ndarray) -> np.ndarray:
    """With 0/0 read as no flow: an empty population has no contacts."""
    rates = numeric.rates(state)
    return np.where(np.isnan(rates), 0, rates)


def start_of(numeric: NumericModel, split: Split) -> np.ndarray:
    """The initial state with the infected handed back, and with what `dfe` pins."""
    start = hand_back(numeric.initial, split.origins)
    given = split.sizes | numeric.pins
    start[list(given)] = list(given.values())
    return start


def find_rest(numeric: NumericModel, split: Split) -> Rest:
    """Raises `Unsettled` where the infection-free system has no equilibrium to go to."""
    start, pins = start_of(numeric, split), numeric.pins
    free = np.setdiff1d(split.uninfected, list(pins)) if pins else split.uninfected
    is_read = numeric.layout.is_read[free]
    state = Subsystem(numeric, start, free[is_read]).settled()
    counters = free[~is_read]
    growing = counters[~Subsystem(numeric, state, free).resting()[~is_read]] if len(counters) else counters
    if len(growing) < len(counters) and not np.array_equal(state, start):
        state = Subsystem(numeric, start, np.setdiff1d(free, growing)).settled()
    return Rest(state, start, growing)


def linearise(
    numeric: NumericModel, split: Split, state: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | Failure:
    """F and V, as the infection tends to zero."""
    layout = numeric.layout
    entries = numeric.rate_entries(state)
    relevant = np.isin(layout.tangents.columns, split.infected)
    relevant &= np.isin(layout.tangents.rows, split.changes.indices)
    if not (layout.tape.is_smooth and np.isfinite(entries[relevant]).all()):
        near = np.stack([state, state], axis=1)
        near[split.infected] = np.random.default_rng(0).uniform(1, 2, (len(split.infected), 2))
        near[split.infected] *= [TRACE, TRACE**0.5]
        entries, further = numeric.rate_entries(near).T
        fading = abs(entries) < 0.1 * abs(further)
        steady = np.isclose(entries, further, rtol=1e-9, atol=0) | fading
        rates = numeric.rates(near)
        jumps = abs(rates[:, 0] - defined_rates(numeric, state)) > TRACE**0.4
        broken = [
            *layout.tangents.rows[relevant & ~steady],
            *np.intersect1d(np.flatnonzero(jumps), split.changes.indices),
        ]
        if broken:
            reason = f"the rate of `{numeric.flows[broken[0]]}` has no derivative at the disease-free state"
            return Failure(f"{reason}, so F and V do not exist")
        entries = np.where(fading, 0, entries)
    entries = np.where(relevant, entries, 0)
    new, transfers = (
        layout.combine(each, entries)[:, split.infected] for each in (split.gains, split.losses)
    )
    transfers[abs(transfers) < 1e-14 * layout.combine(abs(split.losses), abs(entries))[:, split.infected]] = 0
    return new, transfers


@dataclass(frozen=True, eq=False)
class Generation:
    """F and V are over the infected compartments, and K over the states at infection."""

    numeric: NumericModel
    split: Split
    rest: Rest
    F: np.ndarray
    V: np.ndarray

    @property
    def state(self) -> np.ndarray:
        return self.rest.state

    @cached_property
    def sojourns(self) -> np.ndarray:
        """The time spent in each infected compartment (row), from each state at infection (column)."""
        entering = np.eye(len(self.V))[:, self.split.at_infection]
        return np.linalg.solve(self.V, entering) * graphs.downstream(abs(self.V), entering > 0)

    @cached_property
    def K(self) -> np.ndarray:
        return self.F[self.split.at_infection] @ self.sojourns

    @cached_property
    def r0(self) -> float:
        return spectral_radius(self.K)


def spectral_radius(matrix: np.ndarray) -> float:
    """Block by block, since equal roots of coupled blocks would lose half their digits."""
    if matrix.size <= 1:
        return float(abs(matrix).sum())
    blocks = (matrix[np.ix_(block, block)] for block in graphs.components(matrix))
    return max(float(abs(np.linalg.eigvals(block)).max()) for block in blocks)


def perron_vector(matrix: np.ndarray) -> np.ndarray:
    """The right eigenvector of the spectral radius of a non-negative matrix, summing to 1."""
    roots, vectors = np.linalg.eig(matrix)
    vector = abs(vectors[:, np.argmax(roots.real)])
    return vector / vector.sum()
