"""seirc works from outside the checkout, installed from a wheel or from the repository."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_carries_its_grammar_templates_and_examples(route, root, tmp_path):
    def run(*words, **environment):
        done = subprocess.run(
            [sys.executable, *map(str, words)],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    source = f"git+{root.as_uri()}"
    if route == "wheel":
        run("-m", "pip", "wheel", *offline, "--wheel-dir", "dist", root)
        (source,) = tmp_path.glob("dist/*.whl")
    elif not (root / ".git").exists():
        pytest.skip("this copy is not a git repository")
    site = str(tmp_path / "site")
    run("-m", "pip", "install", *offline, "--target", site, source)
    assert site in run("-c", "import seirc; print(seirc.__file__)", PYTHONPATH=site)
    run("-m", "seirc", "new", "mine", "--from", "sir", PYTHONPATH=site)
    run("-m", "seirc", "compile", "mine.seir", "--html", PYTHONPATH=site)
    assert run("generated/mine/mine.py").startswith("t,S,I,R")
