"""A run as it goes: the speed, and each sensor's point or the frame's resonance curve."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.content import Content

from rig.procedure.procedure import Procedure
from rig.protocol import Greeting
from tui.shell import Text
from tui.text import live as text
from tui.text.plain import harmless
from tui.widgets.large import Large
from tui.widgets.polar import Target
from tui.widgets.resonance_curve import ResonanceCurve
from tui.workers.stand import StandWorker

# More would be too narrow to read at 80 columns.
_MOST_POINTS = 4


class _PointPanel(Vertical):
    def __init__(self) -> None:
        super().__init__()
        self._large, self._target = Large(), Target()

    def compose(self) -> ComposeResult:
        yield from (self._large, self._target)

    def show(self, point: text.Point) -> None:
        if str(self.border_title) != (title := harmless(point.title)):
            self.border_title = Content(title)
        self._large.show(point.large)
        self._target.show_live(point.now, point.trail, point.earlier, point.tolerance)


class LiveView(Vertical):
    def __init__(self, *, steady: bool) -> None:
        super().__init__()
        self._steady, self.curve = steady, ResonanceCurve()
        self._speed, self._amplitude = Large(id="speed"), Large(id="amplitude")
        self._captions = Text(classes="caption"), Text(classes="caption")
        self._points = [_PointPanel() for _ in range(_MOST_POINTS)]
        self._drawn: object = None

    def compose(self) -> ComposeResult:
        with Horizontal(id="figures"):
            yield Vertical(self._speed, self._captions[0])
            if not self._steady:
                yield Vertical(self._amplitude, self._captions[1])
        yield Horizontal(*self._points) if self._steady else self.curve

    def show(self, procedure: Procedure, worker: StandWorker, greeting: Greeting) -> None:
        run = list(worker.curve)
        rpm = text.speed_rpm(worker.live, greeting, run if worker.in_run else [])
        self._speed.show(f"{rpm:.0f} rpm" if rpm else "")
        source = "by the tachometer" if greeting.tach else "by the vibration"
        self._captions[0].show(source if rpm else "No speed is measured.", layout=False)
        if self._drawn == (drawn := (id(worker.curve), len(run))):
            return
        self._drawn = drawn
        if self._steady:
            points = text.points(procedure, greeting, run)
            for index, panel in enumerate(self._points):
                panel.display = index < len(points)
                if panel.display:
                    panel.show(points[index])
            return
        unit = greeting.sensors[0].unit
        self._amplitude.show(text.amplitude_text(text.greatest_amplitude(run), unit) if run else "")
        coasted = bool(run) and run[-1][0] in ("coasting", "done")
        caption = "greatest swing" if coasted else "swing" * bool(run)
        self._captions[1].show(caption, layout=False)
        title = f"Swing{unit and f' in {unit}'} against {'rpm' if greeting.tach else 'seconds'}"
        if str(self.curve.border_title) != title:
            self.curve.border_title = Content(title)
        self.curve.show(worker.curve, by_speed=greeting.tach)
