"""The memory that the other formats take at large sizes."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import ALIGNVIEW, WORK, measured, report

LETTERS = np.frombuffer(b"ACDEFGHIKLMNPQRSTVWY-", np.uint8)
DEEP = 2_000_000


def _rows(width: int) -> list[bytes]:
    return [row.tobytes() for row in np.random.default_rng(0).choice(LETTERS, (1000, width))]


def stockholm() -> Iterator[bytes]:
    rows = _rows(50)
    yield b"# STOCKHOLM 1.0\n"
    for fact in (b"AC A0A000", b"DE a protein"):
        yield from (b"#=GS UniRef%d/1-100 %b\n" % (row, fact) for row in range(DEEP))
    for _ in range(2):
        yield b"\n"
        for row in range(DEEP):
            name = b"UniRef%d/1-100" % row
            yield b"%b %b\n#=GR %b PP %b\n" % (name, rows[row % 1000], name, b"9" * 50)
    yield b"//\n"


def a3m() -> Iterator[bytes]:
    rows = _rows(50)
    return (
        b">UniRef%d\n%bkv%b\n" % (row, rows[row % 1000], rows[row % 997]) for row in range(DEEP)
    )


def phylip() -> Iterator[bytes]:
    rows, blocks = _rows(1000), 100_000
    yield b"6 %d\n" % (1000 * blocks)
    for block in range(blocks):
        for row in range(6):
            yield (b"" if block else b"taxon%d    " % row) + rows[(block + row) % 1000] + b"\n"
        yield b"\n"


def main() -> None:
    source, target = WORK / "large.a3m", WORK / "large.h5"
    WORK.mkdir(parents=True, exist_ok=True)
    for name, lines in [
        (f"Stockholm {DEEP:,} × 100, in two blocks, with #=GS and #=GR", stockholm),
        (f"A3M {DEEP:,} × 100", a3m),
        ("PHYLIP 6 × 100,000,000, interleaved", phylip),
    ]:
        with source.open("wb") as file:
            file.writelines(lines())
        cost = measured([*ALIGNVIEW, "import", source, "-o", target, "--force"])
        report(f"Import {name}", f"{cost.megabytes:.0f} MB; {cost.seconds:.0f} s", "512 MB")
        if lines is stockholm:
            cost = measured([*ALIGNVIEW, "export", target, "--format", "stockholm"])
            report("Export that again", f"{cost.megabytes:.0f} MB; {cost.seconds:.0f} s", "512 MB")
    source.unlink()
    target.unlink()


if __name__ == "__main__":
    main()
