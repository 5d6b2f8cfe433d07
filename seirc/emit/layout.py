"""Laying out generated Python: literals, comments and long lines."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

WIDTH = 110
INDENT = "    "
_EXACT_INTEGER = 10**9


def number_literal(value: Fraction | float) -> str:
    if abs(float(value)) < _EXACT_INTEGER and value == int(value):
        return str(int(value))
    return repr(float(value)).replace("e+", "e").replace("e-0", "e-")


def string_literal(text: str) -> str:
    escaped = (
        f"\\{each}" if each in '\\"' else each if each.isprintable() else repr(each)[1:-1] for each in text
    )
    return f'"{"".join(escaped)}"'


def one_line(text: str, width: int = 80) -> str:
    """Users' text for a comment. Tools read instructions from comments, so those are disarmed."""
    words = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    for instruction in ("noqa", "type:", "ruff:", "fmt:", "isort:"):
        words = words.replace(instruction, f"{instruction[:2]}\N{MIDDLE DOT}{instruction[2:]}")
    return words if len(words) <= width else f"{words[: width - 3].rstrip()}..."


def docstring_text(text: str) -> str:
    """Users' text for the inside of a docstring, where it reads back as it was written."""
    printable = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    escaped = printable.replace("\\", "\\\\").replace('"', '\\"')
    return "\n".join(textwrap.wrap(escaped, WIDTH - 10, break_long_words=False, break_on_hyphens=False))


def tuple_literal(items: Sequence[str]) -> str:
    return f"({items[0]},)" if len(items) == 1 else f"({', '.join(items)})"


def statement(head: str, value: str, depth: int, comment: str = "") -> list[str]:
    """The lines of `head value`, such as `x =` and `a + b`, indented and broken to fit."""
    margin = INDENT * depth
    line = f"{margin}{head} {value}"
    remark = one_line(comment, WIDTH - len(margin) - 2)
    above = [f"{margin}# {remark}"] if remark else []
    if remark and len(line) + len(remark) + 4 <= WIDTH:
        return [f"{line}  # {remark}"]
    if len(line) <= WIDTH:
        return [*above, line]
    return [*above, f"{margin}{head} (", *_broken(value, margin + INDENT), f"{margin})"]


def collection(
    opening: str, items: Iterable[str], closing: str, depth: int, packed: bool = False
) -> list[str]:
    """A bracketed list: on one line if it fits, or else one item a line, or as many as fit if `packed`."""
    margin, entries = INDENT * depth, list(items)
    lone = "," if len(entries) == 1 and opening.endswith(" (") else ""
    line = f"{margin}{opening}{', '.join(entries)}{lone}{closing}"
    if len(line) <= WIDTH:
        return [line]
    inner = margin + INDENT
    rows = _filled([f"{entry}," for entry in entries], inner) if packed else [f"{inner}{e}," for e in entries]
    lines = [piece for row in rows for piece in _broken(row.lstrip(), inner)]
    return [f"{margin}{opening}", *lines, f"{margin}{closing}"]


def strings(name: str, texts: Iterable[str]) -> list[str]:
    """A module's constant that is a tuple of strings."""
    return collection(f"{name} = (", map(string_literal, texts), ")", 0, packed=True)


def mapping(name: str, entries: Mapping[str, str]) -> list[str]:
    """A module's constant that is a dict from strings to the given code."""
    items = [f"{string_literal(key)}: {code}" for key, code in entries.items()]
    return collection(f"{name} = {{", items, "}", 0, packed=True)


def _filled(words: Iterable[str], margin: str) -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and len(lines[-1]) + len(word) < WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(margin + word)
    return lines


def _broken(code: str, margin: str) -> list[str]:
    """Code that stands inside brackets, broken where its parts are most loosely bound."""
    room, lines = max(WIDTH - len(margin), 20), []
    if len(code) <= room:
        return [margin + code]
    gaps, start = _gaps(code), 0
    while len(code) - start > room:
        near = [(gaps[at], -at) for at in range(start + room // 4, start + room + 1) if at in gaps]
        later = (at for at in range(start + room, len(code)) if at in gaps)
        cut = -min(near)[1] if near else next(later, 0)
        if not cut:
            break
        lines.append(margin + code[start:cut])
        start = cut + 1
    return [*lines, margin + code[start:]]


def _gaps(code: str) -> dict[int, int]:
    """The spaces outside strings, each with the cost of breaking there."""
    gaps, depth, quoted, escaped = {}, 0, False, False
    for at, character in enumerate(code):
        if quoted:
            quoted, escaped = escaped or character != '"', not escaped and character == "\\"
        elif character == '"':
            quoted = True
        elif character == " ":
            loose = code[at - 1] == "," or code.startswith(
                ("+ ", "- ", "if ", "else ", "and ", "or "), at + 1
            )
            tight = code.startswith(("* ", "/ ", "@ "), at + 1)
            gaps[at] = 2 * depth + (0 if loose else 1 if tight else 9)
        else:
            depth += (character in "([{") - (character in ")]}")
    return gaps
