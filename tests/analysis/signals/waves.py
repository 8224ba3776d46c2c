"""Recordings with a known once-per-turn vibration."""

import numpy as np

from tests.models.logs import (
    RPM,
    steady,
)

TIME, WAVE, TACH = steady(4, 4000)
TURNS = RPM / 60 * TIME - 0.31
NOISE = np.random.default_rng(5).normal(size=len(TIME))
