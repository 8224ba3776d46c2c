"""Lines drawn in braille dots, with axes and a legend that needs no colour."""

import itertools
import math
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Size
from textual.strip import Strip
from textual.widget import Widget

Point = tuple[float, float]
Points = list[Point]
Cell = tuple[str, str]
"""A character and its colour."""
Stroke = Literal["solid", "dashed", "dotted", "sparse"]

# Columns for the numbers of the vertical axis.
_MARGIN = 7
# A braille character's bit for each of its dots, by row and column.
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
# Which dots along a line are drawn, and the sample that the legend shows.
_STROKES: dict[Stroke, tuple[tuple[bool, ...], str]] = {
    "solid": ((True,), "⠒⠒⠒"),
    "dashed": ((True, True, False, False), "⠒ ⠒"),
    "dotted": ((True, False, False), "⠂⠐ "),
    # A cell has one colour. This leaves most cells of a line beneath it their own.
    "sparse": ((True, *[False] * 7), " ⠂ "),
}


class Line(NamedTuple):
    points: Points
    """In a plot, neither coordinate is negative."""
    label: str
    colour: str
    stroke: Stroke = "solid"


class Drawing(Widget):
    """Shows rows that were drawn beforehand."""

    def __init__(self) -> None:
        super().__init__()
        self._strips: list[Strip] = []

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip([])
        return strip.adjust_cell_length(self.size.width).apply_style(self.rich_style)


class Plot(Drawing):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"plot--axis", "plot--tick"}

    def draw(self, lines: Sequence[Line], *, empty_right: float = 1.0, left: float = 0.0) -> None:
        axis, tick = (self.get_component_rich_style(f"plot--{n}") for n in ("axis", "tick"))
        self._strips = plot(
            lines, self.size, axis=axis, tick=tick, empty_right=empty_right, left=left
        )
        self.refresh()


def plot(
    lines: Sequence[Line],
    size: Size,
    *,
    axis: Style,
    tick: Style,
    empty_right: float = 1.0,
    left: float = 0.0,
) -> list[Strip]:
    """Later lines lie over earlier ones. Those that share a label share an entry in the legend."""
    legend = _legend(lines, size.width, tick)
    columns, rows = size.width - _MARGIN - 2, size.height - 2 - len(legend)
    if columns <= 4 or rows <= 1:
        return []
    everything = [point for line in lines for point in line.points]
    right = 1.05 * max((x for x, _ in everything), default=empty_right) or 1
    top = 1.1 * max((y for _, y in everything), default=1) or 1
    scale = ((2 * columns - 1) / (right - left), (4 * rows - 1) / top)
    cells = _cells(lines, Size(columns, rows), (left, 0), scale)
    heights = {rows - 1 - round(v / top * (4 * rows - 1)) // 4: v for v in _ticks(top, rows // 2)}
    strips = []
    for row in range(rows):
        label = f"{heights[row]:.4g} " if row in heights else ""
        segments = [Segment(label.rjust(_MARGIN), tick), Segment("┤" if label else "│", axis)]
        strips.append(Strip([*segments, *_joined(cells[row])]))
    return [*strips, *_bottom_axis(left, right, columns, axis, tick), *legend]


def sketch(
    lines: Sequence[Line],
    marks: Sequence[tuple[complex, str, str]],
    corners: tuple[complex, complex],
    size: Size,
) -> list[Strip]:
    """To one scale, with no axes. Each mark is a place, a few characters and a colour."""
    span, dots = corners[1] - corners[0], complex(2 * size.width - 1, 4 * size.height - 1)
    if size.width < 2 or size.height < 2 or not span:
        return []
    scale = 1 / max(span.real / dots.real, span.imag / dots.imag)
    origin = corners[0] - (dots / scale - span) / 2
    cells = _cells(lines, size, (origin.real, origin.imag), (scale, scale))
    for place, sign, colour in marks:
        dot = (place - origin) * scale
        row = cells[round(dots.imag - dot.imag) // 4]
        first = min(max(0, round(dot.real) // 2 - len(sign) // 2), len(row) - len(sign))
        row[first : first + len(sign)] = [(character, colour) for character in sign]
    return [Strip(_joined(row)) for row in cells]


def _cells(lines: Sequence[Line], size: Size, origin: Point, scale: Point) -> list[list[Cell]]:
    cells, owners = np.zeros((2, size.height, size.width), dtype=int)
    for index, line in enumerate(lines):
        if len(line.points) > 1:
            x, up = _dots(line, origin, scale)
            y = 4 * size.height - 1 - up
            np.bitwise_or.at(cells, (y // 4, x // 2), _DOTS[y % 4, x % 2])
            owners[y // 4, x // 2] = index + 1
    colours = ["", *(line.colour for line in lines)]
    return [
        [(chr(0x2800 + dots) if dots else " ", colours[n]) for dots, n in zip(*row, strict=True)]
        for row in zip(cells.tolist(), owners.tolist(), strict=True)
    ]


def _joined(row: list[Cell]) -> list[Segment]:
    return [
        Segment("".join(sign for sign, _ in run), Style(color=colour) if colour else None)
        for colour, run in itertools.groupby(row, key=lambda cell: cell[1])
    ]


def _dots(line: Line, origin: Point, scale: Point) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
    corners = (np.array(line.points) - origin) * scale
    along = np.cumsum([0, *np.abs(np.diff(corners, axis=0)).max(axis=1)])
    steps = np.arange(0, along[-1] + 1)
    x, y = (np.floor(np.interp(steps, along, c) + 0.5).astype(int) for c in corners.T)
    if line.stroke == "solid":
        return x, y
    # A trembling line passes the same dots again and again, and would fill its own gaps.
    first = np.sort(np.unique(x + 1j * y, return_index=True)[1])
    shown = first[np.resize(_STROKES[line.stroke][0], len(first))]
    return x[shown], y[shown]


def _bottom_axis(left: float, right: float, columns: int, axis: Style, tick: Style) -> list[Strip]:
    per_x = (2 * columns - 1) / (right - left)
    ticks = _ticks(right, round(columns // 6 * right / (right - left)))
    places = {round((v - left) * per_x) // 2: v for v in ticks if v >= left}
    rule = "".join("┬" if column in places else "─" for column in range(columns))
    labels = ""
    for column, value in places.items():
        labels = labels.ljust(_MARGIN + 1 + column - len(f"{value:g}") // 2) + f"{value:g}"
    return [Strip([Segment(f"{'└':>{_MARGIN + 1}}{rule}", axis)]), Strip([Segment(labels, tick)])]


def _legend(lines: Sequence[Line], width: int, text: Style) -> list[Strip]:
    """As many rows as the entries need."""
    rows: list[list[Segment]] = []
    for line in {line.label: line for line in lines if len(line.points) > 1}.values():
        sample = Segment(f" {_STROKES[line.stroke][1]}", Style(color=line.colour))
        entry = [sample, Segment(f" {line.label}", text)]
        if rows and Segment.get_line_length(rows[-1] + entry) <= width:
            rows[-1] += entry
        else:
            rows.append(entry)
    return [Strip(row) for row in rows]


def _ticks(top: float, most: int) -> list[float]:
    """Round values from 0 to `top`."""
    least = top / max(1, most)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)
    return [step * index for index in range(int(top / step) + 1)]
