"""Queries, prevalence and tables of mutations, with nothing cached.

    python -m benchmarks.queries ROWS           beside the last commit that read every cell
    python -m benchmarks.queries ROWS alone     this code alone, for sizes that it cannot import

It uses the stores of `benchmarks.differences` or `benchmarks.pandemic`, and makes them if need be.
"""

import subprocess
import sys

import alignview
from benchmarks.common import ALIGNVIEW, HERE, WORK, measured, median, pandemic, report
from benchmarks.differences import BRIEF_SECONDS, ROUNDS, Release, releases
from benchmarks.mutations import write_genes
from benchmarks.pandemic import importing

FIELD = "country=country000"


def prepared(release: Release, table: object) -> list[str]:
    """A query of three common substitutions and a field: of bases, and of amino acids in S."""
    with alignview.open(release.store, reference="reference") as alignment:
        alignment.attach(str(table))
        alignment.attach(write_genes(), row="reference")
        some = alignment.view(filter=[{"by": "row", "in": list(range(5000))}])
        bases, amino_acids = (
            [
                each["name"]
                for each in some.mutations(0.1, amino_acids=kind)
                if each["name"][-1] != "-"
            ]
            for kind in (False, True)
        )
    in_spike = [name for name in amino_acids if name.startswith("S:")]
    # From the two ends and the middle, so that no two share a strip.
    return [
        " & ".join([*(names[at] for at in (0, len(names) // 2, -1)), FIELD])
        for names in (bases, in_spike)
    ]


def timed(release: Release, *question: str) -> float:
    times = [release.asked(*question)]
    while len(times) < ROUNDS and sum(times) < BRIEF_SECONDS:
        times.append(release.asked(*question))
    return median(times)


def main(rows: str, alone: str = "") -> None:
    maple, table = pandemic(int(rows), "maple.zst" if alone else "maple")
    then, now = releases(f"pandemic_{rows}")
    if alone:
        now = Release(HERE.parent, WORK / f"piped_{rows}.h5")
        if not now.store.exists():
            importing(int(rows), now.store)
    elif not now.store.exists():
        now.imported(maple)
    if not alone and not then.store.exists():
        generator = [sys.executable, HERE / "make_pandemic.py", rows, "--fasta"]
        with subprocess.Popen(generator, stdout=subprocess.PIPE) as source:
            measured([*ALIGNVIEW, "import", "-", "-o", then.store], source.stdout, then.folder)
    bases, amino_acids = prepared(now, table)
    residue, counts = (0, 0) if alone else (timed(then, "residue"), timed(then, "counts"))
    for what, baseline, target, *question in [
        (f"The query {bases}", residue, "1, aim 0.2", "query", bases),
        ("Its prevalence by month", residue, "2", "prevalence", bases),
        (f"The query {amino_acids}", residue, "1, aim 0.2", "query", amino_acids),
        ("Its prevalence by month", residue, "2", "prevalence", amino_acids),
        ("A residue filter", residue, "", "residue"),
        ("A subset's table of mutations", counts, "0.04", "mutations"),
        ("Its table of the amino acids of ORF1a and S", counts, "", "mutations", "amino acids"),
    ]:
        seconds = timed(now, *question)
        ratio = f"{seconds / baseline:.3f} of {baseline:.3g} s: " if baseline else ""
        report(what, f"{ratio}{seconds:.3g} s", "" if alone else target)


if __name__ == "__main__":
    main(*sys.argv[1:])
