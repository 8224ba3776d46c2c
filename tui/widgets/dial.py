"""The rotor's dial, seen from the end at which its numbers grow clockwise."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from textual.events import Resize
from textual_hires_canvas import Canvas, HiResMode

from analysis.quantities import dial_marks
from analysis.rotor import Correction
from analysis.rotor.job import Sense
from analysis.vectors import vector

# A terminal cell is about twice as tall as it is wide.
_ASPECT = 2.0
_RING, _TURN = "#808890", "#6cb6ff"
ADD, TRIAL, REMOVE = "bold #4ebf71", "bold #ffc857", "bold #f0788c"
_REACH = 0.8
_CIRCLE = [vector(1, angle / 2) for angle in range(720)]


class Mark(Struct, frozen=True):
    angle_deg: float
    symbol: str
    style: str


class _Face(Canvas):
    """The ring and its numbers, in the terms in which it was made."""

    def __init__(self, plane: str) -> None:
        super().__init__(default_hires_mode=HiResMode.BRAILLE)
        self._labels = dial_marks(plane)

    def on_resize(self, event: Resize) -> None:
        self.reset(event.size)
        self._draw()

    @property
    def _radius(self) -> float:
        """In rows, leaving room for the numbers."""
        return max(1.0, min(self.size.height / 2 - 1.6, (self.size.width / 2 - 5) / _ASPECT))

    def place(self, point: complex) -> tuple[float, float]:
        """Column and row of a point, where 1 is the zero mark and 1j is 90°."""
        return (
            self.size.width // 2 + 0.5 + point.imag * self._radius * _ASPECT,
            (self.size.height - 1) // 2 + 0.5 - point.real * self._radius,
        )

    def _trace(self, points: Sequence[complex], style: str) -> None:
        self.set_hires_pixels([self.place(point) for point in points], style=style)

    def _write(self, point: complex, text: str, style: str) -> None:
        column, row = self.place(point)
        for offset, character in enumerate(text):
            self.set_pixel(int(column) - len(text) // 2 + offset, int(row), character, style)

    def _draw(self) -> None:
        raise NotImplementedError

    def _draw_ring(self) -> None:
        ticks_deg = list(self._labels) or range(0, 360, 30)
        ticks = [vector(r, a) for a in ticks_deg for r in np.linspace(0.92, 1, 8)]
        self._trace(_CIRCLE + ticks, _RING)
        labels = self._labels or {0: "0°", 90: "90", 180: "180", 270: "270"}
        for index, (angle_deg, text) in enumerate(labels.items()):
            way = vector(1, angle_deg)
            away = 1 + (1 + abs(way.imag) / 2) / self._radius
            self._write(away * way, text, _RING if index else "bold")


class ReadingsDial(_Face):
    """Readings by the place of the weight, between the rings that are allowed."""

    def __init__(
        self, plane: str, places_deg: Sequence[float], sizes: Sequence[float], band_percent: float
    ) -> None:
        super().__init__(plane)
        self._band, mean = band_percent / 100, sum(sizes) / len(sizes) or 1.0
        self._points = [(size / mean, place) for size, place in zip(sizes, places_deg, strict=True)]

    def _draw(self) -> None:
        # The band fills the face, or a terminal's cells could not show it: its inner ring is at half.
        def radius(share: float) -> float:
            return min(1.1, max(0.0, 0.75 + 0.25 * (share - 1) / self._band))

        self._draw_ring()
        self._trace([radius(1 - self._band) * point for point in _CIRCLE], _RING)
        for share, place in self._points:
            within = abs(share - 1) <= self._band
            self._write(
                vector(radius(share), place), "●" if within else "×", ADD if within else REMOVE
            )


class Dial(_Face):
    def __init__(
        self,
        sense: Sense,
        correction: Correction | None = None,
        trials_deg: Sequence[float] = (),
        remove_only: bool = False,
    ) -> None:
        super().__init__(correction.plane if correction else "")
        self._sense, self._correction, self._turn = sense, correction, 180 * remove_only
        self.marks = [Mark(angle, "T", TRIAL) for angle in trials_deg]
        if correction is not None and correction.mirror_angle_deg is not None:
            sides = correction.angle_deg, correction.mirror_angle_deg
            self.marks += [Mark(angle + self._turn, "?", TRIAL) for angle in sides]
        elif correction is not None:
            self.marks.append(Mark(correction.remove_angle_deg, "○", REMOVE))
            self.marks += [] if remove_only else [Mark(correction.angle_deg, "●", ADD)]

    def _draw(self) -> None:
        self._draw_ring()
        self._draw_rotation()
        if (c := self._correction) is not None:
            decided = c.mirror_angle_deg is None
            tips = [
                vector(_REACH, a + self._turn)
                for a in (c.angle_deg, c.mirror_angle_deg)
                if a is not None
            ]
            doubt = _REACH * c.uncertainty_gmm / max(c.unbalance_gmm, 1e-300)
            for tip in tips:
                halo = [tip + doubt * point for point in _CIRCLE if abs(tip + doubt * point) < 0.97]
                spoke = [tip * t for t in np.linspace(0, 1, 120)]
                self._trace(halo + spoke, (REMOVE if self._turn else ADD) if decided else TRIAL)
        self._write(0j, "+", _RING)
        for mark in self.marks:
            self._write(vector(1, mark.angle_deg), mark.symbol, mark.style)

    def _draw_rotation(self) -> None:
        # On the far side from the correction, whose spoke would cross it.
        middle = 0.0 if self._correction is None else self._correction.angle_deg + self._turn + 180
        onward = -1 if self._sense == "against-rotation" else 1
        # Ending at a quarter mark, the arc runs the way that an arrowhead character points.
        quarter = round((middle + onward * 60) / 90)
        arc = [vector(0.55, 90 * quarter - onward * angle) for angle in range(120)]
        self._trace(arc, _TURN)
        self._write(arc[0], "▶▼◀▲"[(quarter + 1 - onward) % 4], f"bold {_TURN}")
