"""The branches of equilibria against R0, with their stability and the points at which it changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from seirc import progress
from seirc.analysis.equilibrium_results import Branch, Diagram, DiagramPoint, Event, SpecialPoint
from seirc.analysis.stability.spectrum import Spectrum, classify
from seirc.analysis.steady.continuation import Curve, Node
from seirc.analysis.steady.critical import Critical
from seirc.analysis.steady.exact import Solutions

_BRANCHES = 16


class Drawing:
    """`solve` gives the endemic states at a factor on transmission; each branch grows from one of them."""

    def __init__(self, critical: Critical, solve: Callable[[float], Solutions]) -> None:
        self._critical, self._dynamics, self._solve = critical, critical.dynamics, solve
        self._factors = (1e-3 * min(critical.factor, 1), max(2.5 * critical.factor, 1.3))
        self._special: list[SpecialPoint] = []
        self._pending: list[tuple[np.ndarray, float]] = []
        self._notes: dict[str, None] = {}

    def diagram(self) -> Diagram:
        critical, ill = self._critical, self._dynamics.infected
        most = self._factors[1]
        for factor in (
            most,
            (most * critical.factor) ** 0.5,
            1.0,
            1.02 * critical.factor,
            0.98 * critical.factor,
        ):
            self._seed(factor)
        height = max((state[ill].sum() for state, _ in self._pending), default=1.0)
        curves: list[Curve] = []
        branches = [self._disease_free()]
        while self._pending and len(curves) < _BRANCHES:
            state, factor = self._pending.pop(0)
            if not any(curve.passes(state, factor) for curve in curves):
                progress.announce("following the branches of equilibria")
                curves.append(curve := Curve(self._dynamics, np.sign(state), self._factors, height))
                curve.follow(state, factor)
                branches += [self._branch(curve)] if len(curve.nodes) > 1 else []
        if self._pending or not all(curve.is_whole for curve in curves):
            self._notes["Not every branch could be followed to its end."] = None
        special = sorted(self._special, key=lambda point: point.r0)
        return Diagram(tuple(branches), tuple(special), critical.generation.r0, tuple(self._notes))

    def _seed(self, factor: float) -> None:
        found = self._solve(factor)
        self._pending += [(np.array(root.state), factor) for root in found.roots]
        if found.continua:
            self._notes["Equilibria that form a continuum are not drawn."] = None

    def _disease_free(self) -> Branch:
        critical, ill = self._critical, self._dynamics.infected
        below = classify(critical.jacobian(critical.factor / 2), self._dynamics.laws[0]).verdict
        ends = [(critical.r0(0), below), (1.0, "marginal"), (critical.r0(self._factors[1]), "unstable")]
        points = tuple(DiagramPoint(r0, 0.0, stability) for r0, stability in ends)
        return Branch(points, self._names(ill))

    def _names(self, mask: np.ndarray) -> tuple[str, ...]:
        return tuple(name for name, chosen in zip(self._dynamics.names, mask, strict=True) if chosen)

    def _branch(self, curve: Curve) -> Branch:
        def point(node: Node, stability: str) -> DiagramPoint:
            return DiagramPoint(self._critical.r0(node.factor), curve.infection(node), stability)

        judged = [(node, self._spectrum(curve, node).verdict) for node in curve.nodes]
        points = [point(*judged[0])]
        for (before, was), (after, now) in pairwise(judged):
            for kind, node in self._events(curve, before, after, {was, now} == {"stable", "unstable"}):
                points.append(point(node, "unstable" if was == now == "unstable" else "marginal"))
                self._special.append(SpecialPoint(kind, points[-1].r0, points[-1].infection))
            points.append(point(after, now))
        most = max(each.infection for each in points)
        for end in (0, -1):  # in logarithms, the disease-free state is never quite reached
            if points[end].infection < 1e-3 * most and abs(points[end].r0 - 1) < 1e-3:
                points[end] = DiagramPoint(1.0, 0.0, "marginal")
        if points[0].r0 > points[-1].r0:
            points.reverse()
        return Branch(tuple(points), self._names(self._dynamics.infected & (curve.signs == 0)))

    def _spectrum(self, curve: Curve, node: Node) -> Spectrum:
        return self._dynamics.spectrum(curve.state(node), node.factor)

    def _events(self, curve: Curve, before: Node, after: Node, flips: bool) -> Iterator[tuple[Event, Node]]:
        turns = before.tangent[-1] * after.tangent[-1] < 0
        if turns and (node := curve.locate(before, after, lambda node: node.tangent[-1])):
            yield "fold", node
        if flips and (node := curve.locate(before, after, lambda node: self._spectrum(curve, node).growth)):
            leading = self._spectrum(curve, node).eigenvalues[0]
            if abs(leading.real) < 1e-4 * abs(leading.imag):  # not so where a kink in a rate makes it jump
                yield "hopf", node
            elif not (turns or leading.imag or curve.signs.all()):
                yield "invasion", node
                for side in (0.999, 1.001):
                    self._seed(side * node.factor)
