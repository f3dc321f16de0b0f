"""The largest shapes. `import` pipes each into a store; `view` compares them with a small one."""

import sys

import numpy as np

import alignview
from benchmarks.browser import browser_megabytes, first_paint, settle, tab
from benchmarks.common import (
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
LAST_CELL = """() => {
    const { scene: { camera, look }, surface } = probe.stage();
    const [y, x] = camera.axes.map((axis) => axis.edge(axis.count) - 1);
    const pixel = new Int32Array(surface.pen.getImageData(x - 1, y, 1, 1).data.buffer)[0];
    return [camera.box().row_end, camera.box().col_end, pixel, Array.from(look.plain.fills)];
}"""


def imports() -> None:
    for shape in LARGE:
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
        page.keyboard.press("Control+End")
        settle(page)
        rows, columns, pixel, fills = page.evaluate(LAST_CELL)
        last = alignview.open(store(shape)).window(slice(-1, None), slice(-1, None))[0, 0]
        if (rows, columns) != shape[1:] or pixel != fills[last]:
            raise SystemExit(f"{label(shape)}: the last cell is not on screen in its colour")
        browser = browser_megabytes() - blank
        return [_window_latency(url, shape), median(paints), megabytes(family(server)), browser]


def views() -> None:
    small = _viewing(SMALL)
    print("| Shape | Window | First paint | Server | Browser |")
    print("| {} | {:.1f} ms | {:.0f} ms | {:.0f} MB | {:.0f} MB |".format(label(SMALL), *small))
    for shape in LARGE[1:]:
        ratios = (f"{ours / base:.2f}×" for ours, base in zip(_viewing(shape), small, strict=True))
        print(f"| {label(shape)} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    {"import": imports, "view": views}[sys.argv[1]]()
