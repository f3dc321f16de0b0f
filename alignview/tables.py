"""Column statistics as TSV."""

from collections.abc import Iterator

import numpy as np

from alignview.residues import Array
from alignview.spans import Span
from alignview.store.reader import Store

COLUMNS_AT_ONCE = 16384


def as_text(text: str) -> str:
    """A cell that a spreadsheet will not run as a formula. A lone "-" is a gap, and harmless."""
    text = " ".join(text.replace('"', "'").split())
    return f"'{text}" if text != "-" and text.startswith(("=", "+", "-", "@")) else text


def _numbers(values: Array) -> list[str]:
    return ["" if value != value else f"{value:.6g}" for value in values.tolist()]


def stats_table(store: Store, cols: Span, correction: bool = False) -> Iterator[bytes]:
    fields = ["column", "consensus", "entropy", "information", "gap_fraction"]
    fields += ["gap" if symbol == "-" else symbol for symbol in store.symbols]
    yield ("\t".join(map(as_text, fields + store.track_names)) + "\n").encode()
    for piece in cols.pieces(COLUMNS_AT_ONCE):
        stats = store.stats(piece, correction)
        table = [
            map(str, np.arange(piece.start + 1, piece.end + 1).tolist()),
            stats.consensus,
            *map(_numbers, (stats.entropy, stats.information, stats.gap_fraction)),
            *(map(str, counts.tolist()) for counts in stats.counts.values()),
            *(map(as_text, values) for values in store.tracks(piece).values()),
        ]
        yield "".join("\t".join(line) + "\n" for line in zip(*table, strict=True)).encode()
