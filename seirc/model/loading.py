"""From a file or a text to a checked model. Every command starts here."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from seirc import limits
from seirc.diagnostics import Diagnostic, SeircError, Source, Span, error
from seirc.files.text import decode, normalise_lines, read_bytes
from seirc.model.build import build_model
from seirc.model.checks import check_model
from seirc.model.ir import Model
from seirc.model.lint import lint
from seirc.model.overrides import Setting, with_values


def load(
    path: str | os.PathLike[str], *, scenario: str | None = None, values: Mapping[str, Setting] | None = None
) -> Model:
    """Read a `.seir` file. Raises `SeircError` with every error found; warnings are in `model.warnings`."""
    path = Path(path)
    text = decode(read_bytes(path, limits.MODEL_BYTES), str(path)).text
    return parse(text, str(path), scenario=scenario, values=values)


def parse(
    text: str,
    name: str = "model.seir",
    *,
    scenario: str | None = None,
    values: Mapping[str, Setting] | None = None,
) -> Model:
    """Read a model from text, as if it were the file `name`; data files are looked for beside that."""
    if len(text) > limits.MODEL_BYTES:
        raise error("E102", f"the model is larger than the limit of {limits.MODEL_BYTES:,} bytes", name)
    path = Path(name)
    try:
        declared = build_model(
            Source(_encodable(name), _encodable(normalise_lines(text))), _encodable(path.stem), path.parent
        )
        model = with_values(declared, scenario, values)
        if model is declared:
            check_model(model)
        _check_scenarios(model)
    except SeircError as problem:
        raise SeircError(_in_order(problem.diagnostics)) from None
    # Set in place, so that the model keeps what has been worked out about it.
    object.__setattr__(model, "warnings", _in_order(lint(model)))
    return model


def _encodable(text: str) -> str:
    """A file name that is not UTF-8 arrives with lone surrogates, which no output could hold."""
    return re.sub("[\ud800-\udfff]", "\ufffd", text)


def _check_scenarios(model: Model) -> None:
    problems = []
    for each in model.scenarios:
        try:
            with_values(model, each.name)
        except SeircError as problem:
            problems += [
                replace(p, message=f"in the scenario `{each.name}`, {p.message}") for p in problem.diagnostics
            ]
    if problems:
        raise SeircError(problems)


def _in_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """By place, and once each: `death[X in (S, I)]` repeats its mistakes."""
    unique = {
        (each.code, each.place or each.message, each.is_error or each.message): each
        for each in reversed(list(diagnostics))
    }
    return tuple(
        sorted(unique.values(), key=lambda each: each.place.start if isinstance(each.place, Span) else 0)
    )
