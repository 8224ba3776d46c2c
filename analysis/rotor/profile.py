"""A stand profile: how one type of rotor responds on one stand. Field names are the file's keys."""

from typing import Literal

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.signals.reading import Estimator, Frame, OncePerTurn, parse_reading, typed_reading
from analysis.table import NotNegative, Positive, Table
from analysis.units import SensorKind, mm_per
from analysis.vectors import Complexes

Sense = Literal["against-rotation", "with-rotation"]


class Sensor(Table, frozen=True, kw_only=True):
    """One column of the readings."""

    name: str = ""
    scale: Positive = 1.0
    """Multiplies what the sensor gives, and makes it `unit`."""
    unit: str | None = None
    kind: SensorKind | None = None
    weight: NotNegative = 1.0
    """How much its residual vibration counts."""
    limit: Positive | None = None
    """The most that it may show, in its unit and as the job's `amplitudes` are."""


class ProfileSetup(Table, frozen=True, kw_only=True):
    """One mounting of the rotor."""

    planes: tuple[str, ...]
    angles: Sense
    estimator: Estimator
    unit: str = ""
    influence: tuple[tuple[float | str, ...], ...]
    """Reading per g·mm: a row for each sensor, a column for each plane."""
    uncertainty_percent: NotNegative
    linearity_percent: float | None = None
    """The greatest miss of a run, as a share of the greatest reading."""
    resonance_rpm: Positive | None = None
    speed_rpm: Positive | None = None
    pivot_mm: Positive | None = None
    leak_percent: float | None = None
    """How much of the other plane's unbalance shows, because it is not quite over the pivot."""
    frame: Frame | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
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
    """Fitted readings are in mm. A stored set-up may have them in the sensor's unit, as `in/s·s`."""
    setup = next((setup for setup in profile.setups if list(setup.planes) == names), None)
    if setup is None or setup.estimator != "whole-record":
        return setup
    if setup.unit == "mm" or (factor := mm_per(setup.unit.partition("·s")[0])) is None:
        return setup
    influence = tuple(
        tuple(
            typed_reading(replace(r, amplitude=r.amplitude * factor))
            for r in map(parse_reading, row)
        )
        for row in setup.influence
    )
    return replace(setup, unit="mm", influence=influence)
