"""Which text a PDF or a figure prints right.

reportlab, and matplotlib before 3.11, put one glyph for each character side by side, from left to
right. That is right only if the font has the glyph, the script runs from left to right, and no
character has to be joined to another or placed on it.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

# matplotlib brings these along, and unlike PDF's own fonts they have Cyrillic and Greek.
FAMILY, FONT, BOLD = "DejaVu Sans", "DejaVuSans", "DejaVuSans-Bold"
# reportlab stores a higher code point wrongly, so a reader who copies it gets another character.
_HIGHEST_CODE_POINT = 0xFFFF
_RIGHT_TO_LEFT = {"R", "AL", "AN", "RLE", "RLO", "RLI"}

Span = tuple[int, int]


def font_file(name: str) -> Path:
    return Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")


@cache
def _in_both_fonts() -> frozenset[int]:
    regular, bold = (FT2Font(str(font_file(name))).get_charmap() for name in (FONT, BOLD))
    return frozenset(regular.keys() & bold.keys())


def mended(text: str) -> str:
    """Return the text on one line, with each accent joined to its letter where Unicode can."""
    return unicodedata.normalize("NFC", re.sub(r"[ \t\r\n]+", " ", text))


def is_right_to_left(character: str) -> bool:
    return unicodedata.bidirectional(character) in _RIGHT_TO_LEFT


def is_mark(character: str) -> bool:
    """Return whether it belongs on the character before it, as an accent or a vowel sign does."""
    return unicodedata.category(character).startswith("M")


def is_unprintable(character: str) -> bool:
    """Return whether drawing the font's glyph in its turn would show it wrongly, or not at all."""
    category = unicodedata.category(character)
    is_control_or_invisible = category.startswith("C") or category in ("Zl", "Zp")
    has_glyph = ord(character) <= _HIGHEST_CODE_POINT and ord(character) in _in_both_fonts()
    return (
        not has_glyph
        or is_control_or_invisible
        or is_mark(character)
        or is_right_to_left(character)
    )


def spans_of(text: str, is_wanted: Callable[[str], bool]) -> list[Span]:
    """Return the start and end of each stretch of wanted characters.

    A stretch goes on over spaces, and never parts a mark from the letter that bears it.
    """
    spans: list[Span] = []
    for index, character in enumerate(text):
        follows_stretch = bool(spans) and spans[-1][1] == index
        if not (is_wanted(character) or (follows_stretch and is_mark(character))):
            continue
        has_bearer = is_mark(character) and index > 0 and text[index - 1] != " "
        start = index - 1 if has_bearer else index
        if spans and not text[spans[-1][1] : start].strip(" "):
            start = spans.pop()[0]
        spans.append((start, index + 1))
    return spans
