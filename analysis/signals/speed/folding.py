"""Frequencies over half the sample rate. With no filter, they show at another place."""

# No common machine turns faster, so a line is not taken for the image of a higher speed.
FASTEST_HZ = 200.0
# For speeds that are alike on a scale of ratios, a line at f is the image of r - f with the odds
# f / (r - f). Under these odds that is no rival: the rotor would have to match the sample rate.
_LEAST_ODDS = 1 / 30


def folded(hz: float, rate_hz: float) -> float:
    """Return where this frequency shows, from 0 to half the rate."""
    return abs(hz - rate_hz * round(hz / rate_hz))


def unfolded(shown_hz: float, rate_hz: float, near_hz: float) -> float:
    """Return the frequency nearest `near_hz` that would show at `shown_hz`."""
    centre_hz = rate_hz * round(near_hz / rate_hz)
    both = abs(centre_hz - shown_hz), centre_hz + shown_hz
    return min(both, key=lambda hz: abs(hz - near_hz))


def likely_source_hz(shown_hz: float, rate_hz: float) -> float | None:
    """Return the higher speed of which this line may be the image, if a rotor could well have it."""
    source_hz = rate_hz - shown_hz
    return source_hz if source_hz <= FASTEST_HZ and shown_hz > _LEAST_ODDS * source_hz else None
