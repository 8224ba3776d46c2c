"""The answer to a job. Field names are the keys of its JSON."""

from typing import Literal, NamedTuple

from msgspec import Struct

from analysis.errors import Notice
from analysis.rotor.job import Plane, Sense, Weight
from analysis.rotor.placing.ways import Placing
from analysis.rotor.rigid_body import Bearing, Parts
from analysis.rotor.verdict import Grade
from analysis.signals.reading import Estimator, FitCurve, Frame, Reading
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


class Record(Struct, frozen=True, kw_only=True):
    """Whose rotor it is, who balanced it, when and on what."""

    rotor: str = ""
    serial: str = ""
    customer: str = ""
    operator: str = ""
    first_run: str | None = None
    last_run: str | None = None
    stand: str = ""
    profile: str | None = None
    proved_on: str | None = None
    proof_passed: bool | None = None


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
    curve: FitCurve | None = None
    """Of the sensor that responds best, if the whole coast-down was fitted."""
    sensors: list[int] | None = None
    """Which the readings are, from 1, if the run was not made at every speed."""


def readings_by_sensor(row: RunReadings) -> dict[int, Reading]:
    return dict(zip(row.sensors or range(1, len(row.readings) + 1), row.readings, strict=True))


class Remedy(Struct, frozen=True, kw_only=True):
    """What to do next about an answer that is weak, disputed, or rests on a doubtful reading."""

    action: Literal["repeat", "discard", "add-run", "inspect"]
    runs: list[int] = []
    weight: Weight | None = None
    """The only removable weight in the run to add."""
    message: str


class SetupResult(Struct, frozen=True, kw_only=True):
    """How the runs of one mounting of the rotor were read and solved."""

    planes: list[str]
    method: str
    optimum: str
    estimator: Estimator
    from_known: bool
    """Whether the response came from a profile or from stated coefficients."""
    angles: Sense
    unit: str
    gauge_unit: str
    resonance_rpm: float | None
    speed_rpm: float | None
    frame: Frame | None
    runs: list[RunReadings]
    sensor: int
    """The one that responds best, from 1."""
    influence: list[list[Reading]]
    """Per g·mm, for each sensor and plane. Phases count the same way round as the dial."""
    before: list[Reading]
    after: list[Reading]
    """The vibration predicted with the corrections on."""
    scatter_percent: float | None
    """The greatest miss of a run, as a share of the greatest reading, if there is a run to spare."""
    textbook: Textbook | None
    suspect_runs: list[int] = []
    """If runs disagree: the odd one, or the fewest of which one must be wrong."""
    remedy: Remedy | None = None
    drift_percent: float = 0.0
    """How much the gain is taken to differ between coast-downs, as one standard deviation."""
    cross_effect_percent: float | None = None
    """How much of the plane over the pivot showed, and was taken out."""
    once_per_turn_gmm: float = 0.0
    """What the radius holds because the job does not say what else acts once a turn."""
    other_runs: list[RunReadings] = []
    """Index runs, and those of a residual check."""


class Solution(Struct, frozen=True, kw_only=True):
    method: str
    corrections: list[Correction]
    """For the rotor with every weight taken off that can come off."""
    trim: list[Correction]
    """To add to the rotor as it was in each plane's last run."""
    warnings: list[Notice]
    advice: list[str] = []
    hints: list[Notice] = []
    """The advice again, each piece with its code, plane and figures."""
    assumptions: list[str] = []
    checks: list[Check] = []
    placing: list[Placing] = []
    grade: Grade | None = None
    parts: Parts | None = None
    bearings: list[Bearing] = []
    moved: list[Correction] = []
    """The corrections in the job's target planes, in place of its own."""
    moved_placing: list[Placing] = []
    fewer_planes: list[Correction] = []
    """Where planes act almost alike: the corrections with one of them left out."""
    setups: list[SetupResult] = []
    simulated: bool = False
    arbor: list[Load] = []
    """Its unbalance, which the corrections leave out."""
    in_service: list[Load] = []
    """What the masses that come in service add, which the corrections take in."""
    residual_checks: list[ResidualCheck] = []
    record: Record = Record()


class PlaneResult(NamedTuple):
    correction: Correction | None
    trim: Correction | None
    check: Check | None
    setup: SetupResult | None


def plane_result(solution: Solution, plane: str) -> PlaneResult:
    return PlaneResult(
        next((c for c in solution.corrections if c.plane == plane), None),
        next((c for c in solution.trim if c.plane == plane), None),
        next((check for check in solution.checks if check.plane == plane), None),
        next((setup for setup in solution.setups if plane in setup.planes), None),
    )


def unspun_gmm(solution: Solution, plane: str) -> complex:
    """What the plane's correction takes in that was not spun: masses in service, less the arbor."""
    added, arbor = (
        sum((vector(u.unbalance_gmm, u.angle_deg) for u in loads if u.plane == plane), 0j)
        for loads in (solution.in_service, solution.arbor)
    )
    return added - arbor
