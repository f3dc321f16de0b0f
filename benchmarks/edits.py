"""Keystrokes, an alignment with 1,000 edits, and aligning: python -m benchmarks.edits."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from alignview.edits import mafft
from benchmarks.browser import first_paint, settle, tab
from benchmarks.common import (
    ALIGNVIEW,
    WORK,
    Shape,
    fasta,
    label,
    measured,
    median,
    p95,
    report,
    request,
    routes,
    serving,
    store,
)

SMALL, LARGE = ("viral", 100, 1_000), ("viral", 100_000, 29_903)
OTHERS = [("protein", 200_000, 500)]
ROUNDS, KEYS_A_ROUND, EDITS = 3, 60, 1000
#: Somewhat under ten seconds of MAFFT.
UNALIGNED = ("protein", 1_300, 500)


def keystrokes(page: Page, url: str, shape: Shape, seed: int) -> list[float]:
    """Typing, inserting a gap and deleting it, in the middle of the alignment."""
    rng, (top, left) = np.random.default_rng(seed), (size // 2 - 20 for size in shape[1:])
    page.goto("about:blank")
    page.goto(f"{url}#row={top}&col={left}")
    settle(page)
    page.get_by_label("Edit", exact=True).click()
    page.get_by_role("button", name="Done").wait_for()
    times = []
    for _ in range(KEYS_A_ROUND // 3):
        cell = [top + int(rng.integers(25)), left + int(rng.integers(50))]
        held = page.evaluate(f"probe.select({cell})")
        for key in ("c" if held.upper() == "A" else "a", " ", "Backspace"):
            page.evaluate("probe.awaitEdit()")
            page.keyboard.press(key)
            times.append(page.evaluate("probe.edited"))
            # Some pauses are long enough for the minimap to be counted again.
            time.sleep(rng.choice([0.1, 0.2, 0.5, 0.8], p=[0.5, 0.3, 0.1, 0.1]))
    return times


def typing() -> None:
    times: dict[Shape, list[float]] = {shape: [] for shape in (SMALL, LARGE, *OTHERS)}
    for seed in range(ROUNDS):
        for shape, found in times.items():
            with serving(store(shape)) as (url, _), tab() as page:
                found += keystrokes(page, url, shape, seed)
    for shape, found in times.items():
        figure = f"{median(found):.0f} ms; 95th percentile {p95(found):.0f} ms"
        report(f"{label(shape)}: keystroke to cells and logo", figure, "100 ms")
    report("The large against the small", f"{p95(times[LARGE]) / p95(times[SMALL]):.2f}×", "1.5×")


def edit_often(api: str, shape: Shape) -> str:
    """Each a step of its own. Half are in the rows that are then scrolled through."""
    rng, (root, _, at) = np.random.default_rng(0), api.rpartition("/")
    for number in range(EDITS):
        row = int(rng.integers(300 if number % 2 else shape[1] - EDITS))
        column = int(rng.integers(min(400, shape[2] // 2)))
        edits = [
            {"do": "set", "row": row, "column": column, "text": "ACGT"},
            {"do": "insert_gaps", "rows": [row], "column": column, "count": 1},
            {"do": "delete_rows", "rows": [row]},
            {"do": "move_rows", "rows": [row], "to": int(rng.integers(300))},
            {"do": "rename", "row": row, "name": f"renamed{number}"},
            {"do": "insert_columns", "column": column, "count": 1},
            {"do": "delete_columns", "col_start": column, "col_end": column + 1},
        ]
        edit = edits[rng.choice(len(edits), p=[0.35, 0.35, 0.06, 0.06, 0.06, 0.06, 0.06])]
        at = request(f"{root}/{at}/edits?replace=1", {"edits": [edit]})["id"]
    return at


def reopened(library: str, alignment_id: str) -> tuple[float, float, float, float]:
    """From the command to residues; a first visit, and a later one; and a scrolling frame."""
    with tab() as page:
        began = time.perf_counter()
        with serving("--data-dir", library) as (url, _):
            first = first_paint(page, f"{url}a/{alignment_id}")
            whole = 1000 * (time.perf_counter() - began)
            settle(page)
            later = []
            for _ in range(3):
                page.goto("about:blank")
                later.append(first_paint(page, f"{url}a/{alignment_id}"))
                settle(page)
            frames = page.evaluate("probe.scroll(3000, 3, 1)")["times"]
    return whole, first, median(later), p95(frames)


def many_edits(shape: Shape) -> None:
    with tempfile.TemporaryDirectory(dir=WORK) as library:
        with serving(store(shape), "--data-dir", library) as (url, _):
            ids = url.rpartition("/")[2], edit_often(routes(url), shape)
        size = sum(path.stat().st_size for path in Path(library).glob("*.edits/*"))
        runs = np.array([[reopened(library, each) for each in ids] for _ in range(5)])
    plain, edited = np.median(runs, axis=0)
    what = f"{label(shape)}, {EDITS:,} edits"
    report(f"{what}: on disk", f"{size / 1000:.0f} kB")
    for at, name in enumerate(["command to residues", "a server's first visit", "a later visit"]):
        report(f"{what}: {name}", f"{edited[at]:.0f} ms, {edited[at] / plain[at]:.2f}×", "1.5×")
    report(f"{what}: scrolling frame", f"{edited[3]:.1f} ms", "20 ms")


def aligning() -> None:
    path = WORK / "unaligned.fasta"
    path.write_bytes(fasta(UNALIGNED).read_bytes().replace(b"-", b""))
    own, ours = [], []
    for _ in range(5):
        own.append(measured([*mafft.program().command, "--auto", "--amino", path]).seconds)
        library = tempfile.mkdtemp(dir=WORK)
        ours.append(measured([*ALIGNVIEW, "align", path, "--data-dir", library]).seconds)
        shutil.rmtree(library)
    figure = f"{median(ours):.1f} s against {median(own):.1f} s, {median(ours) / median(own):.2f}×"
    report(f"{label(UNALIGNED)}: the command align, with its import", figure, "1.2×")


def main() -> None:
    typing()
    for shape in (LARGE, *OTHERS):
        many_edits(shape)
    aligning()


if __name__ == "__main__":
    main()
