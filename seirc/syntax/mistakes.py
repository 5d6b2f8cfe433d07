"""Saying in the user's words why a statement does not parse."""

import re
import unicodedata

from lark import Token

from seirc.diagnostics import Diagnostic, Source, Span, did_you_mean
from seirc.syntax.habits import known_habit
from seirc.syntax.statements import CLOSERS, KEYWORDS, OPENERS, OPERAND_ENDS, OPERATORS, RESERVED

_FORMS = {
    "model": 'model NAME "title"',
    "source": 'source "citation"',
    "time": "time START..END UNIT",
    "index": "index NAME = LABEL, LABEL` or `index NAME = 1..3",
    "compartment": 'compartment NAME = VALUE "description"',
    "parameter": 'parameter NAME = VALUE in LOW..HIGH "description"',
    "let": "let NAME = EXPRESSION",
    "flow": "flow NAME: FROM -> TO @ RATE",
    "equation": "equation NAME' = EXPRESSION",
    "infected": "infected NAME, NAME",
    "new": "new FLOW, FLOW",
    "dfe": "dfe NAME = VALUE, NAME = VALUE",
    "at": "at TIME: NAME = VALUE",
    "every": "every PERIOD from TIME: NAME = VALUE",
    "when": "when CONDITION: NAME = VALUE",
    "scenario": "scenario NAME: PARAMETER = VALUE",
    "claim": 'claim "label" LEFT == RIGHT where NAME = VALUE',
}
# What other modelling languages call these statements.
_OTHER_WORDS = {
    "model": ("title", "name", "description"),
    "source": ("citation", "cite", "reference", "author"),
    "compartment": ("state", "species", "variable", "var", "stock", "init", "initial"),
    "parameter": ("constant", "const"),
    "let": ("define", "def", "auxiliary", "aux"),
    "flow": ("transition", "reaction"),
    "equation": ("ode", "deriv", "derivative"),
    "at": ("event", "intervention"),
}
_STRAY_HINTS = {
    ";": "write one statement a line, and separate items with commas",
    "%": "write a percentage as a fraction (5% is 0.05), a remainder as `mod(a, b)`, a comment after `#`",
    "?": "if this was a Greek letter, the file was saved in a code page that lacks it: save it as UTF-8",
    "\\": "write names without a backslash (`beta` or `β`); a line continues after an operator or a comma",
    "&": "write `and`",
    "|": "write `or`, or `abs(x)` for an absolute value",
    "!": "write `not`, or `!=` to compare",
    "{": "group with round brackets",
    "}": "group with round brackets",
    "√": "write `sqrt(x)`",
    "∞": "write `inf`",
    "‘": 'put text in double quotes: "like this"',
    "—": "write a minus sign as `-`",
    ".": "a range has two dots, as in `0..100`, and a product needs `*`",
    "…": "a range has two dots, as in `0..100`",
}


def not_a_model(statements: list[list[Token]], source: Source) -> Diagnostic | None:
    """One message for a file of another kind, in place of one for each of its lines."""
    if not statements:
        return None
    first = statements[0][0]
    if first == "<":
        what, hint = "XML", "if it is SBML, convert it with `seirc import`"
    elif len(statements) > 2 and all(
        tokens[0].type == "NUMBER" or (tokens[0].type in ("NAME", "STRING") and _is_row(tokens))
        for tokens in statements[1:]
    ):
        what, hint = "a table", "the model comes first, as in `seirc fit MODEL DATA`"
    else:
        return None
    place = Span(source, first.start_pos or 0, first.end_pos or 0)
    return Diagnostic("E105", f"this looks like {what}, not a model", place, hint)


def _is_row(tokens: list[Token]) -> bool:
    return tokens[1:2] in ([","], [";"])


def describe_mistake(tokens: list[Token], position: int, source: Source) -> Diagnostic:
    """`tokens[position]` is where the parser stopped; one past the end if the statement broke off."""

    def at(first: Token, last: Token | None = None) -> Span:
        return Span(source, first.start_pos or 0, (last or first).end_pos or 0)

    if position and (habit := known_habit(tokens, position, source)):
        return habit
    form = f"the form is `{_FORMS[tokens[0]]}`" if tokens[0] in _FORMS else ""
    if position == len(tokens):
        if opener := _unclosed(tokens):
            return Diagnostic("E107", f"this `{opener}` is never closed", at(opener), _close(opener))
        return Diagnostic("E104", f"the statement breaks off after `{tokens[-1][:30]}`", at(tokens[-1]), form)
    token = tokens[position]
    if token.type == "STRAY":
        return _stray(token, at(token))
    if position == 0:
        return Diagnostic("E105", f"no statement starts with `{token[:30]}`", at(token), _start_hint(tokens))
    before = tokens[position - 1]
    if digits := _split_number(tokens, position, source):
        whole, part = digits.text.split(",")
        hint = f"write `{whole}.{part}`" + (f", or `{whole}{part}` for thousands" if len(part) == 3 else "")
        return Diagnostic(
            "E108", f"`{digits.text}` has a decimal comma or a thousands separator", digits, hint
        )
    if token.type in CLOSERS:
        opener = _unclosed(tokens[:position])
        if opener is None:
            return Diagnostic("E107", f"this `{token}` closes nothing", at(token), "remove it, or open it")
        if OPENERS[opener.type] != token:
            return Diagnostic("E107", f"this `{token}` meets an open `{opener}`", at(token), _close(opener))
    if token in RESERVED and before.type not in OPERAND_ENDS:
        return Diagnostic("E104", f"`{token}` is a reserved word", at(token), f"as a name, write `{token}_`")
    if _lacks_operator(tokens, position):
        message = f"an operator such as `*` is missing between `{before[:30]}` and `{token[:30]}`"
        return Diagnostic("E109", message, at(before, token), _operator_hint(tokens, position))
    shown = "this text" if token.type == "STRING" else f"`{token[:30]}`"
    hint = _particular_hint(tokens, position) or form
    return Diagnostic("E104", f"{shown} cannot follow `{before[:30]}` here", at(token), hint)


def _close(opener: Token) -> str:
    return f"close it with `{OPENERS[opener.type]}`"


def _unclosed(tokens: list[Token]) -> Token | None:
    opened: list[Token] = []
    for token in tokens:
        if token.type in OPENERS:
            opened.append(token)
        elif token.type in CLOSERS and opened:
            opened.pop()
    return opened[-1] if opened else None


def _stray(token: Token, span: Span) -> Diagnostic:
    if token in '"“”„':
        return Diagnostic(
            "E107", "this quote is never closed", span, 'end the text with `"` on the same line'
        )
    character = token[0]
    shown = f"`{token[:5]}`" if character.isprintable() else "this character"
    if not character.isascii() or not character.isprintable():
        shown += f" (U+{ord(character):04X} {unicodedata.name(character, 'unnamed').lower()})"
    return Diagnostic("E106", f"{shown} has no meaning in a model", span, _STRAY_HINTS.get(character, ""))


def _start_hint(tokens: list[Token]) -> str:
    first, kinds = tokens[0], [token.type for token in tokens]
    if first.startswith("/") and tokens[1:2] in (["/"], ["*"]):
        return "a comment starts with `#`"
    if first == "if":
        return f"an event is written `{_FORMS['when']}`"
    if first.type in OPERATORS:
        return f"to continue a statement, put `{first}` at the end of the line before"
    is_defined = kinds[1:2] in (["_EQUALS"], ["_PRIME"])  # then the word is the user's own name
    for keyword, others in _OTHER_WORDS.items():
        if not is_defined and {first.lower(), first.lower().removesuffix("s")} & set(others):
            return f"write `{_FORMS[keyword]}`"
    spelt = [word for word in KEYWORDS if len(first) >= 3 and word.startswith(first.lower())]
    if kinds[1:2] not in (["_EQUALS"], ["_PRIME"], ["COLON"]) and (
        near := did_you_mean(spelt[0] if spelt else first, KEYWORDS)
    ):
        return near
    if "_ARROW" in kinds:
        return f"a flow is written `{_FORMS['flow']}`"
    if "_PRIME" in kinds[:2] or "dt" in tokens[:3]:
        return f"an equation is written `{_FORMS['equation']}`"
    if "_EQUALS" in kinds[:2]:
        return "start the line with `parameter`, `compartment` or `let`"
    return f"a statement starts with one of: {', '.join(KEYWORDS)}"


def _split_number(tokens: list[Token], position: int, source: Source) -> Span | None:
    """The `0,5` at which the parser stopped, on its comma or just after."""
    for comma in (position, position - 1):
        if 0 < comma < len(tokens) - 1:
            span = Span(source, tokens[comma - 1].start_pos or 0, tokens[comma + 1].end_pos or 0)
            if re.fullmatch(r"[0-9.]+,[0-9][0-9.eE+-]*", span.text):
                return span
    return None


def _lacks_operator(tokens: list[Token], position: int) -> bool:
    adjacent = tokens[position - 1].type in OPERAND_ENDS and tokens[position].type in (
        "NAME",
        "NUMBER",
        "LPAR",
    )
    earlier = [token.type for token in tokens[:position]]
    in_expression = "_EQUALS" in earlier or "AT" in earlier or tokens[0] in ("claim", "when", "at")
    lacks_colon = tokens[0] in ("at", "when") and all(token != ":" for token in tokens)
    return adjacent and in_expression and tokens[0] != "index" and not lacks_colon


def _operator_hint(tokens: list[Token], position: int) -> str:
    before, token, after = tokens[position - 1][:30], tokens[position][:30], tokens[position + 1 :][:1]
    is_name = tokens[position].type == "NAME"
    if tokens[position - 1].type == tokens[position].type == "NUMBER":
        return "separate the items of a list with commas, and write a product with `*`"
    if is_name and after == ["="]:
        return f"separate the items with a comma: `{before}, {token} = ...`"
    if token == "x" and after and after[0].type in ("NAME", "NUMBER", "LPAR"):
        return "write `*` in place of the letter x"
    product = f"for a product, write `{before}*{token}`"
    if is_name and after in ([], [","]) and tokens[0] in ("compartment", "parameter"):
        return f"{product}; to declare `{token}` as well, put a comma before it"
    return product


def _particular_hint(tokens: list[Token], position: int) -> str:
    token, before = tokens[position], tokens[position - 1]
    if token.type == "_PRIME" and tokens[0] != "equation":
        return 'put text in double quotes: "like this"'
    if token.type == "_EQUALS" and (_unclosed(tokens[:position]) or tokens[0] in ("claim", "when")):
        return "to compare, write `==`"
    if token == before == "/":
        return "a comment starts with `#`"
    if token.type == before.type == "NAME" and tokens[0] in ("compartment", "parameter", "infected", "new"):
        return f"separate names with commas: `{before}, {token}`"
    return ""
