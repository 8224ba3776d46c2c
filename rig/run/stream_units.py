"""From the stream's counts and sample numbers to the sensors' units and seconds."""

from collections.abc import Sequence

import numpy as np

from analysis.vectors import Floats
from rig.protocol import Edge, Greeting


def in_units(counts: Sequence[float], greeting: Greeting) -> Floats:
    """Interleaved counts as a row for each sample and a column for each sensor."""
    raw = np.array(counts, dtype=float).reshape(-1, len(greeting.sensors))
    scales = np.array([sensor.per_count for sensor in greeting.sensors])
    return np.asarray((raw - greeting.zero) * scales, dtype=float)


def edge_time_s(edge: Edge, greeting: Greeting) -> float:
    return edge.sample / greeting.rate_hz + edge.after_us * 1e-6
