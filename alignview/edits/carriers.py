"""Finds features again on the sequence that carries them, once that has been edited."""

from collections.abc import Callable

import numpy as np

from alignview.attachments.genes.features import Placed
from alignview.core.residues import Array, Cells, gap_mask
from alignview.edits import cells
from alignview.edits.lines import MARK
from alignview.store.reader import Store

#: A shorter feature could be found in the wrong place by chance.
LEAST_SOUGHT = 20


class Carrier:
    """The sequence that features are on, before and after. Indices count its residues."""

    def __init__(
        self, store: Store, then: Cells, now: Cells, moved: Callable[[Array], Array]
    ) -> None:
        """`moved` gives the new place of each old column, or -1."""
        self._was, self.cols = (np.flatnonzero(~gap_mask(c & cells.UNMARKED)) for c in (then, now))
        self.then, self.now = then[self._was] & cells.UNMARKED, now[self.cols]
        self._store, self._moved = store, moved
        self.is_whole = self._holds(0, self.then) and len(self.then) == len(self.now)

    def _holds(self, start: int, residues: Cells) -> bool:
        """A residue that was typed over still counts as itself."""
        found = self.now[start : start + len(residues)]
        return len(found) == len(residues) and bool(((found == residues) | (found >= MARK)).all())

    def _sought(self, residues: Cells) -> int:
        text, wanted = (self.now & cells.UNMARKED).tobytes(), residues.tobytes()
        at = text.find(wanted) if len(wanted) >= LEAST_SOUGHT else -1
        return at if at >= 0 and text.find(wanted, at + 1) < 0 else -1

    def find(self, start: int, end: int) -> tuple[int, int, bool, bool]:
        """Where some residues now are, whether they are all there, and whether turned round."""
        if self.is_whole:
            return start, end, True, False
        residues, places = self.then[start:end], self._moved(self._was[start:end])
        places = places[places >= 0]
        ends = (
            self.cols.searchsorted([places[0], places[-1] + 1]) if len(places) else np.zeros(2, int)
        )
        first, last = ends.tolist()
        if last - first == len(residues) and self._holds(first, residues):
            return first, last, True, False
        ways = [residues]
        if self._store.alphabet != "protein":
            ways.append(cells.complements(self._store.alphabet)[residues[::-1]])
        for turned, way in enumerate(ways):
            if (at := self._sought(way)) >= 0:
                return at, at + len(residues), True, bool(turned)
        return first, last, False, False


def moved_feature(feature: Placed, carrier: Carrier) -> tuple[Placed | None, bool]:
    """With whether it is intact."""
    strands = feature.get("strands", "+-"[feature["reverse"]] * len(feature["residues"]))
    found = [carrier.find(*ends) for ends in feature["residues"]]
    intact = all(whole for _, _, whole, _ in found) and len({each[3] for each in found}) == 1
    left = [
        ([start, end], "+-"[(strand == "-") != turned])
        for (start, end, _, turned), strand in zip(found, strands, strict=True)
        if start < end
    ]
    if not left:
        return None, False
    residues, strands = [ends for ends, _ in left], "".join(strand for _, strand in left)
    segments = carrier.cols[np.array(residues) - [0, 1]] + [0, 1]
    return feature | {
        "residues": residues,
        "segments": segments.tolist(),
        "strands": strands,
        "reverse": strands[0] == "-",
        "col_start": int(segments.min()),
        "col_end": int(segments.max()),
        "protein": feature["protein"] and intact,
        "cut": feature.get("cut", False) or not intact,
    }, intact
