"""Which of a tachometer's pulses is the phase reference."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.signals.recording import MARK_WIDTH, MARK_WIDTH_DOUBT, MARKS_ALIKE, Recording
from analysis.signals.tach.edges import Pulses, once_per_turn
from analysis.signals.tach.shaft_angle import FEWEST_EDGES, ShaftAngle, rival_mark, track_shaft
from analysis.vectors import Flags, Floats

# A mark's pulses differ by less, beside a sample either way. From run to run, light and gap move them more.
_WIDER, _WIDER_THAN_BEFORE = 1.4, 1.8
# In shares of a turn: a second edge so close behind is the mark's own far edge, or a bounce; from
# the second on, nobody can say which space is the longer; and two places are the same.
_OWN_FAR_EDGE, _NOT_OPPOSITE, _SAME_PLACE = 0.18, 0.45, 0.03
# A parameter of the recording: the side of its level of rest on which the reference's pulse lies.
_LOBE = "tach_lobe"


class Reference(Struct, frozen=True, eq=False):
    edges_s: Floats
    parameters: dict[str, str | float | bool] = {}
    notes: list[str] = []
    warnings: list[Notice] = []


def reference_of(pulses: Pulses, marks: int) -> Reference:
    """Return one edge for each turn, with what later runs must match to be compared with it."""
    found = _by_width(pulses) if marks == 1 else _by_spacing(pulses, marks)
    if pulses.lobe is None:
        return found
    return replace(found, parameters=found.parameters | {_LOBE: pulses.lobe})


def _by_spacing(pulses: Pulses, marks: int) -> Reference:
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


def _by_width(pulses: Pulses) -> Reference:
    """Tape gives a wider pulse than a nut or a keyway's edge does."""
    edges_s, widths_s = pulses.edges_s, pulses.widths_s
    if widths_s is None or len(edges_s) < 2 * FEWEST_EDGES:
        return Reference(edges_s)
    dropped = 0
    while (shaft := track_shaft(edges_s)) and (
        narrow := _narrower(edges_s, widths_s, shaft, pulses.step_s)
    ).any():
        edges_s, widths_s, dropped = (
            edges_s[~narrow],
            widths_s[~narrow],
            dropped + int(narrow.sum()),
        )
    message = (
        f"a second, narrower mark gave {dropped} pulses, which were dropped. Phase counts from the "
        "wide one. Cover shiny parts."
    )
    warnings = [Notice("tach-glitch", message)] * bool(dropped)
    if shaft is None:
        return Reference(edges_s, warnings=warnings)
    hz = shaft.speed_hz(shaft.edges_s)
    width = float(_usual(widths_s[np.isin(edges_s, shaft.edges_s)] * hz))
    doubt = pulses.step_s * float(np.median(hz))
    return Reference(
        edges_s, {MARK_WIDTH: round(width, 4), MARK_WIDTH_DOUBT: round(doubt, 4)}, [], warnings
    )


def _narrower(edges_s: Floats, widths_s: Floats, shaft: ShaftAngle, step_s: float) -> Flags:
    """The pulses of a mark that is as steady as another, and clearly narrower."""
    rows = np.flatnonzero(np.isin(edges_s, shaft.edges_s))
    # Marks that are evenly spaced pass for one that comes twice or three times as often.
    ways = [[rows[shaft.turns % marks == k] for k in range(marks)] for marks in (2, 3)]
    if shaft.twin is not None and (rival := rival_mark(edges_s, shaft)):
        ways = [[rows, rival[2]]]
    narrow = np.zeros(len(edges_s), bool)
    for marks in (way for way in ways if min(map(len, way)) >= FEWEST_EDGES):
        *others, widest = sorted(marks, key=lambda own: _usual(widths_s[own]))
        wide_s, next_s = _usual(widths_s[widest]), _usual(widths_s[others[-1]])
        if wide_s > max(_WIDER * next_s, next_s + 1.1 * step_s):
            narrow[np.concatenate(others)] = True
            break
    return narrow


def _usual(widths: Floats) -> float:
    """A mean, since a width may be a few samples, but without the odd ones."""
    return float(widths.clip(*np.percentile(widths, [10, 90])).mean())


def reference_doubts(
    recordings: Sequence[Recording], shafts: Sequence[ShaftAngle | None], *, alone: bool
) -> list[list[Notice]]:
    """For each run of a set-up: why its phase cannot be trusted, if it cannot.

    A phase that is `alone` must also hold beside other logs or a profile, which are not here.
    """
    twins = [shaft.twin for shaft in shafts if shaft is not None]
    alike = None not in twins and bool(twins) and np.ptp(np.array(twins)) < _SAME_PLACE
    runs = zip(recordings, shafts, strict=True)
    lobes = {recording.parameters.get(_LOBE) for recording, shaft in runs if shaft} - {None}
    found: list[list[Notice]] = []
    for recording, shaft in zip(recordings, shafts, strict=True):
        why = ""
        twin = shaft.twin if shaft else None
        if twin is not None and not (alike and twin < (_OWN_FAR_EDGE if alone else _NOT_OPPOSITE)):
            why = f"two marks, {360 * twin:.0f}° apart, are alike in width and steadiness"
        elif shaft and any(_unlike(recording, other) for other in recordings):
            why = "the mark is not as wide as in another run, and may be another one"
        message = (
            f"{why}, so there is no phase. Leave one mark, cover shiny parts, and repeat the run."
        )
        if shaft and len(lobes) > 1:
            why = "the pulse is timed above its level of rest in one run and below it in another"
            message = (
                f"{why}, so there is no phase. Give the other `edge` under [recordings]. If that "
                "does not help, repeat the run with the tachometer wired and placed as before."
            )
        found.append([Notice("reference-doubtful", message)] if why else [])
    return found


def _unlike(one: Recording, other: Recording) -> bool:
    widths, doubts = (
        [r.parameters.get(key) for r in (one, other)] for key in (MARK_WIDTH, MARK_WIDTH_DOUBT)
    )
    match [*widths, *doubts]:
        case [float(first), float(second), float(doubt), float(other_doubt)]:
            narrow, wide = sorted((first, second))
            return wide > _WIDER_THAN_BEFORE * narrow and wide - narrow > doubt + other_doubt
    return False
