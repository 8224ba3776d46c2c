"""What a screen really shows, as text and as a picture."""

from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_WIDTH, _HEIGHT = 11, 22
# The left, right, upper and lower arm of each line-drawing character: 1 is light, and 2 heavy.
_ARMS = {
    "─": "1100", "│": "0011", "╭": "0101", "╮": "1001", "╰": "0110", "╯": "1010", "└": "0110",
    "┤": "1011", "┬": "1101", "━": "2200", "┃": "0022", "┏": "0202", "┓": "2002", "┗": "0220",
    "┛": "2020", "┣": "0222", "┫": "2022", "┳": "2202", "┻": "2220", "╸": "2000", "╺": "0200",
    "╹": "0020", "╻": "0002", "╋": "2222",
}  # fmt: skip


def visible_text(app):
    """Return the characters on the screen, without their colours and without what is cut off."""
    strips = app.screen._compositor.render_strips()
    return "".join(strip.text.replace("⠀", " ").rstrip() + "\n" for strip in strips)


def save_picture(app, path):
    fonts = [ImageFont.truetype(_FONTS / f"DejaVuSansMono{bold}.ttf", 18) for bold in ("", "-Bold")]
    image = Image.new("RGB", (app.size.width * _WIDTH, app.size.height * _HEIGHT))
    draw = ImageDraw.Draw(image)
    for row, strip in enumerate(app.screen._compositor.render_strips()):
        x, y = 0, row * _HEIGHT
        for text, style, _ in strip:
            ink, paper = _colours(style)
            draw.rectangle((x, y, x + len(text) * _WIDTH, y + _HEIGHT), paper)
            for sign in text:
                _draw_sign(draw, sign, x, y, ink, fonts[bool(style and style.bold)])
                x += _WIDTH
    image.quantize(64).save(path, optimize=True)


def _colours(style):
    ink = tuple(style.color.get_truecolor()) if style and style.color else (224, 224, 224)
    paper = tuple(style.bgcolor.get_truecolor()) if style and style.bgcolor else (18, 18, 18)
    if style and style.dim:
        ink = tuple((a + b) // 2 for a, b in zip(ink, paper, strict=True))
    return (paper, ink) if style and style.reverse else (ink, paper)


def _draw_sign(draw, sign, x, y, ink, font):
    """Lines, blocks and braille are drawn by hand, as a terminal does, so that they join."""
    mid_x, mid_y = x + _WIDTH // 2, y + _HEIGHT // 2
    if sign in _ARMS:
        ends = ((x, mid_y), (x + _WIDTH, mid_y), (mid_x, y), (mid_x, y + _HEIGHT))
        for weight, (end_x, end_y) in zip(map(int, _ARMS[sign]), ends, strict=True):
            if weight:
                (left, right), (top, low) = sorted((mid_x, end_x)), sorted((mid_y, end_y))
                more = weight - 1
                draw.rectangle((left - more, top - more, right + more, low + more), ink)
    elif sign == "█":
        draw.rectangle((x, y, x + _WIDTH, y + _HEIGHT - 1), ink)
    elif "⠀" <= sign <= "⣿":
        for bit, (column, row) in enumerate(("00", "01", "02", "10", "11", "12", "03", "13")):
            if ord(sign) >> bit & 1:
                left, top = x + 1 + 5.5 * int(column), y + 1 + 5.5 * int(row)
                draw.rectangle((left, top, left + 2, top + 2), ink)
    elif sign != " ":
        draw.text((x, y), sign, ink, font)
