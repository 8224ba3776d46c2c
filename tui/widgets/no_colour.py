"""Let the plots be drawn when NO_COLOR is set."""

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter


class WithStyles(LineFilter):
    """Textual's filter for NO_COLOR fails on text with no style, which an empty plot has."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(text, style or Style.null()) for text, style, _ in segments]


WITH_STYLES = WithStyles()
