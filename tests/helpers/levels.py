"""All of a store's overview."""

from alignview.core.spans import Span, blocks_in
from alignview.store import levels


def every_level(store):
    tops = [range(levels.top_level(size) + 1) for size in store.shape]
    for level in [(i, j) for i in tops[0] for j in tops[1]]:
        spans = [
            Span(0, blocks_in(n, 4**steps)) for n, steps in zip(store.shape, level, strict=True)
        ]
        yield level, store.overview(level, *spans)
