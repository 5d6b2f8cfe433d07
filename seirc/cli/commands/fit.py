"""`seirc fit`."""

import argparse
import json
import re
from pathlib import Path

from seirc.cli import terminal
from seirc.cli.options import add_model_arguments, finite_number, load_model, name_and_value, split_names
from seirc.study.fit_settings import CHOICES, STARTS

_PASSED_ON = (
    *CHOICES,
    *(
        "time",
        "start",
        "since",
        "until",
        "interval",
        "encoding",
        "sheet",
        "separate_noise",
        "starts",
        "intervals",
    ),
)


def _observations(text: str) -> list[tuple[str, str]]:
    """`cases=infection`, `S=S,I=I`, or `S,I` for columns named as in the model. A column may hold commas."""
    if "=" not in text:
        return [(name, name) for name in split_names(text)]
    found = re.findall(r"(.+?)=\s*([^\s=,\[]+(?:\[[^\]]*\])?)\s*(,|$)", text)
    if not found or not re.search(r"=\s*[^\s=,\[]+(\[[^\]]*\])?\s*$", text):
        raise argparse.ArgumentTypeError(f"expected COLUMN=NAME, not `{text}`")
    return [(column.strip(), "".join(split_names(name))) for column, name, _ in found]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add = parser.add_argument
    add("data", type=Path, metavar="DATA", help="a table: CSV, TSV or xlsx")
    add(
        "--observe",
        action="extend",
        required=True,
        type=_observations,
        metavar="COLUMN=NAME",
        help="a column, and the compartment, let or flow that it measures (repeatable)",
    )
    add(
        "--estimate",
        action="extend",
        required=True,
        type=split_names,
        metavar="A,B",
        help="parameters, cells or initial values",
    )
    add(
        "--likelihood",
        choices=CHOICES["likelihood"],
        help="default: negbin for whole counts of a flow, otherwise normal",
    )
    add("--separate-noise", action="store_true", help="give each normal series its own standard deviation")
    add(
        "--starts",
        type=int,
        default=STARTS,
        metavar="N",
        help="starting points to try (default: %(default)s)",
    )
    add(
        "--no-intervals",
        dest="intervals",
        action="store_false",
        help="give the estimates only, which is quicker",
    )
    add(
        "--plot", type=Path, metavar="FILE", help="draw the data, the fit and the residuals (PNG, SVG or PDF)"
    )
    add("--json", action="store_true", help="print the result as JSON")

    add = parser.add_argument_group("times and rows").add_argument
    add(
        "--time",
        metavar="COLUMN",
        help="the column of times or dates (default: found by its name or contents)",
    )
    add(
        "--start",
        metavar="DATE",
        help="the date of the model's start (default: the first date, or for a flow one interval earlier)",
    )
    add("--from", dest="since", metavar="DATE", help="fit the rows from this date or time")
    add("--to", dest="until", metavar="DATE", help="fit the rows up to this date or time")
    add(
        "--where",
        action="append",
        default=[],
        type=name_and_value,
        metavar="COLUMN=VALUE",
        help="fit only these rows",
    )
    add("--cumulative", action="store_true", help="the columns are running totals: fit their differences")
    add("--cumulative-column", action="append", metavar="COLUMN", help="the same for one column (repeatable)")
    add(
        "--interval",
        type=finite_number,
        metavar="DT",
        help="the time that each count covers (default: since the row before)",
    )

    add = parser.add_argument_group("for a file that is ambiguous").add_argument
    add("--date-order", choices=CHOICES["date_order"], help="the order of day, month and year")
    add("--decimal", choices=CHOICES["decimal"], help="the decimal mark")
    add("--repeats", choices=CHOICES["repeats"], help="how to combine rows with the same time")
    add("--encoding", metavar="NAME", help="the code page, such as cp1250")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def run(arguments: argparse.Namespace) -> int:
    from seirc.study.fitting import fit

    observe, where = dict(arguments.observe), dict(arguments.where)
    if len(observe) < len(set(arguments.observe)) or len(where) < len(set(arguments.where)):
        arguments.usage_error("a column may appear only once in --observe, and once in --where")
    result = fit(
        load_model(arguments),
        arguments.data,
        observe=observe,
        estimate=arguments.estimate,
        where=where,
        cumulative=arguments.cumulative or arguments.cumulative_column or False,
        **{name: getattr(arguments, name) for name in _PASSED_ON},
    )
    terminal.show_messages(result.warnings)
    terminal.show(json.dumps(result.to_json(), indent=2) if arguments.json else str(result))
    if arguments.plot:
        result.plot(arguments.plot)
    return 0
