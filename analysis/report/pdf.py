"""A document as A4 pages, of which the certificate takes the first."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace
from reportlab.lib.pagesizes import A4
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, PageBreak, SimpleDocTemplate

from analysis.errors import Notice
from analysis.report import pdf_blocks
from analysis.report.blocks import Document, ReportBlock, parts_of
from analysis.report.glyphs import BOLD, FONT, font_file
from analysis.report.names import Name
from analysis.report.pdf_blocks import GREY, MARGIN_PT, PADDING_PT
from analysis.report.plots.labels import relabel
from analysis.report.stand_ins import StandIns

# Tried in turn on the certificate. The last gives tables of 6 pt, the least that is easily read.
_SCALES = (1.0, 0.95, 0.9, 0.85, 0.8, 0.75)
_NOTE = (
    "A number in square brackets stands for text that this PDF cannot print. "
    "The same report as HTML shows it in full. {explanations}."
)


class _Part(NamedTuple):
    """Printable blocks that begin on a new page, and the note on their stand-ins."""

    blocks: list[ReportBlock]
    note: str


def render(document: Document, names: Sequence[Name]) -> tuple[bytes, list[Notice]]:
    """Return the file, and a warning for each name that it does not show as it was typed."""
    for font in (FONT, BOLD):
        pdfmetrics.registerFont(TTFont(font, font_file(font)))
    stand_ins = StandIns(names)
    title, subtitle = map(stand_ins.printable, (document.title, document.subtitle))
    first, *later = [_printable(blocks, stand_ins) for blocks in parts_of(document)]

    def first_part(scale: float) -> list[Flowable]:
        return [*pdf_blocks.title(title, subtitle, scale), *_flowables(first, scale)]

    scale = 1.0
    if any(block.kind == "page-end" for block in document.blocks):
        # What fits at no scale takes a second page anyway, so it keeps its full size.
        scale = next((s for s in _SCALES if _build(first_part(s), title, subtitle)[1] == 1), 1.0)
    story = first_part(scale)
    for part in later:
        story += [PageBreak(), *_flowables(part, 1.0)]
    return _build(story, title, subtitle)[0], stand_ins.notices()


def _printable(blocks: list[ReportBlock], stand_ins: StandIns) -> _Part:
    shown = []
    for block in blocks:
        if block.figure is not None:
            relabel(block.figure, stand_ins)
        text = stand_ins.printable(block.text)
        rows = [[stand_ins.printable(cell) for cell in row] for row in block.rows]
        shown.append(replace(block, text=text, rows=rows))
    explanations = stand_ins.take_explanations()
    return _Part(shown, _NOTE.format(explanations="; ".join(explanations)) if explanations else "")


def _flowables(part: _Part, scale: float) -> list[Flowable]:
    flowables = [pdf_blocks.flowable(block, scale) for block in part.blocks]
    return [*flowables, pdf_blocks.footnote(part.note, scale)] if part.note else flowables


def _build(story: list[Flowable], title: str, subtitle: str) -> tuple[bytes, int]:
    """Return the file and the number of its pages."""

    def footer(canvas: Canvas, _: object) -> None:
        edge_pt = MARGIN_PT + PADDING_PT
        canvas.setFont(FONT, 7)
        canvas.setFillColor(GREY)
        canvas.drawString(edge_pt, 28, f"{title}, made with rotorbal")
        canvas.drawRightString(A4[0] - edge_pt, 28, f"page {canvas.getPageNumber()}")

    pages = io.BytesIO()
    margins: dict[str, Any] = {
        f"{side}Margin": MARGIN_PT for side in ("left", "right", "top", "bottom")
    }
    template = SimpleDocTemplate(
        pages, pagesize=A4, title=f"{title}: {subtitle}", author="", **margins
    )
    template.build(story, onFirstPage=footer, onLaterPages=footer)
    return pages.getvalue(), template.page
