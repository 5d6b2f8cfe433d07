"""The options that `sweep` and `simulate --stochastic` share."""

import argparse
from collections.abc import Callable
from pathlib import Path


def whole_number(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        digits = text.strip().replace("_", "")
        if not (digits.isdecimal() and len(digits) <= 40 and int(digits) >= least):
            raise argparse.ArgumentTypeError(f"expected a whole number, {least} or more, not `{text}`")
        return int(digits)

    return read


def add_scheduler(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")


def check_outputs(arguments: argparse.Namespace, *others: Path | None) -> None:
    """Refuse before the long work, not after it."""
    from seirc.study import plots

    if arguments.plot:
        plots.check_plot_path(arguments.plot)
    paths = [path.resolve() for path in (arguments.file, arguments.output, arguments.plot, *others) if path]
    if len(set(paths)) < len(paths):
        arguments.usage_error("each output needs a file of its own, which is not the model's")
