"""The resonance curve: swing against speed, or against time where there is no tachometer.

Drawn here because textual-plot's redraw is too slow for ten frames a second.
"""

import itertools
import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from rig._meter import Sight
from rig._pilot import Stage

Points = list[tuple[float, float]]

_EARLIER, _RISING, _COASTING = "#5c6570", "#6cb6ff", "#4ebf71"
_MARGIN = 7
# A braille character's bit for each of its dots, by row and column.
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])


def _ticks(top: float, most: int) -> list[float]:
    """Round values from 0 to `top`."""
    least = top / max(1, most)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)
    return [step * index for index in range(int(top / step) + 1)]


class Curve(Widget):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"plot--axis", "plot--tick"}

    def __init__(self) -> None:
        super().__init__()
        self._earlier: dict[str, list[Points]] = {}
        self._plane = ""
        self._coasting: Points = []
        self._sights: Sequence[tuple[Stage, Sight]] = ()
        self._by_speed = True
        self._drawn: object = None
        self._strips: list[Strip] = []

    def on_mount(self) -> None:
        # Faster than the sights come: at their own pace, two would often share a frame.
        self.set_interval(0.025, self._draw)

    def next_run(self, plane: str) -> None:
        """The plane's earlier coast-downs stay in the background."""
        self._earlier.setdefault(self._plane, []).append(self._coasting)
        self._plane, self._coasting, self._sights, self._drawn = plane, [], (), None

    def show(self, sights: Sequence[tuple[Stage, Sight]], *, by_speed: bool) -> None:
        """The list may go on growing."""
        self._sights, self._by_speed = sights, by_speed

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip([])
        return strip.adjust_cell_length(self.size.width).apply_style(self.rich_style)

    def _draw(self) -> None:
        state = (len(self._sights), self._by_speed, self.size)
        if state == self._drawn:
            return
        self._drawn, rising, self._coasting = state, Points(), []
        for stage, sight in list(self._sights):
            place = sight.tach_rpm if self._by_speed else sight.time_s
            if place is not None:
                coasting = stage in ("coasting", "done")
                (self._coasting if coasting else rising).append((place, sight.amplitude))
        lines = [(points, _EARLIER) for points in self._earlier.get(self._plane, [])[-4:]]
        lines += [(rising, _RISING), (self._coasting, _COASTING)]
        columns, rows = self.size.width - _MARGIN - 2, self.size.height - 2
        self._strips = self._plot(lines, columns, rows) if columns > 4 and rows > 1 else []
        self.refresh()

    def _plot(self, lines: list[tuple[Points, str]], columns: int, rows: int) -> list[Strip]:
        everything = [point for points, _ in lines for point in points]
        right = 1.05 * max((x for x, _ in everything), default=1000 if self._by_speed else 30) or 1
        top = 1.1 * max((y for _, y in everything), default=1) or 1
        cells, owners = np.zeros((2, rows, columns), dtype=int)
        for index, (points, _) in enumerate(lines):
            if len(points) > 1:
                corners = np.array(points) * [(2 * columns - 1) / right, (4 * rows - 1) / top]
                along = np.cumsum([0, *np.abs(np.diff(corners, axis=0)).max(axis=1)])
                steps = np.arange(0, along[-1] + 1)
                x, up = (np.rint(np.interp(steps, along, c)).astype(int) for c in corners.T)
                y = 4 * rows - 1 - up
                np.bitwise_or.at(cells, (y // 4, x // 2), _DOTS[y % 4, x % 2])
                owners[y // 4, x // 2] = index + 1
        axis, tick = (self.get_component_rich_style(f"plot--{n}") for n in ("axis", "tick"))
        styles = [None, *(Style(color=colour) for _, colour in lines)]
        heights = {
            rows - 1 - round(v / top * (4 * rows - 1)) // 4: v for v in _ticks(top, rows // 2)
        }
        strips = []
        for row in range(rows):
            label = f"{heights[row]:.4g} " if row in heights else ""
            segments = [Segment(label.rjust(_MARGIN), tick), Segment("┤" if label else "│", axis)]
            drawn = zip(owners[row].tolist(), cells[row].tolist(), strict=True)
            for owner, run in itertools.groupby(drawn, key=lambda cell: cell[0]):
                text = "".join(chr(0x2800 + dots) if dots else " " for _, dots in run)
                segments.append(Segment(text, styles[owner]))
            strips.append(Strip(segments))
        places = {round(v / right * (2 * columns - 1)) // 2: v for v in _ticks(right, columns // 6)}
        rule = "".join("┬" if column in places else "─" for column in range(columns))
        labels = ""
        for column, value in places.items():
            labels = labels.ljust(_MARGIN + 1 + column - len(f"{value:g}") // 2) + f"{value:g}"
        return [
            *strips,
            Strip([Segment(f"{'└':>{_MARGIN + 1}}{rule}", axis)]),
            Strip([Segment(labels, tick)]),
        ]
