"""A machine that one run shows beside the rotor is there in the other runs too.

A run that happens to turn at that machine's speed cannot tell the two apart. Its reading is then
off by up to that machine's whole vibration, at an angle that is not known.
"""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.signals.steady.vector_fit import Steady

# A warning is given if the neighbour makes a reading's error this many times as large.
_MATTERS = 3.0


def beside_neighbours(fit: Steady, others: Sequence[Steady]) -> tuple[Steady, list[Notice]]:
    """Return the fit with an error that allows for what the same sensor has seen in other runs."""
    if (own := fit.stretches) is None:
        return fit, []
    seen = [tone for other in others if other.stretches for tone in other.stretches.neighbours]
    # This much of a tone stays in the mean of the record. From one beat on, the fit has found it.
    hidden = [
        tone.size * float(np.sinc(beats))
        for tone in seen
        if abs(beats := (tone.hz - own.hz) * own.seconds) < 1
    ]
    size = max(hidden, default=0.0)
    wider = replace(fit, sigma=math.hypot(fit.sigma, size / math.sqrt(2)))
    alone = replace(fit, sigma=own.noise)
    if fit.warnings or (wider.reading(0).sigma or 0) <= _MATTERS * (alone.reading(0).sigma or 0):
        return wider, []
    message = (
        "something shakes the stand at so nearly this run's speed that the two cannot be told "
        "apart, which widens the ±. Stop any other machine, or change the speed by 1%, and repeat "
        "the run."
    )
    return wider, [Notice("neighbour-too-near", message)]
