"""Which of a tachometer's pulses is the phase reference."""

from msgspec import Struct

from analysis.errors import Notice
from analysis.signals.recording import MARKS_ALIKE
from analysis.signals.tach.edges import Pulses, once_per_turn
from analysis.vectors import Floats


class Reference(Struct, frozen=True, eq=False):
    edges_s: Floats
    parameters: dict[str, str | float | bool] = {}
    notes: list[str] = []
    warnings: list[Notice] = []


def reference_of(pulses: Pulses, marks: int) -> Reference:
    if marks == 1:
        return Reference(pulses.edges_s)
    edges_s, indexed, mended = once_per_turn(pulses.edges_s, marks)
    message = f"{mended} false or missing pulses were mended. Clean the marks."
    warnings = [Notice("tach-glitch", message)] * bool(mended)
    if indexed:
        return Reference(
            edges_s, {}, ["Phase counts from the mark after the longest space."], warnings
        )
    message = (
        f"the {marks} marks are alike, so no run can tell which is the first, and there is no "
        "phase. Leave one mark, or space them unevenly."
    )
    return Reference(edges_s, {MARKS_ALIKE: True}, [], [*warnings, Notice("marks-alike", message)])
