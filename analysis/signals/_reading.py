"""What one sensor showed in one run."""

from typing import Literal

from msgspec import Struct

from analysis._errors import InputError, Notice, require_not_negative
from analysis._numbers import parse_number
from analysis._vectors import vector

Estimator = Literal["typed", "steady", "peak", "whole-record"]


class Reading(Struct, frozen=True, kw_only=True):
    """A zero-to-peak amplitude and, where there is a tachometer, its phase lag."""

    amplitude: float
    phase_deg: float | None = None
    sigma: float | None = None
    """Standard deviation, in the amplitude's unit. None for a typed number."""
    rpm: float | None = None

    @property
    def vector(self) -> complex:
        return vector(self.amplitude, self.phase_deg or 0.0)


class Measured(Struct, frozen=True, kw_only=True):
    """The readings of all runs of one set-up: a row for each run, a column for each sensor."""

    estimator: Estimator
    readings: list[list[Reading]]
    gauge: list[list[Reading]]
    """What a dial gauge would have shown, for the textbook figures."""
    unit: str = ""
    gauge_unit: str = ""
    resonance_rpm: float | None = None
    warnings: list[Notice] = []


def parse_reading(typed: float | str) -> Reading:
    """Read `0.55`, `"0,55"`, `"170@112"` or `"170 @ 112°"`."""
    phase_deg = None
    if isinstance(typed, str):
        size, at, angle = typed.replace("∠", "@").partition("@")
        try:
            amplitude = parse_number(size)
            if at:
                phase_deg = parse_number(angle.strip().removesuffix("deg").rstrip("°º")) % 360
        except InputError as error:
            raise InputError(
                f"{error} A reading is an amplitude, or amplitude@phase such as 170@112."
            ) from None
    else:
        amplitude = typed
    require_not_negative(amplitude=amplitude)
    return Reading(amplitude=float(amplitude), phase_deg=phase_deg)
