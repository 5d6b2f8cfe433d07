"""The peak memory of `seirc sweep` as its members grow to a million. The target is under 500 MB.

python benchmarks/sweep_memory.py
"""

import sys
import tempfile
from pathlib import Path

from commands import run

MODEL = Path(__file__).resolve().parent.parent / "models" / "mahto_dey_2025.seir"
VARY = ["alpha=1..3", "beta=0.3..0.7", "epsilon=0.1..0.3", "tau=0..0.1"]
MEASURES = ["R0", "peak(I)", "peak_time(I)", "final(S)", "total(infection)"]
TARGET_MB = 500


def sweep(members: int, folder: Path) -> tuple[float, float]:
    words = ["-m", "seirc", "sweep", str(MODEL), "--vary", *VARY, "--measure", *MEASURES]
    cost = run([*words, "--samples", str(members), "-o", "members.csv", "--plot", "prcc.png"], folder)
    with (folder / "members.csv").open() as rows:
        if sum(1 for _ in rows) != members + 1:
            sys.exit("the CSV does not have a row for each member")
    return cost


def main() -> None:
    print(f"{'members':>10} {'seconds':>8} {'peak MB':>8} {'of target':>10}")
    with tempfile.TemporaryDirectory() as folder:
        sweep(100, Path(folder))  # compiles the fast module, if this is its first run
        for members in (10_000, 100_000, 1_000_000):
            seconds, megabytes = sweep(members, Path(folder))
            print(
                f"{members:>10,} {seconds:>8.1f} {megabytes:>8.0f} {megabytes / TARGET_MB:>10.2f}", flush=True
            )


if __name__ == "__main__":
    main()
