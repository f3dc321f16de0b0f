"""The names of rows in a table or a tree, which are those of the FASTA of the same block."""

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.records import split_header
from alignview.core.residues import Array
from alignview.export.block import ROWS_AT_ONCE, Block
from alignview.export.headers import Headers
from alignview.runtime import progress


class Names:
    """A name that repeats is given with its description, by which it can be matched again."""

    def __init__(self, block: Block) -> None:
        self._headers, self._rows = Headers(block), block.box.rows
        self._repeated = np.zeros(len(self._rows), bool)
        keys = []
        for rows in self._rows.pieces(ROWS_AT_ONCE):
            progress.report(0)
            keys.append(np.fromiter(map(hash, self(rows.indices)), np.int64))
        hashes = np.concatenate(keys)
        ordered = np.sort(hashes)
        if len(again := ordered[1:][ordered[1:] == ordered[:-1]]):
            repeated = np.isin(hashes, again)
            (example,) = self(self._rows.start + np.flatnonzero(repeated)[:1])
            self._repeated = repeated
            block.warnings.append(
                f"{counted(int(repeated.sum()), 'row')} share their names, such as "
                f"{quoted(example)}. They are written with their descriptions, if they have any."
            )

    def __call__(self, rows: Array) -> list[str]:
        pairs = zip(
            self._headers.of(rows), self._repeated[rows - self._rows.start].tolist(), strict=True
        )
        return [
            header.replace("\n", " ").rstrip() if whole else split_header(header)[0]
            for header, whole in pairs
        ]
