"""All of the overview of a store or a view."""

from alignview.store import levels
from alignview.tiles.overview import overview


def every_level(matrix, reference=None):
    tops = [range(levels.top_level(size) + 1) for size in matrix.shape]
    for level in [(i, j) for i in tops[0] for j in tops[1]]:
        yield level, overview(matrix, level, matrix.everything, reference)
