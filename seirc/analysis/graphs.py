"""Reachability and strongly connected blocks, on square matrices whose entry [i, j] is an arrow j -> i."""

from collections.abc import Iterable
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

_DENSE = 50


def from_arrows(arrows: Iterable[tuple[int, int]], size: int) -> sparse.csr_array:
    tails, heads = np.array(list(arrows), dtype=int).reshape(-1, 2).T
    return sparse.csr_array((np.ones(len(tails)), (heads, tails)), (size, size))


def labels(graph: Any, connection: str = "strong") -> np.ndarray:
    """For each node, the number of its component."""
    return connected_components(sparse.csr_array(graph != 0), connection=connection)[1]


def components(graph: Any, connection: str = "strong") -> list[list[int]]:
    """In the order of their first nodes."""
    found: dict[int, list[int]] = {}
    for node, label in enumerate(labels(graph, connection).tolist()):
        found.setdefault(label, []).append(node)
    return list(found.values())


def blocks_in_order(graph: Any) -> list[list[int]]:
    """The strongly connected blocks, each after those that lead to it."""
    blocks = components(graph)
    block_of = {node: index for index, block in enumerate(blocks) for node in block}
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(blocks)), ()))
    for head, tail in zip(*graph.nonzero(), strict=True):
        if block_of[head] != block_of[tail]:
            sorter.add(block_of[head], block_of[tail])
    return [blocks[index] for index in sorter.static_order()]


def downstream(graph: Any, start: np.ndarray) -> np.ndarray:
    """The mask of the nodes that can be reached from those in the mask `start`, themselves included."""
    graph = sparse.csr_array(graph) if len(start) > _DENSE else graph
    reached = start
    while (wider := reached | (graph @ reached.astype(float) > 0)).sum() > reached.sum():
        reached = wider
    return reached


def mask(nodes: Iterable[int], size: int) -> np.ndarray:
    return np.isin(np.arange(size), list(nodes))
