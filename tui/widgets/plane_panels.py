"""The planes side by side, each with its one instruction."""

import textwrap
from collections.abc import Sequence

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content

from tui.shell import Text
from tui.text.panels import SIGNS, Panel
from tui.text.plain import harmless
from tui.widgets import large, polar
from tui.widgets.large import Large

_COLOURS = {"pass": polar.GREEN, "fail": polar.RED, "too-close": polar.AMBER}
_SIDE_BY_SIDE = 2
_BORDER_ROWS, _ROWS_OF_MANY = 2, 16


class PlanePanel(VerticalScroll, can_focus=False):
    """Words come first. The picture, and then the large digits, give way where they have no room."""

    def __init__(self) -> None:
        super().__init__()
        self.panel: Panel | None = None
        self._verb, self._text = Text(classes="verb"), Text(classes="told")
        self._large, self._figures = Large(), Text(classes="figures")
        self._end, self._target = polar.RotorEnd(), polar.Target()
        self._pictures = Horizontal(self._end, self._target, classes="pictures")

    def compose(self) -> ComposeResult:
        yield from (self._verb, self._large, self._text, self._pictures, self._figures)

    def show(self, panel: Panel) -> None:
        self.panel, standing = panel, panel.standing
        self.border_title = Content(harmless(f"Plane {panel.plane}"))
        sign = SIGNS[standing.verdict] if standing.verdict else ""
        self.border_subtitle = Content(f"{sign} {standing.title}".strip())
        self.set_classes([standing.verdict or "unjudged", *["acts"] * bool(panel.large)])
        self._verb.show(f"\N{NO-BREAK SPACE}{panel.verb}\N{NO-BREAK SPACE}")
        self._large.show(*panel.large)
        self._text.show(panel.text)
        self._figures.show(standing.figures)
        self._end.show(panel.sense, panel.marks, panel.holes_deg)
        self._target.display = standing.share is not None
        if standing.share is not None and standing.verdict:
            colour = _COLOURS[standing.verdict]
            self._target.show_standing(standing.share, standing.heavy_deg, sign, colour)
        self.on_resize()

    def on_resize(self) -> None:
        if (panel := self.panel) is None or not (width := self.size.width):
            return
        texts = panel.verb, panel.text, panel.standing.figures
        spare = self.size.height - sum(len(textwrap.wrap(text, width)) for text in texts)
        in_large = large.fits(panel.large, width) and spare >= large.ROWS * len(panel.large)
        self._large.styles.height = rows = len(panel.large) * (large.ROWS if in_large else 1)
        self._large.display, self._text.display = bool(rows), bool(panel.text)
        self._figures.display = bool(panel.standing.figures)
        self._pictures.display = spare - rows >= polar.LEAST_ROWS


class PlanePanels(VerticalScroll, can_focus=False):
    def __init__(self, count: int, first: Sequence[Panel] = ()) -> None:
        super().__init__()
        self._first = first
        self._panels = [PlanePanel() for _ in range(count)]

    def compose(self) -> ComposeResult:
        for first in range(0, len(self._panels), _SIDE_BY_SIDE):
            row = Horizontal(*self._panels[first : first + _SIDE_BY_SIDE])
            if len(self._panels) > _SIDE_BY_SIDE:
                row.styles.min_height = _ROWS_OF_MANY + _BORDER_ROWS
            yield row

    def on_mount(self) -> None:
        if self._first:
            self.show(self._first)

    def show(self, panels: Sequence[Panel]) -> None:
        for widget, panel in zip(self._panels, panels, strict=True):
            widget.show(panel)
