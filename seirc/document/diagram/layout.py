"""A flow diagram in points. No arrow runs through a box or a label, and no two labels overlap."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from seirc.document.diagram.lattice import DOWN, LEFT, RIGHT, UP, Area, Lattice, Point, Spot, corners, ray
from seirc.document.diagram.placement import Cell, place
from seirc.document.figures import Arrow, Diagram
from seirc.document.maths.boxes import Row, width
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter

NODE_SIZE, LABEL_SIZE = 11.0, 9.0  # of the type, in points
_PITCH = 7
_LABEL_HEIGHT, _LABEL_GAP = 11.0, 2.5
_PAGE = 70  # in pitches; a little over the width of the text, since a drawing may shrink
_STUB = 4
_SIDES = ((UP, DOWN, RIGHT, LEFT), (DOWN, UP), (UP,), (DOWN,), (RIGHT, LEFT))


@dataclass(frozen=True)
class Frame:
    """A rectangle by its centre, with y running down, and the formula in it."""

    x: float
    y: float
    width: float
    height: float
    row: Row


@dataclass(frozen=True)
class Route:
    arrow: Arrow
    points: tuple[Point, ...]
    label: Frame | None


@dataclass(frozen=True)
class Layout:
    boxes: tuple[Frame, ...]
    routes: tuple[Route, ...]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        frames = [*self.boxes, *(route.label for route in self.routes if route.label)]
        points: list[tuple[float, float]] = [point for route in self.routes for point in route.points]
        points += [(f.x + k * f.width / 2, f.y + k * f.height / 2) for f in frames for k in (-1, 1)]
        xs, ys = zip(*points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)


def lay_out(diagram: Diagram, notation: Notation) -> Layout:
    """Place the boxes, then spread them until every arrow and label finds room."""
    plan = _Plan(diagram, Typesetter(notation, math.inf, display=False))
    return next(layout for slack in count() if (layout := plan.attempt(slack * (slack + 3) // 2)))


def _pitches(row: Row, size: float) -> int:
    return math.ceil(width(row) * size / _PITCH)


class _Plan:
    def __init__(self, diagram: Diagram, typesetter: Typesetter) -> None:
        self.arrows = diagram.arrows
        self.names = [typesetter.row(node.label) for node in diagram.nodes]
        self.labels = {arrow: typesetter.row(arrow.label) if arrow.label else () for arrow in self.arrows}
        self.degree = Counter(end for arrow in self.arrows for end in (arrow.source, arrow.target))
        self.links = [
            (a.source, a.target) for a in self.arrows if a.source is not None and a.target is not None
        ]
        typical = sorted(self._length(arrow) for arrow in self.arrows or [Arrow(0, 0)])[len(self.arrows) // 2]
        box = 2 * sorted(self._reach(node, 0)[0] for node in range(len(self.names)))[2 * len(self.names) // 3]
        gap = max(typical + 4, 6)
        columns = max(2, (_PAGE + gap) // (box + gap), math.isqrt(len(self.names)))
        self.cells: list[Cell] = place(len(self.names), self.links, columns)

    def _length(self, arrow: Arrow) -> int:
        return _pitches(self.labels.get(arrow, ()), LABEL_SIZE)

    def _reach(self, node: int, slack: int) -> Point:
        """A box grows with its name, and with its arrows once they have failed to fit."""
        extra = min(slack // 2, self.degree[node] // 3 + slack // 8)
        return max(3, _pitches(self.names[node], NODE_SIZE) // 2 + 1) + extra, 2 + extra // 2

    def _step(self, arrow: Arrow) -> Point | None:
        """The direction of an arrow between neighbouring cells."""
        if arrow.source is None or arrow.target is None:
            return None
        (x, y), (to_x, to_y) = self.cells[arrow.source], self.cells[arrow.target]
        return (to_x - x, to_y - y) if abs(to_x - x) + abs(to_y - y) == 1 else None

    def _boxes(self, slack: int) -> tuple[list[Area], Point]:
        reaches = [self._reach(node, slack) for node in range(len(self.names))]
        stubs = [arrow for arrow in self.arrows if None in (arrow.source, arrow.target)]
        gaps: list[Counter[int]] = [Counter(), Counter()]
        for arrow in self.arrows:
            column = self.cells[arrow.target or 0 if arrow.source is None else arrow.source][0]
            if (step := self._step(arrow)) in (RIGHT, LEFT):
                column -= step == LEFT
                gaps[0][column] = max(gaps[0][column], (self._length(arrow) + 1) // 2 * 2 + 2)
            elif step or arrow in stubs:
                gaps[0][column] = max(gaps[0][column], self._length(arrow))
        least = (6, 8 if stubs else 6)
        margin = 8 + slack + len(self.links) // 4
        centres: list[list[int]] = [[], []]
        size = []
        for axis in (0, 1):
            edge = margin
            for line in range(max(cell[axis] for cell in self.cells) + 1):
                reach = max(
                    r[axis] for r, cell in zip(reaches, self.cells, strict=True) if cell[axis] == line
                )
                centres[axis].append(edge + reach)
                edge += 2 * reach + max(gaps[axis][line], least[axis]) + slack
            size.append(edge + margin)
        boxes = [
            Area((centres[0][x], centres[1][y]), r) for (x, y), r in zip(self.cells, reaches, strict=True)
        ]
        return boxes, (size[0], size[1])

    def _paths(self, arrow: Arrow, boxes: list[Area], lattice: Lattice) -> Iterator[tuple[list[Point], bool]]:
        """Ways to draw an arrow, the best first, and whether its label prefers the lower or left side."""
        if arrow.source is None or arrow.target is None:
            yield from self._stubs(arrow, boxes, lattice)
            return
        source, target = boxes[arrow.source], boxes[arrow.target]
        if arrow.source == arrow.target:
            for side in (UP, DOWN):
                out, back = ray(source.port(side, 2), side, 3), ray(source.port(side, -2), side, 3)
                path = out + ray(out[-1], LEFT, 3)[1:] + back[::-1]
                if lattice.is_free(path[1:-1]):
                    yield path, side == DOWN
            return
        if step := self._step(arrow):
            backward = step in (LEFT, UP)
            paired = (arrow.target, arrow.source) in self.links
            offset = paired * (1 if step in (LEFT, DOWN) else -1)
            start, end = source.port(step, offset), target.port((-step[0], -step[1]), offset)
            path = ray(start, step, abs(end[0] - start[0]) + abs(end[1] - start[1]))
            if lattice.is_free(path[1:-1]):
                yield path, paired and backward
        for sides in _SIDES:
            if found := lattice.route(source, target, sides):
                yield found, False

    def _stubs(self, arrow: Arrow, boxes: list[Area], lattice: Lattice) -> Iterator[tuple[list[Point], bool]]:
        inward = arrow.source is None
        node = arrow.target if inward else arrow.source
        assert node is not None
        box = boxes[node]
        sides = [UP, DOWN, LEFT, RIGHT] if inward else [DOWN, UP, RIGHT, LEFT]
        if inward and self.cells[node][0] == 0 and self._length(arrow) <= 6:
            sides.insert(0, LEFT)
        for side in sides:
            steps = max(_STUB, (self._length(arrow) + 1) // 2 * 2 + 2) if side[0] else _STUB
            for offset in box.offsets(side):
                path = ray(box.port(side, -offset), side, steps + 1)
                beside = [(x + k * side[1], y + k * side[0]) for x, y in path[1:] for k in (-1, 1)]
                if lattice.is_free(path[1:] + beside):
                    yield path[-2::-1] if inward else path[:-1], offset > 0 and not side[0]

    def _urgency(self, arrow: Arrow) -> tuple[int, int]:
        if arrow.source is None or arrow.target is None:
            return 2, 0
        (x, y), (to_x, to_y) = self.cells[arrow.source], self.cells[arrow.target]
        distance = abs(to_x - x) + abs(to_y - y)
        return (0, 0) if distance == 0 else (1, y != to_y) if distance == 1 else (3, distance)

    def attempt(self, slack: int) -> Layout | None:
        boxes, size = self._boxes(slack)
        lattice = Lattice(size, boxes)
        routes = []
        for arrow in sorted(self.arrows, key=self._urgency):
            row, length = self.labels[arrow], self._length(arrow)
            for path, flipped in self._paths(arrow, boxes, lattice):
                spot = next(lattice.spots(path, length, flipped), None) if row else None
                if spot or not row:
                    break
            else:
                return None
            lattice.draw(path, spot.area(length) if spot else [])
            points = tuple((x * _PITCH, y * _PITCH) for x, y in corners(path))
            routes.append(Route(arrow, points, _label_frame(spot, row) if spot else None))
        return Layout(tuple(map(_box_frame, boxes, self.names)), tuple(routes))


def _box_frame(box: Area, row: Row) -> Frame:
    (x, y), (across, down) = box.centre, box.reach
    return Frame(x * _PITCH, y * _PITCH, 2 * across * _PITCH, 2 * down * _PITCH, row)


def _label_frame(spot: Spot, row: Row) -> Frame:
    across = round(width(row) * LABEL_SIZE, 1)
    x = spot.point[0] * _PITCH + spot.side[0] * (across / 2 + _LABEL_GAP)
    y = spot.point[1] * _PITCH + spot.side[1] * (_LABEL_HEIGHT / 2 + _LABEL_GAP)
    return Frame(round(x, 1), y, across, _LABEL_HEIGHT, row)
