"""Datasets that are neither chunked nor compressed, so that any few bytes can be read alone."""

import math
import os
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np

from alignview.core.residues import Array
from alignview.store.grid import HDF5_ERRORS, damaged, refuse_if_system_fault

#: Gives so many bytes from an offset.
ReadRange = Callable[[int, int], bytes]
#: Reading this many bytes that are not wanted is quicker than asking twice.
NEAR_BYTES = 8192


class Flat:
    def __init__(
        self, shape: tuple[int, ...], dtype: np.dtype[Any], read: ReadRange, at: int, label: str
    ) -> None:
        self.shape, self.dtype, self._read, self._at, self._label = shape, dtype, read, at, label
        self._line_bytes = math.prod(shape[1:]) * dtype.itemsize

    @classmethod
    def of(cls, dataset: h5py.Dataset, label: str = "") -> "Flat":
        file, at = dataset.file, dataset.id.get_offset()
        size = math.prod(dataset.shape[1:]) * dataset.dtype.itemsize
        if at is None or file.driver != "sec2" or not hasattr(os, "pread"):

            def read(start: int, count: int) -> bytes:
                return bytes(dataset[start // size : (start + count) // size].tobytes())

            return cls(dataset.shape, dataset.dtype, read, 0, label)
        # HDF5's own descriptor, without its lock.
        number = file.id.get_vfd_handle()

        def read_directly(start: int, count: int) -> bytes:
            return os.pread(number, count, start) if dataset.id.valid else b""

        return cls(dataset.shape, dataset.dtype, read_directly, at, label)

    def read(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Lines that hold some ascending ranges, and where each range starts among them."""
        size = self._line_bytes
        cuts = np.flatnonzero((starts[1:] - ends[:-1]) * size > NEAR_BYTES) + 1
        firsts = np.concatenate([[0], cuts])
        lows = starts[firsts]
        counts = ends[np.append(cuts, len(ends)) - 1] - lows
        wanted = counts > 0
        offsets, sizes = (self._at + lows[wanted] * size).tolist(), (counts[wanted] * size).tolist()
        try:
            data = b"".join(map(self._read, offsets, sizes))
        except HDF5_ERRORS as error:
            refuse_if_system_fault(error, self._label)
            data = b""
        if len(data) != sum(sizes):
            raise damaged(self._label, "its differences are cut short")
        skipped = np.repeat(lows - (np.cumsum(counts) - counts), np.diff(firsts, append=len(ends)))
        return np.frombuffer(data, self.dtype).reshape(-1, *self.shape[1:]), starts - skipped
