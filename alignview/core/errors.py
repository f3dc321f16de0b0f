"""Failures that a user can act on. Each carries one message: where, what and what to do."""


class AlignviewError(Exception):
    """Bad input, or a request that cannot be met."""

    status = 400

    @property
    def details(self) -> dict[str, object]:
        """What REST gives beside the message."""
        return {}


class UnplacedError(AlignviewError):
    """Features whose row is unclear. `rows` are those to choose from."""

    def __init__(self, message: str, rows: list[dict[str, object]]) -> None:
        super().__init__(message)
        self.rows = rows

    @property
    def details(self) -> dict[str, object]:
        return {"rows": self.rows}


class NotFoundError(AlignviewError):
    status = 404


class ConflictError(AlignviewError):
    status = 409


class CancelledError(ConflictError):
    pass


class LimitError(AlignviewError):
    status = 413


class StoreError(AlignviewError):
    """A store that is damaged, foreign or too new."""

    status = 422


class BusyError(AlignviewError):
    status = 429


class RemoteError(AlignviewError):
    """An object store or a cluster failed."""

    status = 424


class DiskError(AlignviewError):
    status = 507


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(text: str | bytes, longest: int = 60) -> str:
    """A short piece of a user's file, fit to stand in a message."""
    if isinstance(text, bytes):
        text = text[: 4 * longest + 4].decode(errors="replace")
    return f"'{printable(text[:longest])}{'...' if len(text) > longest else ''}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unexpected(error: Exception) -> str:
    """What to tell someone whose job ended in an error that has no message for users."""
    if isinstance(error, MemoryError):
        return "There was not enough memory. Allow the server about 1 GB, and try again."
    return f"alignview failed unexpectedly ({type(error).__name__}). The log has the details."
