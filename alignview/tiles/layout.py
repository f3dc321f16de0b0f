"""What a client must know to ask for tiles and to read them."""

import os
from contextlib import suppress
from dataclasses import astuple
from typing import Any

from alignview.attachments.attached import load
from alignview.attachments.genes.features import genes, partitions
from alignview.attachments.reports import reports, summary
from alignview.attachments.tables import metadata
from alignview.core.errors import StoreError
from alignview.core.options import ATTACHMENTS
from alignview.core.residues import STANDARD
from alignview.core.spec import short_id
from alignview.edits.aligning import looks_unaligned
from alignview.edits.edited import state_of
from alignview.runtime.assets import schemes
from alignview.runtime.workspace import SUFFIX
from alignview.store.reader import PREVIEW, Matrix, Store
from alignview.tiles import branches
from alignview.tiles.changes.planes import marked_level
from alignview.tiles.kinds import KINDS, extents
from alignview.tiles.start import start_column
from alignview.views.view import View


def revision_of(matrix: Matrix) -> str:
    """The same for as long as every tile is."""
    stamps = [matrix.base.sidecar.stamp(kind) for kind in ATTACHMENTS]
    return short_id(f"{matrix.revision} {stamps}".encode())


def _attached(matrix: Matrix) -> dict[str, Any]:
    store, found = matrix.base, reports(matrix.base)
    sound = {kind for kind, report in found.items() if "error" not in report}
    tracks = load(store, "tracks") if "tracks" in sound else None
    tree = load(store, "tree") if "tree" in sound else None
    reference = found["reference"] if "reference" in sound else None
    return {
        "reference": reference and {"name": reference["sequence"], "row": reference["row"]},
        "attachments": [report | {"summary": summary(report)} for report in found.values()],
        "fields": metadata.fields_of(store) if "metadata" in sound else [],
        "tree": tree
        and {
            "drawn": branches.is_drawable(matrix),
            "measured": tree.about["measured"],
            "collapsed": branches.collapsed(matrix),
        },
        "lanes": [
            genes(store).lanes if "annotations" in sound else 0,
            partitions(store).lanes,
        ],
        "proteins": len(genes(store).proteins) if "annotations" in sound else 0,
        "values": tracks.about["tracks"] if tracks else [],
    }


def edit_keys(store: Store) -> dict[str, Any]:
    """What differs between two versions that number their rows, columns or features otherwise."""
    state, names = state_of(store), b""
    with suppress(StoreError):
        arrays = genes(store).pack.arrays
        names = arrays["names_bytes"].tobytes() + arrays["coding"].tobytes()
    keys = {"rows": state.rows.key, "columns": state.columns.key, "features": short_id(names)}
    return {"marked": state.marked, **keys}


def layout(matrix: Matrix) -> dict[str, Any]:
    store, view = matrix.base, matrix if isinstance(matrix, View) else None
    return {
        "name": store.name,
        "rows": matrix.shape[0],
        "columns": matrix.shape[1],
        "store_shape": store.shape,
        "alphabet": store.alphabet,
        "standard": STANDARD[store.alphabet],
        "revision": revision_of(matrix),
        "provisional": str(store.path).endswith(f"{SUFFIX}{os.sep}{PREVIEW}"),
        "warnings": store.warnings,
        "view": view and {"id": view.id, "spec": view.spec},
        "extents": {word: list(map(astuple, extents(word, matrix))) for word in KINDS},
        "top_level": KINDS["overview"].top(matrix),
        "marked_level": marked_level(store.original),
        "start_column": 0 if view else start_column(store),
        "unaligned": looks_unaligned(store),
        "tracks": store.track_names,
        "has_insertions": store.insertions is not None,
        "schemes": schemes(),
        **_attached(matrix),
    }
