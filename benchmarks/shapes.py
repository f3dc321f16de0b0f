"""The largest shapes. Run it with `import`, then with `view`; or with `planted`."""

import io
import subprocess
import sys

import numpy as np
from PIL import Image

import alignview
from benchmarks.browser import browser_megabytes, check_last_cell, first_paint, settle, tab
from benchmarks.common import (
    ALIGNVIEW,
    WORK,
    Shape,
    family,
    import_piped,
    label,
    median,
    megabytes,
    report,
    routes,
    serving,
    store,
    timed,
)

SMALL = ("viral", 1_000, 1_600)
LARGE = [
    ("viral", 100_000, 29_903),
    ("viral", 1_000_000, 29_903),
    ("protein", 10_000_000, 100),
    ("viral", 200, 5_000_000),
    ("viral", 8, 100_000_000),
]


def imports() -> None:
    for shape in (LARGE[0], *LARGE[2:]):  # `pandemic` has the million genomes.
        cost = import_piped(shape)
        rate = cost.cpu_seconds / (shape[1] * shape[2] / 1e9)
        figure = f"{cost.megabytes:.0f} MB; {cost.seconds:.0f} s, {rate:.1f} CPU s per 10⁹ cells"
        report(f"Import {label(shape)}", figure, "512 MB")


def _window_latency(url: str, shape: Shape) -> float:
    rng, times = np.random.default_rng(0), []
    for _ in range(100):
        row, col = (int(rng.integers(max(1, size - 100))) for size in shape[1:])
        query = f"row_start={row}&row_end={row + 50}&col_start={col}&col_end={col + 100}"
        times.append(1000 * timed(f"{routes(url)}/window?{query}"))
    return median(times)


def _viewing(shape: Shape) -> list[float]:
    with serving(store(shape)) as (url, server), tab() as page:
        blank, paints = browser_megabytes(), []
        for _ in range(5):
            page.goto("about:blank")
            paints.append(first_paint(page, url))
            settle(page)
        page.evaluate("probe.scroll(3000, 3, 3)")
        page.keyboard.press("0")
        settle(page)
        page.keyboard.press("1")
        settle(page)
        check_last_cell(page, alignview.open(store(shape)))
        browser = browser_megabytes() - blank
        return [_window_latency(url, shape), median(paints), megabytes(family(server)), browser]


def views() -> None:
    small = _viewing(SMALL)
    print("| Shape | Window | First paint | Server | Browser |")
    print("| {} | {:.1f} ms | {:.0f} ms | {:.0f} MB | {:.0f} MB |".format(label(SMALL), *small))
    for shape in LARGE[1:]:
        ratios = (f"{ours / base:.2f}×" for ours, base in zip(_viewing(shape), small, strict=True))
        print(f"| {label(shape)} | {' | '.join(ratios)} |", flush=True)


def planted() -> None:
    """Find one substitution among three billion cells by its pixels alone, and zoom in to it."""
    rows, row, col, path = 100_000, 71_234, 12_345, WORK / "planted.h5"
    usual = np.random.default_rng(0).choice(np.frombuffer(b"ACG", np.uint8), 29_903).tobytes()
    with subprocess.Popen(
        [*ALIGNVIEW, "import", "-", "-o", path, "--force"], stdin=subprocess.PIPE
    ) as importer:
        for index in range(rows):
            importer.stdin.write(
                b">s%d\n%b\n"
                % (index, usual[:col] + b"T" + usual[col + 1 :] if index == row else usual)
            )
    with serving(path) as (url, _), tab() as page:
        first_paint(page, url)
        page.keyboard.press("0")
        settle(page)
        corner, sizes = page.locator(".cells").bounding_box(), []
        while not page.evaluate("probe.stage().scene.detail.cells"):
            pixels = np.asarray(Image.open(io.BytesIO(page.screenshot(clip=corner)))).astype(int)
            ys, xs = np.nonzero(pixels[..., 0] - pixels[..., 1] > 60)
            sizes.append(len(ys))
            page.mouse.dblclick(corner["x"] + xs.mean(), corner["y"] + ys.mean())
            page.mouse.move(0, 0)
            settle(page)
        letter = page.evaluate(f"probe.stage().scene.tiles.residue({row}, {col})")
    report(
        "One substitution in 100,000 × 29,903",
        f"{sizes[0]} pixels at fit-all; {len(sizes)} double clicks reach its {letter}",
    )


if __name__ == "__main__":
    {"import": imports, "view": views, "planted": planted}[sys.argv[1]]()
