"""The rotor's dial, seen from the end at which its numbers grow clockwise."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from textual.events import Resize
from textual_hires_canvas import Canvas, HiResMode

from analysis.rotor import Correction
from analysis.rotor.job import Sense
from analysis.vectors import vector

# A terminal cell is about twice as tall as it is wide.
_ASPECT = 2.0
_RING, _TURN = "#808890", "#6cb6ff"
ADD, TRIAL, REMOVE = "bold #4ebf71", "bold #ffc857", "bold #f0788c"
_REACH = 0.8


class Mark(Struct, frozen=True):
    angle_deg: float
    symbol: str
    style: str


class Dial(Canvas):
    def __init__(
        self, sense: Sense, correction: Correction | None = None, trials_deg: Sequence[float] = ()
    ) -> None:
        super().__init__(default_hires_mode=HiResMode.BRAILLE)
        self._sense, self._correction = sense, correction
        self.marks = [Mark(angle, "T", TRIAL) for angle in trials_deg]
        if correction is not None and correction.mirror_angle_deg is not None:
            sides = correction.angle_deg, correction.mirror_angle_deg
            self.marks += [Mark(angle, "?", TRIAL) for angle in sides]
        elif correction is not None:
            self.marks += [
                Mark(correction.remove_angle_deg, "○", REMOVE),
                Mark(correction.angle_deg, "●", ADD),
            ]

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
        circle = [vector(1, angle / 2) for angle in range(720)]
        ticks = [vector(r, a) for a in range(0, 360, 30) for r in np.linspace(0.92, 1, 8)]
        self._trace(circle + ticks, _RING)
        self._draw_rotation()
        outside = 1 + 1 / self._radius
        self._write(outside + 0j, "0°", "bold")
        self._write(-outside + 0j, "180", _RING)
        self._write((1 + 1.5 / self._radius) * 1j, "90", _RING)
        self._write(-(1 + 1.5 / self._radius) * 1j, "270", _RING)
        if (c := self._correction) is not None:
            decided = c.mirror_angle_deg is None
            tips = [vector(_REACH, a) for a in (c.angle_deg, c.mirror_angle_deg) if a is not None]
            doubt = _REACH * c.uncertainty_gmm / max(c.unbalance_gmm, 1e-300)
            for tip in tips:
                halo = [tip + doubt * point for point in circle if abs(tip + doubt * point) < 0.97]
                spoke = [tip * t for t in np.linspace(0, 1, 120)]
                self._trace(halo + spoke, ADD if decided else TRIAL)
        self._write(0j, "+", _RING)
        for mark in self.marks:
            self._write(vector(1, mark.angle_deg), mark.symbol, mark.style)

    def _draw_rotation(self) -> None:
        # On the far side from the correction, whose spoke would cross it.
        middle = 0.0 if self._correction is None else self._correction.angle_deg + 180
        onward = -1 if self._sense == "against-rotation" else 1
        # Ending at a quarter mark, the arc runs the way that an arrowhead character points.
        quarter = round((middle + onward * 60) / 90)
        arc = [vector(0.55, 90 * quarter - onward * angle) for angle in range(120)]
        self._trace(arc, _TURN)
        self._write(arc[0], "▶▼◀▲"[(quarter + 1 - onward) % 4], f"bold {_TURN}")
