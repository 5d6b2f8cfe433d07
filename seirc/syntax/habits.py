"""Notation from papers and other languages, for which the general advice would mislead."""

import re
import unicodedata
from collections.abc import Callable

from lark import Token

from seirc.diagnostics import Diagnostic, Source, Span

_REACH = 60  # characters either side of where the parser stopped
_UNITS = r"(?:hour|day|week|month|year)s?"
_DATE = re.compile(r"(?<![\w.])(?:[12]\d{3}([-/])[01]\d\1[0-3]\d|[0-3]?\d/[0-3]?\d/(?:19|20)\d\d)(?!\w|\.\d)")
_TIMED = ("time", "at", "every", "when")
_VALUED = ("compartment", "parameter", "let")


def _without_marks(found: re.Match[str]) -> str:
    return f"write `{re.sub(r'[^0-9]', '', found[0])}`"


def _with_caret(found: re.Match[str]) -> str:
    return f"write `{found[1]}^{unicodedata.normalize('NFKC', found[2])}`".replace("−", "-")


# The statements that it occurs in (all, if none is named), its pattern, the code, what it is, and the hint.
_HABITS: tuple[tuple[tuple[str, ...], str, str, str, str | Callable[[re.Match[str]], str]], ...] = (
    (
        (),
        r"(?<![\w.])[1-9]\d{0,2}(?:([,.])\d{3}(?:\1\d{3})+|(?:(?:[_'’]|[^\S\n])\d{3})+)(?!\d)",
        "E108",
        "has thousands separators",
        _without_marks,
    ),
    ((), r"(\w+?)(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)", "E109", "is a power without `^`", _with_caret),
    (
        (),
        rf"(?<=[\d)]) *(?:per +)?{_UNITS}\b(?! *[=(\[])",
        "E109",
        "looks like a unit, and numbers take none",
        "times and rates are in the unit of the `time` line; if this is a name, put `*` before it",
    ),
    (("at", "every"), rf"\b(?:{_UNITS} +(?=\d)|t *==? *)", "E104", "is not needed", "write `at 30: ...`"),
    (
        ("flow",),
        r"<[-=]+>|[↔⇌⇄]",
        "E104",
        "goes both ways, and a flow goes one",
        "write a flow for each direction",
    ),
    (("flow",), r"-{2,}>|=+>|<-+|[⇒←]|\bto\b", "E104", "is not the arrow of a flow", "write `FROM -> TO`"),
    (
        ("flow",),
        r"(?:->|→) *[0∅Ø] *(?=@)|[0∅Ø] *(?:->|→)",
        "E104",
        "names no compartment",
        "leave that side of the arrow empty, as in `I -> @ mu*I`",
    ),
    (
        _VALUED,
        r"\w+\([0t]\)(?= *=)",
        "E104",
        "is not a name",
        "leave out the brackets: a compartment's value is its initial one, and a `let` may use `t`",
    ),
    (
        _VALUED,
        r"\bin *[\[(][^\])]*[\])] *,?",
        "E104",
        "is not a range",
        "write `in LOW..HIGH`, as in `in 0..1`",
    ),
    (
        ("flow", "equation", *_VALUED),
        r"\bif\b[^\n]*\b(?:then|else)\b|\? [^\n]* :",
        "E104",
        "is another language's way to choose",
        "write `if(CONDITION, THEN, OTHERWISE)`",
    ),
    (
        (),
        r"\b(?:np|numpy|math|Math)\.(?=\w)",
        "E106",
        "has no meaning in a model",
        "call the function by its own name, as in `exp(x)`",
    ),
)


def known_habit(tokens: list[Token], position: int, source: Source) -> Diagnostic | None:
    """The habit, if any, that covers the token at which the parser stopped."""
    stop = tokens[min(position, len(tokens) - 1)].start_pos or 0
    first, last = max(tokens[0].start_pos or 0, stop - _REACH), min(tokens[-1].end_pos or 0, stop + _REACH)
    for keywords, pattern, code, what, hint in _HABITS:
        if keywords and tokens[0] not in keywords:
            continue
        for found in re.compile(pattern).finditer(source.text, first, last):
            # `day 30` is noticed only at its number, just after the words at fault.
            if found.start() <= stop < found.end() + found[0].endswith(" "):
                message = f"`{found[0].strip(' ,')[:30]}` {what}"
                place = Span(source, *found.span())
                return Diagnostic(code, message, place, hint if isinstance(hint, str) else hint(found))
    return None


def date_as_time(tokens: list[Token], source: Source) -> Diagnostic | None:
    """`at 2020-03-23` would parse, as a subtraction, and the event would silently never come."""
    for token in tokens if tokens[0] in _TIMED else ():
        if token == ":":
            break
        if token.type == "NUMBER" and (found := _DATE.match(source.text, token.start_pos or 0)):
            hint = "count the time from the model's start, as in `time 0..90 day` and `at 22: ...`"
            message = f"`{found[0]}` is a date, and a model's times are numbers"
            return Diagnostic("E104", message, Span(source, *found.span()), hint)
    return None
