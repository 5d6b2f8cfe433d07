"""The options that `sweep` and `simulate --stochastic` share."""

import argparse
from collections.abc import Callable


def whole_number(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        digits = text.strip().replace("_", "")
        if not (digits.isdecimal() and len(digits) <= 40 and int(digits) >= least):
            raise argparse.ArgumentTypeError(f"expected a whole number, {least} or more, not `{text}`")
        return int(digits)

    return read


def add_scheduler(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")
