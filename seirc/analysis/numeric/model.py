"""A model's rates and their derivatives, at one time and one set of parameter values."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from seirc.analysis.numeric.recording import Recording
from seirc.analysis.numeric.tangents import Tangents
from seirc.analysis.numeric.tape import Tape
from seirc.model.evaluate import Value
from seirc.model.expressions import Ref
from seirc.model.flatten import flatten
from seirc.model.ir import Model, once_per_model

_DENSE = 5000  # entries; below this, setting up a sparse matrix costs more than it saves


class Layout:
    """What all `NumericModel`s of one model share: the tape, and the rows of it that hold each result."""

    def __init__(self, model: Model) -> None:
        recording = Recording(model)
        rates = [recording.record(flow.rate) for flow in model.flows]
        initial = [recording.record(Ref(each.name, each.kind), at_start=True) for each in model.compartments]
        pins = [recording.record(each.value, at_start=True) for each in model.dfe]
        settings = [[recording.record(each.value) for each in event.assignments] for event in model.events]
        self.tape = Tape(recording)
        self.settings = [self.tape.places(each) for each in settings]  # the right-hand sides of each event
        self.rates, self.initial, self.pins = map(self.tape.places, (rates, initial, pins))
        self.position = {each.name: index for index, each in enumerate(model.compartments)}
        self.changes = [
            {self.position[name]: float(change) for name, change in flow.changes.items()}
            for flow in model.flows
        ]
        starts = np.cumsum([0, *map(len, self.changes)])
        rows = np.array([row for each in self.changes for row in each], dtype=int)
        numbers = np.array([change for each in self.changes for change in each.values()])
        self.stoichiometry = sparse.csc_array((numbers, rows, starts), (len(initial), len(rates))).tocsr()
        self.turnover = abs(self.stoichiometry)

    @cached_property
    def tangents(self) -> Tangents:
        return Tangents(self.tape, self.rates)

    @cached_property
    def is_read(self) -> np.ndarray:
        """Whether some rate depends on each compartment. The others only count."""
        return np.bincount(self.tangents.columns, minlength=len(self.initial)) > 0

    def combine(self, weights: sparse.csr_array, entries: np.ndarray) -> np.ndarray:
        """The dense Jacobian of weighted sums of the rates, from the entries of `tangents`."""
        if len(self.rates) * len(self.initial) > _DENSE:
            return (weights @ self.matrix(entries)).toarray()
        slopes = np.zeros((len(self.rates), len(self.initial)), entries.dtype)
        slopes[self.tangents.rows, self.tangents.columns] = entries
        return weights @ slopes

    def matrix(self, entries: np.ndarray) -> sparse.csr_array:
        shape = (len(self.rates), len(self.initial))
        return sparse.csr_array((entries, self.tangents.columns, self.tangents.row_starts), shape)


_layout = once_per_model(Layout)


class NumericModel:
    """Vectors are in the order of the flat model. Whatever needs a missing value is NaN."""

    def __init__(self, model: Model, time: Value | None = None) -> None:
        self.model = flatten(model)
        self.layout = _layout(self.model)
        self.compartments = tuple(self.layout.position)
        self.flows = tuple(flow.name for flow in self.model.flows)
        self.stoichiometry = self.layout.stoichiometry
        self._inputs = self.layout.tape.inputs
        self._move({}, self.model.start if time is None else time)

    def at(self, values: Mapping[str, Value], time: Value | None = None) -> NumericModel:
        """With some parameters (cells, by name) set. Defaults and initial values that use them follow."""
        other = copy.copy(self)
        other._move(values, self.time if time is None else time)
        return other

    def _move(self, values: Mapping[str, Value], time: Value) -> None:
        tape = self.layout.tape
        self.time: float = float(time)
        self._inputs = self._inputs.copy()
        tape.set_time(self._inputs, self.time)
        for name, value in values.items():
            tape.set_parameter(self._inputs, name, float(value))
        tape.run(self._inputs)

    def value(self, parameter: str) -> float:
        return float(self._inputs[self.layout.tape.names[parameter]])

    @property
    def initial(self) -> np.ndarray:
        return self._inputs[self.layout.initial]

    @property
    def pins(self) -> dict[int, float]:
        """What the `dfe` statements say, by the position of the compartment."""
        positions = (self.layout.position[each.target.name] for each in self.model.dfe)
        return dict(zip(positions, self._inputs[self.layout.pins].tolist(), strict=True))

    def inputs(self, state: np.ndarray) -> np.ndarray:
        """The tape's inputs at a state, or at each column of a matrix of states."""
        inputs = self._inputs.astype(np.result_type(state, float))
        if np.ndim(state) == 2:
            inputs = inputs[:, None].repeat(state.shape[1], axis=1)
        inputs[self.layout.tape.state] = state
        return inputs

    def along(self, times: np.ndarray, states: np.ndarray) -> np.ndarray:
        """All the tape's values at many times, with one column of `states` for each."""
        inputs = self.inputs(states)
        self.layout.tape.set_time(inputs, times)
        return self.layout.tape.run(inputs)

    def run(self, state: np.ndarray) -> np.ndarray:
        return self.layout.tape.run(self.inputs(np.asarray(state)))

    def rates(self, state: np.ndarray) -> np.ndarray:
        return self.run(state)[self.layout.rates]

    def rhs(self, state: np.ndarray) -> np.ndarray:
        return self.stoichiometry @ self.rates(state)

    def rate_entries(self, state: np.ndarray) -> np.ndarray:
        return self.layout.tangents.entries(self.run(state))

    def rate_jacobian(self, state: np.ndarray) -> sparse.csr_array:
        """One row for each flow and one column for each compartment."""
        return self.layout.matrix(self.rate_entries(state))

    def jacobian(self, state: np.ndarray) -> np.ndarray:
        return self.layout.combine(self.stoichiometry, self.rate_entries(state))
