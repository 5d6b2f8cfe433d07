"""Boxes as MathML Core, and running text as HTML."""

import html
import re

from seirc.document.inline import Code, Inline, Mark, Strong, Text
from seirc.document.maths import boxes as b
from seirc.document.maths.breaking import align, break_lines
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter
from seirc.document.nodes import Equations

PAGE = 44.0  # ems
_PHONE = 17.0  # formulas come in pieces this wide, which the browser joins or wraps
_CONTROLS = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_SCRIPT_LETTERS = {"R": "ℛ", "F": "ℱ", "V": "𝒱", "L": "ℒ"}


def escape(text: str) -> str:
    return html.escape(_CONTROLS.sub("\ufffd", text))


def mathml(row: b.Row, display: bool = False) -> str:
    style = ' displaystyle="true"' if display else ""
    return f"<math{style}>{''.join(map(_box, row))}</math>"


def _row(row: b.Row) -> str:
    return _box(row[0]) if len(row) == 1 else f"<mrow>{''.join(map(_box, row))}</mrow>"


def _atom(atom: b.Atom) -> str:
    text = escape(atom.text).replace(" ", "\u00a0")
    if atom.style == "italic":
        return f"<mi>{text}</mi>"
    if atom.style == "script":
        return f"<mi>{_SCRIPT_LETTERS.get(text, text)}</mi>"
    if atom.style != "upright":
        return f'<mi mathvariant="normal" class="{atom.style}">{text}</mi>'
    return f"<mn>{text}</mn>" if text[:1].isdigit() else f'<mi mathvariant="normal">{text}</mi>'


def _operator(operator: b.Operator) -> str:
    if not operator.text:
        return '<mo rspace="0.12em">\u2062</mo>'
    attributes = {
        "sign": ' form="prefix"',
        "binary": ' form="infix"',
        "relation": ' lspace="0.28em" rspace="0.28em"',
        "times": ' lspace="0.1em" rspace="0.1em"',
        "comma": "",
    }.get(operator.role, ' stretchy="false" lspace="0" rspace="0"')
    return f"<mo{attributes}>{escape(operator.text)}</mo>"


def _box(box: b.Box) -> str:
    match box:
        case b.Atom():
            return _atom(box)
        case b.Operator():
            return _operator(box)
        case b.Stack(above, below):
            return f"<mfrac>{_row(above)}{_row(below)}</mfrac>"
        case b.Scripts(base, below, above):
            tag = "msubsup" if below and above else "msub" if below else "msup"
            return f"<{tag}>{_box(base)}{''.join(_row(row) for row in (below, above) if row)}</{tag}>"
        case b.Fenced(body, brackets):
            tag = "<mo>" if b.is_tall(body) else '<mo stretchy="false">'
            return f"<mrow>{tag}{brackets[0]}</mo>{_row(body)}{tag}{brackets[1]}</mo></mrow>"
        case b.Root(body):
            return f"<msqrt>{_row(body)}</msqrt>"
        case b.Summation(below):
            return f"<munder><mo>∑</mo>{_row(below)}</munder>"
        case b.Grid(rows, cases):
            cells = "".join(
                f"<mtr>{''.join(f'<mtd>{_row(cell)}</mtd>' for cell in row)}</mtr>" for row in rows
            )
            if cases:
                return f'<mrow><mo>{{</mo><mtable class="cases">{cells}</mtable></mrow>'
            return f'<mrow><mo>(</mo><mtable displaystyle="true">{cells}</mtable><mo>)</mo></mrow>'


def _pieces(row: b.Row, display: bool) -> str:
    return "<wbr>".join(mathml(line, display) for line in break_lines(row, _PHONE, mark_products=False))


def equations(block: Equations, notation: Notation) -> str:
    rows, _ = align(block.rows, notation, PAGE)
    cells = (f"<span>{mathml(row.left, True)}</span><span>{_pieces(row.right, True)}</span>" for row in rows)
    return '<div class="scroll"><div class="equations">\n' + "\n".join(cells) + "\n</div></div>"


def text(parts: Text, notation: Notation, display: bool = False) -> str:
    return "".join(_part(part, notation, display) for part in parts)


def _part(part: Inline, notation: Notation, display: bool) -> str:
    match part:
        case str():
            return escape(part)
        case Code():
            return f"<code>{escape(part.text)}</code>"
        case Strong():
            opening = '<strong class="alarming">' if part.alarming else "<strong>"
            return f"{opening}{escape(part.text)}</strong>"
        case Mark():
            return f'<span class="mark {part.name.lower()}">{part.value}</span>'
    if display:  # in a table, which scrolls if it must
        return mathml(Typesetter(notation, PAGE).row(part), True)
    return _pieces(Typesetter(notation, _PHONE, display=False).row(part), False)
