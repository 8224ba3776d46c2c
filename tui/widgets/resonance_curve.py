"""The resonance curve: swing against speed, or against time where there is no tachometer.

Drawn here because textual-plot's redraw is too slow for ten frames a second.
"""

from collections.abc import Sequence

from rig.run.controller import Stage
from rig.run.meter import LiveReading
from tui.widgets.braille import Line, Plot, Points

_EARLIER, _RISING, _COASTING = "#5c6570", "#6cb6ff", "#4ebf71"
# More would hide the live curve.
_MOST_EARLIER = 4


class ResonanceCurve(Plot):
    def __init__(self) -> None:
        super().__init__()
        self._earlier: dict[str, list[Points]] = {}
        self._plane = ""
        self._coasting: Points = []
        self._readings: Sequence[tuple[Stage, LiveReading]] = ()
        self._by_speed = True
        self._drawn: object = None

    def on_mount(self) -> None:
        # Faster than the readings come: at their own pace, two would often share a frame.
        self.set_interval(0.025, self._draw)

    def next_run(self, plane: str) -> None:
        """The plane's earlier coast-downs stay in the background."""
        self._earlier.setdefault(self._plane, []).append(self._coasting)
        self._plane, self._coasting, self._readings, self._drawn = plane, [], (), None

    def show(self, readings: Sequence[tuple[Stage, LiveReading]], *, by_speed: bool) -> None:
        """The list may go on growing."""
        self._readings, self._by_speed = readings, by_speed

    def _draw(self) -> None:
        state = (len(self._readings), self._by_speed, self.size)
        if state == self._drawn:
            return
        self._drawn, rising, self._coasting = state, Points(), []
        for stage, live in list(self._readings):
            place = live.tach_rpm if self._by_speed else live.time_s
            if place is not None:
                coasting = stage in ("coasting", "done")
                (self._coasting if coasting else rising).append((place, live.amplitude))
        earlier = self._earlier.get(self._plane, [])[-_MOST_EARLIER:]
        lines = [Line(points, "earlier", _EARLIER, "dotted") for points in earlier]
        lines += [
            Line(rising, "driven", _RISING, "dashed"),
            Line(self._coasting, "coasting", _COASTING),
        ]
        self.draw(lines, empty_right=1000 if self._by_speed else 30)
