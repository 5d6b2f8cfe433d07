"""The `seirc` command."""

import argparse
import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence

from seirc.cli import terminal
from seirc.diagnostics import SeircError
from seirc.version import __version__

# Each has a module `seirc.cli.commands.NAME` with `add_arguments(parser)` and `run(arguments) -> int`.
# Only the one asked for is imported, and it imports SymPy and SciPy inside `run`, so help is quick.
COMMANDS = {
    "new": "write a starting model",
    "check": "report errors and warnings only",
    "analyze": "derive R0, the equilibria and their stability",
    "review": "give a verdict on each claim",
    "simulate": "solve the model and write CSV",
    "compile": "write the simulators and the report",
    "sweep": "measure the model over ranges of parameters",
    "fit": "estimate parameters from data",
    "import": "turn an SBML file into a model",
    "export": "turn a model into an SBML file",
    "explain": "give the long form of a message",
}


def build_parser(command: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="seirc",
        description="A compiler for epidemic models.",
        epilog="Start with `seirc new mymodel`. `seirc COMMAND --help` lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"seirc {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        # Without abbreviations, a later option cannot break a script that shortened an earlier one.
        subparser = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if name == command:
            module = importlib.import_module(f"seirc.cli.commands.{'import_' if name == 'import' else name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run, usage_error=subparser.error)
    return parser


def _drop_output() -> None:
    """Without this, Python tries the failed write again as it exits, and complains."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if sys.stdout is None:  # closed by the shell, with `>&-`
        sys.stdout = io.TextIOWrapper(io.FileIO(os.devnull, "w"))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments, unknown = build_parser(words[0] if words else None).parse_known_args(words)
        if unknown:  # argparse would show the usage of `seirc`, not of the command
            arguments.usage_error(f"unrecognized arguments: {' '.join(unknown)}")
        with terminal.showing_progress():
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except SeircError as problem:
        terminal.show_messages(problem.diagnostics)
        return 1
    except BrokenPipeError:
        _drop_output()
        return 0  # the reader has what it wanted
    except KeyboardInterrupt:
        terminal.note("interrupted")
        return 130
    except MemoryError:
        terminal.note("error: out of memory; try a smaller model, or fewer rows or runs")
        return 1
    except Exception as fault:
        if isinstance(fault, OSError) and fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            _drop_output()
            terminal.note(f"error E802: cannot write the output: {fault.strerror}")
            return 1
        if os.environ.get("SEIRC_TRACEBACK"):
            raise
        terminal.note(f"internal error: {type(fault).__name__}: {str(fault)[:200]}")
        terminal.note("  this is a fault in seirc; SEIRC_TRACEBACK=1 shows where, for a bug report")
        return 70
    return status
