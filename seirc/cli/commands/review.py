"""`seirc review`."""

import argparse

from seirc.cli import terminal
from seirc.cli.options import add_model_arguments, load_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--strict", action="store_true", help="exit with 1 unless every claim holds")


def run(arguments: argparse.Namespace) -> int:
    model = load_model(arguments)
    from seirc.document.terminal import to_terminal
    from seirc.findings import Findings
    from seirc.report.brief import review

    findings = Findings(model)
    terminal.show(to_terminal(review(findings)))
    return int(arguments.strict and any(each.outcome != "holds" for each in findings.verdicts))
