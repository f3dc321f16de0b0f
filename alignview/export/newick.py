"""The attached tree, pruned to the exported rows."""

import re
from collections.abc import Iterator

import numpy as np

from alignview.attachments.attached import require
from alignview.attachments.trees.pruning import pruned
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.export.block import ROWS_AT_ONCE, Block
from alignview.export.names import Names
from alignview.export.sizing import Output
from alignview.runtime import progress
from alignview.store.packed_text import PackedTexts
from alignview.store.packs import Pack

_SPECIAL = re.compile(r"""[\s()\[\]{}'":;,=\\]""")


def _label(text: str) -> str:
    return "'{}'".format(text.replace("'", "''")) if _SPECIAL.search(text) else text


def _lengths(tree: Pack, nodes: Array, parents: Array) -> list[str]:
    if not tree.about["measured"]:
        return [""] * len(nodes)
    depths = tree.arrays["depths"]
    # A difference of two depths has rounding errors in the last digits of the greater.
    scales = 10 ** (14 - np.ceil(np.log10(depths[nodes].clip(1e-100))))
    lengths = np.round((depths[nodes] - depths[parents]) * scales) / scales
    pairs = zip(lengths.tolist(), parents.tolist(), strict=True)
    return [f":{length:.12g}" if parent >= 0 else "" for length, parent in pairs]


def _pieces(tree: Pack, rows: Array, ranks: Array, names: Names) -> Iterator[bytes]:
    """A tip is written after the brackets that open before it, and before those that close."""
    nodes, starts, ends, parents = pruned(tree, ranks)
    count, labels = len(nodes) - len(rows), PackedTexts(tree.arrays, "labels")
    opening = np.bincount(starts[:count], minlength=len(rows))
    # In postorder: by last tip, and of nodes that share it the deepest first.
    order = np.lexsort((-np.arange(len(nodes)), ends))
    for piece in Span(0, len(order)).pieces(ROWS_AT_ONCE):
        progress.report(piece.start / len(order))
        at = order[piece.slice]
        is_tip, texts = at >= count, np.empty(len(at), object)
        tips = at[is_tip] - count
        named = zip(tips.tolist(), opening[tips].tolist(), names(rows[tips]), strict=True)
        texts[is_tip] = ["," * (tip > 0) + "(" * n + _label(name) for tip, n, name in named]
        texts[~is_tip] = [")" + _label(labels[node]) for node in nodes[at[~is_tip]].tolist()]
        lengths = _lengths(tree, nodes[at], parents[at])
        yield "".join(map(str.__add__, texts.tolist(), lengths)).encode()
    yield b";\n"


def write(block: Block) -> Output:
    tree, rows = require(block.matrix.base, "tree", "This format"), block.box.rows.indices
    ranks = tree.arrays["ranks"][block.matrix.store_rows(rows)]
    lacking = ranks == len(tree.arrays["tips"])
    count = len(rows) - int(lacking.sum())
    if count < 2:
        raise AlignviewError(
            f"A tree needs two tips, and the attached one has {count or 'none'} of the "
            f"{counted(len(rows), 'exported row')}. Choose more rows."
        )
    names = Names(block)
    if count < len(rows):
        block.warnings.append(
            f"Left out, as the tree lacks them: {counted(len(rows) - count, 'row')}, such as "
            f"{quoted(names(rows[lacking][:1])[0])}."
        )
    order = np.argsort(ranks, kind="stable")[:count]
    return Output(_pieces(tree, rows[order], ranks[order], names))
