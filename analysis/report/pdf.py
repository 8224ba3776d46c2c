"""A document as A4 pages."""

import io
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    Flowable,
    Image,
    KeepTogether,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
    Table,
)

from analysis.report.blocks import Document, ReportBlock

_MARGIN_PT = 50
_WIDTH_PT = A4[0] - 2 * _MARGIN_PT - 12
# matplotlib brings these along, and unlike PDF's own fonts they have Cyrillic and Greek.
_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_INK, _GREY, _BLUE = HexColor("#1c2430"), HexColor("#5b6572"), HexColor("#1f4e79")
_BOXES = {
    "good": ("#e6f4ec", "#1b7f4b"),
    "alert": ("#fdf1dc", "#b26a00"),
    "formulas": ("#f4f6f8", "#f4f6f8"),
}


def _text(text: str, size: float = 8.5, font: str = _FONT, **style: Any) -> Paragraph:
    look = ParagraphStyle(
        "text", fontName=font, fontSize=size, leading=1.35 * size, **{"textColor": _INK, **style}
    )
    return Paragraph(escape(text), look)


def _table(block: ReportBlock) -> Table:
    style: list[Any] = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]
    if block.kind == "facts":
        style += [(f"{side}PADDING", (0, 0), (-1, -1), 1.5) for side in ("TOP", "BOTTOM")]
        cells = [[_text(label, textColor=_GREY), _text(value)] for label, value in block.rows]
        return Table(cells, [95, _WIDTH_PT - 95], style=style, splitInRow=1, spaceAfter=4)
    # Each column as wide as its text asks, but no long one may squeeze the others.
    asks = [
        min(40, max(len(cell) for cell in column)) + 4 for column in zip(*block.rows, strict=True)
    ]
    style += [
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, HexColor("#d5dae0")),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, _INK),
    ]
    cells = [
        [_text(cell, 8, _FONT if index else _BOLD) for cell in row]
        for index, row in enumerate(block.rows)
    ]
    widths = [_WIDTH_PT * ask / sum(asks) for ask in asks]
    return Table(cells, widths, style=style, repeatRows=1, spaceBefore=4, spaceAfter=6)


def _box(kind: str, lines: list[Paragraph]) -> Table:
    fill, edge = map(HexColor, _BOXES[kind])
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), fill),
        ("LINEBEFORE", (0, 0), (0, -1), 3, edge),
    ]
    return Table([[line] for line in lines], [_WIDTH_PT], style=style, spaceBefore=2, spaceAfter=6)


def _flowable(block: ReportBlock) -> Flowable:
    if block.figure is not None:
        picture = io.BytesIO()
        block.figure.savefig(picture, format="png", dpi=220)
        picture.seek(0)
        width_in, height_in = block.figure.get_size_inches()
        image = Image(
            picture, _WIDTH_PT, min(_WIDTH_PT * height_in / width_in, 650), kind="proportional"
        )
        return KeepTogether([image, _text(block.text, 7.5, textColor=_GREY, spaceAfter=6)])
    if block.kind == "heading":
        return _text(
            block.text, 12, _BOLD, textColor=_BLUE, spaceBefore=12, spaceAfter=5, keepWithNext=1
        )
    if block.kind == "formulas":
        title = _text(block.text, font=_BOLD, spaceBefore=4, spaceAfter=2)
        return KeepTogether([title, _box(block.kind, [_text(row[0], 7.5) for row in block.rows])])
    if block.kind == "signature":
        first, second = (_text(label, 7.5, textColor=_GREY) for label in block.rows[0])
        lines: list[Any] = [("LINEABOVE", (n, 0), (n, 0), 0.6, _INK) for n in (0, 2)]
        widths = [0.4 * _WIDTH_PT, 0.05 * _WIDTH_PT, 0.55 * _WIDTH_PT]
        table = Table([[first, "", second]], widths, style=lines, spaceAfter=14)
        return KeepTogether([Spacer(1, 38), table])
    if block.kind in _BOXES:
        return _box(block.kind, [_text(block.text, font=_BOLD)])
    return _table(block) if block.rows else _text(block.text, spaceAfter=4)


def render(document: Document) -> bytes:
    for name in (_FONT, _BOLD):
        pdfmetrics.registerFont(
            TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))
        )

    def footer(canvas: Canvas, _: object) -> None:
        canvas.setFont(_FONT, 7)
        canvas.setFillColor(_GREY)
        canvas.drawString(_MARGIN_PT + 6, 28, f"{document.title}, made with rotorbal")
        canvas.drawRightString(A4[0] - _MARGIN_PT - 6, 28, f"page {canvas.getPageNumber()}")

    story = [
        _text(document.title, 18, _BOLD),
        _text(document.subtitle, 10, textColor=_GREY),
        Spacer(1, 8),
    ]
    pages = io.BytesIO()
    margins: dict[str, Any] = {
        f"{side}Margin": _MARGIN_PT for side in ("left", "right", "top", "bottom")
    }
    template = SimpleDocTemplate(
        pages, pagesize=A4, title=f"{document.title}: {document.subtitle}", author="", **margins
    )
    template.build(
        [*story, *map(_flowable, document.blocks)], onFirstPage=footer, onLaterPages=footer
    )
    return pages.getvalue()
