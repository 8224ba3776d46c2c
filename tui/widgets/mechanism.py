"""A linkage that turns, in braille dots, with its counterweights and the path of its centre."""

from collections.abc import Sequence

import numpy as np
from textual.strip import Strip

from analysis.linkage import Counterweight, Forces
from analysis.linkage.dynamics import kinematics
from analysis.linkage.outline import Outline, outline_of
from analysis.vectors import Complexes
from tui.widgets.braille import Drawing, Line, sketch

BEFORE, AFTER, WEIGHT = "#8b949e", "#6cb6ff", "#f0a04b"
_LINK = "#e6edf3"
# A turn in four seconds is slow enough to follow.
_FRAMES, _FRAME_S = 40, 0.1
# Of the drawing's size.
_SLIDER_SIZE = 0.04
_BOX = np.array([1.5 + 1j, -1.5 + 1j, -1.5 - 1j, 1.5 - 1j, 1.5 + 1j])


class Mechanism(Drawing):
    def __init__(self) -> None:
        super().__init__()
        self._outline: Outline | None = None
        self._paths: list[Complexes] = []
        self._corners = (0j, 0j)
        self._frame, self._step = 0, 0

    def on_mount(self) -> None:
        self.set_interval(_FRAME_S, self._turn)

    def on_resize(self) -> None:
        self._draw()

    def show(self, states: Sequence[Forces], weights: Sequence[Counterweight], sense: int) -> None:
        """`states` are before and after, or none."""
        self._outline = None
        if states:
            chain = kinematics(states[0])[0]
            self._outline = outline = outline_of(states[0], [*chain.fitted, *weights])
            self._paths = [state.centre_mm for state in states]
            strokes = [*outline.bars, *(arm for _, arm in outline.weights)]
            reach = np.concatenate([*self._paths, *(z for s in strokes for z in (s.start, s.end))])
            low = complex(reach.real.min(), reach.imag.min())
            high = complex(reach.real.max(), reach.imag.max())
            margin = 1.6 * _SLIDER_SIZE * abs(high - low) * (1 + 1j) * bool(outline.sliders)
            self._corners = (low - margin, high + margin)
            self._step = sense * len(states[0].angles_deg) * 360 // (chain.cycle_deg * _FRAMES)
        self._draw()

    def _turn(self) -> None:
        if self.display and self.screen.is_active:
            self._frame += 1
            self._draw()

    def _draw(self) -> None:
        self._strips = [] if self._outline is None else self._picture(self._outline)
        self.refresh()

    def _picture(self, outline: Outline) -> list[Strip]:
        def line(points: Sequence[complex] | Complexes, colour: str) -> Line:
            return Line([(z.real, z.imag) for z in points], "", colour)

        at = (self._frame * self._step) % len(self._paths[0])
        half_mm = _SLIDER_SIZE * abs(self._corners[1] - self._corners[0]) / 1.5
        paths = list(zip(self._paths, (BEFORE, AFTER), "ox", strict=True))
        lines = [line(path[::30], colour) for path, colour, _ in paths]
        lines += [line([arm.start[at], arm.end[at]], WEIGHT) for _, arm in outline.weights]
        lines += [line([bar.start[at], bar.end[at]], _LINK) for bar in outline.bars]
        lines += [
            line(s.start[at] + half_mm * _BOX * (s.end[at] - s.start[at]), _LINK)
            for s in outline.sliders
        ]
        marks = [(pivot, "▲", BEFORE) for pivot in outline.pivots]
        marks += [(path[at], sign, colour) for path, colour, sign in paths]
        marks += [(arm.end[at], "○" if w.removed else "●", WEIGHT) for w, arm in outline.weights]
        return sketch(lines, marks, self._corners, self.size)
