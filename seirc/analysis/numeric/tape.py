"""Runs a recording with one array operation for all nodes of a kind and depth, forwards and backwards.

Values have one row for each node. A second axis, where there is one, holds many evaluations at once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any

import numpy as np

from seirc.analysis.numeric.operations import OPERATIONS, SMOOTH, Operation
from seirc.analysis.numeric.recording import Recording
from seirc.model.evaluate import evaluate

Operations = Mapping[str, Operation]


@dataclass(frozen=True)
class Step:
    """Edges lead from `children` to `parents`: for a sum node by node, otherwise argument by argument."""

    operation: str
    nodes: slice
    children: np.ndarray
    parents: np.ndarray
    arguments: tuple[np.ndarray, ...]  # for a sum, only where each node's children start

    def partials(self, values: np.ndarray, operations: Operations) -> np.ndarray | None:
        """The derivative along each edge, or None where all are zero."""
        if self.operation == "+":
            return np.ones((len(self.children), *values.shape[1:]))
        if (rule := operations[self.operation].partials) is None:
            return None
        result = values[self.nodes]
        found = np.empty((len(self.arguments), *result.shape), values.dtype)
        for index, partial in enumerate(rule(result, *(values[each] for each in self.arguments))):
            found[index] = partial
        return found.reshape(-1, *values.shape[1:])


class Tape:
    def __init__(self, recording: Recording) -> None:
        def kind(node: int) -> tuple[int, str]:
            return recording.levels[node], recording.operations[node]

        order = sorted(range(len(recording.operations)), key=kind)
        self._places = np.argsort(order)
        self.steps = [
            self._step(recording, key[1], list(nodes)) for key, nodes in groupby(order, kind) if key[0]
        ]
        self.inputs = np.zeros(len(order))
        self.inputs[self.places(list(recording.inputs))] = list(recording.inputs.values())
        self.state = self.places(recording.state)
        self.names = dict(
            zip(recording.names, self.places(list(recording.names.values())).tolist(), strict=True)
        )
        self.time = int(self._places[recording.time])
        self.series = [(series, int(self._places[node])) for series, node in recording.series]
        self.derived = {name: self.places(nodes) for name, nodes in recording.overrides.items()}
        self.is_smooth = all(
            each in SMOOTH
            for node, each in enumerate(recording.operations)
            if each and recording.varies[node]
        )

    def places(self, nodes: Sequence[int]) -> np.ndarray:
        """The rows of values that hold these nodes of the recording."""
        return self._places[np.array(nodes, dtype=int)]

    def _step(self, recording: Recording, operation: str, nodes: list[int]) -> Step:
        rows = self.places(nodes)
        arguments = [recording.arguments[node] for node in nodes]
        children = self.places(list(chain.from_iterable(arguments)))
        span = slice(rows[0], rows[-1] + 1)
        if operation == "+":
            counts = np.array([len(each) for each in arguments])
            return Step(operation, span, children, rows.repeat(counts), (counts.cumsum() - counts,))
        columns = children.reshape(len(nodes), -1).T.copy()
        return Step(operation, span, columns.ravel(), np.tile(rows, len(columns)), tuple(columns))

    def set_parameter(self, inputs: np.ndarray, name: str, value: Any) -> None:
        if name in self.derived:
            is_set, setting = self.derived[name]
            inputs[is_set], inputs[setting] = 1, value
        else:
            inputs[self.names[name]] = value

    def set_time(self, inputs: np.ndarray, time: Any) -> None:
        inputs[self.time] = time
        for series, row in self.series:
            inputs[row] = np.reshape([evaluate(series, {}, each) for each in np.ravel(time)], np.shape(time))

    def run(self, values: np.ndarray, operations: Operations = OPERATIONS) -> np.ndarray:
        """Fill in, in place, all that follows from the inputs."""
        with np.errstate(all="ignore"):
            for step in self.steps:
                if step.operation == "+":
                    values[step.nodes] = np.add.reduceat(values[step.children], step.arguments[0])
                else:
                    values[step.nodes] = operations[step.operation].value(
                        *[values[each] for each in step.arguments]
                    )
        return values

    def gradient(self, values: np.ndarray, rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The derivative of a weighted sum of rows by every node, with all that reads the node following."""
        adjoints = np.zeros_like(values)
        np.add.at(adjoints, rows, weights)
        with np.errstate(all="ignore"):
            for step in reversed(self.steps):
                if (partials := step.partials(values, OPERATIONS)) is not None:
                    np.add.at(adjoints, step.children, chain_rule(adjoints[step.parents], partials))
        return adjoints


def chain_rule(outer: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """Their product, where a zero outside hides anything inside, such as a branch that is not taken."""
    return np.where(outer == 0, 0, outer * inner)
