"""The resonance curve: swing against speed, or against time where there is no tachometer."""

from collections.abc import Sequence

from textual_plot import HiResMode, PlotWidget

from rig._meter import Sight
from rig._pilot import Stage

Points = list[tuple[float, float]]

_EARLIER, _RISING, _COASTING = "#5c6570", "#6cb6ff", "#4ebf71"


class Curve(PlotWidget):
    def __init__(self) -> None:
        super().__init__(allow_pan_and_zoom=False)
        self._earlier: dict[str, list[Points]] = {}
        self._plane = ""
        self._coasting: Points = []
        self._drawn = -1

    def on_mount(self) -> None:
        self.can_focus = False
        self.margin_left, self.margin_top, self.margin_bottom = 7, 1, 2

    def next_run(self, plane: str) -> None:
        """The plane's earlier coast-downs stay in the background."""
        self._earlier.setdefault(self._plane, []).append(self._coasting)
        self._plane = plane
        self._coasting, self._drawn = [], -1

    def show(self, sights: Sequence[tuple[Stage, Sight]], *, by_speed: bool) -> None:
        if len(sights) == self._drawn:
            return
        self._drawn = len(sights)
        rising, self._coasting = Points(), []
        for stage, sight in list(sights):
            place = sight.tach_rpm if by_speed else sight.time_s
            if place is not None:
                coasting = stage in ("coasting", "done")
                (self._coasting if coasting else rising).append((place, sight.amplitude))
        lines = [(points, _EARLIER) for points in self._earlier.get(self._plane, [])[-4:]]
        lines += [(rising, _RISING), (self._coasting, _COASTING)]
        everything = [point for points, _ in lines for point in points]
        self.clear()
        self.set_xlimits(
            0, 1.05 * max((x for x, _ in everything), default=1000 if by_speed else 30)
        )
        self.set_ylimits(0, 1.1 * max((y for _, y in everything), default=1) or 1)
        for points, style in lines:
            if len(points) > 1:
                # Two dots to a column is all that the screen can show.
                few = points[:: max(1, len(points) // max(40, 2 * self.size.width))]
                self.plot([x for x, _ in few], [y for _, y in few], style, HiResMode.BRAILLE)
