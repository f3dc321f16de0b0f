"""Sequence space: a principal component analysis of the one-hot residues."""

from functools import partial

import numpy as np

from alignview.core.errors import AlignviewError
from alignview.core.residues import STANDARD, Array, Cells, canonical_table
from alignview.core.runs import Runs
from alignview.core.scores import Scores
from alignview.core.spans import Span
from alignview.runtime import gate, progress
from alignview.runtime.memory import kept
from alignview.store.column_counts import stored_counts
from alignview.store.gather import gather
from alignview.store.packs import Pack
from alignview.store.pieces import pieces
from alignview.store.reader import Store
from alignview.store.scan import per_row, scan_rows

COMPONENTS = 10
SEED = 0
SAMPLE_ROWS = 4000
MOST_COLUMNS = 2000
#: The one-hot sample has at most this many values: 160 MB.
SAMPLE_VALUES = 40_000_000
#: Up to this many rows or features, the decomposition is exact.
EXACT_SIZE = 600
#: Columns known in fewer rows than this share say more about coverage than about kinship.
LEAST_OCCUPANCY = 0.5


def _informative_columns(store: Store) -> tuple[Array, int]:
    """The columns of most variance, and how many vary at all."""
    size, variable = len(STANDARD[store.alphabet]), 0
    best, scores = np.empty(0, np.int64), np.empty(0)
    for cols in Span(0, store.shape[1]).pieces(1 << 16):
        counts = store.counts(cols)[:size].astype(np.float64)
        present = counts.sum(axis=0)
        varied = np.flatnonzero(counts.max(axis=0) < present)
        counts, present = counts[:, varied], present[varied]
        variance = present - (counts**2).sum(axis=0) / present
        variance *= np.minimum(1, present / store.shape[0] / LEAST_OCCUPANCY) ** 2
        variable += len(varied)
        best, scores = np.r_[best, cols.start + varied], np.r_[scores, variance]
        top = np.argsort(-scores, kind="stable")[:MOST_COLUMNS]
        best, scores = best[top], scores[top]
    return np.sort(best), variable


def _principal_axes(values: Array) -> Array:
    """The leading right singular vectors of a centred matrix, one a row."""
    if min(values.shape) > EXACT_SIZE:
        # The randomised range finder of Halko, Martinsson and Tropp.
        probe = np.random.default_rng(SEED).standard_normal((values.shape[1], 4 * COMPONENTS))
        basis = np.linalg.qr(values @ probe.astype(values.dtype))[0]
        for _ in range(7):
            basis = np.linalg.qr(values @ (values.T @ basis))[0]
        values = basis.T @ values
    _, sizes, axes = np.linalg.svd(values.astype(np.float64), full_matrices=False)
    axes = axes[:COMPONENTS][sizes[:COMPONENTS] > 1e-5 * sizes[0]]
    # An axis's sign is arbitrary, so fix it: the first of its greatest weights is positive.
    leading = (np.abs(axes) > 0.999 * np.abs(axes).max(axis=1, keepdims=True)).argmax(axis=1)
    return np.asarray(axes * np.sign(axes[np.arange(len(axes)), leading])[:, None])


def _projected(cols: Array, weights: Array, store: Store, rows: Array) -> Array:
    points, codes, scores = np.zeros((len(rows), COMPONENTS), np.float32), _codes(store), None
    flat = weights.reshape(-1, COMPONENTS).astype(np.float64)

    def score(symbols: Cells, at: Array) -> Array:
        return np.asarray(flat.take(at * weights.shape[1] + codes.take(symbols), axis=0))

    for lines, _, content in pieces(store, rows, cols, least=(4096, len(cols))):
        if isinstance(content, Runs):
            scores = scores or Scores(content.guide, score)
            points[lines] = scores.row_sums(content)
        else:
            points[lines] += _from_codes(codes.take(content), weights)
    return points


def _from_codes(codes: Array, weights: Array) -> Array:
    points = np.zeros((len(codes), COMPONENTS), np.float32)
    if codes.shape[1] > len(codes) // 4:
        # Few rows: one product for each residue is quicker than one look-up for each column.
        for code in range(weights.shape[1] - 1):
            points += (codes == code).astype(np.float32) @ weights[:, code]
        return points
    for line, table in zip(np.ascontiguousarray(codes.T), weights, strict=True):
        points += table.take(line, axis=0)
    return points


def _codes(store: Store) -> Array:
    """Each byte's place among the standard residues; one past them for gaps and unknowns."""
    letters = STANDARD[store.alphabet].encode()
    places = np.full(256, len(letters), np.uint8)
    places[list(letters)] = range(len(letters))
    return places.take(canonical_table(store.alphabet))


def _computed(store: Store) -> Pack:
    count, size = store.shape[0], len(STANDARD[store.alphabet])
    cols, variable = _informative_columns(store)
    if not len(cols):
        cause = "has only one row" if count == 1 else "has rows that are all alike"
        raise AlignviewError(f"This alignment {cause}, so there is no sequence space to show.")
    counts = stored_counts(store, cols)[:size].T.astype(np.float64)
    shares = counts / counts.sum(axis=1, keepdims=True)
    at, code = np.nonzero(counts)
    fitted = min(count, SAMPLE_ROWS, SAMPLE_VALUES // len(at))
    rows = np.sort(np.random.default_rng(SEED).choice(count, fitted, replace=False))
    with progress.part(0, 0.3):
        parts = scan_rows(store, partial(gather, cols=cols), rows, cols)
        sample = _codes(store).take(np.concatenate([cells for _, cells in parts]))[:, at]
    # A gap or an unknown takes its column's mean, so that it pulls the row along no axis.
    values = (sample == code).astype(np.float32)
    values -= shares[at, code].astype(np.float32)
    values *= sample < size
    centre = values.mean(axis=0)
    values -= centre
    total = float(np.einsum("ij,ij->i", values, values).sum(dtype=np.float64))
    if total < 1e-6:
        raise AlignviewError(
            "The rows are nearly all alike, so there is no sequence space to show."
        )
    axes = np.zeros((COMPONENTS, len(at)))
    found = _principal_axes(values)
    axes[: len(found)] = found
    explained = ((values @ axes.T.astype(np.float32)).astype(np.float64) ** 2).sum(axis=0) / total
    del values

    weights = np.zeros((len(cols), size + 1, COMPONENTS))
    weights[at, code] = axes.T
    weights[:, :size] -= np.einsum("cr,crk->ck", shares, weights[:, :size])[:, None]
    with progress.part(0.3, 1):
        points = per_row(store, partial(_projected, cols, weights.astype(np.float32)), cols)
    points -= (axes @ centre).astype(np.float32)
    about = {
        "explained": explained.tolist(),
        "fitted_rows": fitted,
        "fitted_columns": len(cols),
        "variable_columns": variable,
    }
    return Pack({"coordinates": points}, about)


@kept(4)
def space_of(store: Store) -> Pack:
    def compute() -> Pack:
        with gate.heavy(store.size):
            return _computed(store)

    return store.sidecar.cache.get("space", compute)
