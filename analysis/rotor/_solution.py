"""The answer to a job. Field names are the keys of its JSON."""

import math

from msgspec import Struct

from analysis._errors import Notice
from analysis._vectors import angle_of, vector
from analysis.rotor._job import Plane, Sense
from analysis.signals._reading import Estimator, Frame, Reading


class Correction(Struct, frozen=True, kw_only=True):
    """A mass to add in one plane."""

    plane: str
    mass_g: float
    radius_mm: float
    angle_deg: float
    remove_angle_deg: float
    """Where taking the same mass away does the same."""
    mirror_angle_deg: float | None
    """The other answer that fits the runs, until the data decide the side."""
    mirror_mass_g: float | None
    unbalance_gmm: float
    stand_constant: float
    uncertainty_gmm: float
    """Radius around the answer that holds the truth 95 times in 100."""
    uncertainty_g: float
    uncertainty_deg: float

    @property
    def vector_gmm(self) -> complex:
        return vector(self.unbalance_gmm, self.angle_deg)


def correction(
    plane: Plane, add_gmm: complex, mirror_gmm: complex | None, constant: float, radius_gmm: float
) -> Correction:
    size = abs(add_gmm)
    return Correction(
        plane=plane.name,
        mass_g=size / plane.radius_mm,
        radius_mm=plane.radius_mm,
        angle_deg=angle_of(add_gmm),
        remove_angle_deg=(angle_of(add_gmm) + 180) % 360,
        mirror_angle_deg=None if mirror_gmm is None else angle_of(mirror_gmm),
        mirror_mass_g=None if mirror_gmm is None else abs(mirror_gmm) / plane.radius_mm,
        unbalance_gmm=size,
        stand_constant=constant,
        uncertainty_gmm=radius_gmm,
        uncertainty_g=radius_gmm / plane.radius_mm,
        uncertainty_deg=math.degrees(math.asin(radius_gmm / size)) if radius_gmm < size else 180.0,
    )


class Check(Struct, frozen=True, kw_only=True):
    """What a plane's latest check run found."""

    plane: str
    run: int
    residual_gmm: float
    at_most_gmm: float
    located: bool
    """Whether the runs also say where the residual lies."""


class Textbook(Struct, frozen=True, kw_only=True):
    """The three-run working, from the greatest swings."""

    a1: float
    a2: float
    a3: float
    at: float
    stand_constant: float
    unbalance_gmm: float
    alpha_deg: float


class RunReadings(Struct, frozen=True, kw_only=True):
    run: int
    readings: list[Reading]
    gauge: list[Reading]


class SetupResult(Struct, frozen=True, kw_only=True):
    """How the runs of one mounting of the rotor were read and solved."""

    planes: list[str]
    method: str
    estimator: Estimator
    angles: Sense
    unit: str
    gauge_unit: str
    resonance_rpm: float | None
    frame: Frame | None
    runs: list[RunReadings]
    textbook: Textbook | None


class Solution(Struct, frozen=True, kw_only=True):
    method: str
    corrections: list[Correction]
    """For the rotor with every weight taken off that can come off."""
    trim: list[Correction]
    """To add to the rotor as it was in each plane's last run."""
    checks: list[Check]
    setups: list[SetupResult]
    warnings: list[Notice]
    simulated: bool = False
