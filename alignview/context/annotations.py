"""Features, mapped through their row's gaps onto columns. NEXUS charsets are shown the same way."""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict
from itertools import chain, islice
from typing import Any

import numpy as np

from alignview.analysis.numbering import numbering
from alignview.context import feature_files
from alignview.context.attached import EXAMPLES, AttachOptions, lines_of, load
from alignview.context.feature_files import Feature
from alignview.context.name_matching import NameIndex
from alignview.errors import AlignviewError, counted, quoted
from alignview.formats.reading import Reading
from alignview.matrix import Matrix
from alignview.memory import kept
from alignview.residues import Array
from alignview.spans import Span
from alignview.store.packed_text import PackedTexts, pack_texts
from alignview.store.reader import Store
from alignview.store.sidecar import Pack

Placed = dict[str, Any]
LANES = 3
MOST_IN_A_TILE = 500


def format_of(start: str) -> str | None:
    if re.search(r"(?m)^LOCUS\s", start):
        return "genbank"
    if re.search(
        r"(?m)^\s*(##gff-version|\S+\t[^\t]*\t[^\t]+\t\d+\t\d+\t\S+\t[-+.?]\t[012.])", start
    ):
        return "gff"
    lines = [
        line
        for line in start.split("\n", 20)[:20]
        if line.strip() and not line.startswith(("#", "track ", "browser "))
    ]
    spans = [re.match(r"\S+[ \t]+(\d{1,15})[ \t]+(\d{1,15})(\s|$)", line) for line in lines]
    return "bed" if spans and all(span and int(span[1]) <= int(span[2]) for span in spans) else None


def _rows_of(
    store: Store, sequences: list[str], reading: Reading, chosen: str | None
) -> dict[str, int]:
    """The row of each sequence. An accession may have its version on one side only."""
    index = NameIndex(store)
    rows: dict[str, int] = {}
    for spellings in (
        ([chosen] * len(sequences),)
        if chosen
        else (
            sequences,
            [re.sub(r"\.\d+$", "", s) for s in sequences],
            [f"{s}.1" for s in sequences],
        )
    ):
        entries = index.match(spellings).entries
        for entry, row in zip(*np.unique(entries, return_index=True), strict=True):
            if entry >= 0:
                for sequence in sequences if chosen else [sequences[entry]]:
                    rows.setdefault(sequence, int(row))
    if not rows:
        raise AlignviewError(
            f"{reading.name}: no row is named {quoted(chosen or sequences[0])}. "
            "Name the row that these features are on with the row option."
        )
    return rows


def _without_repeats(features: list[Feature]) -> list[Feature]:
    """A gene, its transcript and its CDS would be three bars for one thing."""
    coding = {(f.sequence, f.name) for f in features if f.type == "CDS"}
    return [
        f
        for f in features
        if not (f.type in ("gene", "mRNA") and (f.sequence, f.name) in coding)
        and not (coding and f.type == "exon")
    ]


def read(store: Store, blocks: Iterator[str], reading: Reading, options: AttachOptions) -> Pack:
    start = next(blocks)
    reader = {"gff": feature_files.gff, "genbank": feature_files.genbank}.get(
        format_of(start[: 1 << 16]) or "", feature_files.bed
    )
    features = list(
        islice(reader(lines_of(chain([start], blocks)), reading), reading.limits.features + 1)
    )
    reading.limits.check("features", len(features), f"{reading.name}: the file has", "features")
    if not features:
        raise AlignviewError(
            f"{reading.name}: there are no features here. Attach GFF3, GenBank or BED."
        )
    sequences = list(dict.fromkeys(feature.sequence for feature in features))
    rows = _rows_of(store, sequences, reading, options.row)
    placed, outside = [], []
    for feature in _without_repeats([f for f in features if f.sequence in rows]):
        own = numbering(store, rows[feature.sequence])
        ends = own.indices_of(np.array(feature.segments) + np.array([1, 0]))
        if ends.min() < 0 or ends.max() >= own.length:
            outside.append(feature.name)
            continue
        # A row that is numbered downwards is the reverse complement of its sequence.
        ends = np.sort(ends, axis=1)
        fields = {key: value for key, value in asdict(feature).items() if key != "sequence"}
        placed.append(
            fields
            | {
                "row": rows[feature.sequence],
                "reverse": feature.reverse != (own.step < 0),
                "residues": (ends + np.array([0, 1])).tolist(),
                "segments": (own.columns(ends) + np.array([0, 1])).tolist(),
            }
        )
    if outside:
        some = f"{counted(len(outside), 'feature')}, such as {quoted(outside[0])},"
        cause = f"{some} ran past the row's residues"
        if not placed:
            raise AlignviewError(f"{reading.name}: {cause}. Check that they are for this row.")
        reading.findings.warn(f"Left out: {cause}.")
    extra = [name for name in sequences if name not in rows]
    report = {
        "features": len(placed),
        "matched": len(set(rows.values())),
        "extra": len(extra),
        "extra_names": extra[:EXAMPLES],
    }
    pack = _packed(placed)
    return Pack(pack.arrays, pack.about | {"report": report})


def _packed(features: list[Placed]) -> Pack:
    """In order of their starts, each in the first lane that has room."""
    for feature in features:
        feature["col_start"] = min(segment[0] for segment in feature["segments"])
        feature["col_end"] = max(segment[1] for segment in feature["segments"])
    features.sort(key=lambda feature: (feature["col_start"], -feature["col_end"]))
    reached = [0] * LANES
    for index, feature in enumerate(features):
        free = [lane for lane, end in enumerate(reached) if end <= feature["col_start"]]
        lane = free[0] if free else reached.index(min(reached))
        reached[lane] = max(reached[lane], feature["col_end"])
        feature |= {"index": index, "lane": lane}
    arrays: dict[str, Array] = {
        "spans": np.array([[f["col_start"], f["col_end"]] for f in features], np.int64).reshape(
            -1, 2
        ),
        "coding": np.array([f["type"] == "CDS" for f in features], np.uint8),
        **pack_texts("names", [f["name"] for f in features]),
        **pack_texts("features", [json.dumps(f) for f in features]),
    }
    return Pack(arrays, {"lanes": sum(end > 0 for end in reached)})


class Features:
    def __init__(self, pack: Pack) -> None:
        self._spans = pack.arrays["spans"]
        self._texts, self._names = (
            PackedTexts(pack.arrays, name) for name in ("features", "names")
        )
        self.coding: Array = np.flatnonzero(pack.arrays["coding"])
        self.lanes: int = pack.about["lanes"]

    def __len__(self) -> int:
        return len(self._spans)

    def __getitem__(self, index: int) -> Placed:
        return dict(json.loads(self._texts[index]))

    def named(self, text: str, limit: int) -> list[int]:
        """Those whose names hold a text, with exact names first."""
        wanted = text.lower()
        found = [at for at in range(len(self)) if wanted in self._names[at].lower()]
        return sorted(found, key=lambda at: self._names[at].lower() != wanted)[:limit]

    def shown(self, matrix: Matrix, index: int) -> Placed:
        """A feature in the columns of a view."""
        feature = self[index]
        feature.pop("residues", None)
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
    return Features(load(store, "annotations") or _packed([]))


@kept(8)
def partitions(store: Store) -> Features:
    features = []
    for name, ranges in store.partitions.items():
        steps = {step for _, _, step in ranges} - {1}
        label = f"{name} (1 in {min(steps)})" if steps else name
        features.append(
            {"name": label, "type": "partition", "segments": [list(part[:2]) for part in ranges]}
        )
    return Features(_packed(features))
