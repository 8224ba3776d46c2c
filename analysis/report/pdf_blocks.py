"""How each kind of block looks in the PDF. A `scale` under 1 makes its type and spacing smaller."""

import io
from html import escape
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, Image, KeepTogether, Paragraph, Spacer, Table

from analysis.report.blocks import ReportBlock
from analysis.report.glyphs import BOLD, FONT

MARGIN_PT = 50
# reportlab keeps this much free inside the margins, and to the right of a cell's text.
PADDING_PT = 6
GREY = HexColor("#5b6572")
_WIDTH_PT = A4[0] - 2 * (MARGIN_PT + PADDING_PT)
_LABEL_WIDTH_PT = 95
_INK, _BLUE = HexColor("#1c2430"), HexColor("#1f4e79")
_BOXES = {
    "good": ("#e6f4ec", "#1b7f4b"),
    "alert": ("#fdf1dc", "#b26a00"),
    "formulas": ("#f4f6f8", "#f4f6f8"),
}
# A column asks for room for at most this many letters, so that it cannot squeeze the others.
_MOST_LETTERS_ASKED = 40
# A table's head is repeated on each page only if it leaves most of the page for the rows.
_TALLEST_REPEATED_PT = A4[1] / 4


def title(text: str, subtitle: str, scale: float) -> list[Flowable]:
    return [
        _text(text, 18 * scale, BOLD),
        _text(subtitle, 10 * scale, textColor=GREY),
        Spacer(1, 8 * scale),
    ]


def footnote(text: str, scale: float) -> Flowable:
    return _text(text, 7.5 * scale, textColor=GREY, spaceBefore=4 * scale)


def flowable(block: ReportBlock, scale: float) -> Flowable:
    size = 8.5 * scale
    if block.figure is not None:
        picture = io.BytesIO()
        block.figure.savefig(picture, format="png", dpi=220)
        picture.seek(0)
        width_in, height_in = block.figure.get_size_inches()
        height_pt = min(_WIDTH_PT * height_in / width_in, 650)
        image = Image(picture, _WIDTH_PT * scale, height_pt * scale, kind="proportional")
        caption = _text(block.text, 7.5 * scale, textColor=GREY, spaceAfter=6 * scale)
        return KeepTogether([image, caption])
    if block.kind == "heading":
        spacing = {"spaceBefore": 12 * scale, "spaceAfter": 5 * scale}
        return _text(block.text, 12 * scale, BOLD, textColor=_BLUE, keepWithNext=1, **spacing)
    if block.kind == "formulas":
        heading = _text(block.text, size, BOLD, spaceBefore=4 * scale, spaceAfter=2 * scale)
        lines = [_text(row[0], 7.5 * scale) for row in block.rows]
        return KeepTogether([heading, _box(block.kind, lines, scale)])
    if block.kind == "signature":
        return _signature(block.rows[0], scale)
    if block.kind in _BOXES:
        return _box(block.kind, [_text(block.text, size, BOLD)], scale)
    if not block.rows:
        return _text(block.text, size, spaceAfter=4 * scale)
    return _facts(block.rows, scale) if block.kind == "facts" else _table(block.rows, scale)


def _text(text: str, size: float, font: str = FONT, **style: Any) -> Paragraph:
    look = ParagraphStyle(
        "text", fontName=font, fontSize=size, leading=1.35 * size, **{"textColor": _INK, **style}
    )
    return Paragraph(escape(text), look)


def _cells(padding_pt: float, left_pt: float = 0) -> list[Any]:
    """Return the style that every table starts from."""
    everywhere = (0, 0), (-1, -1)
    return [
        ("VALIGN", *everywhere, "TOP"),
        ("LEFTPADDING", *everywhere, left_pt),
        ("TOPPADDING", *everywhere, padding_pt),
        ("BOTTOMPADDING", *everywhere, padding_pt),
    ]


def _facts(rows: list[list[str]], scale: float) -> Table:
    size = 8.5 * scale
    cells = [[_text(label, size, textColor=GREY), _text(value, size)] for label, value in rows]
    widths = [_LABEL_WIDTH_PT, _WIDTH_PT - _LABEL_WIDTH_PT]
    return Table(cells, widths, style=_cells(1.5 * scale), splitInRow=1, spaceAfter=4 * scale)


def _table(rows: list[list[str]], scale: float) -> Table:
    size = 8 * scale
    style = [
        *_cells(3 * scale),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, HexColor("#d5dae0")),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, _INK),
    ]
    cells = [
        [_text(cell, size, FONT if index else BOLD) for cell in row]
        for index, row in enumerate(rows)
    ]
    widths = _column_widths(rows, size)
    head_pt = max(cell.wrap(width, A4[1])[1] for cell, width in zip(cells[0], widths, strict=True))
    return Table(
        cells,
        widths,
        style=style,
        repeatRows=int(head_pt <= _TALLEST_REPEATED_PT),
        splitInRow=1,
        spaceBefore=4 * scale,
        spaceAfter=6 * scale,
    )


def _column_widths(rows: list[list[str]], size: float) -> list[float]:
    """Return widths that break no word or number, with the spare room going to the long texts.

    Only a word that is wider than an even share of the page may be broken.
    """
    columns = list(zip(*rows, strict=True))
    least, wishes = [], []
    for column in columns:
        words = [word for cell in column for word in cell.split()]
        widest_pt = max((stringWidth(word, BOLD, size) for word in words), default=0)
        # The extra point keeps rounding from breaking the widest word.
        least.append(min(widest_pt + PADDING_PT + 1, _WIDTH_PT / len(columns)))
        whole_pt = max(stringWidth(cell[:_MOST_LETTERS_ASKED], BOLD, size) for cell in column)
        wishes.append(max(whole_pt + PADDING_PT - least[-1], 0) + PADDING_PT)
    spare_pt = _WIDTH_PT - sum(least)
    return [pt + spare_pt * wish / sum(wishes) for pt, wish in zip(least, wishes, strict=True)]


def _box(kind: str, lines: list[Paragraph], scale: float) -> Table:
    fill, edge = map(HexColor, _BOXES[kind])
    style = [
        *_cells(3 * scale, PADDING_PT),
        ("BACKGROUND", (0, 0), (-1, -1), fill),
        ("LINEBEFORE", (0, 0), (0, -1), 3, edge),
    ]
    cells = [[line] for line in lines]
    return Table(
        cells, [_WIDTH_PT], style=style, splitInRow=1, spaceBefore=2 * scale, spaceAfter=6 * scale
    )


def _signature(labels: list[str], scale: float) -> Flowable:
    first, second = (_text(label, 7.5 * scale, textColor=GREY) for label in labels)
    style = _cells(3 * scale, PADDING_PT)
    style += [("LINEABOVE", (n, 0), (n, 0), 0.6, _INK) for n in (0, 2)]
    widths = [0.4 * _WIDTH_PT, 0.05 * _WIDTH_PT, 0.55 * _WIDTH_PT]
    table = Table([[first, "", second]], widths, style=style, splitInRow=1, spaceAfter=14 * scale)
    return KeepTogether([Spacer(1, 38 * scale), table])
