"""The tree of a view's rows, as lines for the page to draw."""

from typing import Any

import numpy as np

from alignview.attachments.attached import load, require
from alignview.attachments.trees.clades import clade_in
from alignview.attachments.trees.pruning import pruned
from alignview.core.errors import AlignviewError
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.core.spec import Part, short_id
from alignview.rulebook import RULEBOOK
from alignview.runtime.memory import kept
from alignview.store.packed_text import PackedTexts
from alignview.store.packs import Pack
from alignview.store.reader import Matrix
from alignview.views.making import make_view
from alignview.views.plan import cache_for
from alignview.views.view import View

#: Zoomed out, depth is rounded to so many steps.
DEPTHS = 255


def is_drawable(matrix: Matrix) -> bool:
    """Whether the rows are in the tree's order."""
    tree = load(matrix.base, "tree")
    spec = matrix.spec if isinstance(matrix, View) else {}
    if not tree or "group" in spec:
        return False
    return bool(
        spec["sort"][0] == {"by": "tree"} if "sort" in spec else tree.about["in_store_order"]
    )


def _laid_out(matrix: Matrix, tree: Pack) -> Pack:
    arrays = tree.arrays
    ranks = arrays["ranks"][matrix.store_rows(np.arange(matrix.shape[0]))]
    ranks = ranks[ranks < len(arrays["tips"])]
    nodes, starts, ends, parents = pruned(tree, ranks)
    inner, tips = np.split(nodes, [len(nodes) - len(ranks)])
    depths = arrays["depths"]
    low = depths[nodes].min() if len(nodes) else 0
    # One sequence full of errors would otherwise squeeze all the others against the root.
    usual, most = np.quantile(depths[tips] - low, [0.99, 1]) if len(tips) else (0, 0)
    extent = float(most if most <= 2 * usual or not usual else 1.25 * usual)
    x = np.minimum(1, (depths[nodes] - low) / (extent or 1))
    x0 = np.where(parents >= 0, np.minimum(1, (depths[parents] - low) / (extent or 1)), 0)
    y = (starts + ends) / 2
    top, bottom = np.full(len(inner), np.inf), np.full(len(inner), -np.inf)
    owner = np.searchsorted(inner, parents[parents >= 0])
    np.minimum.at(top, owner, y[parents >= 0])
    np.maximum.at(bottom, owner, y[parents >= 0])
    order = np.argsort(y, kind="stable")
    # Upright lines are grouped by length, so that those near a row are a slice of each group.
    classes = np.ceil(np.log2(np.maximum(1, bottom - top)) / 4).astype(np.int64)
    upright = np.lexsort((top, classes))
    return Pack(
        {
            "y": y[order],
            "level": np.stack([x0, x], 1)[order].astype(np.float32),
            "clades": np.stack([nodes, starts, ends], 1)[order].astype(np.int32),
            "top": top[upright],
            "upright": np.stack([bottom, x[: len(inner)]], 1)[upright],
            "classes": np.searchsorted(classes[upright], np.arange(10)),
        },
        {"extent": extent, "cut": bool(most > extent)},
    )


@kept(4)
def _drawing(matrix: Matrix, key: str) -> Pack:
    tree = require(matrix.base, "tree")
    cache = cache_for(matrix.base, matrix.spec if isinstance(matrix, View) else {})
    return cache.get(f"branches_{key}", lambda: _laid_out(matrix, tree))


def drawing(matrix: Matrix) -> Pack:
    if not is_drawable(matrix):
        raise AlignviewError("The tree is drawn only for rows in its order. Sort by the tree.")
    view = matrix.key if isinstance(matrix, View) else ""
    return _drawing(matrix, short_id(f"{view} {matrix.base.sidecar.stamp('tree')}".encode()))


def _merged(lines: Array, spans: Array, count: int, length: int) -> Array:
    """Overlapping intervals on each of some lines, as rows of line, start and end."""
    size, (starts, ends) = length + 2, spans.T
    steps = np.bincount(lines * size + starts, minlength=count * size)
    steps -= np.bincount(lines * size + ends + 1, minlength=count * size)
    turns = np.flatnonzero(np.diff(np.cumsum(steps) > 0, prepend=False))
    line, start = np.divmod(turns[0::2], size)
    return np.stack([line, start, turns[1::2] % size - 1], 1).astype(np.float64)


def lines_in(matrix: Matrix, rows: Span, step: int) -> dict[str, Any]:
    """Level lines as [y, x0, x1] and upright ones as [x, y0, y1], x being from 0 to 1.

    With a step above 1 they are merged to one line for so many rows, and so bounded in number.
    """
    pack = drawing(matrix)
    arrays = pack.arrays
    near = slice(*np.searchsorted(arrays["y"], [rows.start, rows.end]))
    level = np.c_[arrays["y"][near], arrays["level"][near]]
    parts = []
    for size, (first, last) in enumerate(
        zip(arrays["classes"], arrays["classes"][1:], strict=False)
    ):
        at = slice(
            *(first + np.searchsorted(arrays["top"][first:last], [rows.start - 16**size, rows.end]))
        )
        parts.append(np.c_[arrays["upright"][at, 1], arrays["top"][at], arrays["upright"][at, 0]])
    upright = np.concatenate(parts)
    upright = upright[upright[:, 2] >= rows.start]
    upright[:, 1:] = upright[:, 1:].clip(rows.start, rows.end)
    bins, labels = len(rows) // step + 1, []
    if step > 1 or len(upright) > 8 * len(rows):
        upright = upright[upright[:, 2] - upright[:, 1] >= step]
        ys = ((upright[:, 1:] - rows.start) // step).astype(np.int64)
        upright = _merged(np.round(upright[:, 0] * DEPTHS).astype(np.int64), ys, DEPTHS + 1, bins)
        upright = upright * [1 / DEPTHS, step, step] + [
            0,
            rows.start + step / 2,
            rows.start + step / 2,
        ]
    if step > 1:
        xs = np.round(level[:, 1:] * DEPTHS).astype(np.int64)
        level = _merged(((level[:, 0] - rows.start) // step).astype(np.int64), xs, bins, DEPTHS)
        level = level * [step, 1 / DEPTHS, 1 / DEPTHS] + [rows.start + step / 2, 0, 0]
    else:
        texts = PackedTexts(require(matrix.base, "tree").arrays, "labels")
        # A tip has None.
        labels = [
            texts[node][:20] if end - start > 1 else None
            for node, start, end in arrays["clades"][near].tolist()
        ]
    lines = {"level": level.round(5).tolist(), "upright": upright.round(5).tolist()}
    return lines | {"labels": labels, **pack.about}


def clade_at(matrix: Matrix, row: int, depth: float, row_end: int | None = None) -> dict[str, Any]:
    """The largest clade that holds a row and whose root is not left of a depth.

    With `row_end`, it is the least clade of several rows that holds all up to there.
    """
    arrays = drawing(matrix).arrays
    clades = arrays["clades"]
    fitting = (clades[:, 1] <= row) & (clades[:, 2] > row)
    if row_end is not None:
        fitting &= (clades[:, 2] >= row_end) & (clades[:, 2] - clades[:, 1] > 1)
        depth = np.inf
    holding = np.flatnonzero(fitting)
    if not len(holding):
        raise AlignviewError("This row is not in the tree.")
    holding = holding[np.argsort(clades[holding, 1] - clades[holding, 2], kind="stable")]
    deep = holding[arrays["level"][holding, 1] >= depth]
    node, start, end = clades[deep[0] if len(deep) else holding[-1]].tolist()
    return {
        "row_start": start,
        "row_end": end,
        "of": matrix.store_rows(np.array([start, end - 1])).tolist(),
        "label": PackedTexts(require(matrix.base, "tree").arrays, "labels")[node],
    }


def collapsed(matrix: Matrix) -> list[dict[str, int]]:
    """The row that stands for each collapsed clade, and how many rows that has in the view."""
    found = []
    if isinstance(matrix, View) and "collapse" in matrix.spec:
        filters = matrix.spec.get("filter")
        passing = (
            make_view(RULEBOOK, matrix.base, {"filter": filters}).rows if filters else slice(None)
        )
        for at, part in enumerate(Part(matrix.spec, "").parts("collapse", 1000)):
            inside = clade_in(matrix.base, part)()
            for row in np.flatnonzero(inside[matrix.rows])[:1].tolist():
                found.append({"row": row, "rows": int(inside[passing].sum()), "entry": at})
    return found
