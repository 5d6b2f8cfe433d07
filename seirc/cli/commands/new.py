"""`seirc new`."""

import argparse
import shlex
from pathlib import Path

from seirc.cli import terminal
from seirc.starters import templates, write_starter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the model is written to NAME.seir")
    parser.add_argument(
        "--from",
        dest="template",
        default="seir",
        choices=templates(),
        metavar="TEMPLATE",
        help="one of %(choices)s (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    name = arguments.name
    if not name.strip() or name.endswith(("/", "\\")):
        arguments.usage_error("NAME must be the name of a file")
    path = Path(name if name.lower().endswith(".seir") else f"{name}.seir")
    write_starter(path, arguments.template)
    terminal.show(f"wrote {path}; next, try: seirc analyze {shlex.quote(str(path))}")
    return 0
