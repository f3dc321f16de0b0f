"""Numbers millions of hashes in the order in which they first come, in about 16 bytes each."""

import numpy as np

from alignview.core.residues import Array

PLACED_AT_ONCE = 1 << 15
#: A table of fewer slots than this is kept sparse, since that is quicker and costs little.
ROOMY = 1 << 21


class Growing:
    """Whole numbers, in the narrowest type that has held them all."""

    def __init__(self, dtype: type[np.integer] = np.uint8) -> None:
        # Unlike joining arrays, growing a bytearray never holds two copies.
        self._data, self._dtype = bytearray(), np.dtype(dtype)

    @property
    def array(self) -> Array:
        """Nothing can be added while this is held."""
        return np.frombuffer(self._data, self._dtype)

    def extend(self, values: Array) -> None:
        if (most := int(values.max(initial=0))) > np.iinfo(self._dtype).max:
            wider = np.min_scalar_type(most) if most < 1 << 32 else np.dtype(np.int64)
            self._data, self._dtype = bytearray(self.array.astype(wider).data), wider
        self._data += np.ascontiguousarray(values, self._dtype).data


class Numbering:
    """A hash table with open addressing, in which a whole block of hashes probes in step."""

    def __init__(self, expected: int = 0) -> None:
        # Slots count from 1, so that 0 is an empty one. This first hash stands for those.
        self._hashes = Growing(np.int64)
        self._hashes.extend(np.zeros(1, np.int64))
        self._count = 0
        self._make_room(expected)

    def __len__(self) -> int:
        return self._count

    def find(self, hashes: Array) -> Array:
        """The number of each hash, or -1."""
        known, places = self._hashes.array, self._homes(hashes)
        found = self._slots.take(places)
        going = np.flatnonzero((known.take(found) != hashes) & (found != 0))
        places, step = places[going], 0
        while len(going):
            step += 1
            places = (places + step) & (len(self._slots) - 1)
            found[going] = held = self._slots.take(places)
            others = np.flatnonzero((known.take(held) != hashes[going]) & (held != 0))
            going, places = going[others], places[others]
        return found - 1

    def add(self, hashes: Array) -> tuple[Array, Array]:
        """The number of each hash, and the places of those that came for the first time."""
        numbers = self.find(hashes)
        new = unknown = np.flatnonzero(numbers < 0)
        if not len(new):
            return numbers, new
        ordered = np.sort(hashes[new])
        if repeats := (ordered[1:] == ordered[:-1]).any():
            new = new[np.sort(np.unique(hashes[new], return_index=True)[1])]
        start, end = self._count, self._count + len(new)
        if 2 * end > len(self._slots):
            self._make_room(end)
        self._hashes.extend(hashes[new])
        self._place(start, end)
        self._count = end
        numbers[unknown] = self.find(hashes[unknown]) if repeats else np.arange(start, end)
        return numbers, new

    def _homes(self, hashes: Array) -> Array:
        """By the high bits, which are the best mixed."""
        return (hashes.view(np.uint64) >> (65 - len(self._slots).bit_length())).view(np.int64)

    def _make_room(self, count: int) -> None:
        size = max(16, 2 * count, min(ROOMY, 16 * count))
        self._slots: Array = np.zeros(1 << (size - 1).bit_length(), np.int32)
        for start in range(0, self._count, PLACED_AT_ONCE):
            self._place(start, min(self._count, start + PLACED_AT_ONCE))

    def _place(self, start: int, end: int) -> None:
        numbers = np.arange(start + 1, end + 1, dtype=np.int32)
        places, step = self._homes(self._hashes.array[start + 1 : end + 1]), 0
        while len(numbers):
            held = self._slots.take(places)
            self._slots[places] = np.where(held, held, numbers)
            # Of several that want one slot, one has got it.
            others = np.flatnonzero(self._slots.take(places) != numbers)
            step += 1
            numbers, places = numbers[others], (places[others] + step) & (len(self._slots) - 1)
