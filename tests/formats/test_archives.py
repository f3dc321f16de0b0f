"""Archives that are whole, though the usual settings refuse them."""

import io
import struct
import zipfile
import zlib

import inflate64
import numpy as np
import pytest

from alignview import AlignviewError
from alignview.formats.archives import zstd
from tests.helpers.making import fasta, random_cells

CELLS = np.tile(random_cells(3, 5000), (100, 1))
TEXT = fasta(CELLS).encode()


def zipped(packed, method):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a.fasta", packed)
    data = bytearray(file.getvalue())
    for at in (8, data.rindex(b"PK\x01\x02") + 10):
        struct.pack_into("<H4xI", data, at, method, zlib.crc32(TEXT))
        struct.pack_into("<I", data, at + 14, len(TEXT))
    return bytes(data)


def deflate64():
    deflater = inflate64.Deflater()
    return deflater.deflate(TEXT) + deflater.flush()


@pytest.mark.parametrize("window", [28, 31])
def test_zstd_with_a_long_window_is_read(load, window):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: window})
    packed = packer.compress(TEXT) + packer.flush()
    with pytest.raises(zstd.ZstdError, match="too much memory"):
        zstd.decompress(packed)
    assert np.array_equal(load(packed).window(), CELLS)


def test_deflate64_is_read_and_checked(load):
    packed = deflate64()
    assert np.array_equal(load(zipped(packed, 9)).window(), CELLS)
    with pytest.raises(AlignviewError, match="damaged or cut short"):
        load(zipped(packed[:-100], 9))


def test_a_method_or_a_dictionary_that_is_lacking_is_not_damage(load):
    samples = [fasta(random_cells(3, 60, seed=seed)).encode() for seed in range(200)]
    needing = zstd.compress(TEXT, zstd_dict=zstd.train_dict(samples, 2000))
    for content in (zipped(b"as PPMd", 98), needing):
        with pytest.raises(AlignviewError, match=r"may well be whole.*Unpack it first"):
            load(content)
