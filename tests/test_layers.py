import ast
import subprocess
import sys

# Each may import those before it.
LAYERS = [
    *("version", "limits", "diagnostics", "progress", "extras", "files", "syntax", "model", "document"),
    *("sbml", "analysis", "emit", "study", "review", "findings", "report", "pipeline", "starters"),
    *("api", "cli", "__init__", "__main__"),
]


def test_imports_run_one_way_and_only_the_command_line_prints(root):
    faults = []
    for path in (root / "seirc").rglob("*.py"):
        own = path.relative_to(root / "seirc").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").partition(".")[0] == "seirc":
                reached = [f"{node.module}.{each.name}".split(".")[1] for each in node.names]
                faults += [
                    f"{path} imports {each}" for each in reached if LAYERS.index(each) > LAYERS.index(own)
                ]
            called = (
                getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""
            )
            if called in ("eval", "sympify", "parse_expr") or (called == "print" and own != "cli"):
                faults.append(f"{path} calls {called}")
    assert faults == []


def test_help_imports_no_heavy_library():
    script = """
import contextlib, sys
from seirc.cli.main import COMMANDS, main
for words in (["--help"], ["--version"], *([name, "--help"] for name in COMMANDS)):
    with contextlib.suppress(SystemExit):
        main(words)
sys.exit(", ".join({"sympy", "scipy", "numba", "lark"} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
