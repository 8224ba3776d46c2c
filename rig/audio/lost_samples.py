"""Find where a stream has lost samples, although PortAudio did not say so.

A sound card's samples have no numbers, so the two sides of a hole are simply joined. DirectSound
and WASAPI never report that. Two witnesses remain. The tachometer shows a loss of a small part of
a turn, but not one of whole turns. The computer's clock shows every long loss.
"""

import numpy as np

from analysis.vectors import Floats

# A turn is compared with the median of so many turns around it.
_NEIGHBOURS = 7
# In shares of a turn. A smaller loss moves the mark by under 2°, and only in one turn.
_LEAST_STEP = 0.005
# An edge is timed to well within this many samples.
_LEAST_SAMPLES = 1.5
# This many times the lower quartile of the periods' second differences is seven standard
# deviations of a period. The cap keeps frequent losses from passing for a restless tachometer.
_OVER_JITTER, _MOST_JITTER = 12.0, 0.05
# Where the speed changes, the median may be off by the change of this many turns.
_OVER_TREND = 2.0
# A rotor that is slower than 120 rpm, or whose speed changes by this share in a turn, is being
# pushed or is about to stop. Its turns say little about each other.
_LONGEST_TURN_S, _MOST_TREND = 0.5, 0.06
# So many turns at each end have too few neighbours on one side for their median to follow a trend.
# The trend therefore counts several times there.
_END_TURNS, _TREND_AT_ENDS = 2, 4.0

# A busy computer hands blocks over late, but catches up within this time.
_CATCH_UP_S = 2.0
# The least delay within that time varies by less than one of the system's own buffers.
_LEAST_DELAY_S = 0.04


def by_tachometer(edges_s: Floats, rate_hz: float, length_s: float) -> list[float]:
    """Return the times at which the mark comes early or late, and then stays so.

    A false or a missing pulse also gives odd periods, but those add up to whole turns.
    `length_s` is how long the stream is.
    """
    from scipy.ndimage import find_objects, label, maximum_filter1d, median_filter

    periods_s = np.diff(edges_s)
    if len(periods_s) < _NEIGHBOURS:
        return []
    usual_s = median_filter(periods_s, _NEIGHBOURS, mode="mirror")
    changes = np.diff(np.log(periods_s))
    jitter = min(_OVER_JITTER * float(np.percentile(np.abs(np.diff(changes)), 25)), _MOST_JITTER)
    trend = maximum_filter1d(np.abs(np.gradient(np.log(usual_s))), _NEIGHBOURS)
    least = np.maximum(max(_LEAST_STEP, jitter), _LEAST_SAMPLES / rate_hz / usual_s)
    trend[:_END_TURNS] *= _TREND_AT_ENDS
    trend[-_END_TURNS:] *= _TREND_AT_ENDS
    allowed = least + _OVER_TREND * trend
    turns = periods_s / usual_s
    is_odd = (np.abs(turns - 1) > allowed) & (usual_s < _LONGEST_TURN_S) & (trend < _MOST_TREND)
    # With no pulses before the first turn or after the last, the rotor started or stopped there.
    is_odd[:_END_TURNS] &= edges_s[0] < _END_TURNS * usual_s[0]
    is_odd[-_END_TURNS:] &= length_s - edges_s[-1] < _END_TURNS * usual_s[-1]
    found = []
    for (odd,) in find_objects(label(is_odd)[0]):
        # The turns on either side are counted too, since they may hold the rest of a false pulse.
        around = slice(max(odd.start - 1, 0), odd.stop + 1)
        steps = (abs(total - round(total)) for total in (turns[odd].sum(), turns[around].sum()))
        if min(steps) > allowed[odd].max():
            found.append(float(edges_s[odd.start]))
    return found


def by_clock(ends_s: Floats, arrivals_s: Floats) -> list[float]:
    """Return the times from which blocks arrive later than before, and never catch up.

    `ends_s` is where each block ends in the stream, and `arrivals_s` is when it came.
    """
    if len(ends_s) < 2:
        return []
    width = round(_CATCH_UP_S / float(np.median(np.diff(ends_s))))
    if len(ends_s) <= width:
        return []
    # The stream's start has no blocks before it, so the first block stands in for them.
    delays_s = np.pad(arrivals_s - ends_s, (width - 1, 0), mode="edge")
    least_s = np.lib.stride_tricks.sliding_window_view(delays_s, width).min(axis=1)
    late = least_s[width:] - least_s[:-width] > _LEAST_DELAY_S
    begins = np.flatnonzero(late & ~np.append(False, late[:-1]))
    return [float(time_s) for time_s in ends_s[begins]]
