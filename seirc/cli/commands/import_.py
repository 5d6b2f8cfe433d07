"""`seirc import`."""

import argparse
from pathlib import Path

from seirc.cli.conversion import add_output, deliver
from seirc.cli.options import check_outputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="SBML", help="a file of SBML Level 2 or 3")
    add_output(parser, "FILE", "the .seir file to write")


def run(arguments: argparse.Namespace) -> int:
    from seirc.sbml.importing import import_sbml

    output = arguments.output
    named_after = output if output and output.suffix == ".seir" else arguments.file
    check_outputs(arguments, [arguments.file])
    deliver(arguments, import_sbml(arguments.file, named_after.name))
    return 0
