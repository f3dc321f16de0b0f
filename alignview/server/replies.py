"""Replies that several routes give."""

import io
import re
from collections.abc import Iterable
from typing import Any, TypedDict

import numpy as np
from flask import Response

from alignview.core.residues import Array
from alignview.server.service import service
from alignview.store.reader import Matrix
from alignview.tiles.layout import layout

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
    return {"id": alignment_id, **known, "warnings": warnings, "superseded_by": newer}
