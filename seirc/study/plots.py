"""The look that every plot shares, and how one is saved."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seirc import extras
from seirc.diagnostics import error
from seirc.files.output import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from seirc.model.ir import Model

# Okabe and Ito's colours, which colour-blind readers can tell apart, less the faint yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
_DASHES = ("-", "--", ":", "-.")
_FORMATS = {".png": {"Software": None}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "savefig.dpi": 150,
    "svg.hashsalt": "seirc",  # with the dates left out, this makes the file the same on every run
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a $ in a title is a dollar sign
    "text.usetex": False,
}


def line_style(number: int) -> dict[str, Any]:
    """The colour and dashes of the n-th line."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _DASHES[number // len(COLOURS) % len(_DASHES)],
    }


def time_label(model: Model) -> str:
    return f"time ({model.time_unit})" if model.time_unit else "time"


def check_plot_path(path: Path) -> None:
    """Refuse before any long work if the plot could not be written."""
    if path.suffix.lower() not in _FORMATS:
        raise error("E411", "a plot's file name must end in .png, .svg or .pdf", str(path))
    extras.require("matplotlib", "--plot")


@contextmanager
def drawing(path: Path, width: float = 8, height: float = 4.5) -> Iterator[Figure]:
    """A figure, measured in inches, that is saved to `path` when the block ends. It needs no display."""
    check_plot_path(path)
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    style, figures = (extras.require(f"matplotlib.{name}", "--plot") for name in ("style", "figure"))
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = figures.Figure(figsize=(width, height), layout="constrained")
        yield figure
        with replacing(path) as scratch:
            figure.savefig(scratch, format=path.suffix.lower()[1:], metadata=_FORMATS[path.suffix.lower()])
