"""alignview beside react-msaview and Nightingale, on the same input and the same wheel events.

It needs Node, and installs the peers from npm into the work folder.
"""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Page

from benchmarks.browser import browser_megabytes, first_paint, tab
from benchmarks.common import HERE, WORK, fasta, median, p95, report, serving, store

SHAPE = ("viral", 10_000, 29_903)
PEERS = WORK / "peers"
ROUNDS = 3


def install() -> None:
    def npm(*arguments: str) -> None:
        subprocess.run(["npm", *arguments], cwd=PEERS, check=True, stdout=subprocess.DEVNULL)

    PEERS.mkdir(parents=True, exist_ok=True)
    if not (PEERS / "package").exists():
        (PEERS / "package.json").write_text("{}")
        npm("install", "@nightingale-elements/nightingale-msa@5.11.0", "esbuild")
        # Only its ready-made bundle is used, which spares resolving its dependencies.
        npm("pack", "react-msaview@5.6.3")
        shutil.unpack_archive(PEERS / "react-msaview-5.6.3.tgz", PEERS)
    (PEERS / "entry.js").write_text('import "@nightingale-elements/nightingale-msa";')
    npm(
        "exec",
        "--",
        "esbuild",
        "entry.js",
        "--bundle",
        "--minify",
        "--ignore-annotations",
        "--outfile=nightingale.js",
    )
    shutil.copy(HERE / "peers.js", PEERS)
    for name, script in [
        ("react-msaview", "package/bundle/index.js"),
        ("nightingale", "nightingale.js"),
    ]:
        scripts = "".join(f'<script src="{path}"></script>' for path in (script, "peers.js"))
        (PEERS / f"{name}.html").write_text(f'<!doctype html><meta charset="utf-8"><body>{scripts}')
    (PEERS / "input.fasta").unlink(missing_ok=True)
    (PEERS / "input.fasta").symlink_to(fasta(SHAPE))


@contextmanager
def serving_peers() -> Iterator[str]:
    command = [sys.executable, "-u", "-m", "http.server", "0", "--bind", "127.0.0.1"]
    server = subprocess.Popen(
        command, cwd=PEERS, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )
    try:
        yield server.stdout.readline().split("(")[1].split(")")[0]
    finally:
        server.terminate()


def use(page: Page, url: str, blank: float) -> tuple[float, float, float]:
    """Seconds to residues, the 95th-percentile frame under 180 wheel events, and peak memory."""
    seconds = first_paint(page, url) / 1000
    sizes = [browser_megabytes()]
    time.sleep(2)
    page.mouse.move(700, 500)
    page.evaluate("void (window.recording = probe.record())")
    began = time.perf_counter()
    for event in range(180):
        page.mouse.wheel(0, 50)
        time.sleep(max(0, began + (event + 1) / 60 - time.perf_counter()))
    frames = page.evaluate("recording()")
    return seconds, p95(frames), max(*sizes, browser_megabytes()) - blank


def rounds(url: str) -> list[float]:
    results = []
    for _ in range(ROUNDS):
        with tab() as page:
            results.append(use(page, url, browser_megabytes()))
    return [median(values) for values in zip(*results, strict=True)]


def from_command() -> float:
    with tab() as page:
        began = time.time()
        with serving(fasta(SHAPE)) as (url, _):
            shown = first_paint(page, url) + page.evaluate("performance.timeOrigin")
    return shown / 1000 - began


def from_upload() -> float:
    with serving() as (url, _), tab() as page:
        page.goto(url)
        page.evaluate("addEventListener('change', () => (window.chosen = performance.now()), true)")
        page.locator("input[type=file]").set_input_files(fasta(SHAPE))
        return page.evaluate("probe.firstResidues.then((time) => time - window.chosen)") / 1000


def main() -> None:
    install()
    with serving_peers() as root:
        peers = {name: rounds(f"{root}{name}.html") for name in ("react-msaview", "nightingale")}
    with serving(store(SHAPE)) as (url, _):
        ours = rounds(url)
    for name, figures in {**peers, "alignview": ours}.items():
        report(name, "{:.2f} s to residues, frame {:.1f} ms, {:.0f} MB".format(*figures))
    best = [min(values) for values in zip(*peers.values(), strict=True)]
    command = median([from_command() for _ in range(ROUNDS)])
    report(
        "From the command to residues",
        f"{best[0] / command:.2f}× sooner ({command:.2f} s)",
        "3×, 2 s",
    )
    report(
        "From an upload to residues",
        f"{median([from_upload() for _ in range(ROUNDS)]):.2f} s",
        "2 s",
    )
    report("From page load to residues", f"{best[0] / ours[0]:.1f}× sooner", "8×")
    report("Frame time", f"{ours[1] / best[1]:.2f}× the better peer's", "0.6×")
    report("Browser memory", f"{ours[2] / best[2]:.2f}× the better peer's", "0.25×")


if __name__ == "__main__":
    main()
