"""Replies that several routes give."""

import base64
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypedDict

import numpy as np
from flask import Response

from alignview.core.errors import AlignviewError
from alignview.core.residues import Array
from alignview.library.folder import Library
from alignview.runtime import gate
from alignview.server.service import service
from alignview.store.reader import Matrix
from alignview.tiles.kinds import frame
from alignview.tiles.layout import edit_keys, layout

Record = dict[str, Any]


class Progress(TypedDict):
    progress: float


def npy(values: Array) -> Response:
    file = io.BytesIO()
    np.save(file, values)
    return Response(file.getvalue(), mimetype="application/octet-stream")


def download(pieces: Iterable[bytes], name: str, extension: str, mimetype: str) -> Response:
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", name.split(".")[0])[:80].strip("_") or "alignment"
    response = Response(pieces, mimetype=mimetype)
    response.headers["Content-Disposition"] = f'attachment; filename="{stem}.{extension}"'
    return response


def layout_of(alignment_id: str, matrix: Matrix) -> Record:
    """With what the library knows of the alignment's other versions."""
    library, known = service().library, layout(matrix)
    warnings = known["warnings"] + library.left_behind(alignment_id, matrix.base)
    newer = library.successor(alignment_id)
    versions = {
        "superseded_by": newer,
        "edits": _edits_of(alignment_id, library) | edit_keys(matrix.base),
    }
    return {"id": alignment_id, **known, "warnings": warnings, **versions}


def _edits_of(alignment_id: str, library: Library) -> Record:
    """Where undo and redo lead."""
    found: Record = {"undo": None, "redo": None}
    last = library.histories.last(alignment_id)
    for step in last.step.back() if last else ():
        assert last is not None
        if last.id_of(step) == alignment_id:
            return found | {"undo": {"to": last.id_of(step.parent), "title": step.title}}
        found["redo"] = {"to": last.id_of(step), "title": step.title}
    return found


def with_tiles(known: Record, matrix: Matrix, keys: Iterable[str]) -> Record:
    """A layout with those of some tiles that are quick, so that they show before a socket opens."""
    tiles = []
    for key in keys:
        with suppress(gate.TooLongError, AlignviewError), gate.hurried():
            tiles.append(base64.b64encode(frame(matrix, key)).decode())
    return known | {"first_tiles": tiles}
