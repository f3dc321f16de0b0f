"""An attached tree's order and clades.

The tree is held as its tips in order, with the fork between each two neighbours. Nodes are
numbered in preorder, so the last common ancestor of a run of tips is its least fork.
"""

from collections.abc import Callable

import numpy as np

from alignview.attachments.attached import require
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.store.reader import Store


def sort_key(store: Store, part: Part) -> Callable[[], Array]:
    arrays = require(store, "tree", part.path).arrays
    return lambda: np.where(arrays["ranks"] < len(arrays["tips"]), arrays["ranks"], np.nan)


def clade_in(store: Store, part: Part) -> Callable[[], Array]:
    """A clade is named by rows in it, so that it means the same in any view and any tree."""
    arrays = require(store, "tree", part.path).arrays
    ranks = arrays["ranks"][part.indices("of", store.shape[0])]
    if not len(ranks) or ranks.max() == len(arrays["tips"]):
        raise part.fault("of", "must name rows that are in the tree")
    low, high = ranks.min(), ranks.max()
    node = arrays["forks"][low:high].min() if high > low else arrays["tips"][low]
    return lambda: (
        (arrays["ranks"] >= arrays["first"][node]) & (arrays["ranks"] < arrays["last"][node])
    )
