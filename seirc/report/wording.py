"""Small pieces of text that several sections need."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from seirc.document.inline import Code, Inline, Text, as_text, joined, listed, prose, say
from seirc.document.nodes import Block, Paragraph, Table
from seirc.document.symbols import R0, Chain, chain, rounded
from seirc.model.expressions import Add, Expr, Number, Pow, Ref, add, multiply, number
from seirc.model.ir import Model, family_of
from seirc.model.printing import number_text

MOST_ROWS = 60
_CELL = re.compile(r"\w+(\[[^]]*\])?")
_R0_IN_TEXT = re.compile(r"\bR0\b(?: ([<>]=?|=) 1\b(?![.,]\d))?")
Cell = Inline | Text | None


def name(cell: str) -> Ref:
    return Ref(cell, "let")


def grouped(cells: Iterable[str], every: Iterable[str]) -> list[str]:
    """The cells, with one name for each family that is there in full."""
    chosen = dict.fromkeys(cells)
    partial = {family_of(cell) for cell in every if cell not in chosen}
    return list(dict.fromkeys(cell if family_of(cell) in partial else family_of(cell) for cell in chosen))


def compartments(cells: Iterable[str], model: Model) -> Text:
    return listed(map(name, grouped(cells, (cell for each in model.compartments for cell in each.cells))))


def codes(names: Iterable[str]) -> Text:
    return listed(map(Code, names))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.8g}'):.1f}%"


def given(value: Fraction | float) -> Expr:
    """A value of the user's, in full where that is short."""
    if isinstance(value, Fraction) and "/" not in (text := number_text(value)) and len(text) < 12:
        return Number(value, text)
    return rounded(value, 6)


def optional(value: float | None, scale: float = 0.0) -> Expr | None:
    return None if value is None else rounded(value, scale=scale)


def equal(left: Expr, formula: Expr | None, value: float | None = None, scale: float = 0.0) -> Chain:
    """`left = formula ~= value`, with whichever of the two is known."""
    links: list[str | Expr] = ["=", formula] if formula else []
    if value is not None and not isinstance(formula, Number):
        shown = rounded(value, scale=scale)
        exact = isinstance(shown, Number) and abs(shown.value - value) <= 1e-11 * max(abs(value), scale)
        links += ["=" if exact else "~=", shown]
    return chain(left, *links)


def time_label(model: Model) -> Text:
    return (f"time ({model.time_unit})" if model.time_unit else "time",)


def at_time(model: Model, time: float | Fraction) -> Text:
    return say("{} {}", model.time_unit.removesuffix("s") or "time", rounded(time))


def table(columns: dict[str, str], rows: Sequence[Sequence[Cell]], model: Model | None = None) -> list[Block]:
    """`columns` maps each heading to its alignment. Empty columns are dropped and long tables cut."""
    if not rows:
        return []
    kept = [k for k in range(len(columns)) if any(row[k] for row in rows[:MOST_ROWS])]
    headings, alignment = list(columns), list(columns.values())
    shown = Table(
        tuple(sentence(headings[k], model) for k in kept),
        tuple(tuple(as_text(row[k] or ()) for k in kept) for row in rows[:MOST_ROWS]),
        "".join(alignment[k] for k in kept),
    )
    more = len(rows) - MOST_ROWS
    return (
        [shown, Paragraph((f"The table has {counted(more, 'more row')}, not shown.",))]
        if more > 0
        else [shown]
    )


def sentence(text: str, model: Model | None = None) -> Text:
    """The analysis's own words, with R0 and the model's names in backticks as mathematics."""
    parts: list[Inline] = []
    for part in prose(text):
        if isinstance(part, Code):
            declared = model and family_of(part.text) in model.declarations and _CELL.fullmatch(part.text)
            parts.append(name(part.text) if declared else part)
            continue
        pieces = _R0_IN_TEXT.split(str(part))
        for before, relation in zip(pieces[:-1:2], pieces[1::2], strict=True):
            parts += [before, chain(R0, relation, number(1)) if relation else R0]
        parts.append(pieces[-1])
    return tuple(part for part in parts if part)


def sentences(texts: Iterable[str], model: Model) -> Text:
    return joined((sentence(text, model) for text in texts if text), " ")


def polynomial(coefficients: Sequence[Expr], variable: Expr) -> Expr:
    """From the highest power down."""
    terms = []
    for power, coefficient in zip(range(len(coefficients) - 1, -1, -1), coefficients, strict=True):
        factors = [coefficient] * (coefficient != number(1) or power == 0)
        factors += [variable if power == 1 else Pow(variable, number(power))] * (power > 0)
        terms += coefficient.terms if power == 0 and isinstance(coefficient, Add) else [multiply(factors)]
    return add([term for term in terms if term != number(0)])
