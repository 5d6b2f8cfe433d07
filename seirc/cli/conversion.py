"""The output of `import` and `export`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from seirc.cli import terminal
from seirc.files.output import write_files

if TYPE_CHECKING:
    from seirc.sbml.document import Converted


def add_output(parser: argparse.ArgumentParser, metavar: str, what: str) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar=metavar, help=f"{what} (default: standard output)"
    )


def deliver(arguments: argparse.Namespace, converted: Converted) -> None:
    output = arguments.output
    terminal.show_messages(converted.warnings)
    if output:
        write_files({output: converted.text})
        terminal.note(f"wrote {output}")
    else:
        sys.stdout.buffer.write(converted.text.encode())  # UTF-8 whatever the locale, as the file would be
