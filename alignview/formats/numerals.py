"""Reads many decimal numbers at once, eight digits to a machine word."""

import numpy as np

from alignview.core.residues import Array

#: The text starts with this, so that a word can end anywhere in it.
MARGIN = b"\n" * 16
_EACH = 0x0101010101010101


def numbers_before(text: bytes, ends: Array) -> tuple[Array, Array]:
    """The values of the digits that end at these places, and how many they are, up to 16."""
    values, digits = _word_before(text, ends)
    if len(full := np.flatnonzero(digits == 8)):
        high, more = _word_before(text, ends[full] - 8)
        values[full] += high * 10**8
        digits[full] += more
    return values, digits


def _word_before(text: bytes, ends: Array) -> tuple[Array, Array]:
    every: Array = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    words = every[ends - 8]
    words ^= ord("0") * _EACH
    # The top bit of each byte that is no digit, and then of each byte before one.
    others = words & 0x7F * _EACH
    others += (0x80 - 10) * _EACH
    others |= words
    others &= 0x80 * _EACH
    for shift in (8, 16, 32):
        others |= others >> shift
    digits = 8 - np.bitwise_count(others)
    others >>= 7
    others *= 0xFF
    words &= ~others
    for width, kept in [(1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0xFFFFFFFF)]:
        words *= (10**width << 8 * width) + 1
        words >>= 8 * width
        words &= kept
    return words.view(np.int64), digits
