"""Follow a branch of equilibria by pseudo-arclength, in the logarithms of the state and of transmission."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from seirc.analysis.steady.dynamics import Dynamics, solve_linear

_POINTS = 400
_SEGMENTS = 30  # across the diagram, in either direction
_LONGEST_STEP = 2.5
_VANISHED = 1e-4  # of the most that a compartment held along the branch


@dataclass(frozen=True)
class Node:
    """`place` holds the logarithms of the positive compartments and, last, of the factor on transmission."""

    place: np.ndarray
    tangent: np.ndarray

    @property
    def factor(self) -> float:
        return float(np.exp(self.place[-1]))


class Curve:
    """Equilibria with the `signs` of one state. `height` is about the most infection in the diagram."""

    def __init__(
        self, dynamics: Dynamics, signs: np.ndarray, factors: tuple[float, float], height: float
    ) -> None:
        self._dynamics, self.signs, self._height = dynamics, signs, height
        self._ceiling = 4 * max(height, dynamics.size)  # for a branch that runs off to infinity
        self._least, self._most = factors
        self._support = signs != 0
        self._rows = dynamics.equations_on(self._support)
        self.nodes: list[Node] = []
        self.is_whole = True  # neither end was given up on

    def state(self, node: Node) -> np.ndarray:
        return self._state(node.place)

    def infection(self, node: Node) -> float:
        return float(self.state(node)[self._dynamics.infected].sum())

    def follow(self, state: np.ndarray, factor: float) -> None:
        place = self._place(state, factor)
        start = self._correct(place, np.eye(len(place))[-1])
        if start is None:
            self.is_whole = False
            return
        onward, is_loop = self._walk(start)
        back = [start] if is_loop else self._walk(Node(start.place, -start.tangent))[0]
        self.nodes = [*(Node(each.place, -each.tangent) for each in back[:0:-1]), *onward]

    def passes(self, state: np.ndarray, factor: float) -> bool:
        if not np.array_equal(np.sign(state), self.signs) or len(self.nodes) < 2:
            return False
        places = np.array([node.place for node in self.nodes])
        return _is_near(self._place(state, factor), places)

    def locate(self, before: Node, after: Node, measure: Callable[[Node], float]) -> Node | None:
        """The point between two at which the measure changes sign."""
        chord = after.place - before.place
        found = {0.0: before, 1.0: after}

        def at(share: float) -> float:
            node = found.get(share) or self._correct(before.place + share * chord, chord)
            if node is None:
                raise ValueError
            found[share] = node
            return measure(node)

        try:
            return found[brentq(at, 0.0, 1.0, xtol=1e-7)]
        except (ValueError, RuntimeError):
            return None

    def _place(self, state: np.ndarray, factor: float) -> np.ndarray:
        return np.log(np.append(np.abs(state[self._support]), factor))

    def _state(self, place: np.ndarray) -> np.ndarray:
        state = self.signs.copy()
        state[self._support] *= np.exp(place[:-1])
        return state

    def _correct(self, place: np.ndarray, normal: np.ndarray) -> Node | None:
        """Newton's method within the plane through `place`; the tangent points along its `normal`."""
        for _ in range(8):
            residual, by_state, by_factor = self._dynamics.imbalance(self._state(place), np.exp(place[-1]))
            matrix = np.column_stack([by_state[:, self._support], by_factor])[self._rows]
            sides = np.zeros((len(matrix) + 1, 2))
            sides[:-1, 0], sides[-1, 1] = -residual[self._rows], 1
            if not (np.isfinite(matrix).all() and np.isfinite(sides).all()):
                return None
            step, tangent = solve_linear(np.vstack([matrix, normal]), sides).T
            place = place + step
            if np.abs(step).max() < 1e-5:
                return (
                    Node(place, tangent / np.abs(tangent).max()) if np.abs(sides[:, 0]).max() < 1e-3 else None
                )
            if np.abs(step).max() > 1:
                return None
        return None

    def _walk(self, start: Node) -> tuple[list[Node], bool]:
        """The nodes up to an end of the branch, and whether it came back to the start."""
        nodes, highest, length = [start], start.place, 0.25
        while len(nodes) < _POINTS and length > 1e-7:
            last = nodes[-1]
            if self._ends(last, highest):
                return nodes, False
            length = min(length, self._longest(last))
            node = self._advance(last, length)
            if node is None:
                length /= 2
                continue
            is_back = len(nodes) > 3 and node.tangent @ start.tangent > 0
            if is_back and _is_near(start.place, np.array([last.place, node.place])):
                return [*nodes, start], True
            nodes.append(node)
            self._height = max(self._height, self.infection(node))
            highest, length = np.maximum(highest, node.place), 2 * length
        self.is_whole = False
        return nodes, False

    def _advance(self, last: Node, length: float) -> Node | None:
        guess = last.place + length * last.tangent
        if guess[-1] > np.log(self._most):  # land on the edge of the diagram
            guess = last.place + (np.log(self._most) - last.place[-1]) / last.tangent[-1] * last.tangent
            return self._correct(guess, np.eye(len(guess))[-1])
        node = self._correct(guess, last.tangent)
        if length < 1e-3 and not self._dynamics.numeric.layout.tape.is_smooth:
            return node or self._turn(last)
        return node if node and np.abs(node.place - guess).max() < 0.3 * length else None

    def _turn(self, last: Node) -> Node | None:
        """Round a corner, which a `min` makes, by holding one coordinate that keeps its direction."""
        for index in np.argsort(-np.abs(last.tangent))[:6]:
            normal = np.eye(len(last.place))[index] * np.sign(last.tangent[index])
            if node := self._correct(last.place + 2e-3 * last.tangent, normal):
                return node
        return None

    def _longest(self, node: Node) -> float:
        """The step that moves the branch by one segment in the picture."""
        slopes = np.zeros(len(self.signs))
        slopes[self._support] = node.tangent[:-1]
        rise = abs((self.state(node) * slopes)[self._dynamics.infected].sum()) / self._height
        run = abs(node.factor * node.tangent[-1]) / self._most
        return 1 / max(_SEGMENTS * rise, _SEGMENTS * run, 1 / _LONGEST_STEP)

    def _ends(self, node: Node, highest: np.ndarray) -> bool:
        if node.tangent[-1] > 0 and node.factor > self._most * (1 - 1e-9):
            return True
        if node.factor < self._least or self.infection(node) > self._ceiling:
            return True
        is_vanishing = (node.place < highest + np.log(_VANISHED)) & (node.tangent < -0.2)
        return bool(is_vanishing.any() and abs(node.tangent[-1]) < _VANISHED)


def _is_near(place: np.ndarray, polyline: np.ndarray) -> bool:
    chords, gaps = np.diff(polyline, axis=0), place - polyline[:-1]
    lengths = np.maximum(np.sum(chords**2, axis=1), 1e-300)
    shares = np.clip(np.sum(gaps * chords, axis=1) / lengths, 0, 1)
    return bool(np.any(np.sum((gaps - shares[:, None] * chords) ** 2, axis=1) < 0.02 * lengths + 1e-10))
