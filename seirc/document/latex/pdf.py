"""Running pdflatex."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from seirc.diagnostics import error

_INSTALL = (
    "on Debian or Ubuntu, run `apt install texlive-latex-recommended texlive-pictures`; elsewhere install "
    "TeX Live, MacTeX or MiKTeX. `--html` gives the same report without TeX"
)
_SECONDS = 600


def run_pdflatex(latex: str) -> tuple[bytes, str]:
    """The PDF and TeX's log. TeX runs in a scratch folder and can start no other program."""
    program = shutil.which("pdflatex")
    if program is None:
        raise error("E810", "a PDF needs `pdflatex`, which is not on the PATH", hint=_INSTALL)
    with tempfile.TemporaryDirectory(prefix="seirc-") as folder:
        source = Path(folder, "report.tex")
        source.write_text(latex, encoding="utf-8")
        try:
            run = subprocess.run(
                [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", source.name],
                cwd=folder,
                env={**os.environ, "openout_any": "p", "max_print_line": "1000"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_SECONDS,
            )
        except (OSError, subprocess.TimeoutExpired) as problem:
            raise error("E810", f"pdflatex did not run to its end: {problem}", hint=_INSTALL) from None
        log = (run.stdout + run.stderr).decode("utf-8", errors="replace")
        if run.returncode or not source.with_suffix(".pdf").is_file():
            complaint = re.search(r"^! *(.*)", log, re.MULTILINE)
            cause = complaint[1] if complaint else f"exit status {run.returncode}"
            raise error("E810", f"pdflatex could not build the report: {cause}", hint=_INSTALL)
        return source.with_suffix(".pdf").read_bytes(), log


def build_pdf(latex: str) -> bytes:
    """The PDF, for `write_files` to put in place together with the other outputs."""
    return run_pdflatex(latex)[0]
