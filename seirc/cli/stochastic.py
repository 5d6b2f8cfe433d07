"""`seirc simulate --stochastic`."""

from __future__ import annotations

import argparse
import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING

from seirc import extras
from seirc.cli import options, terminal
from seirc.cli.ensembles import add_scheduler, whole_number
from seirc.files.output import replacing

if TYPE_CHECKING:
    from seirc.study.stochastic import StochasticRuns

_RUNS, _SEED = 100, 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("stochastic runs")
    group.add_argument(
        "--stochastic", action="store_true", help="simulate individuals, by Gillespie's method"
    )
    group.add_argument("--runs", type=whole_number(1), metavar="N", help=f"how many runs (default: {_RUNS})")
    group.add_argument(
        "--seed",
        type=whole_number(0),
        metavar="K",
        help=f"the same seed gives the same runs (default: {_SEED})",
    )
    group.add_argument(
        "--method", choices=("exact", "tau"), help="tau-leaping is for large populations (default: exact)"
    )
    add_scheduler(group)


def is_asked_for(arguments: argparse.Namespace) -> bool:
    for name in ("runs", "seed", "method", "scheduler"):
        if getattr(arguments, name) is not None and not arguments.stochastic:
            arguments.usage_error(f"--{name} goes with --stochastic")
    return bool(arguments.stochastic)


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from seirc.study import csv_output
    from seirc.study.executors import cluster
    from seirc.study.stochastic import StochasticRuns
    from seirc.study.stochastic_plot import Bands
    from seirc.study.trajectory import output_times

    model = options.load_model(arguments)
    if arguments.scheduler is None:
        extras.require("numba", "--stochastic")
    times = output_times(model, arguments.to, arguments.step)
    seed = _SEED if arguments.seed is None else arguments.seed
    runs = StochasticRuns(
        model, times, arguments.show, arguments.runs or _RUNS, seed, arguments.method or "exact"
    )
    bands = Bands(runs) if arguments.plot else None
    with ExitStack() as stack:
        executor, stream = stack.enter_context(cluster(arguments.scheduler)), sys.stdout
        if arguments.output:
            scratch = stack.enter_context(replacing(arguments.output))
            stream = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
        for batch in runs.batches(executor):
            if batch.first == 0:  # only now, so that a model that is refused leaves no output
                csv_output.write_header(stream, ["run", "t", *runs.names])
            numbers = np.arange(batch.values.shape[1]) + batch.first + 1
            labels = [np.repeat(numbers, len(times)), np.tile(times, len(numbers))]
            csv_output.write_rows(stream, [*labels, *(values.ravel() for values in batch.values)])
            if bands:
                bands.add(batch)
    sys.stdout.flush()
    terminal.show_messages(runs.warnings.values())
    if remark := _extinctions(runs):
        terminal.note(remark)
    if bands:
        bands.draw(model, remark, arguments.plot)
    return 0


def _extinctions(runs: StochasticRuns) -> str:
    if not runs.has_infection:
        return ""

    def share(count: int) -> str:
        return f"{count:,} of {runs.count:,} runs ({count / runs.count:.1%})"

    by_end = f"had died out by t = {runs.times[-1]:g} in {share(runs.died_out)}"
    if runs.early_bound is None:
        return f"The infection {by_end}."
    early = f"died out early, with under {runs.early_bound:,} new infections, in {share(runs.died_early)}"
    return f"The infection {early}. In all, it {by_end}."
