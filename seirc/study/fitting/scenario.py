"""A fit as a `scenario` line of the model's file."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import count, product

from seirc.model.flatten import cell_values, cells_of
from seirc.model.ir import Declaration, Model, cell_name
from seirc.model.loading import parse
from seirc.model.printing import number_text, quote, to_text


def scenario_line(model: Model, estimates: Mapping[str, str]) -> str:
    """The estimates, and every other value in which `model` differs from its file."""
    as_written = parse(model.source.text, model.source.name)
    cells = cells_of(model, flat=False)
    shadowed = frozenset(model.declarations)
    changes = []
    for declared in (*model.parameters, *model.compartments):
        written = as_written.declarations[declared.name]
        values = zip(cell_values(declared, cells), cell_values(written, cells), strict=True)
        for cell, spelling, (value, old) in zip(declared.cells, _spellings(declared), values, strict=True):
            if cell in estimates:
                changes.append(f"{spelling} = {_within_range(declared, estimates[cell])}")
            elif value and value != old:
                changes.append(f"{spelling} = {to_text(value, shadowed)}")
    taken = {each.name for each in as_written.scenarios}
    names = (f"fitted{number if number > 1 else ''}" for number in count(1))
    return f"scenario {next(name for name in names if name not in taken)}: {', '.join(changes)}"


def _spellings(declared: Declaration) -> list[str]:
    labels = (
        [label if index.numeric or _is_name(label) else quote(label) for label in index.labels]
        for index in declared.indices
    )
    return [cell_name(declared.name, each) for each in product(*labels)]


def _is_name(label: str) -> bool:
    return label.isidentifier() and label not in ("and", "or", "not", "if", "in", "where")


def _within_range(declared: Declaration, text: str) -> str:
    """Rounding may carry a value on a bound such as 1/3 outside it."""
    if declared.low is not None and Fraction(text) < declared.low:
        return number_text(declared.low)
    if declared.high is not None and Fraction(text) > declared.high:
        return number_text(declared.high)
    return text
