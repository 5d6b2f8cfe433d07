import re
import shlex
import sys
from pathlib import Path

import pytest

from seirc.diagnostics.catalogue import catalogue


@pytest.mark.parametrize("code", catalogue())
def test_the_example_gives_its_code(code, cli, monkeypatch):
    entry = catalogue()[code]
    for name, text in entry.files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
    for absent in entry.without:
        monkeypatch.setenv("PATH", "")
        for module in {absent, *(name for name in sys.modules if name.startswith(f"{absent}."))}:
            monkeypatch.setitem(sys.modules, module, None)
    outcome = cli(*shlex.split(entry.command), model=entry.model * entry.repeat)
    assert f" {code}: " in outcome.err
    assert outcome.status == int(code.startswith("E"))
    assert entry.title in cli("explain", code.lower()).out


def test_the_catalogue_and_the_source_have_the_same_codes(root):
    files = [
        path
        for path in (root / "seirc").rglob("*")
        if path.suffix not in (".toml", ".pyc") and path.is_file()
    ]
    used = {code for path in files for code in re.findall(r'"([EW][1-8]\d\d)"', path.read_text("utf-8"))}
    assert used - {"E741"} == set(catalogue())  # that one is ruff's


def test_an_unknown_code_is_a_usage_error(cli):
    assert cli("explain", "E999").status == 2
