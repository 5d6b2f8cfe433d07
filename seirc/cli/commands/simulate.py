"""`seirc simulate`."""

import argparse
import sys
from pathlib import Path

from seirc.cli import options, stochastic, terminal


def _step(text: str) -> float:
    if (step := options.finite_number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"the step must be above zero, not {text}")
    return step


def _tolerance(text: str) -> float:
    if not 1e-13 <= (tolerance := options.finite_number(text)) <= 0.01:
        raise argparse.ArgumentTypeError(f"the tolerance must be from 1e-13 to 0.01, not {text}")
    return tolerance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model_arguments(parser)
    parser.add_argument(
        "--to", type=options.finite_number, metavar="T", help="the last time (default: the model's)"
    )
    parser.add_argument(
        "--step", type=_step, metavar="DT", help="the time between rows (default: gives 100 to 1,000 rows)"
    )
    parser.add_argument(
        "--show",
        action="extend",
        default=[],
        type=options.split_names,
        metavar="A,B",
        help="compartments, lets, parameters, flows (the count since the last row) or Rt; "
        "an indexed name is the sum of its cells (default: the compartments)",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="CSV", help="write here, not to standard output")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the columns as PNG, SVG or PDF")
    parser.add_argument(
        "--rtol",
        type=_tolerance,
        default=1e-9,
        metavar="TOL",
        help="the solver's relative tolerance (default: 1e-9)",
    )
    stochastic.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if stochastic.is_asked_for(arguments):
        return stochastic.run(arguments)

    from seirc.study import csv_output
    from seirc.study.trajectory import output_times, trajectory

    model = options.load_model(arguments)
    found = trajectory(
        model, output_times(model, arguments.to, arguments.step), arguments.show, arguments.rtol
    )
    terminal.show_messages(found.warnings)
    if arguments.plot:
        from seirc.study.trajectory_plot import plot_trajectory

        plot_trajectory(model, found, arguments.plot)
    names, columns = ["t", *found.names], [found.times, *found.columns]
    if arguments.output:
        csv_output.save_table(arguments.output, names, columns)
    else:
        csv_output.write_table(sys.stdout, names, columns)
    return 0
