"""The figures of an answer. Field names are keys of a solution's JSON."""

from typing import Literal

from msgspec import Struct

from analysis.rotor.job import Plane
from analysis.vectors import angle_doubt_deg, angle_of, vector

Status = Literal["sound", "negligible", "weak", "disputed"]
# ISO 21940-21: a test weight of ten times Umar reads within this of its mean at every place.
UMAR_SPREAD_PERCENT, UMAR_PLACES, TEST_PER_UMAR = 12.0, 12, 10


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
    stand_constant: float | None
    """Reading per g·mm. None where nothing was measured in this plane."""
    uncertainty_gmm: float
    """Radius around the answer that holds the truth 95 times in 100."""
    uncertainty_g: float
    uncertainty_deg: float
    needed_gmm: float
    """The plane's own unbalance. It differs from `unbalance_gmm` under a cap or min-max."""
    needed_angle_deg: float
    status: Status = "sound"
    """Only a sound one is to be fitted. A negligible and a weak one are both under their
    uncertainty, which is small for the first. A disputed one rests on runs that disagree."""
    force_n: float | None = None
    """With which the plane's unbalance pulls at the service speed."""

    @property
    def vector_gmm(self) -> complex:
        return vector(self.unbalance_gmm, self.angle_deg)

    @property
    def needed_vector_gmm(self) -> complex:
        return vector(self.needed_gmm, self.needed_angle_deg)


def correction(
    plane: Plane,
    add_gmm: complex,
    mirror_gmm: complex | None,
    constant: float | None,
    radius_gmm: float,
    needed_gmm: complex | None = None,
) -> Correction:
    # What is left of nothing by rounding has no size and no angle.
    add_gmm, needed = (
        0j if abs(v) < 1e-5 * radius_gmm else v
        for v in (add_gmm, add_gmm if needed_gmm is None else needed_gmm)
    )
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
        needed_gmm=abs(needed),
        needed_angle_deg=angle_of(needed),
        stand_constant=constant,
        uncertainty_gmm=radius_gmm,
        uncertainty_g=radius_gmm / plane.radius_mm,
        uncertainty_deg=angle_doubt_deg(size, radius_gmm),
    )


class Check(Struct, frozen=True, kw_only=True):
    """What a plane's latest check run found."""

    plane: str
    run: int
    residual_gmm: float
    at_most_gmm: float
    located: bool
    """Whether the runs also say where the residual lies."""
    needs_place: bool = False
    """If a mass in service or an arbor may add to it or cancel it, for all that the runs say."""


def too_small_to_place(check: Check) -> bool:
    return check.at_most_gmm >= 2 * check.residual_gmm and not check.needs_place


class Load(Struct, frozen=True, kw_only=True):
    """Unbalance in a plane that is not the spun rotor's own."""

    plane: str
    unbalance_gmm: float
    angle_deg: float
    uncertainty_gmm: float


class ResidualCheck(Struct, frozen=True, kw_only=True):
    """What a test weight showed on its way round the rotor."""

    plane: str
    runs: list[int]
    places: int
    test_gmm: float
    angles_deg: list[float]
    shown_gmm: list[float]
    """Each run's reading, on the scale that the test weight gives."""
    spread_percent: float
    """How far the furthest lies from their mean."""
    within_umar_limit: bool
    closure_percent: float | None
    """How the first place read when it was repeated, as a share of the mean."""
    residual_gmm: float
    residual_g: float
    angle_deg: float
    uncertainty_gmm: float
    size_settled: bool
    """If not, the residual may be the greater of the two, and the test weight the smaller."""


class Textbook(Struct, frozen=True, kw_only=True):
    """The three-run working, from the resonance amplitudes, or from what a gauge read."""

    a1: float
    a2: float
    a3: float
    at: float
    stand_constant: float
    unbalance_gmm: float
    alpha_deg: float
    trial_deg: float = 0.0
    """Where the trial weight was in the run of `a2`. The correction lies α to one side of that."""
    angle_deg: float | None = None
    """That place, on the side that the other runs or the phases show. None while the side is open."""
