"""Whole commands, beside the time that Python takes to import SymPy and SciPy's integrators.

python benchmarks/commands.py
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from chain_model import chain

import seirc

ROUNDS = 5
PAPERS = sorted((Path(__file__).resolve().parent.parent / "models").glob("*.seir"))
BASELINE = ["-c", "import sympy, scipy.integrate"]


def run(words: list[str], folder: Path) -> tuple[float, float]:
    """Seconds, and the peak resident memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *words], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"failed: {' '.join(words)}")
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def staged(folder: Path, stages: int) -> str:
    (folder / "stages.seir").write_text(chain(stages))
    return "stages.seir"


def grouped(folder: Path, groups: int) -> str:
    """SEIR in groups, with a dense, made-up contact matrix in a CSV file."""

    def contacts(a: int, b: int) -> str:
        return f"{(1 + (7 * a + 3 * b) % 5 / 10) * (4 / (1 + abs(a - b)) + 8 / groups):.6f}"

    rows = (",".join(contacts(a, b) for b in range(groups)) for a in range(groups))
    (folder / f"contacts{groups}.csv").write_text("\n".join(rows))
    (folder / f"groups{groups}.seir").write_text(f"""
time 0..300 day
index age = 1..{groups}
compartment S[age] = 9990, E[age], I[age] = 10, R[age]
parameter C[age, age] = csv("contacts{groups}.csv"), q = 0.02, sigma = 0.25, gamma = 0.2
let N[a in age] = S[a] + E[a] + I[a] + R[a]
flow infection[a in age]: S[a] -> E[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
flow onset[a in age]: E[a] -> I[a] @ sigma*E[a]
flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
""")
    return f"groups{groups}.seir"


def main() -> None:
    compileall.compile_dir(Path(seirc.__file__).parent, quiet=1)  # as pip has done for SymPy and SciPy
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = [
            *((f"compile {path.stem}", ["compile", str(path)], "3 times, 300 MB") for path in PAPERS),
            ("analyze 20 stages", ["analyze", staged(folder, 20)], "5 times"),
            ("compile 16 groups", ["compile", grouped(folder, 16)], "5 times"),
            ("compile 160 groups", ["compile", grouped(folder, 160)], "25 times, 1 GB"),
        ]
        print(f"{'':24} {'seconds':>8} {'import':>7} {'ratio':>6} {'MB':>5}  target")
        for title, words, target in jobs:
            rounds = [(run(BASELINE, folder), run(["-m", "seirc", *words], folder)) for _ in range(ROUNDS)]
            baseline, seconds = (statistics.median(each[side][0] for each in rounds) for side in (0, 1))
            memory = max(each[1][1] for each in rounds)
            print(
                f"{title:24} {seconds:8.2f} {baseline:7.2f} {seconds / baseline:6.1f} {memory:5.0f}  {target}"
            )


if __name__ == "__main__":
    main()
