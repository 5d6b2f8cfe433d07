"""`seirc sweep`."""

from __future__ import annotations

import argparse
import csv
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from seirc import extras
from seirc.cli import options, terminal
from seirc.cli.ensembles import add_scheduler, whole_number

if TYPE_CHECKING:
    from seirc.study.sweeps.ranking import Influence

_HEADINGS = {
    "spread": ("spread", "lowest mean", "highest mean"),
    "prcc": ("PRCC", "95% from", "to"),
    "first": ("first order", "95% from", "to"),
    "total": ("total", "95% from", "to"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model_arguments(parser)
    parser.add_argument(
        "--vary",
        action="extend",
        nargs="+",
        required=True,
        type=options.name_and_value,
        metavar="NAME=LOW..HIGH",
        help="a parameter or an initial value, and its range; also LOW..HIGH:log, or a list A,B,C",
    )
    parser.add_argument(
        "--measure",
        action="extend",
        nargs="+",
        required=True,
        metavar="MEASURE",
        help="R0, peak(X), peak_time(X), final(X) or total(FLOW)",
    )
    parser.add_argument(
        "--method",
        choices=("grid", "lhs", "sobol"),
        help="lhs is a Latin hypercube with PRCC (default: grid for one or two names, lhs for more)",
    )
    parser.add_argument(
        "--samples",
        type=whole_number(1),
        metavar="N",
        help="values of each name on a grid, members of a hypercube, or Sobol's base size",
    )
    parser.add_argument(
        "--seed", type=whole_number(0), default=0, metavar="K", help="for lhs and sobol (default: 0)"
    )
    parser.add_argument(
        "--to", type=options.finite_number, metavar="T", help="the last time (default: the model's)"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="CSV", help="write the members here, not to standard output"
    )
    parser.add_argument("--ranking", type=Path, metavar="CSV", help="write the ranked table here as well")
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw curves, a heat map or a tornado as PNG, SVG or PDF"
    )
    add_scheduler(parser)


def run(arguments: argparse.Namespace) -> int:
    from seirc.files.output import write_files
    from seirc.study import csv_output
    from seirc.study.executors import cluster
    from seirc.study.sweeps.drawing import plot_sweep
    from seirc.study.sweeps.sweeping import sweep

    vary = dict(arguments.vary)
    if len(vary) < len(arguments.vary):
        arguments.usage_error("--vary gives one name twice")
    model = options.load_model(arguments)
    measures = [each for text in arguments.measure for each in options.split_names(text)]
    if not extras.installed("numba") and set(measures) != {"R0"}:
        terminal.note(f"solving one member at a time; to go faster, {extras.install_hint('numba')}")
    with cluster(arguments.scheduler) as executor:
        settings = {name: getattr(arguments, name) for name in ("method", "samples", "seed", "to")}
        result = sweep(model, vary, measures, **settings, executor=executor)
    columns = [result[name] for name in result.columns]
    if arguments.output:
        csv_output.save_table(arguments.output, result.columns, columns)
    if arguments.ranking:
        write_files({arguments.ranking: _ranking_csv(result.ranking)})
    if arguments.plot:
        plot_sweep(result, model.title or model.name, arguments.plot)
    if not arguments.output:
        csv_output.write_table(sys.stdout, result.columns, columns)
        sys.stdout.flush()
    terminal.show_messages(result.warnings)
    if result.ranking:
        (terminal.show if arguments.output else terminal.note)(_ranked_tables(result.ranking))
    return 0


def _ranking_csv(ranking: tuple[Influence, ...]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("measure", "name", "statistic", "value", "low", "high"))
    for each in ranking:
        writer.writerow(
            (each.measure, each.name, each.statistic, *(f"{number:.6g}" for number in _numbers(each)))
        )
    return text.getvalue()


def _numbers(influence: Influence) -> tuple[float, float, float]:
    return influence.value, influence.low, influence.high


def _ranked_tables(ranking: tuple[Influence, ...]) -> str:
    tables: dict[str, dict[str, list[str]]] = {}
    for each in ranking:
        cells = [
            f"{x:.5g}" if each.statistic == "spread" else f"{round(x, 3) + 0.0:.3f}" for x in _numbers(each)
        ]
        tables.setdefault(each.measure, {}).setdefault(each.name, [f"  {each.name}"]).extend(cells)
    headings = [
        word
        for statistic in dict.fromkeys(each.statistic for each in ranking)
        for word in _HEADINGS[statistic]
    ]
    blocks = [[[measure, *headings], *rows.values()] for measure, rows in tables.items()]
    first, *widths = (
        max(map(len, column)) for column in zip(*(row for rows in blocks for row in rows), strict=True)
    )
    return "\n\n".join(
        "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows)
        for rows in blocks
    )
