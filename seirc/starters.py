"""Starting models, made from the shipped examples and papers."""

import re
from pathlib import Path

from seirc.diagnostics import error
from seirc.files.output import write_files
from seirc.files.resources import shipped

_PREFACE = """\
# Started from seirc's `{template}`. One statement a line, in any order; `#` starts a comment.
#
#   seirc check {file}      errors and warnings
#   seirc analyze {file}    R0, equilibria and stability
#   seirc simulate {file}   the trajectory, as CSV
#   seirc compile {file}    simulators and a report; add --html or --pdf

"""


def templates() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped("models").rglob("*.seir"))}


def write_starter(path: Path, template: str) -> None:
    """Write the template under the name of `path`, which must not exist yet."""
    if path.exists() or path.is_symlink():
        raise error("E803", "this file already exists", str(path), "choose another name")
    text = templates()[template].read_text(encoding="utf-8")
    # With no name of its own the model takes the file's, so a copy of it compiles to its own folder.
    text = re.sub(r"^model \w+ ", "model ", text, count=1)
    file = path.name if re.fullmatch(r"[\w.-]+", path.name) else "FILE"
    write_files({path: _PREFACE.format(template=template, file=file) + text})
