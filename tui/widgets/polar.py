"""Round pictures: the rotor's end, and a point against its tolerance. 0° is at the top."""

import math
from collections.abc import Mapping, Sequence

from analysis.rotor.job import Sense
from analysis.vectors import angle_of, vector
from tui.text.panels import MarkKind
from tui.widgets.braille import Drawing, Line, Stroke, sketch

Marks = list[tuple[complex, str, str]]

GREEN, RED, AMBER = "#4ebf71", "#f0788c", "#ffc857"
_GREY, _BLUE, _WHITE = "#808890", "#6cb6ff", "#ffffff"
_SIGNS: dict[MarkKind, tuple[str, str]] = {
    "stays": ("■", _GREY), "gone": ("○", _GREY), "add": ("●", GREEN), "remove": ("◎", RED),
}  # fmt: skip
LEAST_ROWS = 5
# With so many rows there is room for numbers round the picture.
_ROWS_FOR_NUMBERS = 11
# More holes than this would fill the ring.
_MOST_HOLES = 24
_TOLERANCE_RADIUS = 0.55


def _on_screen(point: complex) -> complex:
    """Angles grow clockwise."""
    return complex(point.imag, point.real)


def _line(points: Sequence[complex], colour: str, stroke: Stroke = "solid") -> Line:
    return Line([(point.imag, point.real) for point in points], "", colour, stroke)


def _ring(radius: float, colour: str, stroke: Stroke = "solid") -> Line:
    return _line([vector(radius, angle_deg) for angle_deg in range(0, 361, 6)], colour, stroke)


class _Round(Drawing):
    def __init__(self) -> None:
        super().__init__()
        self._lines: list[Line] = []
        self._marks: Marks = []

    def _set(self, lines: list[Line], marks: Marks) -> None:
        if (lines, marks) != (self._lines, self._marks):
            self._lines, self._marks = lines, marks
            self.on_resize()

    def on_resize(self) -> None:
        marks, reach = [(1 + 0j, "0", _WHITE), *self._marks], complex(1.02, 1.02)
        if (rows := min(self.size.height, self.size.width // 2 - 2)) >= _ROWS_FOR_NUMBERS:
            reach = complex(1 + 5 / rows, 1 + 2.6 / rows)
            numbers = {0: "0°", 90: "90", 180: "180", 270: "270"}
            marks[:1] = [
                (vector(reach.real - 1 / rows if at % 180 else reach.imag, at), text, _WHITE)
                for at, text in numbers.items()
            ]
        placed = [(_on_screen(point), sign, colour) for point, sign, colour in marks]
        self._strips = sketch(self._lines, placed, (-reach, reach), self.size)
        self.refresh()


class RotorEnd(_Round):
    """Seen from the end at which its numbers grow clockwise. The arrow is the rotation."""

    def show(
        self, sense: Sense, marks: Sequence[tuple[float, MarkKind]], holes_deg: Sequence[float]
    ) -> None:
        to_do = [(at, kind) for at, kind in marks if kind in ("add", "remove")]
        # The arrow lies on the far side from the work, and ends where an arrowhead can point along it.
        onward = -1 if sense == "against-rotation" else 1
        quarter = round(((to_do[0][0] + 180 if to_do else 0) + onward * 55) / 90)
        arc = [vector(0.55, 90 * quarter - onward * angle) for angle in range(0, 111, 10)]
        lines = [_ring(1, _GREY), _line(arc, _BLUE)]
        lines += [_line([0j, vector(1, at)], _SIGNS[kind][1]) for at, kind in to_do]
        signs: Marks = [(arc[0], "▶▼◀▲"[(quarter + 1 - onward) % 4], _BLUE)]
        if len(holes_deg) <= _MOST_HOLES:
            signs += [(vector(1, at), "·", _WHITE) for at in holes_deg if at]
        self._set(lines, signs + [(vector(1, at), *_SIGNS[kind]) for at, kind in marks])


def _against_tolerance(share: float) -> float:
    """Inside the tolerance a radius is to scale. Outside it is squeezed, so that any size fits."""
    if share <= 1:
        return _TOLERANCE_RADIUS * share
    return 1 - (1 - _TOLERANCE_RADIUS) / math.sqrt(share)


class Target(_Round):
    """The inner ring is the tolerance."""

    def show_standing(self, share: float, heavy_deg: float | None, sign: str, colour: str) -> None:
        """An unbalance whose place is not known is a dotted ring of its size."""
        radius, lines = _against_tolerance(share), self._rings(tolerance=True)
        if heavy_deg is None:
            self._set([*lines, _ring(radius, colour, "dashed")], [(0j, sign, colour)])
        else:
            self._set(lines, [(vector(radius, heavy_deg), sign, colour)])

    def show_live(
        self,
        now: complex | None,
        trail: Sequence[complex],
        earlier: Mapping[int, complex],
        tolerance: float | None,
    ) -> None:
        greatest = max(map(abs, [now or 0j, *trail, *earlier.values()])) or 1.0

        def placed(point: complex) -> complex:
            if tolerance:
                return vector(_against_tolerance(abs(point) / tolerance), angle_of(point))
            return 0.85 * point / greatest

        lines = [*self._rings(tolerance=bool(tolerance)), _line([*map(placed, trail)], _BLUE)]
        marks: Marks = [(0j, "+", _GREY)]
        marks += [(placed(point), str(number), _GREY) for number, point in earlier.items()]
        self._set(lines, marks + ([] if now is None else [(placed(now), "●", AMBER)]))

    @staticmethod
    def _rings(*, tolerance: bool) -> list[Line]:
        if tolerance:
            return [_ring(1, _GREY, "dotted"), _ring(_TOLERANCE_RADIUS, GREEN)]
        return [_ring(1, _GREY)]
