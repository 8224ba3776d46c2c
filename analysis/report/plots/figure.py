"""Making and saving figures, with no window and no global state."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.errors import InputError
from analysis.files.outputs import write_output

_FORMATS = ("png", "svg", "pdf")


def new_figure(width_in: float, height_in: float) -> Figure:
    return Figure(figsize=(width_in, height_in), dpi=110, layout="constrained")


def literal(text: str) -> str:
    """Users' text, so that matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


def arrow(axes: Axes, tail: complex, head: complex, colour: str, style: str = "-|>") -> None:
    keys = {"arrowstyle": style, "color": colour, "lw": 1.3, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (head.real, head.imag), (tail.real, tail.imag), arrowprops=keys, zorder=8)


def save_figure(figure: Figure, path: Path) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: end the name in .png, .svg or .pdf.")
    picture = io.BytesIO()
    figure.savefig(picture, format=kind)
    write_output(path, picture.getvalue())
