"""What to read of a record with no tachometer, and what to say of it."""

import numpy as np

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.recording import FEWEST_SAMPLES, NOMINAL_RPM, Recording, between, hint_hz
from analysis.signals.speed.motion import Held, Sweep
from analysis.signals.tach.shaft_angle import FEWEST_EDGES, ShaftAngle

# A stretch that is this share of the record is the record.
_NEARLY_ALL = 0.9


def shaft_of(sweep: Sweep, recording: Recording) -> ShaftAngle | None:
    """The edges that a tachometer would have given, but for its mark's place."""
    speeds = sweep.speeds
    first_s, last_s = np.clip(speeds.time_s[[0, -1]], *recording.time_s[[0, -1]])
    time_s = np.linspace(first_s, last_s, 20 * len(speeds.time_s) + 2000)
    turns = speeds.turns(time_s)
    if not FEWEST_EDGES < turns[-1] < len(recording.time_s) / 2:
        return None
    whole = np.arange(float(int(turns[-1]) + 1))
    return ShaftAngle(np.interp(whole, turns, time_s), whole, 0, 0)


def sweep_notices(sweep: Sweep, recording: Recording) -> list[Notice]:
    given = NOMINAL_RPM in recording.parameters or sweep.from_column
    advice = (
        "Record a tachometer." if given else f"Name a speed that it passes with {option('rpm')}."
    )
    doubts = [Notice("speed-doubtful", f"{sweep.doubt} {advice}")] * bool(sweep.doubt)
    if sweep.from_column:
        return doubts
    first_s, last_s = sweep.speeds.time_s[[0, -1]]
    orders = ", ".join(f"{order}X" for order in sweep.orders)
    message = (
        f"the speed changes, and there is no tachometer. It was followed by {orders} from "
        f"{max(first_s, recording.time_s[0]):.1f} to {last_s:.1f} s."
    )
    figures = {"off_percent": float(np.ceil(100 * sweep.bent))} if sweep.bent else {}
    if figures:
        message += " Where it has few turns, a resonance or a pause, the speed may be "
        message += f"{figures['off_percent']:g}% off."
    return [Notice("unsteady-speed", message, figures=figures), *doubts]


def held_part(recording: Recording, stretches: list[Held]) -> tuple[Recording, list[Notice]]:
    """The stretch nearest the speed given, or else the longest."""
    hint, length_s = hint_hz(recording), recording.time_s[-1] - recording.time_s[0]

    def rank(stretch: Held) -> tuple[float, float]:
        off = abs(np.log(stretch.hz / hint)) if hint else 0.0
        return round(off / 0.04), stretch.start_s - stretch.end_s

    best = min(stretches, key=rank, default=None)
    if best is None or best.end_s - best.start_s > _NEARLY_ALL * length_s:
        return recording, []
    if (best.end_s - best.start_s) * recording.rate_hz < 2 * FEWEST_SAMPLES:
        return recording, []
    span = f"{best.start_s:.1f} to {best.end_s:.1f} s"
    if len(stretches) == 1:
        notice = Notice(
            "part-steady", f"the machine runs steadily only from {span}, and only that was read."
        )
    else:
        listed = "; ".join(f"{60 * s.hz:.0f} rpm from {s.start_s:.1f} s" for s in stretches[:8])
        message = (
            f"it holds {len(stretches)} runs one after another: {listed}. Only {span} was read. "
            f"Choose another speed with {option('rpm')}, or cut the log up."
        )
        notice = Notice("several-runs", message)
    return between(recording, best.start_s, best.end_s), [notice]
