"""`seirc compile`."""

import argparse
from pathlib import Path

from seirc.cli import terminal
from seirc.cli.options import add_value_options, load_file, model_files
from seirc.diagnostics import SeircError
from seirc.files.watching import changes, files_read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", type=Path, metavar="PATH", help="a .seir model, or a folder of them"
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("generated"), metavar="DIR", help="default: %(default)s"
    )
    parser.add_argument("--pdf", action="store_true", help="build the report with pdflatex")
    parser.add_argument("--html", action="store_true", help="write the report as a web page too")
    parser.add_argument("--watch", action="store_true", help="compile again on each save, until Ctrl-C")
    add_value_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.watch:
        _watch(arguments)
    succeeded = [_compile(arguments, path) for path in model_files(arguments.paths)]
    return 0 if all(succeeded) else 1


def _compile(arguments: argparse.Namespace, path: Path) -> bool:
    try:
        model = load_file(arguments, path)
        from seirc.pipeline import compile_model  # after loading, so that a typo is reported at once

        written = compile_model(model, arguments.output, arguments.pdf, arguments.html)
    except SeircError as problem:
        terminal.show_messages(problem.diagnostics)
        return False
    terminal.show(f"{path} -> {written[0].parent}: {', '.join(each.name for each in written)}")
    return True


def _watch(arguments: argparse.Namespace) -> None:
    model_files(arguments.paths)
    terminal.note("watching for changes; Ctrl-C stops")
    for path, needs in changes(lambda: model_files(arguments.paths)):
        with files_read(needs):
            _compile(arguments, path)
