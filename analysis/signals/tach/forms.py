"""Find when the mark passes, whichever form the tachometer's signal has."""

import numpy as np
from msgspec.structs import replace

from analysis.errors import LARGEST
from analysis.signals.columns import EdgeKind
from analysis.signals.recording import SAMPLE, finest_step
from analysis.signals.tach.edges import Pulses, find_pulses
from analysis.signals.tach.ramps import ramp_zeros_s
from analysis.signals.tach.two_sided import lobes_of
from analysis.vectors import Floats

# A pulse of which no sample is in range is made this many times as tall as the noise, so that the
# noise stays far from both thresholds.
_TALLER_THAN_NOISE = 30


def passages_of_mark(
    time_s: Floats, values: Floats, edge: EdgeKind | None
) -> tuple[Pulses, str | None]:
    """Return when the mark passes, and the signal's form in words unless it is plain pulses."""
    if (zeros_s := ramp_zeros_s(time_s, values)) is not None:
        return Pulses(zeros_s, "rising"), "where its count is zero"
    if (lobes := lobes_of(values)) is None:
        return find_pulses(time_s, values, edge), None
    edge = edge or lobes.first_edge
    upper = edge == "rising"
    one_lobe = np.maximum(values, lobes.rest) if upper else np.minimum(values, lobes.rest)
    pulses = replace(find_pulses(time_s, one_lobe, edge), lobe="upper" if upper else "lower")
    return pulses, f"{edge} edge of the {pulses.lobe} lobe of a two-sided pulse"


def within_range(values: Floats) -> Floats:
    """Return the samples with a level in place of each that was over the instrument's range.

    An oscilloscope writes infinity or 9.9e37 for such a sample. That still tells on which side
    the signal was, which is all that an edge needs. A sample that is missing stays NaN.
    """
    if values.min() > -LARGEST and values.max() < LARGEST:
        return values
    over, under = values >= LARGEST, values <= -LARGEST
    if not (over.any() or under.any()):
        return values
    seen = values[np.abs(values) < LARGEST]
    if len(seen) < 2:
        return np.sign(values)
    start = seen[:SAMPLE]
    noise = max(float(np.median(np.abs(np.diff(start)))), finest_step(start)) or 1.0
    usual, height = float(np.median(start)), _TALLER_THAN_NOISE * noise
    top, bottom = max(seen.max(), usual + height), min(seen.min(), usual - height)
    return np.where(over, top, np.where(under, bottom, values))
