from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seirc.document.diagram.layout import lay_out
from seirc.document.figures import Arrow, Diagram, Node
from seirc.document.maths.names import Notation
from tests.support.documents import DIAGRAMS, name, product


def rectangle(frame):
    return (
        frame.x - frame.width / 2,
        frame.y - frame.height / 2,
        frame.x + frame.width / 2,
        frame.y + frame.height / 2,
    )


def pieces(route):
    return [(min(x, u), min(y, v), max(x, u), max(y, v)) for (x, y), (u, v) in pairwise(route.points)]


def overlap(one, other):
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def distance(one, other):
    return max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3], 0)


def check(diagram):
    layout = lay_out(diagram, Notation())
    assert sorted(map(repr, (route.arrow for route in layout.routes))) == sorted(map(repr, diagram.arrows))
    boxes = [rectangle(box) for box in layout.boxes]
    solids = boxes + [rectangle(route.label) for route in layout.routes if route.label]
    assert not any(overlap(*pair) for pair in combinations(solids, 2))
    for route in layout.routes:
        assert not any(overlap(piece, solid) for piece in pieces(route) for solid in solids)
        for node, point in ((route.arrow.source, route.points[0]), (route.arrow.target, route.points[-1])):
            touched = [k for k, box in enumerate(boxes) if distance(box, point * 2) == 0]
            assert touched == ([] if node is None else [node])
        assert bool(route.label) == bool(route.arrow.label)
        if route.label:
            label = rectangle(route.label)
            assert (
                min(layout.routes, key=lambda r: min(distance(label, piece) for piece in pieces(r))) is route
            )
    for one, other in combinations(layout.routes, 2):
        met = [(p, q) for p in pieces(one) for q in pieces(other) if distance(p, q) == 0]
        assert all(overlap(p, q) for p, q in met), "arrows may only cross"
    return layout


@pytest.mark.parametrize("shape", DIAGRAMS)
def test_usual_shapes_are_clear_and_fit_the_page(shape):
    left, _, right, _ = check(DIAGRAMS[shape]).bounds
    assert right - left < 520


def test_a_chain_reads_from_left_to_right():
    boxes = check(DIAGRAMS["seirs"]).boxes
    assert len({box.y for box in boxes}) == 1
    assert [box.x for box in boxes] == sorted(box.x for box in boxes)


@st.composite
def graphs(draw):
    count = draw(st.integers(1, 9))
    ends = st.sampled_from([None, *range(count)])
    pairs = draw(
        st.lists(st.tuples(ends, ends).filter(lambda pair: pair != (None, None)), max_size=22, unique=True)
    )
    labels = st.sampled_from([None, name("b"), product("mu S"), product("beta kappa S_h I_v")])
    nodes = tuple(Node(name(draw(st.sampled_from(["S", "Hospitalised"])))) for _ in range(count))
    return Diagram(nodes, tuple(Arrow(*pair, draw(labels)) for pair in pairs))


@settings(max_examples=30)
@given(graphs())
def test_any_graph_is_clear(diagram):
    check(diagram)


def test_a_complete_graph_is_clear():
    arrows = tuple(Arrow(a, b, product("k X")) for a in range(5) for b in range(5))
    check(Diagram((Node(name("X")),) * 5, arrows))
