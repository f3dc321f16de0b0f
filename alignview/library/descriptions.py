"""What the library says of an alignment."""

from typing import Any, Literal, NotRequired, TypedDict, cast

from alignview.store.reader import Store


class Description(TypedDict):
    id: str
    name: str
    status: Literal["importing", "ready", "failed"]
    rows: int
    columns: int
    alphabet: str | None
    progress: float
    warnings: list[str]
    format: NotRequired[str]
    #: Of the store, with its attachments and its cache.
    bytes: NotRequired[int]
    source: NotRequired[str | None]
    #: Whether the store is the user's own, and only listed in the library.
    linked: NotRequired[bool]
    superseded_by: NotRequired[str | None]
    #: The id of the alignment that this one is edits of.
    edited_from: NotRequired[str]
    #: The title of the last of those.
    last_edit: NotRequired[str]
    error: NotRequired[str]


def description(alignment_id: str, name: str, status: str, **known: Any) -> Description:
    blank: dict[str, Any] = {
        "rows": 0,
        "columns": 0,
        "alphabet": None,
        "progress": 0.0,
        "warnings": [],
    }
    return cast("Description", {"id": alignment_id, "name": name, "status": status} | blank | known)


def describe_store(alignment_id: str, store: Store) -> Description:
    return description(
        alignment_id,
        store.name,
        "ready",
        rows=store.shape[0],
        columns=store.shape[1],
        alphabet=store.alphabet,
        progress=1.0,
        warnings=store.warnings,
        format=store.format,
        bytes=store.file_bytes + store.sidecar.bytes(),
    )
