"""Attachments follow their rows and columns from the state that they were attached in."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np

from alignview.attachments.attached import EXAMPLES
from alignview.attachments.genes.features import Features, Placed, packed
from alignview.core.errors import counted, quoted
from alignview.core.records import split_header
from alignview.core.residues import GAP, Array
from alignview.edits import cells
from alignview.edits.axis import Axis
from alignview.edits.carriers import Carrier, moved_feature
from alignview.edits.lines import PLAIN, Line
from alignview.edits.state import RowLines, State
from alignview.runtime.memory import kept
from alignview.sequences.numbering import residue_bits
from alignview.store.packs import Pack
from alignview.store.reader import Store

RENUMBERED = (
    "Edits have changed the reference's sequence. Positions count its residues as they now are, "
    "and so may differ from the original's."
)


@dataclass(frozen=True, slots=True, eq=False)
class Attached:
    """One for each attached file, so that what is made from it can be kept."""

    store: Store
    pack: Pack
    state: State


def _carried(values: Array, then: Axis, now: Axis, otherwise: int) -> Array:
    """A value for each row or column."""
    places = then.places(now.order.numbers)
    return np.where(places >= 0, values[places], otherwise).astype(values.dtype)


def _reported(pack: Pack, arrays: dict[str, Array], *warnings: str, **facts: object) -> Pack:
    report = pack.about["report"]
    report = report | facts | {"warnings": [*report["warnings"], *warnings]}
    return Pack(pack.arrays | arrays, pack.about | {"report": report, "losses": list(warnings)})


def _rematched(pack: Pack, arrays: dict[str, Array], matched: Array) -> Pack:
    facts = {"rows": len(matched), "matched": int(matched.sum()), "rules": {}, "unmatched_rows": []}
    return _reported(pack, arrays, **facts)


@kept(2)
def _metadata(attached: Attached, rows: Axis) -> Pack:
    pack, arrays, fields = attached.pack, dict[str, Array](), []
    matched = np.zeros(len(rows), bool)
    for number, field in enumerate(pack.about["fields"]):
        codes = _carried(pack.arrays[f"{number}_codes"], attached.state.rows, rows, -1)
        counts = np.bincount(codes + 1, minlength=len(pack.arrays[f"{number}_counts"]) + 1)[1:]
        arrays |= {f"{number}_codes": codes, f"{number}_counts": counts}
        matched |= codes >= 0
        if "common" in field:
            # Their shades number them from 1, and stay as they were.
            shades = pack.arrays[f"{number}_shades"]
            common = [
                [text, int(counts[shades == shade].sum())]
                for shade, (text, _) in enumerate(field["common"], 1)
            ]
            field = field | {"common": common}
        fields.append(field)
    return _rematched(Pack(pack.arrays, pack.about | {"fields": fields}), arrays, matched)


@kept(2)
def _tree(attached: Attached, rows: Axis) -> Pack:
    pack, tips = attached.pack, len(attached.pack.arrays["tips"])
    ranks = _carried(pack.arrays["ranks"], attached.state.rows, rows, tips)
    about = pack.about | {"in_store_order": bool((np.diff(ranks) >= 0).all())}
    return _rematched(Pack(pack.arrays, about), {"ranks": ranks}, ranks < tips)


@kept(2)
def _tracks(attached: Attached, columns: Axis) -> Pack:
    arrays = attached.pack.arrays
    places = columns.places(attached.state.columns.ids(arrays["cols"].astype(np.int64)))
    left = places >= 0
    values = {name: line[left] for name, line in arrays.items() if name.startswith("values_")}
    return _reported(attached.pack, values | {"cols": places[left]}, columns=int(left.sum()))


@kept(4)
def _own_sequence(attached: Attached, columns: Axis) -> dict[str, Array]:
    line = _carried(attached.pack.arrays["cells"], attached.state.columns, columns, GAP)
    return {"cells": line, **residue_bits(lambda cols: line[cols.slice], len(line))}


def _place_of(attached: Attached, rows: Axis, row: int) -> int:
    return int(rows.places(attached.state.rows.ids(np.array([row])))[0])


def _lines_of(attached: Attached, state: State, rows: Collection[int | None]) -> tuple[Line, ...]:
    ids = attached.state.rows.ids(np.array([row or 0 for row in rows], np.int64))
    pairs = zip(rows, state.lines.of(ids), strict=True)
    return tuple(PLAIN if row is None else line for row, line in pairs)


def _is_outdated(attached: Attached, state: State) -> bool:
    """A sequence that is no row was not aligned or reversed with the rows, and no longer fits."""
    return state.renewals > attached.state.renewals


def _reference(attached: Attached, state: State) -> Pack | None:
    pack, report = attached.pack, attached.pack.about["report"]
    row, name, arrays = report["row"], report["sequence"], {}
    [line] = _lines_of(attached, state, [row])
    if row is None:
        arrays = _own_sequence(attached, state.columns)
        if not arrays["before"][-1] or _is_outdated(attached, state):
            return None
    elif (row := _place_of(attached, state.rows, row)) < 0:
        return None
    elif header := state.headers.get(int(state.rows.ids(np.array([row]))[0])):
        name = split_header(header.decode())[0]
    untouched = state.columns is attached.state.columns and line is PLAIN
    whole = untouched or _carrier(attached, state.columns, report["row"], line).is_whole
    return _reported(pack, arrays, *[RENUMBERED] * (not whole), row=row, sequence=name)


def _moved_columns(then: Axis, now: Axis, cols: Array) -> Array:
    return now.places(then.ids(cols))


@kept(8)
def _carrier(attached: Attached, columns: Axis, row: int | None, line: Line) -> Carrier:
    store, then = attached.store, attached.state
    if row is None:
        before, after = attached.pack.arrays["cells"], _own_sequence(attached, columns)["cells"]
    else:
        ids = then.rows.ids(np.array([row]))
        [before] = cells.by_id(store, then.lines, ids, then.columns.order.numbers)
        [after] = cells.by_id(store, RowLines.all(line), ids, columns.order.numbers)
    return Carrier(store, before, after, partial(_moved_columns, then.columns, columns))


@kept(2)
def _features_of(attached: Attached) -> dict[int | None, list[Placed]]:
    """By their row."""
    features, found = Features(attached.pack), dict[int | None, list[Placed]]()
    for feature in map(features.__getitem__, range(len(features))):
        found.setdefault(feature["row"], []).append(feature)
    return found


@kept(2)
def _annotations(
    attached: Attached, rows: Axis, columns: Axis, lines: tuple[Line, ...], outdated: bool
) -> Pack:
    """`lines` are those of the rows that have features."""
    pack = attached.pack
    features, lost, cut, whole = [], [], [], True
    for (row, own), line in zip(_features_of(attached).items(), lines, strict=True):
        place = None if row is None else _place_of(attached, rows, row)
        carrier = (
            None
            if place == -1 or (outdated and row is None)
            else _carrier(attached, columns, row, line)
        )
        whole &= bool(carrier and carrier.is_whole)
        for feature in own:
            moved, intact = moved_feature(feature, carrier) if carrier else (None, False)
            features += [moved | {"row": place}] if moved else []
            lost += [feature["name"]] * (not moved)
            cut += [feature["name"]] * bool(moved and feature["protein"] and not intact)
    warnings = [
        f"{words} {counted(len(names), noun)} ({', '.join(map(quoted, names[:EXAMPLES]))}){why}."
        for names, words, noun, why in [
            (lost, "Edits have removed", "feature", ""),
            (cut, "Edits have cut into", "protein", ", whose amino acids are no longer named"),
        ]
        if names
    ]
    anew = packed(features)
    arrays = anew.arrays | (_own_sequence(attached, columns) if "cells" in pack.arrays else {})
    # The file's own positions no longer hold, so it is not placed again on another reference.
    earlier = {name: values for name, values in pack.arrays.items() if whole or name != "source"}
    return _reported(
        Pack(earlier, pack.about | anew.about), arrays, *warnings, features=len(features)
    )


def followed(kind: str, attached: Attached, state: State) -> Pack | None:
    """None if nothing is left of it."""
    then = attached.state
    if kind in ("metadata", "tree"):
        follow = _metadata if kind == "metadata" else _tree
        return attached.pack if state.rows is then.rows else follow(attached, state.rows)
    if kind == "tracks":
        return attached.pack if state.columns is then.columns else _tracks(attached, state.columns)
    if kind == "reference":
        return _reference(attached, state)
    lines = _lines_of(attached, state, _features_of(attached))
    return _annotations(attached, state.rows, state.columns, lines, _is_outdated(attached, state))
