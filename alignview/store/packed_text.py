"""A list of texts as two arrays, for keeping in a pack."""

from collections.abc import Iterable, Sequence

import numpy as np

from alignview.core.residues import Array


def pack_texts(name: str, texts: Sequence[str]) -> dict[str, Array]:
    encoded = [text.encode(errors="replace") for text in texts]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return {f"{name}_bytes": np.frombuffer(b"".join(encoded), np.uint8), f"{name}_offsets": ends}


class PackedTexts:
    def __init__(self, arrays: dict[str, Array], name: str) -> None:
        self._bytes, self._offsets = arrays[f"{name}_bytes"].data, arrays[f"{name}_offsets"]

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __getitem__(self, index: int) -> str:
        """An index of -1 stands for no text."""
        start, end = self._offsets[index : index + 2].tolist() if index >= 0 else (0, 0)
        return str(self._bytes[start:end], "utf-8", "replace")

    def indices_of(self, texts: Iterable[str]) -> list[int]:
        found, lengths = [], np.diff(self._offsets)
        data = np.asarray(self._bytes)
        for text in texts:
            wanted = text.encode(errors="replace")
            candidates = np.flatnonzero(lengths == len(wanted))
            for at in reversed(range(len(wanted))):
                candidates = candidates[data[self._offsets[candidates] + at] == wanted[at]]
            found += candidates.tolist()
        return found
