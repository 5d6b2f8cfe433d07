from seirc.document.inline import Mark, say
from seirc.document.nodes import Document, Equations, Section, Statement, Table
from seirc.document.symbols import R0, Marked, chain, rounded
from seirc.document.terminal import to_terminal
from seirc.model.expressions import Add, Div, Neg
from tests.support.documents import name, sampler


def test_layout():
    formula = Add((name("a"), Neg(Add((name("b"), Div(name("c"), R0))))))
    blocks = (
        Statement(Mark.PROVED, say("Use `--set` for {}.", "{odd} `text`")),
        Equations((chain(Marked(name("S"), "endemic"), "=", formula, "~=", rounded(0.123456)),)),
        Table((("name",), ("value",)), (((name("beta"),), (rounded(2),)),), "lr"),
    )
    assert to_terminal(Document("Title", (), (Section("Part", blocks),))).splitlines() == [
        "Title",
        "",
        "Part",
        "  [proved] Use `--set` for {odd} `text`.",
        "    endemic(S) = a - (b + c/R0) ~= 0.1235",
        "    name  value",
        "    beta      2",
    ]


def test_no_control_character_reaches_the_terminal():
    assert to_terminal(sampler()).replace("\n", "").isprintable()
