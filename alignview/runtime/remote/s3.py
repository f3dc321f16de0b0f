"""Files in S3 buckets, through s3fs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import fsspec
from fsspec.asyn import sync

from alignview.runtime.remote.protocol import RefusedError, Stream, Version

STREAM_BLOCK = 8 << 20


@contextmanager
def _statuses() -> Iterator[None]:
    """s3fs turns a refusal into an OSError, whose cause still has the status."""
    try:
        yield
    except OSError as error:
        reply = getattr(error.__cause__, "response", {})
        if status := reply.get("ResponseMetadata", {}).get("HTTPStatusCode"):
            raise RefusedError(status) from None
        raise


class S3:
    def __init__(self, url: str, seconds: int) -> None:
        waits = {"connect_timeout": seconds, "read_timeout": seconds}
        self._url = url
        self._files = fsspec.filesystem(
            "s3",
            anon=os.environ.get("AWS_NO_SIGN_REQUEST", "").lower() in ("1", "yes", "true"),
            config_kwargs={**waits, "retries": {"total_max_attempts": 2}},
            use_listings_cache=False,
        )
        self._files.retries = 1

    def probe(self, size: int) -> tuple[Version, bytes]:
        with _statuses():
            info = self._files.info(self._url)
        if info.get("type") == "directory":
            raise IsADirectoryError
        return self.fetch(0, size) if info["size"] else (Version(0, ()), b"")

    def fetch(self, start: int, end: int) -> tuple[Version, bytes]:
        # One request gives both the bytes and the version that they are of.
        bucket, key, _ = self._files.split_path(self._url)
        with _statuses():
            reply: Any = self._files.call_s3(
                "get_object", Bucket=bucket, Key=key, Range=f"bytes={start}-{end - 1}"
            )
        size = int(reply["ContentRange"].rpartition("/")[2])
        return Version(size, (reply["ETag"],)), sync(self._files.loop, reply["Body"].read)

    def open(self) -> Stream:
        with _statuses():
            file: Stream = self._files.open(self._url, block_size=STREAM_BLOCK)
        return file
