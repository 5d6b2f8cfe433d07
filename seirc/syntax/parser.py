"""Text to one Lark tree for each statement."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache

from lark import Lark, Token, Tree, UnexpectedToken

from seirc import limits
from seirc.diagnostics import Diagnostic, SeircError, Source, Span
from seirc.files.resources import shipped
from seirc.syntax.habits import date_as_time
from seirc.syntax.mistakes import describe_mistake, not_a_model
from seirc.syntax.statements import split_statements

Node = Tree | Token


@dataclass
class Parsed:
    statements: list[Tree] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    doubtful_names: set[str] = field(default_factory=set)  # a broken statement may have declared them


@cache
def _lark() -> Lark:
    grammar = shipped("grammar/seir.lark").read_text(encoding="utf-8")
    starts = ["statement", "assignment", "unparsed"]
    return Lark(grammar, parser="lalr", lexer="basic", start=starts, propagate_positions=True)


def parse_statements(source: Source) -> Parsed:
    parsed = Parsed()
    statements = list(split_statements(list(_lark().lex(source.text))))
    if problem := not_a_model(statements, source):
        raise SeircError([problem])
    for tokens in statements:
        result = _parse(tokens, source, "statement")
        if isinstance(result, Tree):
            parsed.statements.append(result)
            continue
        parsed.diagnostics.append(result)
        declares = tokens[0].type in ("_COMPARTMENT", "_PARAMETER", "_LET", "_INDEX", "NAME")
        parsed.doubtful_names.update(map(name_of, tokens if declares else tokens[1:2]))
        if len(parsed.diagnostics) > limits.MESSAGES:
            break
    return parsed


def parse_assignment(source: Source) -> Tree | Diagnostic:
    """The `NAME=VALUE` of `--set`."""
    return _parse(list(_lark().lex(source.text)), source, "assignment")


def _parse(tokens: list[Token], source: Source, start: str) -> Tree | Diagnostic:
    if date := date_as_time(tokens, source):
        return date
    parser = _lark().parse_interactive(start=start)
    position = 0
    try:
        while position < len(tokens):
            parser.feed_token(tokens[position])
            position += 1
        tree: Tree = parser.feed_eof(tokens[-1])
    except UnexpectedToken:
        return describe_mistake(tokens, position, source)
    if too_deep := _too_deep(tree):
        message = f"this is nested more than {limits.NESTING} levels deep"
        return Diagnostic("E110", message, span_of(too_deep, source), "give its parts names with `let`")
    return tree


def _too_deep(tree: Tree) -> Tree | None:
    pending = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        if node.data == "product":  # each division wraps what came before it
            depth += sum(getattr(child, "type", "") == "OVER" for child in node.children) // 2
        if depth > limits.NESTING:
            return node
        pending.extend((child, depth + 1) for child in node.children if isinstance(child, Tree))
    return None


def span_of(node: Node, source: Source) -> Span:
    place = node.meta if isinstance(node, Tree) else node
    return Span(source, place.start_pos or 0, place.end_pos or 0)


def name_of(token: Node | str) -> str:
    """An accent is the same name whether the editor saved it as one character or two."""
    return unicodedata.normalize("NFC", str(token))


def text_of(token: Node | None) -> str:
    """What stands between the quotes. `""` and `\\"` are a quote; other backslashes are themselves."""
    return "" if token is None else re.sub(r'\\"|""', '"', name_of(token)[1:-1])
