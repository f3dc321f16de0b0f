"""Sets of a store's rows, kept under an id so that a view or a link can name any number of them."""

import zlib
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from alignview.core.errors import NotFoundError
from alignview.core.residues import Array
from alignview.core.spans import blocks_in
from alignview.core.spec import ID, short_id
from alignview.runtime.memory import kept
from alignview.store.reader import Store


def mask_of(store: Store, rows: Sequence[int] | Array) -> Array:
    mask = np.zeros(store.shape[0], bool)
    mask[np.asarray(rows, np.int64)] = True
    return mask


def save(store: Store, mask: Array) -> str:
    bits = np.packbits(mask).tobytes()
    selection_id = short_id(bits)
    store.sidecar.saved.keep(f"selection_{selection_id}.z", zlib.compress(bits, 1))
    return selection_id


@kept(8)
def load(store: Store, selection_id: str) -> Array:
    size = blocks_in(store.shape[0], 8)
    data = ID.fullmatch(selection_id) and store.sidecar.saved.read(f"selection_{selection_id}.z")
    with suppress(zlib.error):
        bits = np.frombuffer(zlib.decompressobj().decompress(data or b"", size), np.uint8)
        if len(bits) == size:
            return np.unpackbits(bits, count=store.shape[0]).view(bool)
    raise NotFoundError("This alignment has no such selection. Select the rows again.")
