"""A figure that can be read from the stand."""

import re
from collections.abc import Sequence

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.renderables.digits import Digits
from textual.widget import Widget

from tui.text.plain import harmless

ROWS = 3
_NUMBER = re.compile(r"(\d[\d.:]*)")


def in_large_digits(text: str) -> list[str]:
    """Return three rows. Numbers fill them, and words stand on the last."""
    rows = [""] * ROWS
    for index, part in enumerate(_NUMBER.split(harmless(text))):
        pieces = [" " * len(part)] * (ROWS - 1) + [part]
        if index % 2:
            segments = Digits(part).render(Style(bold=True))
            drawn = "".join(each.text for each in segments if isinstance(each, Segment))
            pieces = drawn.splitlines()
        elif part.startswith("°"):
            pieces = ["°".ljust(len(part)), pieces[1], f" {part[1:]}"]
        rows = [row + piece for row, piece in zip(rows, pieces, strict=True)]
    return rows


def fits(texts: Sequence[str], width: int) -> bool:
    return all(len(in_large_digits(text)[0]) <= width for text in texts)


class Large(Widget):
    """Shows plain bold lines where the large digits have no room."""

    DEFAULT_CSS = "Large { height: 3; text-style: bold; }"

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.texts: Sequence[str] = ()

    def show(self, *texts: str) -> None:
        if texts != self.texts:
            self.texts = texts
            self.refresh()

    def render(self) -> Text:
        rows = list(map(harmless, self.texts))
        if fits(rows, self.size.width) and self.size.height >= ROWS * len(rows):
            rows = [row for text in rows for row in in_large_digits(text)]
        return Text("\n".join(row.center(self.size.width).rstrip() for row in rows), no_wrap=True)
