"""The options of every command that reads a model."""

from __future__ import annotations

import argparse
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from seirc.cli import terminal
from seirc.diagnostics import error
from seirc.files.watching import Stamps, files_read

if TYPE_CHECKING:
    from seirc.model.ir import Model


def finite_number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    hint = "; write decimals with a point, and no thousands marks" if "," in text else ""
    raise argparse.ArgumentTypeError(f"`{text}` is not a number{hint}")


def name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not `{text}`")
    return name, value


def split_names(text: str) -> list[str]:
    """`S,E[young,1]` as two names: a comma inside brackets belongs to its cell."""
    names, depth = [""], 0
    for character in text:
        depth += (character in "[(") - (character in "])")
        if character == "," and depth == 0:
            names.append("")
        elif not character.isspace():
            names[-1] += character
    return [name for name in names if name]


def add_value_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=name_and_value,
        metavar="NAME=VALUE",
        help="change a parameter, one of its cells, or an initial value (repeatable)",
    )
    parser.add_argument("--scenario", metavar="NAME", help="use the values of this scenario")


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a .seir model")
    add_value_options(parser)


def load_file(arguments: argparse.Namespace, path: Path) -> Model:
    """The model with `--scenario` and `--set` applied, once its warnings have been shown."""
    from seirc.model.loading import load

    model = load(path, scenario=arguments.scenario, values=dict(arguments.set))
    terminal.show_messages(model.warnings)
    return model


def load_model(arguments: argparse.Namespace) -> Model:
    """The model FILE, once it is certain that no output would replace it or a table that it reads."""
    inputs: Stamps = {}
    with files_read(inputs):
        model = load_file(arguments, arguments.file)
    check_outputs(arguments, inputs)
    return model


def check_outputs(arguments: argparse.Namespace, inputs: Iterable[Path]) -> None:
    """Refuse before the long work, not after it."""
    outputs = [path for name in ("output", "plot", "ranking") if (path := getattr(arguments, name, None))]
    for path in inputs:
        if any(os.path.isfile(output) and output.samefile(path) for output in outputs):
            arguments.usage_error(f"the output would overwrite the input {path}")
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        arguments.usage_error("each output needs a file of its own")
    if getattr(arguments, "plot", None):
        from seirc.study.plots import check_plot_path

        check_plot_path(arguments.plot)


def model_files(paths: list[Path]) -> list[Path]:
    """The files named, and the `.seir` files directly inside the folders named, once each."""
    found: dict[Path, Path] = {}
    for path in paths:
        files = [path]
        if path.is_dir():
            visible = (each for each in path.iterdir() if not each.name.startswith("."))
            files = sorted(each for each in visible if each.suffix.lower() == ".seir" and each.is_file())
            if not files:
                raise error("E101", "this folder has no .seir files", str(path))
        for file in files:
            found.setdefault(file.absolute(), file)
    return list(found.values())
