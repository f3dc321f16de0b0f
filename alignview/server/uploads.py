"""A request's file as a stream, whether it is the raw body or a multipart field."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Annotated, Any, Literal

from flask import request
from werkzeug.exceptions import ClientDisconnected
from werkzeug.sansio import multipart

from alignview.core.errors import AlignviewError, printable
from alignview.server.declaring import BYTES, From
from alignview.server.service import service

BLOCK = 1 << 18
LONGEST_NAME = 200
#: Starts to read the body, and gives the file's name and its bytes.
Receive = Callable[[], tuple[str, IO[bytes]]]


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = blocks, b""

    def read(self, size: int = -1) -> bytes:
        self._rest = self._rest or next(filter(None, self._blocks), b"")
        taken = self._rest if size < 0 else self._rest[:size]
        self._rest = self._rest[len(taken) :]
        return taken


def _received(name: Annotated[str | None, "The file's name."] = None) -> tuple[str, IO[bytes]]:
    limits = service().library.limits
    limits.check("upload_bytes", request.content_length or 0, "The upload has", "bytes")
    blocks = body_blocks("upload")
    if request.mimetype == "multipart/form-data":
        parts = _file_field(blocks, request.mimetype_params.get("boundary", ""))
        file_name = next(parts).decode()
        name, blocks = name or file_name, parts
    stream: Any = _Blocks(blocks)
    # The name is only ever shown. Stores are named by their ids.
    label = printable(re.split(r"[/\\]", name or "")[-1][:LONGEST_NAME]).strip()
    return label or "upload", stream


Upload = Annotated[
    Receive, From(_received, {"multipart/form-data": {"file": bytes}, BYTES: bytes}, lazy=True)
]


def body_blocks(what: Literal["upload", "request"]) -> Iterator[bytes]:
    """The request's body, within the limit for what it is."""
    limits, count = service().library.limits, 0
    with suppress(OSError, ClientDisconnected):
        while block := request.stream.read(BLOCK):
            count += len(block)
            limits.check(f"{what}_bytes", count, f"The {what} has", "bytes")
            yield block
        # gunicorn ends the body quietly when the client goes away.
        if count >= (request.content_length or 0):
            return
    raise AlignviewError(f"The {what} stopped after {count:,} bytes. Send it again.")


def _file_field(blocks: Iterator[bytes], boundary: str) -> Iterator[bytes]:
    """The file's name, then its bytes. Werkzeug's own parser would copy it all to disk first."""
    decoder = multipart.MultipartDecoder(boundary.encode(), 16 * BLOCK, max_parts=100)
    inside = False
    with suppress(ValueError):
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.NeedData):
                decoder.receive_data(next(blocks, None))
            elif isinstance(event, multipart.File | multipart.Field) and event.name == "file":
                inside = True
                yield getattr(event, "filename", "").encode(errors="replace")
            elif isinstance(event, multipart.Data) and inside:
                yield event.data
                if not event.more_data:
                    return
    raise AlignviewError("The form has no whole field named 'file'. Send the file in that field.")
