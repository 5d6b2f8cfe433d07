"""The process that the `seirc` command runs in."""

import gc
import sys

from seirc.cli.main import main


def run() -> int:
    # Imports and algebra make many objects and little garbage. At its defaults the collector takes a sixth
    # of a compile, half of that in a last sweep as Python exits.
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(run())
