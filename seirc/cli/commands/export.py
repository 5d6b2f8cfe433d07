"""`seirc export`."""

import argparse

from seirc.cli.conversion import add_output, deliver
from seirc.cli.options import add_model_arguments, load_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add_output(parser, "SBML", "the SBML file to write")


def run(arguments: argparse.Namespace) -> int:
    from seirc.sbml.exporting import export_sbml

    deliver(arguments, export_sbml(load_model(arguments)))
    return 0
