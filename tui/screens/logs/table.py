"""Draw a folder's rows. A long cell goes on in the next line, so that nothing is cut off."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len, chop_cells, set_cell_size
from textual.app import ComposeResult
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.events import Click
from textual.geometry import Region
from textual.message import Message
from textual.widgets import Static

from tui.shell import Text
from tui.text.log_cells import one_line

_HEADS = ("Log", "rpm", "1X and lag", "Run", "On the rotor")
# The columns of the run and of its weights keep their width while the user types. These hold
# "left out" and "I: 12 g at 180°".
_RUN_WIDTH, _WEIGHTS_WIDTH = 8, 16
# The names give way to the other columns, but no further than this.
_NARROWEST_NAME = 12
_GAP, _MARGIN = "  ", "  "


class ShownRow(NamedTuple):
    cells: tuple[Sequence[str], ...]
    """The lines of each column."""
    notes: Sequence[str]
    """Each stands under the cells, across the whole table."""
    counts: bool


class FolderTable(Vertical):
    DEFAULT_CSS = """
    FolderTable { height: 1fr; }
    FolderTable .heads { text-style: bold; color: $text-primary; }
    FolderTable Static { text-wrap: nowrap; }
    """

    class Picked(Message):
        def __init__(self, index: int) -> None:
            super().__init__()
            self.index = index

    def __init__(self) -> None:
        super().__init__()
        self._heads, self._body = Text(classes="heads"), Static()
        self._scroller = VerticalScroll(self._body, can_focus=False)
        self._rows: Sequence[ShownRow] = ()
        self._cursor = 0
        self._owners: list[int] = []
        """For each line, the index of its row."""

    def compose(self) -> ComposeResult:
        yield from (self._heads, self._scroller)

    def show(self, rows: Sequence[ShownRow], cursor: int) -> None:
        self._rows, self._cursor = rows, cursor
        # The last column is the scroll bar's.
        width = (self.size.width or self.app.size.width) - 1
        widths = _column_widths(rows, width)
        self._heads.show(_MARGIN + _GAP.join(map(set_cell_size, _HEADS, widths)))
        lines, self._owners = [], []
        for index, row in enumerate(rows):
            style = "bold reverse" if index == cursor else "" if row.counts else "dim"
            own = [
                Content.styled(("▸ " if index == cursor and not number else _MARGIN) + line, style)
                for number, line in enumerate(_cell_lines(row, widths))
            ]
            own += [Content.styled(line, "$text-warning") for line in _note_lines(row, width)]
            lines += own
            self._owners += [index] * len(own)
        self._body.update(Content("\n").join(lines))
        self.call_after_refresh(self._follow_the_cursor)

    def _follow_the_cursor(self) -> None:
        if self._cursor in self._owners:
            height = min(self._owners.count(self._cursor), self._scroller.size.height)
            row = Region(0, self._owners.index(self._cursor), 1, height)
            self._scroller.scroll_to_region(row, animate=False, immediate=True)

    def on_resize(self) -> None:
        self.show(self._rows, self._cursor)

    def on_click(self, event: Click) -> None:
        line = event.screen_y - self._body.region.y
        if event.widget is self._body and 0 <= line < len(self._owners):
            self.post_message(self.Picked(self._owners[line]))


def _column_widths(rows: Sequence[ShownRow], width: int) -> list[int]:
    name, speed, vector = (
        max(map(cell_len, [head, *(line for row in rows for line in row.cells[column])]))
        for column, head in enumerate(_HEADS[:3])
    )
    room = width - len(_MARGIN) - len(_GAP) * (len(_HEADS) - 1) - speed - vector - _RUN_WIDTH
    name = min(name, max(_NARROWEST_NAME, room - _WEIGHTS_WIDTH))
    return [name, speed, vector, _RUN_WIDTH, max(_NARROWEST_NAME, room - name)]


def _cell_lines(row: ShownRow, widths: Sequence[int]) -> list[str]:
    (name,), *others = row.cells
    # A name has no spaces to break at, and may have letters of double width.
    columns = [chop_cells(name, widths[0])] + [
        [part for line in cell for part in textwrap.wrap(one_line(line), width)]
        for cell, width in zip(others, widths[1:], strict=True)
    ]
    lines = zip_longest(*columns, fillvalue="")
    return [_GAP.join(map(set_cell_size, line, widths)) for line in lines]


def _note_lines(row: ShownRow, width: int) -> list[str]:
    first, later = _MARGIN * 2, _MARGIN * 3
    wrapper = textwrap.TextWrapper(width, first, later, break_on_hyphens=False)
    return [line for note in row.notes for line in wrapper.wrap(one_line(note))]
