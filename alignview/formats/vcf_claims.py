"""Settles what several records say of one sample's base."""

import numpy as np

from alignview.core.residues import Array
from alignview.core.runs import Listed, spread
from alignview.formats.vcf_alleles import BITS, LETTERS, Rank

CLAIM = np.dtype(
    [
        ("sample", "u4"),
        ("start", "u4"),
        ("size", "u4"),
        ("line", "u4"),
        ("symbol", "u1"),
        ("rank", "u1"),
    ]
)
_BITS, _LETTERS = (np.frombuffer(table, np.uint8) for table in (BITS, LETTERS))


class ClashError(Exception):
    def __init__(self, sample: int, lines: list[int]) -> None:
        self.sample, self.lines = sample, lines


def settled(claims: Array, first: int, width: int) -> Listed:
    """The runs of the samples from `first` on."""
    # All rows end to end, with a spare column so that none touches the next.
    starts = (claims["sample"].astype(np.int64) - first) * (width + 1) + claims["start"]
    order = np.argsort(starts, kind="stable")
    claims, starts = claims.take(order), starts[order]
    ends, symbols = starts + claims["size"], claims["symbol"]
    if (ends[:-1] > starts[1:]).any():
        starts, ends, symbols = _strongest(claims, starts, ends)
    fresh = np.ones(len(starts) + 1, bool)
    fresh[1:-1] = (ends[:-1] != starts[1:]) | (symbols[:-1] != symbols[1:])
    starts, ends, symbols = starts[fresh[:-1]], ends[fresh[1:]], symbols[fresh[:-1]]
    lines = starts // (width + 1)
    return Listed(lines, starts - lines * (width + 1), ends - lines * (width + 1), symbols)


def _strongest(claims: Array, starts: Array, ends: Array) -> tuple[Array, Array, Array]:
    """Cut the claims wherever one starts or ends, and keep one for each piece."""
    edges = np.sort(np.concatenate([starts, ends]), kind="stable")
    edges = edges[np.diff(edges, prepend=-1) > 0]
    firsts = np.searchsorted(edges, starts)
    counts = np.searchsorted(edges, ends) - firsts
    pieces, at = spread(firsts, counts), np.repeat(np.arange(len(claims)), counts)
    order = np.argsort(pieces * len(Rank) - claims["rank"][at], kind="stable")
    pieces, at = pieces[order], at[order]
    ranks, symbols = claims["rank"][at], claims["symbol"][at]
    leads = np.diff(pieces, prepend=-1) > 0
    tops = np.flatnonzero(leads)
    top = tops[np.cumsum(leads) - 1]
    wrong = (ranks >= Rank.MIXED) & (ranks[top] == Rank.CALLED) & (symbols != symbols[top])
    if wrong.any():
        pair = claims[at[[wrong.argmax(), top[wrong.argmax()]]]]
        raise ClashError(int(pair["sample"][0]), sorted(pair["line"].tolist()))
    mixed = np.bitwise_or.reduceat(_BITS[symbols] * (ranks == Rank.MIXED), tops)
    symbols = np.where(ranks[tops] == Rank.MIXED, _LETTERS[mixed], symbols[tops])
    return edges[pieces[tops]], edges[pieces[tops] + 1], symbols
