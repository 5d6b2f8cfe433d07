"""Reading models."""

import os
import warnings
from collections.abc import Mapping

from seirc.model import ir, loading
from seirc.model.flatten import flatten, flow_cells
from seirc.model.overrides import Setting
from seirc.model.values import starting_values


class Model:
    """A checked model, from `load` or `parse`. In Jupyter it shows its diagram and equations."""

    def __init__(self, checked: ir.Model) -> None:
        self._ir = checked

    @property
    def name(self) -> str:
        return self._ir.name

    @property
    def compartments(self) -> tuple[str, ...]:
        return tuple(each.name for each in flatten(self._ir).compartments)

    @property
    def parameters(self) -> dict[str, float | None]:
        values = starting_values(self._ir)
        given = ((each.name, values[each.name]) for each in flatten(self._ir).parameters)
        return {name: None if value is None else float(value) for name, value in given}

    @property
    def flows(self) -> tuple[str, ...]:
        return tuple(cell for flow in self._ir.flows for cell in flow_cells(flow))

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(each.name for each in self._ir.scenarios)

    def __repr__(self) -> str:
        return repr(self._ir)

    def _repr_html_(self) -> str:
        from seirc.document.html.render import to_html_fragment
        from seirc.report.overview import overview

        return to_html_fragment(overview(self._ir))


def load(
    path: str | os.PathLike[str], *, scenario: str | None = None, values: Mapping[str, Setting] | None = None
) -> Model:
    """Read a `.seir` file. `scenario` and `values` act as `--scenario` and `--set` do.

    Raises `SeircError` with every error in the file. Its warnings go to Python's `warnings`.
    """
    return _announced(loading.load(path, scenario=scenario, values=values))


def parse(text: str, *, scenario: str | None = None, values: Mapping[str, Setting] | None = None) -> Model:
    """Like `load`, from text. Data files are looked for in the current folder."""
    return _announced(loading.parse(text, scenario=scenario, values=values))


def _announced(checked: ir.Model) -> Model:
    for each in checked.warnings:
        warnings.warn(str(each), stacklevel=3)
    return Model(checked)


def ir_of(model: Model) -> ir.Model:
    if not isinstance(model, Model):
        raise TypeError(f"expected a model from seirc.load or seirc.parse, not {type(model).__name__}")
    return model._ir
