"""What a way of reaching remote files offers, and how it says what went wrong."""

from dataclasses import dataclass
from typing import Protocol


class RefusedError(Exception):
    """The server answered with an HTTP status that is no success."""

    def __init__(self, status: int, retry_after: float = 0) -> None:
        self.status, self.retry_after = status, retry_after


class NoRangesError(Exception):
    pass


@dataclass(frozen=True, slots=True)
class Version:
    #: 0 if the server does not say.
    size: int
    #: The ETag and the time of change, as far as the server gives them.
    marks: tuple[str, ...]

    def differs_from(self, other: "Version") -> bool:
        # Mirrors may date one object differently, so an ETag, which comes first, decides alone.
        return self.size != other.size or self.marks[:1] != other.marks[:1]


class Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...
    def close(self) -> None: ...


class Transport(Protocol):
    def probe(self, size: int) -> tuple[Version, bytes]:
        """With the first bytes, whether or not the server serves ranges."""

    def fetch(self, start: int, end: int) -> tuple[Version, bytes]: ...
    def open(self) -> Stream: ...
