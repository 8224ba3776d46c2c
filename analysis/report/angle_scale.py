"""An angle scale to print at true size: a strip to wrap round the rotor, and a disc for each end."""

import io
import math
from itertools import pairwise
from pathlib import Path

from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from analysis.errors import InputError
from analysis.files.outputs import write_output
from analysis.quantities import millimetres
from analysis.rotor.job import Sense

# The numbers of a smaller strip could not be read, and a larger one takes too many pages.
_LEAST_MM, _MOST_MM = 10.0, 3000.0
# Wrapped paper keeps its length in the middle of its thickness, which is half of this outside.
_PAPER_MM = 0.1
# The drawing keeps within these, so that it also fits on US Letter.
_LEFT_MM, _TOP_MM, _BOTTOM_MM = 20.0, 172.0, 30.0
_PIECE_MM, _TAB_MM, _STRIP_MM, _ROW_MM, _WIDEST_DISC_MM = 230.0, 10.0, 18.0, 26.0, 140.0
# Ticks and numbers are at least this far apart.
_TICK_MM, _NUMBER_MM = 1.0, 9.0
_RULER_MM = 100
_FONT = "Helvetica"


def write_scale(path: Path, diameter_mm: float, sense: Sense) -> None:
    if path.suffix.lower() != ".pdf":
        raise InputError(f"{path}: end the name in .pdf.")
    if not _LEAST_MM <= diameter_mm <= _MOST_MM:
        raise InputError(
            f"A scale can be printed for a diameter of {millimetres(_LEAST_MM)} to "
            f"{millimetres(_MOST_MM)}. Check the diameter and its unit."
        )
    file = io.BytesIO()
    canvas = Canvas(file, landscape(A4), invariant=True)
    canvas.setTitle("Angle scale")
    about = f"for a diameter of {millimetres(diameter_mm)}. Its numbers grow {sense.replace('-', ' the ')}."
    _strip(canvas, math.pi * (diameter_mm + _PAPER_MM), sense, about)
    for clockwise in (True, False):
        _disc(canvas, min(diameter_mm, _WIDEST_DISC_MM) / 2, sense, clockwise)
    canvas.save()
    write_output(path, file.getvalue())


def _begin_page(canvas: Canvas, title: str, advice: str) -> None:
    """Lengths are in millimetres from here on."""
    canvas.scale(mm, mm)
    canvas.setLineWidth(0.15)
    canvas.setFont(f"{_FONT}-Bold", 4.5)
    canvas.drawString(_LEFT_MM, _TOP_MM + 18, title)
    canvas.setFont(_FONT, 3.3)
    canvas.drawString(_LEFT_MM, _TOP_MM + 12, advice)
    canvas.line(_LEFT_MM, 16, _LEFT_MM + _RULER_MM, 16)
    for end_mm in (_LEFT_MM, _LEFT_MM + _RULER_MM):
        canvas.line(end_mm, 14, end_mm, 18)
    check = f"Print at 100%, with no fitting to the page. This line must be {_RULER_MM} mm (3.94 in) long."
    canvas.drawString(_LEFT_MM + _RULER_MM + 4, 15, check)
    canvas.setFont(_FONT, 3)


def _marks(round_mm: float) -> list[tuple[int, float, bool]]:
    """Return each tick's angle, its length, and whether it bears its number."""
    tick_deg = next(step for step in (1, 5, 10, 30) if step * round_mm / 360 >= _TICK_MM)
    number_deg = next(
        (step for step in (5, 10, 30, 90) if step * round_mm / 360 >= _NUMBER_MM), 180
    )
    return [
        (angle, 6.0 if angle % number_deg == 0 else 4.0 if angle % 5 == 0 else 2.5, angle % number_deg == 0)
        for angle in range(0, 361, tick_deg)
    ]  # fmt: skip


def _strip(canvas: Canvas, round_mm: float, sense: Sense, about: str) -> None:
    # Pieces meet at a whole tick, so that the cut can be laid on it.
    piece_deg = next(
        step
        for step in (360, 180, 120, 90, 60, 30, 20, 10, 5)
        if step * round_mm / 360 <= _PIECE_MM
    )
    rows = int((_TOP_MM - _BOTTOM_MM) // _ROW_MM)
    advice = (
        "Cut the pieces out, and lay each one's left edge on the last tick of the one before. "
        "Wrap it so that the arrows point the way the rotor turns."
    )
    for piece, first_deg in enumerate(range(0, 360, piece_deg)):
        if piece % rows == 0:
            if piece:
                canvas.showPage()
            _begin_page(canvas, f"A strip {about}", advice)
        top_mm, length_mm = _TOP_MM - piece % rows * _ROW_MM, piece_deg * round_mm / 360
        canvas.rect(_LEFT_MM, top_mm - _STRIP_MM, length_mm + _TAB_MM, _STRIP_MM)
        for angle_deg, tick_mm, numbered in _marks(round_mm):
            if first_deg <= angle_deg <= first_deg + piece_deg:
                x_mm = _LEFT_MM + (angle_deg - first_deg) * round_mm / 360
                canvas.line(x_mm, top_mm, x_mm, top_mm - tick_mm)
                if numbered:
                    write = (
                        canvas.drawString if angle_deg == first_deg else canvas.drawCentredString
                    )
                    write(x_mm + 0.4 * (angle_deg == first_deg), top_mm - 9.5, str(angle_deg % 360))
        middle_mm, way = _LEFT_MM + length_mm / 2, -1 if sense == "against-rotation" else 1
        level = complex(middle_mm, top_mm - 15.5)
        _arrow(canvas, [level - 10 * way, level + 10 * way])
        canvas.drawCentredString(middle_mm, top_mm - 14.3, "rotation")
    canvas.showPage()


def _disc(canvas: Canvas, radius_mm: float, sense: Sense, clockwise: bool) -> None:
    turns_clockwise = clockwise == (sense == "with-rotation")
    _begin_page(
        canvas,
        f"A disc for the end from which the rotor turns {'' if turns_clockwise else 'anti'}clockwise",
        "Cut it out, and lay its cross on the axis. Its 0 must lie on the same line along the rotor "
        "as every other scale's.",
    )
    centre = complex(140, (_TOP_MM + _BOTTOM_MM) / 2)
    # Any size gives the same angles, so a disc is never too small to read.
    radius_mm = max(radius_mm, 25.0)

    def at(away_mm: float, angle_deg: float) -> complex:
        turn = math.radians(angle_deg if clockwise else -angle_deg)
        return centre + away_mm * complex(math.sin(turn), math.cos(turn))

    canvas.circle(centre.real, centre.imag, radius_mm)
    for angle_deg, tick_mm, numbered in _marks(2 * math.pi * (radius_mm - 6))[:-1]:
        _line(canvas, at(radius_mm, angle_deg), at(radius_mm - tick_mm, angle_deg))
        if numbered:
            place = at(radius_mm - 10, angle_deg)
            canvas.drawCentredString(place.real, place.imag - 1, str(angle_deg))
    for angle_deg in (0, 90):
        _line(canvas, at(3, angle_deg), at(-3, angle_deg))
    way = -1 if sense == "against-rotation" else 1
    _arrow(canvas, [at(0.4 * radius_mm, way * angle_deg) for angle_deg in range(-60, 61, 5)])
    canvas.drawCentredString(centre.real, centre.imag + 0.2 * radius_mm, "rotation")
    canvas.showPage()


def _line(canvas: Canvas, start: complex, end: complex) -> None:
    canvas.line(start.real, start.imag, end.real, end.imag)


def _arrow(canvas: Canvas, points: list[complex]) -> None:
    canvas.setLineWidth(0.4)
    for start, end in pairwise(points):
        _line(canvas, start, end)
    back = (points[-2] - points[-1]) / abs(points[-2] - points[-1])
    for barb in (2.5 + 1j, 2.5 - 1j):
        _line(canvas, points[-1], points[-1] + back * barb)
    canvas.setLineWidth(0.15)
