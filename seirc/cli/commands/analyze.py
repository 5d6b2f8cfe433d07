"""`seirc analyze`."""

import argparse
import json

from seirc.cli import terminal
from seirc.cli.options import add_model_arguments, finite_number, load_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the results for a program to read")
    parser.add_argument(
        "--at", type=finite_number, metavar="T", help="use the parameter values in force at time T"
    )


def run(arguments: argparse.Namespace) -> int:
    model = load_model(arguments)
    from seirc.findings import Findings

    findings = Findings(model, arguments.at)
    if arguments.json:
        from seirc.report.as_json import findings_as_json

        terminal.show(json.dumps(findings_as_json(findings), indent=2))
    else:
        from seirc.document.terminal import to_terminal
        from seirc.report.brief import summary

        terminal.show(to_terminal(summary(findings)))
    return 0
