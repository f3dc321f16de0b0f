"""The painted translation, as the alignment grows."""

import time
import urllib.request
from pathlib import Path

import alignview
from benchmarks.common import (
    WORK,
    forget_extras,
    label,
    median,
    report,
    routes,
    serving,
    store,
)

SHAPES = [("viral", 2_000, 29_903), ("viral", 100_000, 29_903)]
#: The places of SARS-CoV-2's two longest proteins.
GENES = {"ORF1a": (266, 13_468), "S": (21_563, 25_384)}
FIRST_FEATURE, BAND, TILE = 6, 128, 256


def _fetching(url: str) -> float:
    began = time.perf_counter()
    with urllib.request.urlopen(url) as response:
        response.read()
    return time.perf_counter() - began


def write_genes() -> Path:
    lines = (f"x\t.\tCDS\t{a}\t{b}\t.\t+\t0\tgene={name}\n" for name, (a, b) in GENES.items())
    WORK.mkdir(parents=True, exist_ok=True)
    (WORK / "genes.gff3").write_text("".join(lines))
    return WORK / "genes.gff3"


def main() -> None:
    firsts: dict[str, list[float]] = {name: [] for name in GENES}
    for shape in SHAPES:
        alignment = alignview.open(store(shape))
        with serving(store(shape)) as (url, _):
            alignment.attach(write_genes(), row=alignment.names(slice(0, 1))[0])
            for index, (name, (start, _)) in enumerate(GENES.items(), FIRST_FEATURE):
                layer = f"{routes(url)}/tiles/amino/{index}/0/0"
                bands = range(0, shape[1] // BAND, shape[1] // BAND // 15)
                times = [
                    [_fetching(f"{layer}/{band}/{start // TILE + at}") for at in (1, 2)]
                    for band in bands
                ]
                first, later = (1000 * median(each) for each in zip(*times, strict=True))
                firsts[name].append(first)
                report(
                    f"A band's first tile of {name}, and its next, {label(shape)}",
                    f"{first:.0f} ms, {later:.0f} ms",
                )
        forget_extras(store(shape))
    for name, (small, large) in firsts.items():
        report(
            f"The first tile of {name}, the larger against the smaller",
            f"{large / small:.2f}×",
            "1.5×",
        )


if __name__ == "__main__":
    main()
