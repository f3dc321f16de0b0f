"""A request's file as a stream, whether it is the raw body or a multipart field."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, Annotated, Any, Literal

from flask import request
from werkzeug.exceptions import ClientDisconnected
from werkzeug.sansio import multipart

from alignview.core.errors import AlignviewError, printable
from alignview.server.declaring import BYTES, From
from alignview.server.service import service

BLOCK = 1 << 18
LONGEST_NAME = 200
_PART = multipart.File, multipart.Field
_NO_FILE = "The form has no whole field named 'file'. Send the file in that field."
#: A file's name and its bytes. The body is not read until a route asks for them.
File = tuple[str, IO[bytes]]
Name = Annotated[str | None, "The file's name."]


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = blocks, b""

    def read(self, size: int = -1) -> bytes:
        self._rest = self._rest or next(filter(None, self._blocks), b"")
        taken = self._rest if size < 0 else self._rest[:size]
        self._rest = self._rest[len(taken) :]
        return taken


def _received(name: Name = None) -> File:
    return _with_reference(name, wanted=False)[:2]


def _received_alignment(name: Name = None) -> tuple[str, IO[bytes], File | None]:
    return _with_reference(name, wanted=True)


def _with_reference(name: str | None, wanted: bool) -> tuple[str, IO[bytes], File | None]:
    limits, reference = service().library.limits, None
    limits.check("upload_bytes", request.content_length or 0, "The upload has", "bytes")
    blocks = body_blocks("upload")
    if request.mimetype == "multipart/form-data":
        events = _form(blocks, request.mimetype_params.get("boundary", ""))
        for part in (event for event in events if isinstance(event, _PART)):
            if part.name == "file":
                name, blocks = name or getattr(part, "filename", ""), _content(events)
                blocks = chain(blocks, _no_reference_in(events)) if wanted else blocks
                break
            if part.name == "reference" and wanted:
                reference = _held(getattr(part, "filename", "") or "reference", _content(events))
        else:
            raise AlignviewError(_NO_FILE)
    stream: Any = _Blocks(blocks)
    return label(name), stream, reference


def label(name: str | None) -> str:
    """The name is only ever shown. Stores are named by their ids."""
    return printable(re.split(r"[/\\]", name or "")[-1][:LONGEST_NAME]).strip() or "upload"


def _held(name: str, blocks: Iterator[bytes]) -> File | None:
    held = bytearray()
    for block in blocks:
        held += block
        service().library.limits.check("request_bytes", len(held), "The reference has", "bytes")
    # A form sends its empty fields too.
    return (label(name), io.BytesIO(held)) if held else None


Upload = Annotated[
    Callable[[], File],
    From(_received, {"multipart/form-data": {"file": bytes}, BYTES: bytes}, lazy=True),
]
AlignmentUpload = Annotated[
    Callable[[], tuple[str, IO[bytes], File | None]],
    From(
        _received_alignment,
        {"multipart/form-data": {"reference": bytes, "file": bytes}, BYTES: bytes},
        lazy=True,
    ),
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


def _form(blocks: Iterator[bytes], boundary: str) -> Iterator[multipart.Event]:
    """Werkzeug's own parser would copy it all to disk first. A faulty form just ends."""
    decoder = multipart.MultipartDecoder(boundary.encode(), 16 * BLOCK, max_parts=100)
    with suppress(ValueError):
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.NeedData):
                decoder.receive_data(next(blocks, None))
            else:
                yield event


def _content(events: Iterator[multipart.Event]) -> Iterator[bytes]:
    for event in events:
        if isinstance(event, multipart.Data):
            yield event.data
            if not event.more_data:
                return
    raise AlignviewError(_NO_FILE)


def _no_reference_in(events: Iterator[multipart.Event]) -> Iterator[bytes]:
    for event in events:
        if isinstance(event, _PART) and event.name == "reference" and any(_content(events)):
            raise AlignviewError(
                "The field 'reference' came after 'file', which is read as it arrives. "
                "Send the reference first."
            )
    yield from ()
