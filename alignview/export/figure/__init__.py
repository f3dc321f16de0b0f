"""Figures as SVG, PNG and PDF, drawn with Matplotlib and so with no browser."""

from collections.abc import Iterator

from alignview.core.errors import AlignviewError, quoted
from alignview.core.options import ExportOptions
from alignview.core.spans import blocks_in
from alignview.export.block import Block
from alignview.export.figure.drawing import Drawing
from alignview.export.figure.sheet import Sheet, lacking_glyphs, styled
from alignview.runtime.limits import Limits

MOST_PIXELS, LONGEST_SIDE = 120_000_000, 65_000
#: In inches. Acrobat shows no more of a page.
LONGEST_PAGE = 200


def write(block: Block, options: ExportOptions) -> Iterator[bytes]:
    box = block.box
    lines = 10 + (0 if options.logo_only else len(box.rows))
    Limits.from_environment().check(
        "figure_cells",
        lines * max(len(box.cols), 20 * blocks_in(len(box.cols), options.wrap or len(box.cols))),
        "Choose fewer rows or columns: this figure would have",
        "cells",
    )
    with styled():
        drawing = Drawing(block, options)
        lacking = lacking_glyphs("".join(drawing.labels))
    if lacking and options.format != "svg":
        block.warnings.append(
            f"The font lacks {quoted(lacking, 10)}, so names show boxes there. "
            "SVG keeps them as text."
        )
    inches = drawing.width / 72, drawing.height / 72
    width, height = (side * options.dpi for side in inches)
    if options.format == "png" and (
        width * height > MOST_PIXELS or max(width, height) > LONGEST_SIDE
    ):
        raise AlignviewError(
            f"This PNG would be {width:,.0f} × {height:,.0f} pixels, which is too large. "
            "Wrap it, lower its dpi, or use SVG."
        )
    if options.format == "pdf" and max(inches) > LONGEST_PAGE:
        remedy = "Wrap it" if inches[0] > LONGEST_PAGE else "Choose fewer rows or columns"
        block.warnings.append(
            f"This page is {inches[0]:,.0f} × {inches[1]:,.0f} inches, and some PDF readers stop "
            f"at {LONGEST_PAGE}. {remedy}, or use SVG."
        )
    return _saved(drawing, options)


def _saved(drawing: Drawing, options: ExportOptions) -> Iterator[bytes]:
    with styled():
        sheet = Sheet(drawing.width, drawing.height, options.format)
        drawing.draw(sheet)
        data = sheet.saved(options.dpi)
    yield data
