"""Cutting a file's tokens into statements, so that one mistake does not hide the next."""

from collections.abc import Iterator, Sequence

from lark import Token

KEYWORDS = (
    *("model", "source", "time", "index", "compartment", "parameter", "let", "flow", "equation"),
    *("infected", "new", "dfe", "at", "every", "when", "scenario", "claim"),
)
RESERVED = ("and", "or", "not", "if", "in", "where")
OPENERS = {"LPAR": ")", "LSQB": "]"}
CLOSERS = ("RPAR", "RSQB")
OPERATORS = ("PLUS", "MINUS", "TIMES", "OVER", "_POWER", "COMPARISON", "_ABOUT", "_EQUALS", "_ARROW", "AT")
OPERAND_ENDS = ("NAME", "NUMBER", *CLOSERS)
_CONTINUERS = (*OPERATORS, "COMMA", "COLON", "_DOTS", *(word.upper() for word in RESERVED))


def split_statements(tokens: Sequence[Token]) -> Iterator[list[Token]]:
    statement: list[Token] = []
    depth = 0
    for position, token in enumerate(tokens):
        if token.type != "NEWLINE":
            statement.append(token)
            depth += (token.type in OPENERS) - (token.type in CLOSERS)
        elif statement:
            continues = depth > 0 or statement[-1].type in _CONTINUERS
            if not continues or _starts_statement(tokens[position + 1 : position + 3]):
                yield _mark_keywords(statement)
                statement, depth = [], 0
    if statement:
        yield _mark_keywords(statement)


def _starts_statement(pair: Sequence[Token]) -> bool:
    """`flow infection` cannot go on an expression, so an unclosed bracket stops here."""
    return len(pair) == 2 and pair[0] in KEYWORDS and pair[1].type in ("NAME", "NUMBER", "STRING")


def _mark_keywords(statement: list[Token]) -> list[Token]:
    if statement[0] in KEYWORDS:
        statement[0].type = f"_{statement[0].upper()}"
    if statement[0] == "every":
        for before, token in zip(statement, statement[1:], strict=False):
            if token in ("from", "until") and before.type in OPERAND_ENDS:
                token.type = f"_{token.upper()}"
    return statement
