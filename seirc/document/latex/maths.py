"""Boxes as LaTeX mathematics."""

import math
import re

from seirc.document.latex.text import MATH, code, escape
from seirc.document.maths import boxes as b
from seirc.document.maths.breaking import align, break_lines
from seirc.document.maths.names import Notation
from seirc.document.nodes import Equations

_FONTS = {"upright": "mathrm", "word": "mathit", "bold": "mathbf", "script": "mathcal"}
_KEPT_TOGETHER = 4  # lines, of a whole display or of one equation in it
_BRACKETS = {"|": "\\vert ", "⌊": "\\lfloor ", "⌋": "\\rfloor "}


def maths(row: b.Row) -> str:
    return "".join(map(_box, row)).strip()


def fitted(row: b.Row, room: float, style: str = "") -> str:
    """The row, shrunk in the rare case that it holds something too wide to break."""
    return maths(row) if b.width(row) <= room else f"\\fit[{room:.1f}em]{{${style}{maths(row)}$}}"


def _atom(atom: b.Atom) -> str:
    text = atom.text
    if atom.style == "code":
        return f"\\text{{{code(text, math.inf)}}}"
    if text in MATH:
        return f"{MATH[text]} " if text not in "−∘∗" else f"{{{MATH[text]}}}"
    if re.fullmatch(r"[0-9.,]+", text) or (atom.style == "italic" and re.fullmatch("[A-Za-z]", text)):
        return text
    if re.fullmatch(r"[A-Za-z0-9]+", text):
        return f"\\{_FONTS[atom.style]}{{{text}}}"
    if atom.style == "word" and re.fullmatch(r"\w+", text, re.ASCII):
        return "\\mathit{" + text.replace("_", "\\_") + "}"
    return f"\\text{{\\{'upshape' if atom.style == 'upright' else 'itshape'} {escape(text, math.inf)}}}"


def _operator(operator: b.Operator) -> str:
    sign = MATH.get(operator.text, operator.text)
    if operator.role in ("open", "close"):
        return f"\\big{'l' if operator.role == 'open' else 'r'}{_BRACKETS.get(operator.text, sign)}"
    if operator.text.isalpha():
        return f" \\mathrel{{\\mathrm{{{sign}}}}} "
    if operator.role == "times":
        return f"{{{sign}}}" if operator.text == "·" else f" {sign} " if sign else "\\,"
    return {"sign": "{-}", "comma": ", ", "slash": "/"}.get(operator.role, f" {sign} ")


def _box(box: b.Box) -> str:
    match box:
        case b.Atom():
            return _atom(box)
        case b.Operator():
            return _operator(box)
        case b.Stack(above, below):
            return f"\\frac{{{maths(above)}}}{{{maths(below)}}}"
        case b.Scripts(base, below, above):
            scripts = (f"{sign}{{{maths(row)}}}" for sign, row in (("_", below), ("^", above)) if row)
            return _box(base).rstrip() + "".join(scripts)
        case b.Fenced(body, brackets):
            left, right = (_BRACKETS.get(bracket, bracket) for bracket in brackets)
            if b.is_tall(body) or brackets == "||":
                left, right = f"\\left{left}", f"\\right{right}"
            return f"{left}{maths(body)}{right}"
        case b.Root(body):
            return f"\\sqrt{{{maths(body)}}}"
        case b.Summation(below):
            return f"\\sum_{{{maths(below)}}} "
        case b.Grid(rows, cases):
            tall = any(b.is_tall(cell) for row in rows for cell in row)
            style, gap = ("\\displaystyle ", "[2.2ex]") if tall else ("", "")
            lines = f" \\\\{gap}\n".join(" & ".join(style + maths(cell) for cell in row) for row in rows)
            name = "cases" if cases else "pmatrix"
            return f"\\begin{{{name}}}\n{lines}\n\\end{{{name}}}"


def equations(block: Equations, notation: Notation, room: float) -> str:
    rows, room = align(block.rows, notation, room)
    lines, tied = [], []
    for row in rows:
        broken = break_lines(row.right, room)
        for position, line in enumerate(broken):
            relation = isinstance(line[0], b.Operator) and line[0].role == "relation"
            lead = f"{maths(row.left)} &" if position == 0 else "&" if relation else "&\\quad{}"
            lines.append(f"{lead} " + fitted(line, room - 1 if position else room, "\\displaystyle "))
            tied.append(position < len(broken) - 1 and len(broken) <= _KEPT_TOGETHER)
    short = len(lines) <= _KEPT_TOGETHER
    ends = [" \\\\*\n" if tie or short else " \\\\\n" for tie in tied[:-1]]
    body = "".join(line + end for line, end in zip(lines, [*ends, "\n"], strict=True))
    return f"\\begin{{align*}}\n{body}\\end{{align*}}"
