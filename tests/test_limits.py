"""docs/limits.md against the code, and each limit against input that is past it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from seirc import limits
from tests.support.sbml import function, parameter, rule, sbml
from tests.support.tables import with_part, workbook

_MEMORY = 1_500_000_000
_CAPPED = (
    f"import resource, sys; resource.setrlimit(resource.RLIMIT_AS, ({_MEMORY}, {_MEMORY}));"
    "from seirc.cli.main import main; sys.exit(main())"
)
_SHEET = "xl/worksheets/sheet1.xml"
DECAY = "compartment I = 9\nparameter k = 1\nflow out: I -> @ k*I\n"
WIDE = "index n = 1..10000\n"
READS_TABLE = 'index n = 1..2\nparameter k[n] = csv("table")'

STATED = {
    "Size of a `.seir` file": "MODEL_BYTES",
    "Nesting of an expression": "NESTING",
    "Compartments, with": "COMPARTMENTS",
    "Flows, with": "FLOWS",
    "Cells of parameters": "TABLE_CELLS",
    "Terms in all": "EXPANDED_TERMS",
    "Size of a number": "LARGEST_NUMBER",
    "Digits": "NUMBER_DIGITS",
    "A constant exponent": "LARGEST_EXPONENT",
    "Messages": "MESSAGES",
    "Size of a table's file": "DATA_BYTES",
    "Size of an xlsx file": "WORKBOOK_UNPACKED_BYTES",
    "Cells in a file": "DATA_CELLS",
    "Size of an SBML file": "SBML_BYTES",
    "Nesting of elements": "SBML_NESTING",
    "Terms in a formula": "SBML_FORMULA_TERMS",
    "Rows of output": "OUTPUT_ROWS",
    "Values in one run": "OUTPUT_CELLS",
    "Stochastic runs": "STOCHASTIC_RUNS",
    "Members of a sweep": "SWEEP_MEMBERS",
    "Varied values": "SWEEP_VALUES",
    "Values that a fit": "ESTIMATES",
    "Events in a run": "EVENTS_PER_RUN",
    "Jumps": "JUMPS_PER_RUN",
    "The bifurcation diagram": "DIAGRAM_COMPARTMENTS",
    "The search for endemic": "SEARCHED_COMPARTMENTS",
    "R0, and": "ANALYSED_COMPARTMENTS",
}


def test_the_page_states_every_limit_as_the_code_has_it(root):
    rows = re.findall(r"^\| (.+) \| (\d[\d,e]*)", (root / "docs/limits.md").read_text("utf-8"), re.M)
    stated = {
        next(name for start, name in STATED.items() if what.startswith(start)): float(figure.replace(",", ""))
        for what, figure in rows
    }
    assert len(stated) == len(rows)
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}


def huge(name):
    """A sparse file, far larger than the memory allowed."""
    with open(name, "wb") as file:
        file.truncate(2 * _MEMORY)


def written(content):
    return lambda name: Path(name).write_bytes(content())


def doubling_functions():
    steps = [function(f"f{k + 1}", f"lambda(a, f{k}(a)*sin(f{k}(a)))") for k in range(60)]
    return sbml(function("f0", "lambda(a, a)"), *steps, parameter("x"), rule("x", "f60(time)")).encode()


def case(limit, model="", command="check m.seir", **files):
    return pytest.param(limit, command, {"m.seir": model, **files}, id=limit)


PAST = [
    case("MODEL_BYTES", huge),
    case("NESTING", f"let x = {'-(' * 20_000}1{')' * 20_000}"),
    case("NESTING", "let x0 = 1\n" + "".join(f"let x{k + 1} = x{k}\n" for k in range(5000))),
    case("COMPARTMENTS", "index n = 1..1000000000000"),
    case("COMPARTMENTS", f"{WIDE}compartment S[n, n, n]"),
    case("FLOWS", f"{WIDE}compartment S[n]\nflow f[a in n, b in n]: S[a] -> S[b] @ S[a]"),
    case("TABLE_CELLS", f"{WIDE}parameter C[n, n, n] = 1"),
    case("EXPANDED_TERMS", f"{WIDE}let x = sum(a in n, b in n, c in n, a*b*c)"),
    case("LARGEST_NUMBER", "parameter k = 1e999999999"),
    case("LARGEST_NUMBER", "parameter k = ((10^300)^1000)^1000"),
    case("NUMBER_DIGITS", f"parameter k = 0.{'3' * 1_000_000}"),
    case("LARGEST_EXPONENT", "parameter k = 2, x = k^9^9"),
    case("DATA_BYTES", READS_TABLE, table=huge),
    case("DATA_CELLS", READS_TABLE, table=written(lambda: b"1,2\n" * 10_000_000)),
    case("DATA_CELLS", READS_TABLE, table=written(lambda: b"1 2 3 4 5 6 7 8 9\n" * 2_500_000)),
    case(
        "WORKBOOK_UNPACKED_BYTES",
        READS_TABLE,
        table=written(lambda: with_part(workbook([1]), _SHEET, lambda xml: xml + b" " * 60_000_000)),
    ),
    case("SBML_BYTES", command="import xml", xml=huge),
    case("SBML_NESTING", command="import xml", xml="<sbml>" + "<a>" * 1_000_000),
    case("SBML_FORMULA_TERMS", command="import xml", xml=written(doubling_functions)),
    case("OUTPUT_ROWS", DECAY, "simulate m.seir --step 1e-12"),
    case("OUTPUT_CELLS", "index n = 1..1000\ncompartment S[n]", "simulate m.seir --step 1e-4"),
    case("STOCHASTIC_RUNS", DECAY, "simulate m.seir --stochastic --runs 1000000000000"),
    case("SWEEP_MEMBERS", DECAY, "sweep m.seir --vary k=1..2 --measure final(I) --samples 1000000000000"),
    case(
        "SWEEP_VALUES",
        f"{DECAY}parameter {', '.join(f'p{k} = 1' for k in range(50))}\n"
        f"let total = I + {' + '.join(f'p{k}' for k in range(50))}",
        "sweep m.seir --measure final(I) --method lhs --samples 9000000 --vary "
        + " ".join(f"p{k}=1..2" for k in range(50)),
    ),
    case(
        "ESTIMATES",
        f"{DECAY}{WIDE}parameter q[n] = 1",
        "fit m.seir table --observe I=I --estimate q",
        table="t,I\n1,3\n2,1\n",
    ),
    case("EVENTS_PER_RUN", f"{DECAY}every 1e-9: I = 9", "simulate m.seir"),
]


def run_capped(command):
    # Each BLAS thread reserves address space, so the cap would otherwise depend on the number of cores.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    words = [sys.executable, "-c", _CAPPED, *command.split()]
    return subprocess.run(words, env=environment, capture_output=True, text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
@pytest.mark.parametrize(("limit", "command", "files"), PAST)
def test_input_past_a_limit_gets_a_short_refusal_that_names_it(tmp_path, monkeypatch, limit, command, files):
    monkeypatch.chdir(tmp_path)
    for name, content in files.items():
        content(name) if callable(content) else Path(name).write_text(content)
    done = run_capped(command)
    figure = getattr(limits, limit)
    assert (done.returncode, done.stdout) == (1, "")
    assert re.search(r"error E\d{3}: ", done.stderr) and len(done.stderr) < 600
    assert (f"{figure:g}" if isinstance(figure, float) else str(figure)) in done.stderr.replace(",", "")


def test_a_flood_of_mistakes_is_cut_short(cli):
    outcome = cli("check", "model.seir", model="oops\n" * 5000)
    assert outcome.err.count("error E") == limits.MESSAGES
