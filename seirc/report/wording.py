"""Small pieces of text that several sections need."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction

from seirc.document.inline import Code, Inline, Text, as_text, joined, listed, prose, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Paragraph, Table
from seirc.document.symbols import R0, Chain, Symbol, chain, rounded
from seirc.model.expressions import (
    Add,
    Call,
    Div,
    Expr,
    Neg,
    Number,
    Pow,
    Ref,
    Time,
    add,
    multiply,
    number,
    references,
)
from seirc.model.ir import Model, family_of
from seirc.model.printing import number_text

MOST_ROWS = 60
LISTED_CELLS = 16
F, V, K = (Symbol(letter, letter, "bold") for letter in "FVK")
_U = Symbol("u", "u")
_PHRASES: dict[str, Expr] = {
    "F": F,
    "V": V,
    "F - V": Add((F, Neg(V))),
    "u": _U,
    "u - log(u)": Add((_U, Neg(Call("log", (_U,))))),
    "t": Time(),
}
_KEYWORDS = ("infected", "new", "dfe", "claim", "Rt")
_CELL = r"\w+(?:\[[^]]*\])?"
_MATHS_IN_TEXT = re.compile(
    r"(?P<r0>R0\b(?: (?P<relation>[<>]=?|=) 1\b(?![.,]\d))?)"
    r"|(?P<phrase>F - V\b|F(?= is non-negative)|V(?= is a non-singular)|u - log\(u\)|u(?= a )|t(?= = ))"
    rf"|(?:^|(?<=\. ))A(?= [a-z]) |{_CELL}"
)
_NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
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


def as_clause(text: str) -> str:
    """A sentence that goes on from other words."""
    return text[:1].lower() + text[1:] if re.match("[A-Z][a-z]|A [a-z]", text) else text


def codes(names: Iterable[str]) -> Text:
    return listed(map(Code, names))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{_NUMBER_WORDS[count] if count < 10 else count} {noun if count == 1 else plural or noun + 's'}"


def cell_values(values: Sequence[Fraction | float], shown: Callable[[Fraction | float], Expr]) -> Text:
    """The values of an indexed name: one if they are all alike, a list if they are few, or their range."""
    lowest, highest = shown(min(values)), shown(max(values))
    if lowest == highest or len(values) <= LISTED_CELLS:
        return (lowest,) if lowest == highest else joined(map(shown, values))
    return say("{} values, {} to {}", str(len(values)), lowest, highest)


def percent(share: float) -> str:
    text = f"{float(f'{100 * share:.8g}'):.1f}%"
    return (
        "over 99.9%"
        if text == "100.0%" and share < 1
        else "under 0.1%"
        if text == "0.0%" and share > 1e-12
        else text
    )


def given(value: Fraction | float) -> Expr:
    """A value of the user's, in full where that is short."""
    if isinstance(value, Fraction) and "/" not in (text := number_text(value)) and len(text) < 12:
        return Number(value, text)
    return rounded(value, 5)


def optional(value: float | None, scale: float = 0.0) -> Expr | None:
    return None if value is None else rounded(value, scale=scale)


def equal(left: Expr, formula: Expr | None, value: float | None = None, scale: float = 0.0) -> Chain:
    """`left = formula ~= value`, with whichever of the two is known."""
    if (
        isinstance(formula, Div)
        and value is not None
        and not any(references(formula))
        and length(formula) > 6
    ):
        formula = None  # a ratio of long whole numbers says less than its value
    links: list[str | Expr] = ["=", formula] if formula else []
    if value is not None and not isinstance(formula, Number):
        shown = rounded(value, scale=scale)
        exact = isinstance(shown, Number) and abs(shown.value - value) <= 1e-11 * max(abs(value), scale)
        links += ["=" if exact else "~=", shown]
    return chain(left, *links)


def time_label(model: Model) -> Text:
    return (f"time ({model.time_unit})" if model.time_unit else "time",)


def moment(model: Model, time: float | Fraction) -> Expr:
    """To four digits of the run's length, so that year 2007.52 is not 2008."""
    offset = max(abs(model.start), abs(model.end)) / (model.end - model.start or 1)
    return rounded(time, 4 + min(6, len(str(int(offset))) - 1 + (offset > 3)))


def at_time(model: Model, time: float | Fraction) -> Text:
    return say("{}\u00a0{}", model.time_unit.removesuffix("s") or "time", moment(model, time))


def table(
    columns: dict[str, str],
    rows: Sequence[Sequence[Cell]],
    model: Model | None = None,
    *,
    stacked: bool = False,
) -> list[Block]:
    """`columns` maps each heading to its alignment. Empty columns are dropped and long tables cut."""
    if not rows:
        return []
    kept = [k for k in range(len(columns)) if any(row[k] for row in rows[:MOST_ROWS])]
    headings, alignment = list(columns), list(columns.values())
    shown = Table(
        tuple(sentence(headings[k], model) for k in kept),
        tuple(tuple(as_text(row[k] or ()) for k in kept) for row in rows[:MOST_ROWS]),
        "".join(alignment[k] for k in kept),
        stacked,
    )
    more = len(rows) - MOST_ROWS
    return (
        [shown, Paragraph((f"The table has {counted(more, 'more row')}, not shown.",))]
        if more > 0
        else [shown]
    )


def sentence(text: str, model: Model | None = None, named: Collection[str] = ()) -> Text:
    """The analysis's own words, with R0, its matrices and the model's names as mathematics.

    A name that might be an English word stays as it is, unless it is among the `named`.
    """
    declared = model.declarations if model else {}
    parts: list[Inline] = []
    for part in prose(text):
        if isinstance(part, Code):
            is_name = family_of(part.text) in declared and re.fullmatch(_CELL, part.text)
            parts.append(name(part.text) if is_name and part.text not in _KEYWORDS else part)
            continue
        words, done = str(part), 0
        for found in _MATHS_IN_TEXT.finditer(words):
            if formula := _formula_of(found, declared, named):
                parts += [words[done : found.start()], formula]
                done = found.end()
        parts.append(words[done:])
    return tuple(part for part in parts if part)


def _formula_of(found: re.Match[str], declared: Collection[str], named: Collection[str]) -> Expr | None:
    if found["r0"]:
        return chain(R0, found["relation"], number(1)) if found["relation"] else R0
    if found["phrase"]:
        return _PHRASES[found["phrase"]]
    family = family_of(found[0])
    is_word = (
        family.isalpha() and family.isascii() and (family.islower() or len(family) > 1) and family == found[0]
    )
    return name(found[0]) if family in declared and (not is_word or family in named) else None


def in_order(cells: Iterable[str]) -> Text:
    return joined(map(name, cells))


def polynomial(coefficients: Sequence[Expr], variable: Expr) -> Expr:
    """From the highest power down."""
    terms: list[Expr] = []
    for power, coefficient in zip(range(len(coefficients) - 1, -1, -1), coefficients, strict=True):
        factors = [coefficient] * (coefficient != number(1) or power == 0)
        factors += [variable if power == 1 else Pow(variable, number(power))] * (power > 0)
        terms += coefficient.terms if power == 0 and isinstance(coefficient, Add) else [multiply(factors)]
    return add([term for term in terms if term != number(0)])
