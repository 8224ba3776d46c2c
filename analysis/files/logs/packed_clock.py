"""Clock times that are written as one number, such as 92055002 for 9:20:55.002."""

import numpy as np

from analysis.signals.recording import some
from analysis.vectors import Floats

# One second in the stamps: hhmmss.fff, and hhmmss with two, three or six digits after it.
_ONE_SECOND = (1.0, 1e2, 1e3, 1e6)
# Unpacked, a step into a new minute is no longer than this many of the longest usual steps.
_ORDINARY_STEP = 5


def unpacked_clock_s(stamps: Floats) -> Floats | None:
    """Return the seconds since midnight, or None if the stamps are a plain count.

    Within one minute the two cannot be told apart, and give the same steps. At the next minute a
    packed clock leaps from 59 seconds to 100, which a gap in a plain count all but never does.
    A date before the hours is left out.
    """
    sample = some(stamps)
    sample = sample[np.isfinite(sample)]
    for second in _ONE_SECOND if len(sample) and sample.min() >= 0 else ():
        minutes, within = np.divmod(sample, 100 * second)
        # With a date before it, a stamp has so many digits that 59.999 may be rounded to 60.
        if within.max() > 60 * second or np.max(minutes % 100) >= 60 or not np.ptp(minutes):
            continue
        minutes, within = np.divmod(stamps, 100 * second)
        seconds = 3600 * (minutes // 100 % 100) + 60 * (minutes % 100) + within / second
        steps_s, new_minute = np.diff(seconds), np.abs(np.diff(minutes)) > 0
        usual_s = np.abs(steps_s[~new_minute & (np.abs(steps_s) > 0)])
        if not len(usual_s):
            continue
        # A clock with no hours, or one that passes midnight, goes back by whole hours.
        across_s = np.abs((steps_s[new_minute] + 1800) % 3600 - 1800)
        if np.mean(across_s <= _ORDINARY_STEP * np.percentile(usual_s, 99)) >= 0.5:
            return np.asarray(seconds)
    return None
