"""The answer to a job. Field names are the keys of its JSON."""

from typing import Literal, NamedTuple

from msgspec import Struct

from analysis.errors import Notice
from analysis.rotor.correction import Check, Correction, Load, ResidualCheck, Textbook
from analysis.rotor.job import Plane, Sense, Weight
from analysis.rotor.judge.values import Grade, Need, State
from analysis.rotor.placing.drilling import Drilling
from analysis.rotor.placing.ways import Placing
from analysis.rotor.rigid_body import Bearing, Parts
from analysis.signals.reading import Estimator, FitCurve, Frame, Reading
from analysis.vectors import vector

ActionName = Literal[
    "add", "remove", "slide", "keep", "run", "state", "discard", "inspect", "nothing"
]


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


class RunReadings(Struct, frozen=True, kw_only=True):
    run: int
    readings: list[Reading]
    gauge: list[Reading]
    curve: FitCurve | None = None
    """Of the sensor that responds best, if the whole coast-down was fitted."""
    sensors: list[int] | None = None
    """Which the readings are, from 1, if the run was not made at every speed."""
    resonance: list[Reading] = []
    """The fitted readings as resonance amplitudes, in the gauge's unit. Empty if none were fitted."""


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
    peak_per_reading: float | None = None
    """Takes a fitted reading or stand constant to the scale of the resonance amplitudes."""
    repeatability_assumed: bool = False
    """Whether no run was to spare, so that the ± rests on an assumed repeatability."""
    other_runs: list[RunReadings] = []
    """Index runs, and those of a residual check."""


class Instruction(Struct, frozen=True, kw_only=True):
    """The one thing to do next in a plane. Screens, tables and reports all print its `text`."""

    plane: str
    step: str
    action: ActionName
    text: str
    because: str | None = None
    mass_g: float | None = None
    """What the action adds or removes, as one mass at the plane's radius and with full precision."""
    angle_deg: float | None = None
    """Where the action does so: for "remove", this is where the metal comes off."""
    radius_mm: float
    uncertainty_g: float | None = None
    weights: list[Weight] = []
    """As the text gives them: split onto the holes, and rounded. For a run, its new weights."""
    drill: list[Drilling] = []
    left: Weight | None = None
    """What must still be added elsewhere, where the holes or the weights cannot make it all."""
    weights_off: int | None = None
    """The run whose weights come off first."""


class Piece(Struct, frozen=True, kw_only=True):
    """One piece of the evidence that a pass needs."""

    name: str
    plane: str
    state: State
    because: str
    runs: list[int]
    needs: Need | None
    """What would supply it, if it is missing."""
    keys: list[str]
    message: str


class Amount(Struct, frozen=True, kw_only=True):
    """The unbalance of a plane at one time. Its angle is that of the heavy spot."""

    unbalance_gmm: float
    angle_deg: float | None
    uncertainty_gmm: float
    run: int


class Work(Struct, frozen=True, kw_only=True):
    """What a certificate says of one plane."""

    plane: str
    as_found: Amount | None
    done: list[Weight]
    """What stays on the rotor, or has been taken out of it, that was not so at first."""
    as_left: Amount | None
    """None until the finished rotor has been measured."""


class Tolerance(Struct, frozen=True, kw_only=True):
    """What may be left in one plane."""

    plane: str
    permissible_gmm: float
    mass_g: float
    radius_mm: float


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
    instructions: list[Instruction] = []
    evidence: list[Piece] = []
    work: list[Work] = []
    tolerances: list[Tolerance] = []


class PlaneResult(NamedTuple):
    correction: Correction | None
    trim: Correction | None
    check: Check | None
    setup: SetupResult | None
    work: Work | None
    instruction: Instruction


def plane_result(solution: Solution, plane: str) -> PlaneResult:
    return PlaneResult(
        next((c for c in solution.corrections if c.plane == plane), None),
        next((c for c in solution.trim if c.plane == plane), None),
        next((check for check in solution.checks if check.plane == plane), None),
        next((setup for setup in solution.setups if plane in setup.planes), None),
        next((work for work in solution.work if work.plane == plane), None),
        next(each for each in solution.instructions if each.plane == plane),
    )


def unfit_reason(solution: Solution, c: Correction) -> str | None:
    """Return why a correction is not to be shown as a weight to fit, if it is not."""
    found = plane_result(solution, c.plane)
    setup, done = found.setup, found.work.done if found.work else []
    if c.status == "disputed":
        return "disputed"
    if setup and setup.remedy and setup.remedy.action == "repeat":
        return "doubted"
    for_good = done and all(weight.permanent for weight in done)
    if for_good and found.instruction.mass_g is None and c.mirror_angle_deg is None:
        return "corrected"
    if c.status != "sound" and solution.fewer_planes:
        return "alike"
    return None if c.status == "sound" else c.status


def unspun_gmm(solution: Solution, plane: str) -> complex:
    """What the plane's correction takes in that was not spun: masses in service, less the arbor."""
    added, arbor = (
        sum((vector(u.unbalance_gmm, u.angle_deg) for u in loads if u.plane == plane), 0j)
        for loads in (solution.in_service, solution.arbor)
    )
    return added - arbor


def corrected_gmm(solution: Solution, plane: Plane) -> complex:
    """Return what has been fixed to a plane or drilled out of it since its first run."""
    work = plane_result(solution, plane.name).work
    return plane.load_gmm(weight for weight in work.done if weight.permanent) if work else 0j
