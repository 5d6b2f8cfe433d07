"""`seirc check`."""

import argparse
from pathlib import Path

from seirc.cli import terminal
from seirc.cli.options import add_value_options, load_file, model_files
from seirc.diagnostics import SeircError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a .seir model, or a folder of them"
    )
    add_value_options(parser)


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for path in model_files(arguments.files):
        try:
            load_file(arguments, path)
        except SeircError as problem:
            terminal.show_messages(problem.diagnostics)
            status = 1
    return status
