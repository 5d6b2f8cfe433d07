from seirc.document.maths.breaking import break_lines
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import MINUS, PLUS, Typesetter
from seirc.model import expressions as e
from tests.support.documents import name, product


def test_the_tail_of_a_broken_term_does_not_share_a_line_with_the_next_term():
    total = e.Add((name("a"), product("transmission_rate susceptible infectious contacts"), name("b")))
    lines = break_lines(Typesetter(Notation(), 24).row(total), 24)
    tails = [line for line in lines if getattr(line[0], "text", "") == "×"]
    assert tails
    assert not any(box in (PLUS, MINUS) for line in tails for box in line)
