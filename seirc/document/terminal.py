"""A document as plain text. Formulas are in the language's own syntax; figures are left out."""

import re
import textwrap
from collections.abc import Iterator
from itertools import zip_longest

from seirc.document import nodes
from seirc.document.inline import Code, Inline, Mark, Strong, Text
from seirc.document.symbols import Applied, Chain, Marked, Symbol
from seirc.model.expressions import Expr, Ref, map_children
from seirc.model.printing import to_text

_WIDTH = 100
_INDENT = "  "
_MARKED = {
    "dfe": "dfe({})",
    "endemic": "endemic({})",
    "initial": "{}(0)",
    "final": "final({})",
    "derivative": "{}'",
}
_UNBREAKABLE = "\0"  # stands for a space until the lines are broken


def to_terminal(document: nodes.Document) -> str:
    lines = [
        *_filled((document.title,), ""),
        *(line for text in document.byline for line in _filled(text, "")),
    ]
    return "\n".join([*lines, *_blocks(document.blocks, "")]).replace(_UNBREAKABLE, " ")


def _formula(node: Expr) -> str:
    return to_text(_spelt(node))


def _spelt(node: Expr) -> Expr:
    """The same expression, with the document's own notation passed off as names."""
    match node:
        case Symbol(plain=name):
            pass
        case Marked(inner, mark):
            name = _MARKED[mark].format(_formula(inner))
        case Applied(function, arguments):
            name = f"{function}({', '.join(map(_formula, arguments))})"
        case Chain((first, *terms), relations):
            name = _formula(first) + "".join(
                f" {r} {_formula(t)}" for r, t in zip(relations, terms, strict=True)
            )
        case _:
            return map_children(node, _spelt)
    return Ref(name, "let")


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in re.sub(r"\s", " ", text))


def _part(part: Inline) -> str:
    match part:
        case str():
            return _printable(part)
        case Code():
            return f"`{_printable(part.text)}`".replace(" ", _UNBREAKABLE if len(part.text) < 40 else " ")
        case Strong():
            return _printable(part.text)
        case Mark():
            return f"[{part.value}]".replace(" ", _UNBREAKABLE)
    formula = _printable(_formula(part))
    return formula.replace(" ", _UNBREAKABLE) if len(formula) < 30 else formula


def _wrapped(text: str, width: int, first: str = "", later: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _filled(text: Text, first: str, later: str | None = None) -> list[str]:
    return _wrapped("".join(map(_part, text)), _WIDTH, first, first if later is None else later)


def _columns(rows: list[list[str]], alignment: str, indent: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    while sum(widths) + 2 * len(widths) > _WIDTH - len(indent) and max(widths) > 24:
        widths[widths.index(max(widths))] -= 1
    for row in rows:
        for line in zip_longest(
            *(_wrapped(c, max(w, 1)) for c, w in zip(row, widths, strict=True)), fillvalue=""
        ):
            cells = zip(line, widths, alignment, strict=True)
            yield indent + "  ".join(c.rjust(w) if to == "r" else c.ljust(w) for c, w, to in cells).rstrip()


def _blocks(blocks: tuple[nodes.Block, ...], indent: str) -> Iterator[str]:
    inner = indent + _INDENT
    for block in blocks:
        match block:
            case nodes.Section(title, content):
                yield ""
                yield from _filled((title,), indent)
                yield from _blocks(content, inner)
            case nodes.Paragraph(text):
                yield from _filled(text, indent)
            case nodes.Statement(mark, text):
                yield from _filled((mark, " ", *text), indent)
            case nodes.Equations(rows):
                for row in rows:
                    yield from _filled((row,), inner, inner + 2 * _INDENT)
            case nodes.Matrix(name, entries):
                yield f"{inner}{_part(name)} ="
                cells = [[_part(entry) for entry in row] for row in entries]
                yield from _columns(cells, "r" * len(cells[0]), inner + _INDENT)
            case nodes.Table(header, body, alignment):
                cells = [["".join(map(_part, cell)) for cell in row] for row in (header, *body)]
                yield from _columns(cells, alignment, inner)
            case nodes.Bullets(items):
                for item in items:
                    yield from _filled(item, f"{indent}- ", inner)
