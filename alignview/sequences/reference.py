"""One sequence laid over the columns, to compare rows with and to number by."""

import hashlib
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from alignview.core.records import split_header
from alignview.core.residues import Array, Cells
from alignview.core.spans import Span
from alignview.sequences.numbering import Numbering, numbering, residue_bits
from alignview.store.gather import gather
from alignview.store.pieces import groups
from alignview.store.reader import Store


class Reference(ABC):
    name: str
    #: Its row, if it is one of the store's.
    row: int | None = None

    def __init__(self, store: Store) -> None:
        self.store = store

    @abstractmethod
    def line(self, cols: Span) -> Cells: ...

    @property
    @abstractmethod
    def key(self) -> str:
        """Names what is worked out from it."""

    def cells(self, cols: Array) -> Cells:
        cols, back = np.unique(cols, return_inverse=True)
        found = np.empty(len(cols), np.uint8)
        for block, places, offsets in groups(cols, 4096):
            found[places] = self.line(Span.block(block, 4096, self.store.shape[1]))[offsets]
        return found[back]

    def insertion_text(self) -> bytes:
        return b"" if self.row is None else self.store.insertion_texts(np.array([self.row]))[0]


class Consensus(Reference):
    name, key = "the consensus", "consensus"

    def line(self, cols: Span) -> Cells:
        return self.store.consensus(cols)


class Numbered(Reference):
    """A real sequence, whose residues have positions."""

    @property
    @abstractmethod
    def numbering(self) -> Numbering: ...


class StoredRow(Numbered):
    row: int

    def __init__(self, store: Store, row: int) -> None:
        super().__init__(store)
        self.row, self.name = row, split_header(store.header_texts(np.array([row]))[0])[0]

    def line(self, cols: Span) -> Cells:
        return self.store.row(self.row, cols)

    def cells(self, cols: Array) -> Cells:
        return np.asarray(gather(self.store, np.array([self.row]), cols)[0])

    @property
    def numbering(self) -> Numbering:
        return numbering(self.store, self.row)

    @property
    def key(self) -> str:
        return str(self.row)


class OwnSequence(Numbered):
    """One that is no row, and is kept in an attachment's arrays."""

    def __init__(self, store: Store, name: str, arrays: dict[str, Array]) -> None:
        super().__init__(store)
        self.name = name
        self.arrays = {part: arrays[part] for part in ("cells", "words", "before")}

    @classmethod
    def of(cls, store: Store, name: str, cells: Cells) -> "OwnSequence":
        bits = residue_bits(lambda cols: cells[cols.slice], len(cells))
        return cls(store, name, {"cells": cells, **bits})

    def line(self, cols: Span) -> Cells:
        return self.arrays["cells"][cols.slice]

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering(self.name, self.store.shape[1], self.arrays, np.empty(0, np.int64))

    @cached_property
    def key(self) -> str:
        return f"own{hashlib.sha256(self.arrays['cells'].data).hexdigest()[:16]}"
