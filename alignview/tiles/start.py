"""Where an alignment is first shown. A genome's first columns are gaps in most rows."""

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.runtime.memory import kept
from alignview.store.levels import FIRST_STORED, coarsen_profile, factor, top_level
from alignview.store.reader import Store
from alignview.tiles.kinds import COLUMNS_TILE

#: About a screen of letters.
SCREEN = factor(FIRST_STORED)
#: The blocks that are looked at in each step from the whole width down to a screen.
BLOCKS = 1024
NEARLY = 0.9


def _occupancy(store: Store, steps: int, cols: Span) -> Array:
    """The mean share of rows with a residue, in each block of 4**steps columns."""
    blocks, size = cols.in_blocks(factor(steps)), factor(steps)
    # A narrow store has no level so coarse.
    kept_steps = min(steps, top_level(store.shape[1]))
    fine = store.profile(kept_steps, cols.in_blocks(factor(kept_steps)))
    widths = np.minimum(size, store.shape[1] - blocks.indices * size)
    return np.asarray(coarsen_profile(fine, steps - kept_steps)[3] / widths)


@kept(16)
def start_column(store: Store) -> int:
    """0 if most of the first screen is residues. Else where it is nearly as full as anywhere."""
    width = store.shape[1]
    if store is not store.original:
        # Its own profile would have to be counted first.
        return start_column(store.original) * (width > start_column(store.original) + SCREEN)
    if _occupancy(store, FIRST_STORED, Span(0, min(width, SCREEN)))[0] > 0.6:
        return 0
    cols, steps = Span(0, width), max(FIRST_STORED, top_level(width, BLOCKS))
    while True:
        shares = _occupancy(store, steps, cols)
        enough = NEARLY * shares.max()
        block = cols.start // factor(steps) + int(np.argmax(shares >= enough))
        # The residues may begin in the block before.
        cols = Span(max(0, block - 1) * factor(steps), min(width, (block + 1) * factor(steps)))
        if steps == FIRST_STORED:
            break
        steps = max(FIRST_STORED, min(steps - 1, top_level(len(cols), BLOCKS)))
    if not block:
        return 0
    shares = _occupancy(store, 0, cols)
    # From where the columns are, on the whole, fuller than is asked for until the block's end.
    surplus = np.cumsum((shares - enough)[::-1])[::-1]
    return cols.start + int(np.argmax(surplus))


def first_tiles(store: Store) -> list[str]:
    """The keys of the tiles that the first screen begins with."""
    start = start_column(store)
    cols = Span(start, min(store.shape[1], start + SCREEN))
    return [
        *(f"cells/0/{across}" for across in cols.blocks(store.tile_shape[1])),
        "names/0/0/0",
        *(f"columns/0/{across}" for across in cols.blocks(COLUMNS_TILE)),
    ]
