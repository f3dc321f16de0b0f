"""Replies that several routes give."""

import io
import re
from collections.abc import Iterable
from typing import Any, TypedDict

import numpy as np
from flask import Response

from alignview.core.residues import Array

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
