"""Which row and column each node of a diagram gets."""

import random
from itertools import combinations

Cell = tuple[int, int]  # column, row
Link = tuple[int, int]

# What an arrow to the next cell costs: to the right is best, then down, left and up.
_NEIGHBOUR_COST = {(1, 0): 0, (0, 1): 8, (-1, 0): 9, (0, -1): 11}
_FORWARD, _BACKWARD = 4, 1
_ROW_COST = 3
_TRIES_PER_NODE = 500
_SEARCHES, _CROSSING_COST, _BLOCKED_COST = 6, 40, 30
_FEW, _MANY = 6, 16  # nodes: one search is enough for fewer, and several take too long for more


def _reading_order(count: int, links: list[Link]) -> tuple[list[int], set[Link]]:
    """The nodes in the order of the flows, or else as declared, and the links that close a cycle."""
    seen: set[int] = set()
    backward: set[Link] = set()

    def finished(path: list[int]) -> list[int]:
        seen.add(path[-1])
        targets = [b for a, b in links if a == path[-1]]
        backward.update((path[-1], target) for target in targets if target in path)
        later = [node for target in targets[::-1] if target not in seen for node in finished([*path, target])]
        return [*later, path[-1]]

    order = [node for root in range(count) if root not in seen for node in reversed(finished([root]))]
    return order, backward


def _snake(order: list[int], links: list[Link], columns: int) -> dict[int, Cell]:
    """Row by row, turning back at the edge. A part that is joined to nothing so far starts a row."""
    cells: dict[int, Cell] = {}
    column, row, step = -1, 0, 1
    for node in order:
        if cells and not any((node, other) in links or (other, node) in links for other in cells):
            column, row, step = 0, row + 1, 1
        elif 0 <= column + step < columns:
            column += step
        else:
            row, step = row + 1, -step
        cells[node] = column, row
    return cells


def _length(source: Cell, target: Cell) -> int:
    across, down = target[0] - source[0], target[1] - source[1]
    if (across, down) in _NEIGHBOUR_COST:
        return _NEIGHBOUR_COST[across, down]
    return 10 + 4 * (abs(across) + abs(down)) + 2 * (across < 0)


def place(count: int, links: list[Link], columns: int) -> list[Cell]:
    """Cells that keep arrows short and pointing right, found by a search that is the same on every run."""
    links = sorted({link for link in links if link[0] != link[1]})
    order, backward = _reading_order(count, links)
    cells = _snake(order, links, columns)
    weights = {link: _BACKWARD if link in backward else _FORWARD for link in links}
    forward = [link for link in links if link not in backward]
    if any(cells[a][1] != cells[b][1] or abs(cells[a][0] - cells[b][0]) > 1 for a, b in forward):
        seeds = range(_SEARCHES if _FEW < count <= _MANY else 1)
        found = [_improved(dict(cells), weights, columns, seed) for seed in seeds]
        cells = min(found, key=lambda each: _tangle(each, weights))
    used = [sorted({cell[axis] for cell in cells.values()}) for axis in (0, 1)]
    return [(used[0].index(cells[node][0]), used[1].index(cells[node][1])) for node in range(count)]


def _side(a: Cell, b: Cell, point: Cell) -> int:
    return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])


def _tangle(cells: dict[int, Cell], weights: dict[Link, int]) -> int:
    """The arrows' length, and how often they would cross each other or a box if they ran straight."""
    lines = {(min(cells[a], cells[b]), max(cells[a], cells[b])) for a, b in weights}
    crossings = sum(
        _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0
        for (a, b), (c, d) in combinations(lines, 2)
    )
    blocked = sum(a < cell < b and _side(a, b, cell) == 0 for a, b in lines for cell in cells.values())
    length = sum(weight * _length(cells[a], cells[b]) for (a, b), weight in weights.items())
    rows = sum(_ROW_COST * row for _, row in cells.values())
    return length + rows + _CROSSING_COST * crossings + _BLOCKED_COST * blocked


def _improved(cells: dict[int, Cell], weights: dict[Link, int], columns: int, seed: int) -> dict[int, Cell]:
    """Swap cells, accepting ever smaller losses. Whole numbers only, so that machines agree."""
    touching = {node: [link for link in weights if node in link] for node in cells}
    occupant = {cell: node for node, cell in cells.items()}
    rows = max(row for _, row in occupant) + 3

    def cost(moved: list[int]) -> int:
        links = {link for node in moved for link in touching[node]}
        return sum(weights[a, b] * _length(cells[a], cells[b]) for a, b in links) + sum(
            _ROW_COST * cells[node][1] for node in moved
        )

    def swap(one: Cell, other: Cell) -> None:
        for node, cell in ((occupant.pop(one, None), other), (occupant.pop(other, None), one)):
            if node is not None:
                cells[node], occupant[cell] = cell, node

    chance = random.Random(seed).random
    best, excess = dict(cells), 0
    tries = _TRIES_PER_NODE * min(len(cells), 20)
    for left in range(tries, 0, -1):
        here, there = cells[int(chance() * len(cells))], (int(chance() * columns), int(chance() * rows))
        if here == there:
            continue
        moved = [occupant[cell] for cell in (here, there) if cell in occupant]
        before = cost(moved)
        swap(here, there)
        loss = cost(moved) - before
        if loss * tries > 70 * left * chance():
            swap(here, there)
        elif (excess := excess + loss) < 0:
            best, excess = dict(cells), 0
    return best
