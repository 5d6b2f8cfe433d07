"""The generated file: what it holds, and how it is cached."""

import ast
import os
import subprocess
import sys
from collections import Counter

import pytest

from seirc.emit.fast import emit_fast
from seirc.emit.fast.module import fast_source
from seirc.files.output import GENERATED_MARK
from seirc.files.resources import shipped
from seirc.model.loading import load, parse
from seirc.model.overrides import with_values

AWKWARD = """
model numba "a \\"\\"\\" title"
index w = 1..2
compartment y[w] = 1, lambda = 2, numbers, held
parameter range = 1, np = 2, μ₁ = 3, gap = 1, _step = 4
let side[int in w] = if(y[int] > gap, range, np)*sum(dy in w, y[dy]*cos(t)^2)
flow math[t2 in w]: y[t2] -> lambda @ side[t2]*μ₁*y[t2]*_step
flow due: lambda -> numbers + held @ min(lambda, floor(t), 3)
let total = lambda + held
when total > 5: range = 2
when numbers == 3 or not t < 2: gap = 2
""".replace('\\"', '""')


@pytest.fixture(scope="module")
def sources():
    models = [parse(AWKWARD), *map(load, sorted(shipped("models").rglob("*.seir")))]
    return [emit_fast(model) for model in models]


def test_every_module_passes_ruff(sources, tmp_path, root):
    for at, source in enumerate(sources):
        assert GENERATED_MARK in source[:600]
        (tmp_path / f"model_{at}.py").write_text(source, encoding="utf-8")
    command = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--no-cache",
        "--config",
        root / "pyproject.toml",
        tmp_path,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_kernels_and_the_general_solver_share_no_name(sources):
    for source in sources:
        names = Counter()
        for node in ast.parse(source).body:
            stored = (part for target in getattr(node, "targets", ()) for part in ast.walk(target))
            names.update(
                part.id for part in stored if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
            )
            names.update([node.name] if hasattr(node, "name") else [])
        assert [name for name, count in names.items() if count > 1] == []


def test_other_values_need_no_other_kernels():
    model = load(shipped("models/mahto_dey_2025.seir"))
    changed = with_values(model, "high", {"alpha": 3, "I": 0.5})
    assert fast_source(model).fingerprint == fast_source(changed).fingerprint


def test_writing_it_needs_neither_numba_nor_sympy():
    script = """
import sys
from seirc.emit.fast import emit_fast
from seirc.model.loading import parse
emit_fast(parse("compartment X = 1\\nflow out: X -> @ X"))
assert not {"numba", "sympy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


LOAD_BY_PATH = """
import importlib.util, sys
for path in sys.argv[1:]:
    spec = importlib.util.spec_from_file_location("decay_fast", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    print(f'{module.simulate_many([1])["X"][0, 0]:.4f}', len(module._many_kernel.stats.cache_hits))
"""


def test_modules_of_one_name_are_cached_apart_and_compiled_once(tmp_path):
    paths = [tmp_path / name / "decay_fast.py" for name in ("first", "second")]
    for path, rate in zip(paths, ("X", "X^2"), strict=True):
        path.parent.mkdir()
        path.write_text(emit_fast(parse(f"compartment X = 1\nflow out: X -> @ {rate}")), encoding="utf-8")
    (tmp_path / "second" / "__pycache__").touch()  # so that nothing can be written beside that one
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}

    def start(*chosen):
        command = [sys.executable, "-c", LOAD_BY_PATH, *chosen]
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)

    assert [each.communicate()[0] for each in list(map(start, paths))] == ["0.3679 0\n", "0.5000 0\n"]
    assert start(*paths).communicate()[0] == "0.3679 1\n0.5000 1\n"
