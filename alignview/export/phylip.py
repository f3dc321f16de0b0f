"""PHYLIP, relaxed and sequential. If every name is under ten characters, it is strict as well."""

import re
from itertools import chain

from alignview.export.block import ONE_GAP, Block, translated
from alignview.export.labels import Labels, Spelling
from alignview.export.sizing import Output

#: RAxML refuses Newick's punctuation, and names of 256 bytes.
SPELLING = Spelling(re.compile(r"[^!-~]|[:,();\[\]']"), 250, ascii=True)


def write(block: Block) -> Output:
    labels = Labels(block, SPELLING)
    labels.warn_of_descriptions()
    sizes = b" %d %d\n" % (len(block.box.rows), len(block.box.cols))
    width = max(9, labels.width)
    return Output(
        chain([sizes], block.lines(labels.padded(width), translated(ONE_GAP))),
        lambda: len(sizes) + len(block.box.rows) * (width + len(block.box.cols) + 2),
    )
