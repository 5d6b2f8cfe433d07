"""From a checked model to the files that `seirc compile` writes."""

from pathlib import Path

from seirc import progress
from seirc.document.latex.pdf import build_pdf
from seirc.document.latex.render import to_latex
from seirc.emit.fast import emit_fast
from seirc.emit.names import module_name
from seirc.emit.simulator import emit_simulator
from seirc.files.generated import GeneratedFolder
from seirc.findings import Findings
from seirc.model.ir import Model
from seirc.report.full import full_report


def compile_model(model: Model, directory: Path, pdf: bool = False, html: bool = False) -> list[Path]:
    """Write `directory/NAME/`. A PDF that cannot be built is an error once the other files are written."""
    name = module_name(model.name)
    folder = GeneratedFolder(directory / name, Path(model.source.name))
    python, fast, tex, page, printed = (
        f"{name}{end}" for end in (".py", "_fast.py", ".tex", ".html", ".pdf")
    )
    folder.check_free([python, fast, tex, *[page] * html, *[printed] * pdf])

    findings = Findings(model)
    progress.announce("writing the simulators")
    files = {python: emit_simulator(model, findings.threshold), fast: emit_fast(model)}
    progress.announce("writing the report")
    report = full_report(findings)
    files[tex] = to_latex(report)
    if html:
        from seirc.document.html.render import to_html

        files[page] = to_html(report)
    written = folder.write(files)
    if pdf:
        progress.announce("running pdflatex")
        written += folder.write({printed: build_pdf(files[tex])})
    return written
