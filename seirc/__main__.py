"""The process that the `seirc` command runs in."""

import gc
import os
import sys

from seirc.cli.main import main


def run() -> int:
    # Imports and algebra make many objects and little garbage. At its defaults the collector takes a sixth
    # of a compile, half of that in a last sweep as Python exits.
    gc.set_threshold(100_000)
    # The matrices are small, and on a busy machine BLAS threads spend far longer waiting than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(run())
