"""A stand profile: how one type of rotor responds on one stand. Field names are the file's keys."""

from typing import Literal

import numpy as np

from analysis.errors import InputError, require_finite, require_not_negative, require_positive
from analysis.signals.reading import Estimator, Frame, OncePerTurn, parse_reading
from analysis.table import Table
from analysis.units import SensorKind
from analysis.vectors import Complexes

Sense = Literal["against-rotation", "with-rotation"]


class Sensor(Table, frozen=True, kw_only=True):
    """One column of the readings."""

    name: str = ""
    scale: float = 1.0
    """Multiplies what the sensor gives, and makes it `unit`."""
    unit: str | None = None
    kind: SensorKind | None = None
    weight: float = 1.0
    """How much its residual vibration counts."""

    def __post_init__(self) -> None:
        require_positive(scale=self.scale)
        require_not_negative(weight=self.weight)


class ProfileSetup(Table, frozen=True, kw_only=True):
    """One mounting of the rotor."""

    planes: tuple[str, ...]
    angles: Sense
    estimator: Estimator
    unit: str = ""
    influence: tuple[tuple[float | str, ...], ...]
    """Reading per g·mm: a row for each sensor, a column for each plane."""
    uncertainty_percent: float
    linearity_percent: float | None = None
    """The greatest miss of a run, as a share of the greatest reading."""
    resonance_rpm: float | None = None
    speed_rpm: float | None = None
    pivot_mm: float | None = None
    leak_percent: float | None = None
    """How much of the other plane's unbalance shows, because it is not quite over the pivot."""
    frame: Frame | None = None

    def __post_init__(self) -> None:
        require_not_negative(uncertainty_percent=self.uncertainty_percent)
        require_finite(linearity_percent=self.linearity_percent, leak_percent=self.leak_percent)
        require_positive(
            resonance_rpm=self.resonance_rpm, speed_rpm=self.speed_rpm, pivot_mm=self.pivot_mm
        )
        if not self.influence or any(len(row) != len(self.planes) for row in self.influence):
            raise InputError("influence needs a row for each sensor, with an entry for each plane.")
        if not self.planes or not np.abs(self.matrix()).max(axis=0).all():
            raise InputError("influence must not be zero for a whole plane.")

    def matrix(self) -> Complexes:
        """With phases counted the same way round as the dial."""
        return np.array([[parse_reading(entry).vector for entry in row] for row in self.influence])

    def phased(self) -> bool:
        return all(parse_reading(e).phase_deg is not None for row in self.influence for e in row)


class Profile(Table, frozen=True, kw_only=True):
    name: str
    date: str
    stand: str = ""
    rotor_type: str = ""
    tach_mark: str = ""
    """Where the tachometer's mark lies on the rotor, in words."""
    simulated: bool = False
    once_per_turn: OncePerTurn | None = None
    sensors: tuple[Sensor, ...] = ()
    setups: tuple[ProfileSetup, ...]


def setup_for(profile: Profile, names: list[str]) -> ProfileSetup | None:
    return next((setup for setup in profile.setups if list(setup.planes) == names), None)
