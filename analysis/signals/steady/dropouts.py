"""Notice a sensor that sticks, or loses its contact, for a part of a steady run."""

import numpy as np

from analysis.errors import Notice
from analysis.signals.steady.order_tracking import Singles

DROPOUT = "dropout"
# A piece holds two turns or more, so that its level does not depend on where it begins.
_MOST_PIECES, _TURNS_IN_PIECE = 48, 2
# The run's level is that of its third loudest piece. A knock or two cannot raise that.
_LOUD_RANK = 3
# A rotor at one speed never shakes this much less for whole turns, not even beside another machine.
_SILENT_SHARE = 0.1
# A vibration of a few converter steps may well read as constant for a time.
_FEWEST_STEPS = 3


def dropouts(samples: Singles, turns: int, step: float, name: str) -> list[Notice]:
    """Return a warning if the samples of so many turns fall silent. `step` is their resolution."""
    count = min(_MOST_PIECES, turns // _TURNS_IN_PIECE)
    if count <= _LOUD_RANK:
        return []
    levels = np.array([piece.std() for piece in np.array_split(samples, count)])
    loud = np.sort(levels)[-_LOUD_RANK]
    share = float(np.mean(levels < _SILENT_SHARE * loud))
    if not share or loud < _FEWEST_STEPS * step:
        return []
    message = (
        f"{name} shows next to nothing for {share:.0%} of the run, though the rotor kept its speed. "
        "So this reading is wrong. Check the sensor and its cable, and repeat the run."
    )
    return [Notice(DROPOUT, message, figures={"share": share})]
