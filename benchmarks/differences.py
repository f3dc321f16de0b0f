"""Answers from differences, against the last commit that read every cell.

    python -m benchmarks.differences pandemic ROWS | mpox | protein

It needs git, seqkit, and for mpox the samples in ALIGNVIEW_SAMPLES.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import alignview
from benchmarks.browser import first_paint, paint_time, settle, tab
from benchmarks.common import (
    ALIGNVIEW,
    HERE,
    WORK,
    checked_out,
    fasta,
    forget_extras,
    measured,
    median,
    pandemic,
    report,
    request,
    routes,
    serving,
    write_tree,
)
from benchmarks.viewing import FRAME, frames

BASELINE = "2701855"
BY_IDENTITY = {"sort": [{"by": "identity", "to": 1, "descending": True}]}
BY_NAME = {"filter": [{"by": "name", "contains": "1"}]}
#: A timing is repeated, for its median, until it has taken this long or has had its rounds.
BRIEF_SECONDS = 15
ROUNDS = 5


@dataclass(frozen=True)
class Release:
    """`python -m` takes the package from the folder that it is run in."""

    folder: Path
    store: Path

    def imported(self, source: Path) -> float:
        forget_extras(self.store)
        self.store.unlink(missing_ok=True)
        command = [*ALIGNVIEW, "import", source, "-o", self.store]
        return measured(command, folder=self.folder).seconds

    def forget(self) -> None:
        for cache in self.store.parent.glob(f"{self.store.name}.extras/*/cache"):
            shutil.rmtree(cache)

    def asked(self, *question: object) -> float:
        self.forget()
        command = [sys.executable, HERE / "questions.py", self.store, *question]
        path = {"PYTHONPATH": str(self.folder)}
        return float(subprocess.check_output(list(map(str, command)), env=os.environ | path))

    def searched(self, motif: str) -> float:
        command = [*ALIGNVIEW, "search", self.store, "--motif", motif]
        return measured(command, folder=self.folder).seconds

    def overview(self, spec: dict[str, object]) -> float:
        with serving(self.store, folder=self.folder) as (url, _), tab() as page:
            first_paint(page, url)
            page.keyboard.press("0")
            settle(page)
            return page.evaluate("probe.wholeOverview", spec) / 1000


def releases(name: str) -> list[Release]:
    folder = checked_out(BASELINE)
    return [Release(folder, WORK / f"{name}_then.h5"), Release(HERE.parent, WORK / f"{name}.h5")]


def compared(
    both: Sequence[Release], what: str, target: str, timing: Callable[[Release], float]
) -> list[float]:
    times = [[timing(release)] for release in both]
    for _ in range(ROUNDS - 1):
        for release, own in zip(both, times, strict=True):
            if sum(own) < BRIEF_SECONDS:
                own.append(timing(release))
    return ratio(what, *map(median, times), target)


def ratio(what: str, then: float, now: float, target: str) -> list[float]:
    report(what, f"{then / now:.3g}× ({then:.3g} s, {now:.3g} s)", target)
    return [then, now]


def importing(both: Sequence[Release], source: Path, target: str) -> float:
    seconds = compared(both, "Import from FASTA", target, lambda r: r.imported(source))[0]
    then, now = (release.store.stat().st_size / 1e6 for release in both)
    report("The store's size", f"{now / then:.2f} of it ({then:,.0f} MB, {now:,.0f} MB)", "1.3")
    return seconds


def questions(both: Sequence[Release], motif: str, target: str, motif_target: str) -> None:
    for what, wanted, *question in [
        ("Sort by identity", target, "identity"),
        ("All counts of a subset", target, "counts"),
        ("First focus threshold", target, "focus"),
        ("Residue filter", "", "residue"),
        ("Sequence space", "", "space"),
        (f"Full scan for a motif of {len(motif)}", motif_target, "motif", motif),
    ]:
        compared(both, what, wanted, lambda release, asked=question: release.asked(*asked))


def changes(both: Sequence[Release], file: Path, gene: str, target: str) -> None:
    for release in both:
        release.asked("genes", file)
    compared(both, f"Amino-acid changes in {gene}", target, lambda r: r.asked("changes", gene))


def overviews(both: Sequence[Release], target: str) -> None:
    for what, spec in [("a filter", BY_NAME), ("a sort by identity", BY_IDENTITY)]:
        name = f"From {what} to its whole overview on screen"
        compared(both, name, target, lambda release, spec=spec: release.overview(spec))


def orders(store: Path) -> None:
    with serving(store) as (url, _):
        alignment = alignview.open(store)
        alignment.attach(write_tree(alignment.names()))
        start = f"{url}#row=1&col=101"  # Most rows begin with gaps, which have no colour.
        plain = paint_time(start)
        for what, spec in [
            ("a tree's order", {"sort": [{"by": "tree"}]}),
            ("identity", BY_IDENTITY),
        ]:
            ordered = f"{start}&view={request(f'{routes(url)}/views', spec)['id']}"
            report(f"First paint by {what}", f"{paint_time(ordered) / plain:.2f}× plain", "1.5×")
            with tab() as page:
                first_paint(page, ordered)
                settle(page)
                report(f"Frame by {what}", f"{frames(page, 'scroll(4000, 3, 0)'):.1f} ms", FRAME)


def motif_of(store: Path, start: int, length: int) -> str:
    return alignview.open(store).consensus(slice(start, start + length)).replace("-", "")


def of_pandemic(rows: str) -> None:
    both, target = releases(f"pandemic_{rows}"), "25×, aim 100×"
    (maple, table), source = pandemic(int(rows)), pandemic(int(rows), "fasta")[0]
    then, now = importing(both, source, "2×, aim 4×"), both[1]
    from_maple = Release(now.folder, WORK / "from_maple.h5").imported(maple)
    ratio("Import from MAPLE, against that from FASTA", then, from_maple, "4×, aim 8×")
    compared(both, "Attaching the table", "3×, aim 8×", lambda r: r.asked("attach", table))
    motif = motif_of(now.store, 15_000, 20)
    questions(both, motif, target, "8×, aim 30×")
    threads = min(4, os.cpu_count() or 1)
    theirs = measured(["seqkit", "locate", "-j", threads, "-P", "-p", motif, source]).seconds
    ratio("The search command, against seqkit", theirs, now.searched(motif), "3×")
    (WORK / "s.gff3").write_text("x\t.\tCDS\t21563\t25384\t.\t+\t0\tgene=S\n")
    changes(both, WORK / "s.gff3", "S", target)
    overviews(both, target)
    orders(now.store)


def of_mpox() -> None:
    both, samples = releases("mpox"), Path(os.environ["ALIGNVIEW_SAMPLES"])
    with (source := WORK / "mpox.fasta").open("wb") as file:
        subprocess.run(["xz", "-dc", samples / "fasta/mpox_2000.fasta.xz"], stdout=file, check=True)
    importing(both, source, "")
    questions(both, motif_of(both[1].store, 100_000, 20), "5×", "5×")
    changes(both, samples / "companions/mpox_NC_063383.gff3", "OPG210", "5×")
    overviews(both, "5×")


def of_protein() -> None:
    both = releases("protein")
    importing(both, fasta(("protein", 200_000, 500)), "0.9×")
    questions(both, motif_of(both[1].store, 200, 8), "0.9×", "0.9×")
    overviews(both, "0.9×")


if __name__ == "__main__":
    {"pandemic": of_pandemic, "mpox": of_mpox, "protein": of_protein}[sys.argv[1]](*sys.argv[2:])
