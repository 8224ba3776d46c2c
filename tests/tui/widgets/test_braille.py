from rich.style import Style
from textual.geometry import Size

from tui.widgets.braille import Line, plot


def test_the_legend_tells_lines_apart_without_colour():
    lines = [
        Line([(0, 1), (10, 1)], "measured", "red", "dashed"),
        Line([(0, 2), (10, 2)], "fitted", "red"),
        Line([], "unused", "red"),
    ]
    rows = [strip.text for strip in plot(lines, Size(39, 12), axis=Style(), tick=Style())]
    assert len(rows) == 12
    assert rows[-1] == " ⠒ ⠒ measured ⠒⠒⠒ fitted"
    solid, dashed = (row[8:].strip() for row in rows[:-3] if row[8:].strip())
    assert (" " in solid, " " in dashed) == (False, True)
