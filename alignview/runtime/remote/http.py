"""Files over HTTP, with aiohttp on fsspec's loop.

fsspec's own HTTP files hide the status and the validators of a reply, and both are needed here.
Every request is a GET, since a signed URL is good for one method only.
"""

import asyncio
import string
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote, urljoin

import aiohttp
import fsspec
from fsspec.asyn import sync
from yarl import URL

from alignview.runtime.remote.protocol import NoRangesError, RefusedError, Stream, Version

PAST_THE_END = 416
REDIRECTS = (301, 302, 303, 307, 308)
MOST_REDIRECTS = 10


def _as_spelt(url: str) -> URL:
    """A signature covers the exact spelling, so only what cannot be sent at all is quoted."""
    return URL(quote(url, string.punctuation, errors="surrogateescape"), encoded=True)


def _retry_after(text: str) -> float:
    if text.isdecimal():
        return int(text)
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    return 0


def _version(reply: aiohttp.ClientResponse) -> Version:
    headers = reply.headers
    if reply.status == 200:
        size = "" if "Content-Encoding" in headers else headers.get("Content-Length", "")
    else:
        size = headers.get("Content-Range", "").rpartition("/")[2]
    marks = tuple(headers[name] for name in ("ETag", "Last-Modified") if name in headers)
    return Version(int(size) if size.isdecimal() else 0, marks)


class Http:
    def __init__(self, url: str, seconds: int) -> None:
        timeout = aiohttp.ClientTimeout(sock_connect=seconds, sock_read=seconds)
        self._url = url
        client = {"timeout": timeout, "trust_env": True}
        self._files = fsspec.filesystem("https", client_kwargs=client)

    async def _get(self, **headers: str) -> aiohttp.ClientResponse:
        session = await self._files.set_session()
        url = self._url
        for _ in range(MOST_REDIRECTS):
            reply: aiohttp.ClientResponse = await session.get(
                _as_spelt(url), headers=headers, allow_redirects=False
            )
            if reply.status not in REDIRECTS or "Location" not in reply.headers:
                break
            reply.release()
            url = urljoin(url, reply.headers["Location"])
        if reply.status not in (200, 206, PAST_THE_END):
            reply.close()
            raise RefusedError(reply.status, _retry_after(reply.headers.get("Retry-After", "")))
        return reply

    async def _range(self, start: int, end: int) -> tuple[Version, bytes]:
        asked = {"Range": f"bytes={start}-{end - 1}", "Accept-Encoding": "identity"}
        async with await self._get(**asked) as reply:
            if reply.status == 200 and start:
                raise NoRangesError
            try:
                wanted = 0 if reply.status == PAST_THE_END else end - start
                return _version(reply), await reply.content.readexactly(wanted)
            except asyncio.IncompleteReadError as short:
                return _version(reply), short.partial

    def fetch(self, start: int, end: int) -> tuple[Version, bytes]:
        found: tuple[Version, bytes] = sync(self._files.loop, self._range, start, end)
        return found

    def probe(self, size: int) -> tuple[Version, bytes]:
        return self.fetch(0, size)

    def open(self) -> Stream:
        return _Body(self._files.loop, sync(self._files.loop, self._get))


class _Body:
    def __init__(self, loop: Any, reply: aiohttp.ClientResponse) -> None:
        self._loop, self._reply = loop, reply

    def read(self, size: int, /) -> bytes:
        return bytes(sync(self._loop, self._reply.content.read, size))

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._reply.close)
