"""Compiling, fitting and sweeping."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seirc.api.models import Model, ir_of

if TYPE_CHECKING:
    from seirc.study.fitting import Fit
    from seirc.study.sweeps.sweeping import Sweep


def compile(
    model: Model, directory: str | os.PathLike[str] = "generated", *, pdf: bool = False, html: bool = False
) -> list[Path]:
    """Write the simulators and the report into `directory/NAME/`, and give their paths."""
    from seirc.pipeline import compile_model

    return compile_model(ir_of(model), Path(directory), pdf, html)


def fit(model: Model, data: Any, **options: Any) -> Fit:
    """Estimate parameters from a table's path or a mapping of columns. See docs/fitting.md.

    `fit(model, "cases.csv", observe={"cases": "infection"}, estimate=["beta"])`
    """
    from seirc.study import fitting

    return fitting.fit(ir_of(model), data, **options)


def sweep(model: Model, vary: Any, measures: Any, **options: Any) -> Sweep:
    """Measure the model over ranges of parameters. See docs/sweeps.md.

    `sweep(model, {"beta": (0.2, 0.8)}, ["R0", "peak(I)"])`
    """
    from seirc.study.sweeps import sweeping

    return sweeping.sweep(ir_of(model), vary, measures, **options)
