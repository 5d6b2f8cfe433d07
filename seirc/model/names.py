"""The first pass over the statements: which names exist, of what kind, with which indices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lark import Token, Tree

from seirc import limits
from seirc.diagnostics import Diagnostic
from seirc.model.expressions import Index
from seirc.model.numbers import constant_value
from seirc.model.resolve import VALUED, arguments_of, bare_name, expression, label_text, parts
from seirc.model.scope import Named, Scope
from seirc.syntax.parser import name_of, text_of


def declarations_in(statements: Sequence[Tree]) -> Iterator[tuple[str, Tree]]:
    return ((str(each.data), item) for each in statements if each.data in VALUED for item in parts(each))


def declare_names(scope: Scope, statements: Sequence[Tree]) -> None:
    declared = [(kind, parts(parts(item)[0])[0]) for kind, item in declarations_in(statements)]
    declared += [("index", parts(each)[0]) for each in statements if each.data == "index"]
    declared += [("flow", parts(parts(each)[0])[0]) for each in statements if each.data == "flow"]
    for kind, token in sorted(declared, key=lambda pair: pair[1].start_pos):
        _declare(scope, token, kind)
    failed = set()
    for statement in statements:
        if statement.data == "index" and owns_name(scope, parts(statement)[0]):
            name = name_of(parts(statement)[0])
            with scope.recovering():
                scope.indices[name] = _index(scope, statement)
            failed |= {name} - scope.indices.keys()
    _withdraw(scope, failed)
    for _, item in declarations_in(statements):
        token = parts(parts(item)[0])[0]
        if owns_name(scope, token):
            name = name_of(token)
            failed.add(name)
            with scope.recovering():
                indices = tuple(_dimension(scope, each) for each in arguments_of(parts(item)[0]))
                scope.names[name] = replace(scope.names[name], indices=indices)
                failed.remove(name)
    _withdraw(scope, failed)
    _demote_timed_parameters(scope, statements)


def owns_name(scope: Scope, token: Token) -> bool:
    """Whether this is the declaration that counts, not a repeat or one that failed."""
    named = scope.names.get(name_of(token))
    return named is not None and named.span.start == token.start_pos


def _declare(scope: Scope, token: Token, kind: str) -> None:
    name = name_of(token)
    first = scope.names.setdefault(name, Named(kind, scope.span(token)))
    if first.span.start != token.start_pos and len(scope.problems) <= limits.MESSAGES:
        message = f"`{name}` is already declared, as the {first.kind} on line {first.span.line}"
        scope.problems.append(Diagnostic("E202", message, scope.span(token), "rename one, or remove one"))


def _withdraw(scope: Scope, names: set[str]) -> None:
    scope.doubtful.update(names)
    for name in names:
        scope.names.pop(name, None)


def _dimension(scope: Scope, item: Tree) -> Index:
    if item.data == "binding" and isinstance(parts(item)[1], Token) and parts(item)[2] is None:
        return scope.indices[scope.look_up(parts(item)[1], "index")[0]]
    if not bare_name(item):
        hint = "a declaration covers every cell: write `S[age]` or `S[a in age]`, and `if(...)` in the value"
        raise scope.error("E212", "the name of an index is needed here", item, hint)
    return scope.indices[scope.look_up(parts(item)[0], "index")[0]]


def _index(scope: Scope, statement: Tree) -> Index:
    token, members, description = parts(statement)
    name, about, span = name_of(token), text_of(description), scope.span(token)
    if members.data == "range":
        first, last = (constant_value(expression(scope, end)) for end in parts(members))
        if first is None or last is None or first.denominator != 1 or last.denominator != 1 or first > last:
            hint = "write whole numbers, such as `1..3`; `size(...)` gives their count in a rate"
            raise scope.error("E214", "an index runs from one whole number up to another", members, hint)
        if last - first >= limits.COMPARTMENTS:
            raise scope.error("E213", f"an index has at most {limits.COMPARTMENTS:,} members", members)
        return Index(name, tuple(map(str, range(int(first), int(last) + 1))), int(first), True, about, span)
    labels: dict[str, None] = {}
    for item in parts(members):
        label = label_text(item)
        if not label or label != label.strip() or set(label) & set(",[]"):
            hint = 'a label is a name, a number, or text such as "0-4" without commas or square brackets'
            raise scope.error("E214", "this cannot be a label", item, hint)
        if label in labels:
            raise scope.error("E202", f"`{name}` has the label `{label}` twice", item)
        labels[label] = None
    if all(
        item.data == "number" and label.isdigit() for item, label in zip(parts(members), labels, strict=True)
    ):
        start = int(next(iter(labels)))
        if list(labels) == [str(start + step) for step in range(len(labels))]:
            return Index(name, tuple(labels), start, True, about, span)
    return Index(name, tuple(labels), 1, False, about, span)


def _demote_timed_parameters(scope: Scope, statements: Sequence[Tree]) -> None:
    """A parameter whose value moves with time holds at every moment, as a let does."""
    readers: dict[str, list[str]] = {}
    for kind, item in declarations_in(statements):
        reference, value = parts(item)[:2]
        if kind == "compartment" or value is None or not owns_name(scope, parts(reference)[0]):
            continue
        subtrees = list(value.iter_subtrees())
        bindings = [each for each in (*arguments_of(reference), *subtrees) if each.data == "binding"]
        bound = {name_of(parts(each)[0]) for each in bindings}
        for subtree in subtrees:
            read = name_of(parts(subtree)[0]) if subtree.data in ("reference", "call") else None
            is_clock = (
                read in ("time", "series")
                if subtree.data == "call"
                else read == "t" and "t" not in scope.names
            )
            if read and read not in bound and (is_clock or subtree.data == "reference"):
                readers.setdefault("" if is_clock else read, []).append(name_of(parts(reference)[0]))
    timed = readers.pop("", [])
    while timed:
        name = timed.pop()
        scope.names[name] = replace(scope.names[name], kind="let")
        timed += readers.pop(name, [])
