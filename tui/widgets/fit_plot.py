"""A set-up's coast-downs as measured, with the fitted curves over them."""

from textual.content import Content

from analysis.rotor.solution import SetupResult
from tui.widgets.braille import Line, Plot

_RUN_COLOURS = ("#6cb6ff", "#f0883e", "#4ebf71", "#d2a8ff", "#e3b341", "#ff7b72")
_FITTED = "#ffffff"


class FitPlot(Plot):
    def __init__(self, setup: SetupResult) -> None:
        super().__init__()
        curves = [(row.run, row.curve) for row in setup.runs if row.curve]
        self._lines = [
            Line(
                list(zip(curve.rpm, curve.measured, strict=True)),
                f"run {run}",
                _RUN_COLOURS[index % len(_RUN_COLOURS)],
            )
            for index, (run, curve) in enumerate(curves)
        ] + [
            Line(list(zip(curve.rpm, curve.fitted, strict=True)), "fitted", _FITTED, "sparse")
            for _, curve in curves
        ]
        unit = setup.gauge_unit and f" in {setup.gauge_unit}"
        self.border_title = Content(f"Swing{unit} against rpm, measured and fitted")
        if setup.frame is not None:
            self.border_subtitle = f"misses {setup.frame.misfit:.1%} beyond the noise"

    def on_resize(self) -> None:
        self.draw(self._lines, left=min(x for line in self._lines for x, _ in line.points))
