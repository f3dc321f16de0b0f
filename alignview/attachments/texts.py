"""Many texts as ranges of one run of UTF-8, so that NumPy can trim, hash and gather them."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np
from xxhash import xxh3_64_intdigest

from alignview.core.residues import Array

TEXTS_AT_ONCE = 1 << 15
#: Texts up to this length are handled as the lines of a matrix, and longer ones singly.
SHORT = 96
#: Follows the last text, so that a whole line of the matrix can be read from any start.
PADDING = bytes(SHORT)
#: Odd multipliers, three for each word of a text and for its length. They are random, as the key
#: of Python's own hash is, so that no two texts collide in every process.
_KEYS = np.frombuffer(os.urandom(24 * (SHORT // 8 + 1)), np.uint64).reshape(-1, 3) | np.uint64(1)
_MASKS = np.tri(SHORT + 1, SHORT, -1, np.uint8) * np.uint8(255)
_WORD_MASKS = _MASKS.view(np.uint64).T.copy()
#: What `str.strip` takes off beyond ASCII, as big-endian numbers, by their length in bytes.
_WIDE_BLANKS = {
    size: [int.from_bytes(chr(code).encode()) for code in codes]
    for size, codes in [
        (2, [0x85, 0xA0]),
        (3, [0x1680, *range(0x2000, 0x200B), 0x2028, 0x2029, 0x202F, 0x205F, 0x3000]),
    ]
}


def _mixed(words: Array, keys: Array) -> Array:
    """One to one, and 0 stays 0, so that words past a text's end add nothing to its hash."""
    mixed: Array = words * keys[0]
    mixed ^= mixed >> 32
    mixed *= keys[1]
    mixed ^= mixed >> 29
    mixed *= keys[2]
    return mixed


_LENGTHS = _mixed(np.arange(SHORT + 1, dtype=np.uint64), _KEYS[-1])


def _blanks(data: Array) -> Array:
    blank = (data - 9 < 5) | (data - 28 < 5)
    leads = np.flatnonzero(data >= 0xC2)
    codes = data[leads].astype(np.int32)
    for size, wanted in _WIDE_BLANKS.items():
        codes = codes << 8 | data[leads + size - 1]
        blank[leads[np.isin(codes, wanted), None] + np.arange(size)] = True
    return blank


@dataclass(frozen=True, slots=True)
class Texts:
    #: Ends in PADDING.
    data: bytes | bytearray
    starts: Array
    ends: Array

    @classmethod
    def of(cls, texts: "Iterable[str]") -> "Texts":
        if isinstance(texts, Texts):
            return texts
        texts = texts if isinstance(texts, list) else list(texts)
        data = "\0".join(texts).encode(errors="surrogatepass") + PADDING
        ends = np.flatnonzero(np.frombuffer(data, np.uint8)[: 1 - SHORT] == 0)
        if len(ends) != len(texts):
            sizes = [len(text.encode(errors="surrogatepass")) + 1 for text in texts]
            ends = np.cumsum(sizes, dtype=np.int64) - 1
        return cls.ending_at(data, ends)

    @classmethod
    def ending_at(cls, data: bytes, ends: Array) -> "Texts":
        """Texts with one byte between each and the next."""
        starts = np.empty_like(ends)
        starts[:1] = 0
        np.add(ends[:-1], 1, out=starts[1:])
        return cls(data, starts, ends)

    @classmethod
    def chained(cls, parts: "list[Texts]") -> "Texts":
        if len(parts) == 1:
            return parts[0]
        shifts = np.cumsum([0, *(len(part.data) for part in parts[:-1])])
        return cls(
            b"".join(part.data for part in parts),
            np.concatenate([part.starts + by for part, by in zip(parts, shifts, strict=True)]),
            np.concatenate([part.ends + by for part, by in zip(parts, shifts, strict=True)]),
        )

    @property
    def array(self) -> Array:
        return np.frombuffer(self.data, np.uint8)

    @property
    def lengths(self) -> Array:
        return np.subtract(self.ends, self.starts, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> str:
        return self.data[self.starts[index] : self.ends[index]].decode(errors="surrogatepass")

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(
            [text.decode("utf-8", "surrogatepass") for text in block.encoded()]
            for block in self.blocks()
        )

    def encoded(self) -> list[bytes | bytearray]:
        data, pairs = self.data, zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [data[start:end] for start, end in pairs]

    def take(self, which: Array | slice) -> "Texts":
        return Texts(self.data, self.starts[which], self.ends[which])

    def blocks(self) -> "Iterator[Texts]":
        for start in range(0, len(self), TEXTS_AT_ONCE):
            yield self.take(slice(start, start + TEXTS_AT_ONCE))

    def _lines(self, width: int) -> Array:
        """So many bytes from each text's start."""
        windows = np.ndarray(len(self.data) - width + 1, f"V{width}", self.data, strides=(1,))
        return windows[self.starts].view(np.uint8).reshape(-1, width)

    def joined(self) -> bytes:
        lengths = self.lengths
        if not 0 < (width := int(lengths.max(initial=0))) <= SHORT:
            return b"".join(self.encoded())
        lines = self._lines(width)
        if lengths.min() < width:
            lines = lines[_MASKS[:, :width].take(lengths, axis=0) != 0]
        return lines.tobytes()

    def compact(self) -> "Texts":
        """The same texts, without the rest of the data."""
        offsets = np.concatenate([[0], np.cumsum(self.lengths)])
        return Texts(self.joined() + PADDING, offsets[:-1], offsets[1:])

    def hashes(self) -> Array:
        """64 bits for each text. They hold within one process. The empty text has 0."""
        lengths = self.lengths
        long = np.flatnonzero(lengths > SHORT)
        lengths[long] = 0
        hashes = _LENGTHS.take(lengths)
        if count := (int(lengths.max(initial=0)) + 7) // 8:
            lines, whole = self._lines(8 * count).view(np.uint64), lengths.min() // 8
            for at, words in enumerate(lines.T):
                own = words if at < whole else words & _WORD_MASKS[at].take(lengths)
                hashes += _mixed(own, _KEYS[at])
        if len(long):
            seeds = repeat(int(_KEYS[0, 0]))
            found = map(xxh3_64_intdigest, self.take(long).encoded(), seeds)
            hashes[long] = np.fromiter(found, np.uint64)
        return hashes.view(np.int64)

    def first_of(self, marked: Array) -> Array:
        """Where each text's first marked byte is, or else its end."""
        places = np.append(np.flatnonzero(marked), len(marked))
        return np.asarray(np.minimum(places[np.searchsorted(places, self.starts)], self.ends))

    def trimmed(self, marked: Array, left: bool = True) -> "Texts":
        """Without the marked bytes at their ends."""
        edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
        starts, ends = self.starts.copy(), self.ends.copy()
        at = np.flatnonzero(marked[ends - 1] & (starts < ends))
        ends[at] = np.maximum(edges[np.searchsorted(edges, ends[at]) - 1], starts[at])
        if left:
            at = np.flatnonzero(marked[starts] & (starts < ends))
            starts[at] = edges[np.searchsorted(edges, starts[at], "right")]
        return Texts(self.data, starts, ends)

    def stripped(self) -> "Texts":
        """As by `str.strip`."""
        data = self.array
        # The subtraction wraps, so this finds whatever is not printable ASCII.
        doubtful = (data.take(self.starts) - 33 > 93) | (data.take(self.ends - 1) - 33 > 93)
        return self.trimmed(_blanks(data)) if (doubtful & (self.starts < self.ends)).any() else self
