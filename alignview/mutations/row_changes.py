"""How one row departs from a reference, or from the consensus."""

from typing import Any, NamedTuple

import numpy as np

from alignview.core.records import split_header
from alignview.core.residues import GAP, STANDARD, Array, canonical_table
from alignview.core.spans import Span
from alignview.mutations.ends import sequenced_in_store
from alignview.mutations.kinds import NAMES, SAME, SUBSTITUTION, kinds_table
from alignview.sequences.numbering import numbering
from alignview.sequences.reference import Consensus, Numbered
from alignview.store.reader import Store

PIECE = 1 << 20
LONGEST_INSERTION = 30


def _runs(kinds: Array) -> tuple[Array, Array]:
    """Where each change starts and ends. Every substitution stands alone."""
    cuts = np.flatnonzero(
        np.r_[True, (kinds[1:] != kinds[:-1]) | (kinds[1:] == SUBSTITUTION), True]
    )
    changed = kinds[cuts[:-1]] != SAME
    return cuts[:-1][changed], cuts[1:][changed]


class _Compared(NamedTuple):
    changes: list[dict[str, Any]]
    total: int
    identity: float
    #: From the first column to the last in which either has a residue.
    filled: Span


def _compared(
    store: Store, row: int, reference: Numbered | None, span: Span, limit: int
) -> _Compared:
    table, standard = canonical_table(store.alphabet), list(STANDARD[store.alphabet].encode())
    found: list[dict[str, Any]] = []
    total = matches = shared = 0
    filled = Span(span.end, span.start)
    open_kind = SAME  # That of the last change, if it may go on in the next piece.
    for cols in span.pieces(PIECE):
        ours = table[store.row(row, cols)]
        theirs = table[(reference or Consensus(store)).line(cols)]
        # Columns where both have a gap do not interrupt a run.
        places = np.flatnonzero((ours != GAP) | (theirs != GAP))
        if not len(places):
            continue
        ours, theirs = ours[places], theirs[places]
        filled = Span(
            min(filled.start, cols.start + int(places[0])), cols.start + int(places[-1]) + 1
        )
        known, comparable = np.isin(ours, standard), np.isin(theirs, standard)
        kinds = kinds_table(store.alphabet)[theirs, ours]
        shared += int((known & comparable).sum())
        matches += int((known & (ours == theirs)).sum())
        starts, ends = _runs(kinds)
        joins = bool(open_kind > SUBSTITUTION and kinds[0] == open_kind)
        for at, (start, end) in enumerate(
            zip(starts[: limit + 1].tolist(), ends.tolist(), strict=False)
        ):
            if not (at == 0 and joins) and len(found) < limit:
                first = {"kind": NAMES[kinds[start]], "col_start": cols.start + int(places[start])}
                found.append(first | {"was": chr(theirs[start]), "now": "", "length": 0})
            elif at or not joins or total > len(found):
                break
            change = found[-1]
            change["col_end"] = cols.start + int(places[end - 1]) + 1
            change["length"] += end - start
            change["now"] += ours[start : min(end, start + LONGEST_INSERTION)].tobytes().decode()
        total += len(starts) - joins
        open_kind = int(kinds[-1])
    return _Compared(found, total, matches / max(1, shared), filled)


def touching(
    store: Store, row: int, reference: Numbered | None, cols: Span
) -> list[dict[str, Any]]:
    """The whole changes that touch some columns. It reads little further than they reach."""
    width, margin = store.shape[1], 64
    while True:
        span = cols.widened(margin, margin, width)
        changes, _, _, filled = _compared(store, row, reference, span, len(span))
        near = [c for c in changes if c["col_start"] < cols.end and c["col_end"] > cols.start]
        cut = near and span.start > 0 and near[0]["col_start"] == filled.start
        if not (cut or (near and span.end < width and near[-1]["col_end"] == filled.end)):
            break
        margin *= 4
    gapped = any(change["kind"] == "deletion" for change in near)
    ends = sequenced_in_store(store, np.array([row]))[:, 0].tolist() if gapped else (0, width)
    return _named(near, Span(*ends), reference)


def details(store: Store, row: int, reference: Numbered | None, limit: int) -> dict[str, Any]:
    """Without a reference, changes are from the consensus and numbered by column."""
    own = numbering(store, row)
    found, total, identity, _ = _compared(store, row, reference, store.everything.cols, limit)
    name, description = split_header(store.header_texts(np.array([row]))[0])
    return {
        "row": row,
        "name": name,
        "description": description,
        "length": own.length,
        "gaps": store.shape[1] - own.aligned,
        "identity": identity,
        "changes": _named(found, own.sequenced(), reference),
        "change_count": total,
    }


def _named(
    found: list[dict[str, Any]], sequenced: Span, reference: Numbered | None
) -> list[dict[str, Any]]:
    ends = np.array([[change["col_start"], change["col_end"] - 1] for change in found], np.int64)
    numbers = reference.numbering.positions(ends) if reference else ends + 1
    # Beyond either sequence's ends nothing was read, so nothing was lost or gained.
    spans = {"deletion": sequenced}
    if reference:
        spans["insertion"] = reference.numbering.sequenced()
    for change, (first, last) in zip(found, numbers.tolist(), strict=True):
        was, now, length = change.pop("was"), change.pop("now"), change.pop("length")
        where = f"{first}-{last}" if first != last else str(first)
        inserted = now if length <= LONGEST_INSERTION else f"{now[:LONGEST_INSERTION]}...({length})"
        change["name"] = {
            "substitution": f"{was}{first}{now}",
            "deletion": f"del{where}",
            "insertion": f"ins{first}:{inserted}",
            "unknown": f"?{where}",
        }[change["kind"]]
        span = spans.get(change["kind"])
        if span is not None and not span.start <= change["col_start"] < span.end:
            change["terminal"] = True
    return found
