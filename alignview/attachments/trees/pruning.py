"""The attached tree with only some of its tips, and without the nodes that then do not fork."""

from typing import NamedTuple

import numpy as np

from alignview.core.residues import Array
from alignview.store.packs import Pack


class Pruned(NamedTuple):
    """The forks in preorder, and then the tips in order."""

    #: Their numbers in the whole tree. A tip that several rows share is also their fork.
    nodes: Array
    #: Their first tips, and those after their last.
    starts: Array
    ends: Array
    #: Numbers in the whole tree, and -1 for the root.
    parents: Array


def pruned(tree: Pack, ranks: Array) -> Pruned:
    """`ranks` are the places of the tips to keep, in order. One may repeat."""
    arrays = tree.arrays
    tips = arrays["tips"][ranks]
    forks = np.minimum.reduceat(np.r_[arrays["forks"], 0], ranks)[:-1] if len(ranks) else ranks
    forks = np.where(ranks[1:] == ranks[:-1], tips[1:], forks)
    inner = np.unique(forks)
    starts = np.r_[np.searchsorted(ranks, arrays["first"][inner]), np.arange(len(tips))]
    ends = np.r_[np.searchsorted(ranks, arrays["last"][inner]), np.arange(len(tips)) + 1]
    # A clade's parent is the deeper of the forks just above and just below it.
    around = np.r_[-1, forks, -1]
    return Pruned(np.r_[inner, tips], starts, ends, np.maximum(around[starts], around[ends]))
