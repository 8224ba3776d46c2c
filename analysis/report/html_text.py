"""Plain text as HTML, in which a right-to-left name cannot reorder the numbers beside it."""

import unicodedata
from collections.abc import Sequence
from html import escape

from analysis.report.glyphs import is_right_to_left, spans_of
from analysis.report.names import Name, split_at

_FIRST_STRONG_ISOLATE, _END_OF_ISOLATE = "\u2068", "\u2069"
_ISOLATES = {"\u2066": 1, "\u2067": 1, _FIRST_STRONG_ISOLATE: 1, _END_OF_ISOLATE: -1}
_SETS_DIRECTION = {"LRE", "LRO", "PDF", "LRI", "FSI", "PDI"}


class HtmlText:
    """Both methods return HTML in which the text is escaped."""

    def __init__(self, names: Sequence[Name]) -> None:
        self._long = {name.core for name in names if len(name.core) > name.longest}
        self._names = [
            name for name in names if name.core in self._long or any(map(_reorders, name.core))
        ]

    def in_body(self, text: str) -> str:
        """Return the text with a <bdi> around each name that is right-to-left or very long."""
        html = []
        for piece, is_isolated in self._pieces(text):
            start = '<bdi class="long">' if piece in self._long else "<bdi>"
            html.append(f"{start}{_escaped(piece)}</bdi>" if is_isolated else _escaped(piece))
        return "".join(html)

    def without_tags(self, text: str) -> str:
        """Return the text for a title or an attribute, where characters must do the isolating."""
        return "".join(
            _FIRST_STRONG_ISOLATE + _escaped(piece) + _END_OF_ISOLATE
            if is_isolated
            else _escaped(piece)
            for piece, is_isolated in self._pieces(text)
        )

    def _pieces(self, text: str) -> list[tuple[str, bool]]:
        """Return the text in pieces, each with whether it is to be isolated."""
        pieces = []
        for index, piece in enumerate(split_at(text, self._names)):
            spans = [(0, len(piece))] if index % 2 else spans_of(piece, _reorders)
            done = 0
            for start, end in spans:
                pieces += [(piece[done:start], False), (piece[start:end], True)]
                done = end
            pieces.append((piece[done:], False))
        return pieces


def _reorders(character: str) -> bool:
    return is_right_to_left(character) or unicodedata.bidirectional(character) in _SETS_DIRECTION


def _escaped(text: str) -> str:
    """Return the text as HTML, with the code point of each character that a page cannot hold.

    Those are control characters, and any that would end the isolation of a name too early.
    """
    unpaired = "" if _isolates_are_paired(text) else "".join(_ISOLATES)

    def shown(character: str) -> str:
        is_control = unicodedata.category(character) in ("Cc", "Cs", "Zp")
        if (is_control and character not in "\t\r\n") or character in unpaired:
            return f"[U+{ord(character):04X}]"
        return character

    return escape(text if text.isprintable() else "".join(map(shown, text)))


def _isolates_are_paired(text: str) -> bool:
    depth = 0
    for character in text:
        depth += _ISOLATES.get(character, 0)
        if depth < 0:
            return False
    return depth == 0
