"""Import speed against the baseline, and against merely reading the file."""

import sys
import time

from benchmarks.common import HERE, WORK, fasta, import_file, label, measured, median, report

ROUNDS = 3


def main() -> None:
    for shape in [("viral", 10_000, 29_903), ("protein", 200_000, 500)]:
        command = [sys.executable, HERE / "baseline_import.py", fasta(shape), WORK / "baseline.h5"]
        rounds = [(import_file(shape), measured(command)) for _ in range(ROUNDS)]
        ours, baseline = (median([pair[side].seconds for pair in rounds]) for side in (0, 1))
        started = time.perf_counter()
        with fasta(shape).open("rb", buffering=0) as file:
            while file.read(1 << 20):
                pass
        reading = time.perf_counter() - started
        name = f"Import {label(shape)}"
        report(name, f"{baseline / ours:.2f}× the baseline ({ours:.1f} s, {baseline:.1f} s)", "2×")
        report(f"{name}: peak memory", f"{max(a.megabytes for a, _ in rounds):.0f} MB", "400 MB")
        report(f"{name}: share of the speed of reading", f"{reading / ours:.1%}")


if __name__ == "__main__":
    main()
