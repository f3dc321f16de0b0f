"""Placed features, as they are kept and looked up. NEXUS charsets are shown the same way."""

import json
from functools import cached_property
from typing import Any

import numpy as np

from alignview.attachments.attached import load
from alignview.core.errors import AlignviewError, quoted
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.runtime.memory import kept
from alignview.store.packed_text import PackedTexts, pack_texts
from alignview.store.packs import Pack
from alignview.store.reader import Matrix, Store

Placed = dict[str, Any]
LANES = 3
MOST_IN_A_TILE = 500


def packed(features: list[Placed]) -> Pack:
    """In order of their starts, each in the first lane that has room."""
    features.sort(key=lambda feature: (feature["col_start"], -feature["col_end"]))
    reached = [0] * LANES
    for index, feature in enumerate(features):
        free = [lane for lane, end in enumerate(reached) if end <= feature["col_start"]]
        lane = free[0] if free else reached.index(min(reached))
        reached[lane] = max(reached[lane], feature["col_end"])
        feature |= {"index": index, "lane": lane}
    spans = np.array([[f["col_start"], f["col_end"]] for f in features], np.int64)
    arrays: dict[str, Array] = {
        "spans": spans.reshape(-1, 2),
        "coding": np.array([f.get("protein", False) for f in features], np.uint8),
        **pack_texts("names", [f["name"] for f in features]),
        **pack_texts("aliases", ["\n".join(f.get("aliases", [])) for f in features]),
        **pack_texts("features", [json.dumps(f) for f in features]),
    }
    return Pack(arrays, {"lanes": sum(end > 0 for end in reached)})


class Features:
    def __init__(self, pack: Pack) -> None:
        self.pack, self._spans, self._coding = pack, pack.arrays["spans"], pack.arrays["coding"]
        # Attachments of format 1 have no aliases.
        aliases = "aliases" if "aliases_bytes" in pack.arrays else "names"
        self._texts, self._names, self._aliases = (
            PackedTexts(pack.arrays, name) for name in ("features", "names", aliases)
        )
        self.lanes: int = pack.about["lanes"]

    @cached_property
    def proteins(self) -> list[int]:
        return list(np.flatnonzero(self._coding).tolist())

    def __len__(self) -> int:
        return len(self._spans)

    def __getitem__(self, index: int) -> Placed:
        return dict(json.loads(self._texts[index]), protein=bool(self._coding[index]))

    def _ranked(self, text: str) -> list[tuple[int, int]]:
        """Below 3, a protein answers to the text. At 3, another feature has it as its name."""
        wanted, found = text.lower(), []
        for at in range(len(self)):
            name = self._names[at]
            exact = [name == text, name.lower() == wanted]
            if self._coding[at]:
                exact.append(bool(text) and wanted in self._aliases[at].lower().split("\n"))
            if any(exact):
                found.append((exact.index(True) if self._coding[at] else 3, at))
            elif wanted in name.lower():
                found.append((4, at))
        return sorted(found)

    def named(self, text: str, limit: int) -> list[int]:
        """Those that answer to a text, proteins first, and then those whose names hold it."""
        return [at for _, at in self._ranked(text)[:limit]]

    def meant_by(self, text: str) -> int:
        ranked = [(rank, at) for rank, at in self._ranked(text) if rank < 4]
        best = [at for rank, at in ranked if rank == ranked[0][0]]
        if best and ranked[0][0] < 3:
            several = best if ranked[0][0] else best[:1]
        else:
            several = [
                at for at in self.proteins if self[at].get("gene", "").lower() == text.lower()
            ]
            # A gene's name also means a protein that is the whole of it, such as ORF1ab.
            spans = {tuple(self._spans[at]) for at in best if self[at]["type"] == "gene"}
            whole = [at for at in several if tuple(self._spans[at]) in spans]
            several = whole if len(whole) == 1 else several or best[:1]
        if not several:
            raise AlignviewError(f"No attached feature is named {quoted(text)}.")
        if len(several) > 1:
            names = ", ".join(quoted(self._names[at]) for at in several[:20])
            raise AlignviewError(f"{quoted(text)} has several proteins. Name one of: {names}.")
        return several[0]

    def shown(self, matrix: Matrix, index: int) -> Placed:
        """A feature in the columns of a view."""
        feature = self[index]
        feature = {key: feature[key] for key in feature if key not in ("residues", "exceptions")}
        own = matrix.own_cols(
            np.array(
                [[feature["col_start"], feature["col_end"]], *(s[:2] for s in feature["segments"])]
            )
        ).tolist()
        return feature | {"col_start": own[0][0], "col_end": own[0][1], "segments": own[1:]}

    def within(self, matrix: Matrix, cols: Span) -> list[Placed]:
        first, last = matrix.store_cols(np.array([cols.start, cols.end - 1]))
        spans = self._spans[: np.searchsorted(self._spans[:, 0], last, "right")]
        near = np.flatnonzero(spans[:, 1] > first)
        longest = near[np.argsort(spans[near, 0] - spans[near, 1], kind="stable")[:MOST_IN_A_TILE]]
        return [self.shown(matrix, index) for index in sorted(longest.tolist())]


def genes(store: Store) -> Features:
    return Features(load(store, "annotations") or packed([]))


@kept(8)
def partitions(store: Store) -> Features:
    features = []
    for name, ranges in store.partitions.items():
        steps = {step for _, _, step in ranges} - {1}
        features.append(
            {
                "name": f"{name} (1 in {min(steps)})" if steps else name,
                "type": "partition",
                "segments": [list(part[:2]) for part in ranges],
                "col_start": min(part[0] for part in ranges),
                "col_end": max(part[1] for part in ranges),
            }
        )
    return Features(packed(features))
