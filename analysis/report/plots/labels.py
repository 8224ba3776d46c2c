"""Make the users' names in a finished figure fit to be drawn."""

import textwrap

from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from analysis.report.glyphs import FAMILY
from analysis.report.plots.figure import literal
from analysis.report.stand_ins import StandIns

# In a wrapped line. Fewer would make a tower of the label, and more are wider than any plot.
_FEWEST_LETTERS, _MOST_LETTERS = 12, 100
_POINTS_PER_INCH = 72


def relabel(figure: Figure, stand_ins: StandIns) -> str:
    """Put stand-ins into the figure itself, wrap its long labels, and return all its text."""
    shown = []
    for label in figure.findobj(Text):
        # It is this font that the text is checked against, whatever a matplotlibrc prefers.
        label.set_fontfamily(FAMILY)
        typed = label.get_text().replace(literal("$"), "$")
        printable = stand_ins.printable(typed, keep_lines=True)
        if printable != typed:
            label.set_text(literal(printable))
        shown.append(printable)
    width_pt, height_pt = figure.get_size_inches() * _POINTS_PER_INCH
    for axes in figure.axes:
        place = axes.get_subplotspec()
        rows, columns = place.get_geometry()[:2] if place else (1, 1)
        _wrap(axes.title, width_pt / columns)
        _wrap(axes.yaxis.label, height_pt / rows)
    return "\n".join(shown)


def _wrap(label: Text, room_pt: float) -> None:
    """Break the lines that would run into the next plot or off the figure."""
    font = label.get_fontproperties()

    def fits(line: str) -> bool:
        return bool(text_to_path.get_text_width_height_descent(line, font, False)[0] <= room_pt)

    def wrapped(line: str) -> list[str]:
        lines = [line]
        letters = min(len(line), _MOST_LETTERS)
        while letters > _FEWEST_LETTERS and not all(map(fits, lines)):
            letters -= 1
            lines = textwrap.wrap(line, letters, break_on_hyphens=False)
        return lines

    typed = label.get_text().replace(literal("$"), "$").split("\n")
    label.set_text(literal("\n".join(part for line in typed for part in wrapped(line))))
