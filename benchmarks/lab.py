"""A hundred viewers at once, and the first screen of a remote store. All of it is on loopback."""

import json
import random
import threading
import time
import zlib

import websocket

import alignview
from benchmarks.browser import first_paint, settle, tab
from benchmarks.common import WORK, family, megabytes, p95, report, routes, serving, store
from tests.helpers.files_over_http import serving_files

SHAPE = ("viral", 100_000, 29_903)
VIEWERS, SECONDS = 100, 120
HEIGHT, WIDTH = 38, 80


class Viewer(threading.Thread):
    """Scrolls a screen a second, and times each screen until it holds all of it."""

    def __init__(self, url: str, seed: int) -> None:
        super().__init__(daemon=True)
        self._url, self._rng = url, random.Random(seed)
        self.times: list[float] = []
        self.checksums: dict[str, int] = {}
        self.errors: list[object] = []
        self._held: set[str] = set()
        self._received = 0

    def run(self) -> None:
        rng = self._rng
        row, col = rng.randrange(SHAPE[1] // 2), rng.randrange(SHAPE[2] // 2)
        down, across = rng.choice([(HEIGHT, 0), (0, WIDTH)])
        time.sleep(rng.random())
        try:
            ws, began = websocket.create_connection(self._url, 30), time.perf_counter()
            for second in range(SECONDS):
                self._show(
                    ws,
                    row + second * down,
                    col + second * across,
                    [down, across],
                    began + second + 1,
                )
            ws.close()
        except (OSError, websocket.WebSocketException) as error:
            self.errors.append(error)

    def _show(
        self, ws: websocket.WebSocket, row: int, col: int, velocity: list[int], until: float
    ) -> None:
        bounds = {
            "row_start": row,
            "row_end": row + HEIGHT,
            "col_start": col,
            "col_end": col + WIDTH,
        }
        rows, cols = (row, row + HEIGHT - 1), (col, col + WIDTH - 1)
        needed = {f"cells/{r // 256}/{c // 256}" for r in rows for c in cols}
        needed |= {f"names/0/{r // 64}/0" for r in rows} | {f"columns/0/{c // 128}" for c in cols}
        asked, answered, timed = time.perf_counter(), False, False
        ws.send(
            json.dumps(
                {"type": "viewport", "velocity": velocity, "received": self._received, **bounds}
            )
        )
        while not timed or time.perf_counter() < until:
            ws.settimeout(max(0.001, until - time.perf_counter()) if timed else 30)
            try:
                message = ws.recv()
            except websocket.WebSocketTimeoutException:
                if timed:
                    return
                raise
            if isinstance(message, bytes):
                self._take(message)
            elif json.loads(message)["type"] == "error":
                self.errors.append(message)
            else:
                answered |= json.loads(message)["type"] == "boundaries"
            if answered and not timed and needed <= self._held:
                timed = True
                self.times.append(1000 * (time.perf_counter() - asked))

    def _take(self, frame: bytes) -> None:
        length = int.from_bytes(frame[:4], "little")
        key = json.loads(frame[4 : 4 + length])["key"]
        self._received += 1
        self._held.add(key)
        if key.startswith("cells"):
            self.checksums[key] = zlib.crc32(zlib.decompress(frame[4 + length :]))


def crowd() -> None:
    with serving(store(SHAPE)) as (url, server):
        viewers = [
            Viewer(f"{routes(url)}/stream".replace("http", "ws"), seed) for seed in range(VIEWERS)
        ]
        for viewer in viewers:
            viewer.start()
        sizes = []
        for _ in range(4):
            time.sleep(SECONDS / 4 - 1)
            sizes.append(f"{megabytes(family(server)):.0f}")
        for viewer in viewers:
            viewer.join(60)
    alignment, wrong, checked = alignview.open(store(SHAPE)), 0, 0
    for key, checksum in (pair for viewer in viewers for pair in viewer.checksums.items()):
        rows, cols = (slice(256 * int(at), 256 * int(at) + 256) for at in key.split("/")[1:])
        checked += 1
        wrong += zlib.crc32(alignment.window(rows, cols).tobytes()) != checksum
    times = [each for viewer in viewers for each in viewer.times]
    errors = sum(len(viewer.errors) for viewer in viewers)
    report(
        f"{VIEWERS} viewers: errors, wrong tiles",
        f"{errors} in {len(times):,} screens, {wrong} of {checked:,}",
        "0",
    )
    report(f"{VIEWERS} viewers: delivery of a screen", f"{p95(times):.0f} ms", "100 ms")
    report(f"{VIEWERS} viewers: server memory, each half minute", f"{', '.join(sizes)} MB", "flat")


def remote() -> None:
    with (
        serving_files(WORK) as web,
        serving(f"{web.url}/{store(SHAPE).name}") as (url, _),
        tab() as page,
    ):
        first_paint(page, url)
        settle(page)
        figure = f"{len(web.sizes)} requests, {sum(web.sizes) / 1e6:.1f} MB"
        report(
            "A remote store of 3 GB: opening it, the first screen and its buffer",
            figure,
            "20, 5 MB",
        )


if __name__ == "__main__":
    remote()
    crowd()
