"""`seirc explain`."""

import argparse
import textwrap

from seirc.cli import terminal
from seirc.diagnostics.catalogue import Entry, catalogue


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", nargs="?", metavar="CODE", help="such as E201; without one, all are listed")


def run(arguments: argparse.Namespace) -> int:
    entries = catalogue()
    if arguments.code is None:
        terminal.show("\n".join(f"{entry.code}  {entry.title}" for entry in entries.values()))
    elif found := [
        entries[code] for code in entries if arguments.code.upper().rstrip(":") in (code, code[1:])
    ]:
        terminal.show("\n\n".join(map(_long_form, found)))
    else:
        arguments.usage_error(f"there is no code `{arguments.code}`; `seirc explain` lists them")
    return 0


def _long_form(entry: Entry) -> str:
    paragraphs = (textwrap.fill(each, 88) for each in entry.explanation.strip().split("\n\n"))
    absent = f", without {' or '.join(entry.without)} installed" if entry.without else ""
    blocks = [
        f"{entry.code}: {entry.title}",
        *paragraphs,
        f"An example{absent}:",
        f"    seirc {entry.command}",
    ]
    for name, text in {"model.seir": entry.model, **entry.files}.items():
        if text:
            shown = "".join(each if each.isprintable() or each == "\n" else "?" for each in text.rstrip())
            blocks.append(f"{name}:\n\n{textwrap.indent(shown, '    ')}")
    return "\n\n".join(blocks)
