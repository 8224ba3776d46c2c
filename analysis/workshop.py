"""The units and positions in which a job speaks. Every stored and computed figure stays metric."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

from msgspec import Struct

Units = Literal["metric", "imperial"]
Positions = Literal["degrees", "clock", "holes"]

OUNCE_G, POUND_KG, INCH_MM, GRAVITY_M_S2 = 28.349523125, 0.45359237, 25.4, 9.80665
DEG_PER_CLOCK_MINUTE = 0.5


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
