"""A lattice on which arrows are routed and labelled, one after another, through what is still free."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

Point = tuple[int, int]  # y runs down
RIGHT, DOWN, LEFT, UP = (1, 0), (0, 1), (-1, 0), (0, -1)

_BEND, _CROSSING, _CROWDING, _OFF_CENTRE = 7, 14, 2, 2
_LEAD = 2  # an arrow leaves and meets a box with a straight piece this long


@dataclass(frozen=True)
class Area:
    """The points within `reach` of `centre`, along each axis."""

    centre: Point
    reach: Point

    def points(self, margin: int = 0) -> list[Point]:
        (x, y), across, down = self.centre, self.reach[0] + margin, self.reach[1] + margin
        return [(x + i, y + j) for i in range(-across, across + 1) for j in range(-down, down + 1)]

    def port(self, side: Point, offset: int) -> Point:
        (x, y), (across, down) = self.centre, self.reach
        return (x + side[0] * across, y + offset) if side[0] else (x + offset, y + side[1] * down)

    def offsets(self, side: Point) -> list[int]:
        """Along one side, from its middle outwards, short of the corners."""
        reach = self.reach[1] if side[0] else self.reach[0]
        return sorted(range(1 - reach, reach), key=abs)


@dataclass(frozen=True)
class Spot:
    """Where a label lies: on one side of a point of its arrow."""

    point: Point
    side: Point

    def area(self, length: int) -> list[Point]:
        x, y = self.point
        if self.side[0]:
            return [(x + self.side[0] * i, y + j) for i in range(1, length + 2) for j in (-1, 0, 1)]
        half = (length + 1) // 2
        return [(x + i, y + self.side[1] * j) for i in range(-half, half + 1) for j in (1, 2)]


def ray(start: Point, direction: Point, steps: int) -> list[Point]:
    return [(start[0] + direction[0] * k, start[1] + direction[1] * k) for k in range(steps + 1)]


def corners(path: list[Point]) -> list[Point]:
    turns = [b for a, b, c in zip(path, path[1:], path[2:], strict=False) if a[0] != c[0] and a[1] != c[1]]
    return [path[0], *turns, path[-1]]


class Lattice:
    def __init__(self, size: Point, boxes: list[Area]) -> None:
        self._size = size
        self._solid = {point for box in boxes for point in box.points()}  # boxes, labels, bends and ends
        self._lines: dict[Point, bool] = {}  # whether the arrow there is horizontal
        self._crowded = {point for box in boxes for point in box.points(2)}

    def is_free(self, points: list[Point]) -> bool:
        return not any(point in self._solid or point in self._lines for point in points)

    def draw(self, path: list[Point], label: list[Point]) -> None:
        for (x, y), (_, next_y) in pairwise(path):
            self._lines[x, y] = y == next_y
        self._solid.update(corners(path), path[:_LEAD], path[-_LEAD:], label)
        self._crowded.update((x + i, y + j) for x, y in path for i, j in (RIGHT, DOWN, LEFT, UP))

    def spots(self, path: list[Point], length: int, flipped: bool = False) -> Iterator[Spot]:
        """Free places for a label, the best first: midway along the longest level piece."""
        own = set(path)
        pieces = sorted(pairwise(corners(path)), key=lambda ends: -_appeal(*ends))
        for start, end in pieces:
            level = start[1] == end[1]
            points = path[path.index(start) + 1 : path.index(end)]
            sides = (UP, DOWN) if level else (RIGHT, LEFT)
            for position in sorted(range(len(points)), key=lambda k: abs(2 * k + 1 - len(points))):
                for side in sides[:: -1 if flipped else 1]:
                    spot = Spot(points[position], side)
                    area = spot.area(length)
                    if own.isdisjoint(area) and self.is_free(area):
                        yield spot

    def _leads(self, box: Area, sides: tuple[Point, ...]) -> Iterator[tuple[list[Point], Point, int]]:
        for rank, side in enumerate(sides):
            for offset in box.offsets(side):
                lead = ray(box.port(side, offset), side, _LEAD)
                if self.is_free(lead[1:]):
                    yield lead, side, _OFF_CENTRE * abs(offset) + rank

    def route(self, source: Area, target: Area, sides: tuple[Point, ...]) -> list[Point] | None:
        """The cheapest path (A*) that meets other arrows only to cross them at right angles."""
        goals = {lead[-1]: (lead, side, cost) for lead, side, cost in self._leads(target, sides)}
        (goal_x, goal_y), (reach_x, reach_y) = target.centre, target.reach

        def estimate(x: int, y: int) -> int:
            across, down = abs(x - goal_x) - reach_x - _LEAD, abs(y - goal_y) - reach_y - _LEAD
            return max(across, 0) + max(down, 0) + _BEND * (across > 0 and down > 0)

        # The rank, the cost so far, the point, the direction ((0, 0) on arrival) and the way back.
        queue: list[tuple[int, int, Point, Point, tuple]] = []
        for lead, side, cost in self._leads(source, sides):
            trail: tuple = ()
            for point in lead[:-1]:
                trail = (point, trail)
            heapq.heappush(queue, (cost + estimate(*lead[-1]), cost, lead[-1], side, trail))
        done: set[tuple[Point, Point]] = set()
        while queue and goals:
            _, cost, point, heading, trail = heapq.heappop(queue)
            if heading == (0, 0):
                path = goals[point][0]
                while trail:
                    point, trail = trail
                    path.append(point)
                return path[::-1]
            if (point, heading) in done:
                continue
            done.add((point, heading))
            if point in goals and heading != goals[point][1]:
                _, side, extra = goals[point]
                total = cost + extra + _BEND * (heading != (-side[0], -side[1]))
                heapq.heappush(queue, (total, total, point, (0, 0), trail))
            turns = () if point in self._lines else ((heading[1], heading[0]), (-heading[1], -heading[0]))
            for step in (heading, *turns):
                x, y = ahead = point[0] + step[0], point[1] + step[1]
                if ahead in self._solid or self._lines.get(ahead) == (step[1] == 0) or (ahead, step) in done:
                    continue
                if 0 <= x <= self._size[0] and 0 <= y <= self._size[1]:
                    total = cost + 1 + _BEND * (step != heading) + _CROWDING * (ahead in self._crowded)
                    total += _CROSSING * (ahead in self._lines)
                    heapq.heappush(queue, (total + estimate(x, y), total, ahead, step, (point, trail)))
        return None


def _appeal(start: Point, end: Point) -> int:
    return 3 * abs(start[0] - end[0]) + abs(start[1] - end[1])
