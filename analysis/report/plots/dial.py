"""Round plots are drawn as the dial: 0° on top, growing clockwise."""

from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from analysis.quantities import dial_marks
from analysis.report.plots.figure import literal

WIDTH_IN = 7.2
GREEN, AMBER, GREY = "#1b7f4b", "#b26a00", "#7a828c"


def dial(figure: Figure, place: tuple[int, int, int], title: str, plane: str = "") -> PolarAxes:
    axes = figure.add_subplot(*place, projection="polar")
    assert isinstance(axes, PolarAxes)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    if marks := dial_marks(plane):
        axes.set_thetagrids(list(marks), list(marks.values()))
    axes.set_title(literal(title), fontsize=9)
    axes.yaxis.set_major_locator(MaxNLocator(3))
    axes.tick_params(labelsize=7, colors="#555", pad=0)
    axes.grid(alpha=0.35)
    return axes
