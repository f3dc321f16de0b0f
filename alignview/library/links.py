"""Lists a user's own stores in the library, each under one id however often it is touched."""

from pathlib import Path

from alignview.attachments.carrying import carry_over_replaced
from alignview.core.options import ReadOptions
from alignview.library.adding import Added
from alignview.library.folder import Library
from alignview.library.origins import address_of, file_id
from alignview.runtime.files import explained, read_json, write_json
from alignview.runtime.remote import locate
from alignview.store.reader import Store


def link_id(root: Path, store: Store, options: ReadOptions) -> str:
    """The id under which the library in a folder lists it, or would."""
    fresh, address = file_id(store.path, options), address_of(store.path)
    links = {path.stem: read_json(path) or {} for path in sorted(root.glob("*.link"))}
    if fresh in links:
        return fresh
    for alignment_id, noted in links.items():
        if noted.get("path") == address:
            return alignment_id
    # A URL that was signed anew. The old one may have expired, so its revision was noted.
    for alignment_id, noted in links.items():
        alike = str(locate(str(noted.get("path")))) == str(store.path)
        if alike and noted.get("revision") == store.revision:
            return alignment_id
    return fresh


def link(library: Library, store: Store, options: ReadOptions) -> Added:
    """If another store lay there before, its attachments are carried over."""
    alignment_id = link_id(library.root, store, options)
    earlier = library.replaced(alignment_id, store)
    notes = carry_over_replaced(earlier, store) if earlier else []
    noted = {"path": address_of(store.path), "revision": store.revision, "columns": store.shape[1]}
    with explained(str(library.root)):
        write_json(library.file(alignment_id, "link"), noted)
    return Added(alignment_id, notes)
