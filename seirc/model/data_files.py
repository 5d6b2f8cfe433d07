"""`csv(...)` and `series(...)`: data files that lie beside the model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from lark import Tree

from seirc.diagnostics import SeircError, Span
from seirc.model import expressions as ex
from seirc.model.scope import Scope
from seirc.syntax.parser import text_of


def csv_table(scope: Scope, call: Tree, arguments: Sequence[Tree], indices: Sequence[ex.Index]) -> ex.Table:
    from seirc.files.tables import read_grid

    file, *column = _texts(scope, arguments, 'csv("contacts.csv")')
    with _reading(scope, call):
        cells = read_grid(_path(scope, file), [index.labels for index in indices], *column)
    return ex.Table(tuple(ex.Number(cell) for cell in cells), span=scope.span(call))


def series(scope: Scope, call: Tree, arguments: Sequence[Tree]) -> ex.Series:
    from seirc.files.tables import read_series

    file, column, *manner = _texts(scope, arguments, 'series("mobility.csv", "value")')
    if manner not in ([], ["step"], ["linear"]):
        raise scope.error("E205", 'the third argument of `series` is "step" or "linear"', arguments[2])
    with _reading(scope, call):
        times, values = read_series(_path(scope, file), column, scope.time_unit, scope.start)
    return ex.Series(file, column, manner == ["step"], tuple(map(float, times)), tuple(map(float, values)))


def _texts(scope: Scope, arguments: Sequence[Tree], example: str) -> list[str]:
    for argument in arguments:
        if argument.data != "text":
            raise scope.error("E204", "text in double quotes is needed here", argument, f"as in `{example}`")
    return [text_of(argument.children[0]) for argument in arguments]


def _path(scope: Scope, file: str) -> Path:
    return scope.folder / file.replace("\\", "/")


@contextmanager
def _reading(scope: Scope, call: Tree) -> Iterator[None]:
    """Point the reader's messages at the model's line, keeping the place in the data file."""
    try:
        yield
    except SeircError as problem:
        raise SeircError(
            replace(
                each,
                message=f"{each.place}: {each.message}"
                if isinstance(each.place, str | Span)
                else each.message,
                place=scope.span(call),
            )
            for each in problem.diagnostics
        ) from None
