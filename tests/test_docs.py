"""Every example in the manual is run: a page's blocks in order, in an empty folder."""

import contextlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

from seirc.model.loading import parse

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(seir|sh|python|csv)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def run_line(cli, line):
    words = shlex.split(line, comments=True)
    if words[:1] not in (["seirc"], ["./run"]) or words[1] in ("test", "setup"):
        return
    if not shutil.which("pdflatex"):
        words = [word for word in words if word != "--pdf"]
    target = words[-1] if words[-2:-1] == [">"] else None
    outcome = cli(*words[1 : -2 if target else None])
    assert outcome.status == 0, f"{line}\n{outcome.err}"
    if target:
        Path(target).write_text(outcome.out, encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, cli, monkeypatch):
    shutil.copytree(ROOT / "models", "models")
    monkeypatch.syspath_prepend(Path.cwd())
    names = {"__name__": "example"}
    for language, text in blocks(page):
        if language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                run_line(cli, line)
        elif language == "python":
            with contextlib.redirect_stdout(None):
                exec(text, names)
        else:
            if saved := re.match(r"# (\S+\.\w+)\n", text):
                Path(saved[1]).write_text(
                    text if language == "seir" else text[saved.end() :], encoding="utf-8"
                )
            if language == "seir":
                assert not parse(text).warnings


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
