"""A stand profile: how one type of rotor responds on one stand. Field names are the file's keys."""

import math
from typing import Literal

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.signals.reading import Estimator, Frame, OncePerTurn, parse_reading, typed_reading
from analysis.table import Count, NotNegative, Positive, Table
from analysis.units import SensorKind, mm_per
from analysis.vectors import Complexes

Sense = Literal["against-rotation", "with-rotation"]
MarkOn = Literal["arbor", "rotor"]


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
    overall: bool = False
    """Whether typed readings come from a meter with no filter, and so hold other vibration too."""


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
    greatest_swing: Positive | None = None
    """In the coast-downs that made it. Far fainter runs are read with its frame as it is."""
    arbor: tuple[float | str, ...] = ()
    """Its unbalance in each plane, as g·mm@angle."""
    arbor_uncertainty_gmm: NotNegative = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.influence or any(len(row) != len(self.planes) for row in self.influence):
            raise InputError("influence needs a row for each sensor, with an entry for each plane.")
        if not self.planes or not np.abs(self.matrix()).max(axis=0).all():
            raise InputError("influence must not be zero for a whole plane.")
        phases = [parse_reading(entry).phase_deg for entry in self.arbor]
        if None in phases or len(phases) not in (0, len(self.planes)):
            raise InputError('arbor needs an entry for each plane, such as "400@200".')

    def matrix(self) -> Complexes:
        """With phases counted the same way round as the dial."""
        return np.array([[parse_reading(entry).vector for entry in row] for row in self.influence])

    def phased(self) -> bool:
        return all(parse_reading(e).phase_deg is not None for row in self.influence for e in row)


class PlaneProof(Table, frozen=True, kw_only=True):
    """What the stand showed of known weights in one plane."""

    plane: str
    test_gmm: Positive
    places_deg: tuple[float, ...]
    shown_gmm: tuple[NotNegative, ...]
    """With the test weight at each place."""
    known_gmm: Positive
    known_places_deg: tuple[float, ...]
    misses_percent: tuple[NotNegative, ...]
    """What a correction by each of those runs would leave of the known weight."""

    def __post_init__(self) -> None:
        super().__post_init__()
        pairs = (self.places_deg, self.shown_gmm), (self.known_places_deg, self.misses_percent)
        if any(len(places) != len(found) or not places for places, found in pairs):
            raise InputError("A proof needs one figure for each place. Prove the stand again.")


def spread_percent(plane: PlaneProof) -> float:
    """How far the furthest of the twelve readings lies from their mean."""
    shown = np.array(plane.shown_gmm)
    return 100 * float(np.abs(shown / (shown.mean() or 1) - 1).max())


class Proof(Table, frozen=True, kw_only=True):
    """How the stand did in the standard tests."""

    date: str
    passed: bool
    faults: tuple[str, ...] = ()
    repeatability_percent: NotNegative
    degrees_of_freedom: Count
    claimed_umar_gmm: Positive
    umar_gmm: NotNegative
    """The least claim that the readings would have met."""
    claimed_reduction_percent: Positive
    reduction_percent: float
    phased: bool
    """Without phase, the reduction ratio is only of the size."""
    planes: tuple[PlaneProof, ...]


def allowed_repeatability(proof: Proof) -> float:
    """A few repeats may agree by luck. This is widened as Student's t widens a 95% circle."""
    freedom = proof.degrees_of_freedom
    squared = freedom * math.expm1(-2 * math.log(0.05) / freedom) / (-2 * math.log(0.05))
    return math.sqrt(squared) * proof.repeatability_percent / 100


class Profile(Table, frozen=True, kw_only=True):
    name: str
    date: str
    stand: str = ""
    rotor_type: str = ""
    tach_mark: str = ""
    """Where the tachometer's mark lies on the rotor, in words."""
    simulated: bool = False
    once_per_turn: OncePerTurn | None = None
    mark_on: MarkOn | None = None
    sensors: tuple[Sensor, ...] = ()
    setups: tuple[ProfileSetup, ...]
    proof: Proof | None = None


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
