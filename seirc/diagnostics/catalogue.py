"""The long form of every message, read from `codes/*.toml`."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Entry:
    """One code. Running `seirc COMMAND` beside `model` (as model.seir) and `files` produces it.

    `without` names the programs or Python packages that must be absent for the example to fail.
    """

    code: str
    title: str
    explanation: str
    model: str = ""
    command: str = "check model.seir"
    files: dict[str, str] = field(default_factory=dict)
    without: list[str] = field(default_factory=list)
    repeat: int = 1  # copies of `model` in the file


@cache
def catalogue() -> dict[str, Entry]:
    """Every entry by its code, in the order of the numbers."""
    entries = [
        Entry(code, **fields)
        for path in (Path(__file__).parent / "codes").glob("*.toml")
        for code, fields in tomllib.loads(path.read_text(encoding="utf-8")).items()
    ]
    return {entry.code: entry for entry in sorted(entries, key=lambda entry: (entry.code[1:], entry.code))}
