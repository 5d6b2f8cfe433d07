"""Sparse forward differentiation of a tape by the state.

Each node has one slot for each compartment that it depends on. Which slots feed which is worked out once.
"""

from dataclasses import dataclass

import numpy as np

from seirc.analysis.budget import OverBudget
from seirc.analysis.numeric.operations import OPERATIONS
from seirc.analysis.numeric.tape import Operations, Step, Tape, chain_rule

_LINKS = 20_000_000


@dataclass(frozen=True)
class _Links:
    step: Step
    slots: slice
    edges: np.ndarray
    sources: np.ndarray
    starts: np.ndarray


class Tangents:
    """The derivatives of some rows of a tape: entry k is that of output `rows[k]` by `columns[k]`."""

    def __init__(self, tape: Tape, outputs: np.ndarray) -> None:
        self._size = size = len(tape.state)
        self._first = np.zeros(len(tape.inputs), dtype=int)
        self._count = np.zeros(len(tape.inputs), dtype=int)
        self._first[tape.state], self._count[tape.state] = np.arange(size), 1
        self._links: list[_Links] = []
        self._room = _LINKS
        compartments = np.arange(size)
        for step in tape.steps:
            edges, sources = self._slots_of(step.children)
            if not len(edges):
                continue
            keys = step.parents[edges] * size + compartments[sources]
            order = np.argsort(keys, kind="stable")
            distinct, starts = np.unique(keys[order], return_index=True)
            nodes, firsts, counts = np.unique(distinct // size, return_index=True, return_counts=True)
            self._first[nodes], self._count[nodes] = len(compartments) + firsts, counts
            slots = slice(len(compartments), len(compartments) + len(distinct))
            self._links.append(_Links(step, slots, edges[order], sources[order], starts))
            compartments = np.concatenate([compartments, distinct % size])
        self._slots = len(compartments)
        self.rows, self._outputs = self._slots_of(outputs)
        self.columns = compartments[self._outputs]
        self.row_starts = np.concatenate([[0], self._count[outputs].cumsum()])

    def _slots_of(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every slot of these nodes, and the position in `nodes` that it belongs to."""
        counts = self._count[nodes]
        self._room -= counts.sum()
        if self._room < 0:
            raise OverBudget("the rates depend on too many compartments for their derivatives to be held")
        owners = np.arange(len(nodes)).repeat(counts)
        return owners, np.arange(len(owners)) + (self._first[nodes] - counts.cumsum() + counts)[owners]

    def entries(self, values: np.ndarray, operations: Operations = OPERATIONS) -> np.ndarray:
        slots = np.zeros((self._slots, *values.shape[1:]), values.dtype)
        slots[: self._size] = 1
        with np.errstate(all="ignore"):
            for links in self._links:
                if links.step.operation == "+":
                    slots[links.slots] = np.add.reduceat(slots[links.sources], links.starts)
                elif (partials := links.step.partials(values, operations)) is not None:
                    terms = chain_rule(partials[links.edges], slots[links.sources])
                    slots[links.slots] = np.add.reduceat(terms, links.starts)
        return slots[self._outputs]
