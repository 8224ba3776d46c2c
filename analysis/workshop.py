"""The units and positions in which a job speaks. Every stored and computed figure stays metric."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

from msgspec import Struct

Units = Literal["metric", "imperial"]
Positions = Literal["degrees", "clock", "holes"]

OUNCE_G, POUND_KG, INCH_MM, GRAVITY_M_S2 = 28.349523125, 0.45359237, 25.4, 9.80665
DEG_PER_CLOCK_MINUTE = 0.5
# A ± spans at least so many steps of the last digit, so rounding adds at most a sixth of it.
_STEPS_IN_DOUBT = 3
# No scales in a workshop tell more, however small the ±.
_MOST_DIGITS, _MOST_DECIMALS = 4, 9


class ShownUnit(NamedTuple):
    symbol: str
    size: float = 1.0
    """In the metric unit."""


# By the ending of a key's name: the metric symbol, and the imperial unit.
_SHOWN = {
    "g": ("g", ShownUnit("oz", OUNCE_G)),
    "kg": ("kg", ShownUnit("lb", POUND_KG)),
    "mm": ("mm", ShownUnit("in", INCH_MM)),
    "gmm": ("g·mm", ShownUnit("oz·in", OUNCE_G * INCH_MM)),
    "gmm2": ("g·mm²", ShownUnit("oz·in²", OUNCE_G * INCH_MM**2)),
    "n": ("N", ShownUnit("lbf", POUND_KG * GRAVITY_M_S2)),
    "kg_m3": ("kg/m³", ShownUnit("lb/in³", POUND_KG / (INCH_MM / 1000) ** 3)),
}
_EITHER_WAY = {"deg": "°", "percent": "%", "hz": "Hz"}


class Holes(Struct, frozen=True):
    """The holes or blades of one plane, and the numbers that they bear."""

    places_deg: tuple[float, ...] = ()
    """The angle of each hole, in the order of their numbers."""
    first: int = 1
    """The number of the first hole."""

    def by_number(self) -> dict[int, float]:
        """Return the angle of each hole under its number."""
        return dict(enumerate(self.places_deg, self.first))


NO_HOLES = Holes()


class Terms(Struct, frozen=True):
    units: Units = "metric"
    positions: Positions = "degrees"
    holes_deg: Mapping[str, Holes] = {}
    """The holes of each plane, under the plane's name."""

    def unit(self, metric: str) -> ShownUnit:
        if metric not in _SHOWN:
            return ShownUnit(_EITHER_WAY.get(metric, metric))
        symbol, imperial = _SHOWN[metric]
        return imperial if self.units == "imperial" else ShownUnit(symbol)


METRIC = Terms()
_terms = ContextVar("terms", default=METRIC)


def terms() -> Terms:
    return _terms.get()


@contextmanager
def shown_in(chosen: Terms) -> Iterator[None]:
    """Have `analysis.quantities` speak in these terms."""
    token = _terms.set(chosen)
    try:
        yield
    finally:
        _terms.reset(token)


def decimals_within(value: float, doubt: float) -> int:
    """Return how many decimals a value is given with, for its ±."""
    by_doubt = -math.floor(math.log10(doubt / _STEPS_IN_DOUBT) + 1e-9)
    by_size = _MOST_DIGITS - 1 - math.floor(math.log10(max(abs(value), doubt)))
    return max(0, min(by_doubt, by_size, _MOST_DECIMALS))


def angle_decimals(doubt_deg: float) -> int:
    """Nobody sets a weight finer than to a tenth of a degree."""
    return int(doubt_deg < _STEPS_IN_DOUBT)
