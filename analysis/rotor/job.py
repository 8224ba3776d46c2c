"""A balancing job: the rotor, its planes and the runs made. Field names are the file's keys."""

from collections.abc import Iterable
from typing import Literal

from msgspec import field

from analysis.errors import InputError, require_positive
from analysis.quantities import parse_number
from analysis.rotor.profile import Profile, Sensor
from analysis.rotor.profile import Sense as Sense
from analysis.signals.columns import Columns
from analysis.signals.reading import OncePerTurn, parse_reading
from analysis.table import Count, NotNegative, Positive, Table
from analysis.units import TO_PEAK, Amplitudes
from analysis.vectors import vector

Role = Literal["check", "probe", "slow-roll"]
_MOST_HOLES, _MOST_IN_DRAWER = 3600, 200
FOUR_W_N = "4W/N"


def parse_grade(text: str) -> float | str:
    """A grade in mm/s, with or without its G, or 4W/N."""
    plain = "".join(text.upper().split())
    if plain == FOUR_W_N:
        return FOUR_W_N
    try:
        require_positive(grade=(grade := parse_number(plain.removeprefix("G"))))
    except InputError:
        raise InputError(f'grade {text!r} is not known. Write it like "G2.5" or "4W/N".') from None
    return grade


class Weight(Table, frozen=True, kw_only=True):
    """A mass fixed to the rotor, or material taken from it."""

    plane: str
    mass_g: NotNegative
    angle_deg: float
    radius_mm: Positive | None = None
    removed: bool = False
    permanent: bool = False


class Plane(Table, frozen=True, kw_only=True):
    """A correction plane."""

    name: str
    radius_mm: Positive
    holes: Count | None = None
    max_mass_g: Positive | None = None
    angles: Sense | None = None
    trial_mass_g: Positive | None = None
    first_hole_deg: float = 0.0
    axial_mm: float | None = None
    tolerance_gmm: Positive | None = None
    influence: tuple[float | str, ...] = ()
    """Reading per g·mm for each sensor, where that is known without trial runs."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.name.strip() or not self.name.isprintable():
            raise InputError('name must be one line of text, such as "I".')
        if (self.holes or 0) > _MOST_HOLES:
            raise InputError(
                f"holes must be at most {_MOST_HOLES}. Leave it out if any angle will do."
            )
        if self.influence and not max(parse_reading(entry).amplitude for entry in self.influence):
            raise InputError("influence must not be zero for every sensor.")

    def load_gmm(self, weights: Iterable[Weight]) -> complex:
        """The unbalance that those of the weights which lie in this plane add to it."""
        return sum(
            (
                vector(w.mass_g * (w.radius_mm or self.radius_mm), w.angle_deg + 180 * w.removed)
                for w in weights
                if w.plane == self.name
            ),
            0j,
        )


class Rotor(Table, frozen=True, kw_only=True):
    name: str = ""
    mass_kg: Positive | None = None
    service_rpm: Positive | None = None
    grade: Positive | str | None = None
    max_rpm: Positive | None = None
    centre_mm: float | None = None
    """The axial place of the centre of mass."""
    bearings_mm: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.grade, str):
            parse_grade(self.grade)
        if self.bearings_mm is not None and self.bearings_mm[0] == self.bearings_mm[1]:
            raise InputError("bearings_mm must be two different places.")


class StandInfo(Table, frozen=True, kw_only=True):
    """Where the runs are made, so that a job can resume."""

    name: str = ""
    port: str | None = None
    simulated: bool = False
    resonance_rpm: Positive | None = None
    steady_rpm: Positive | None = None
    """Makes it a two-support stand, which measures all planes at once at this speed."""
    once_per_turn: OncePerTurn | None = None
    """What acts once a turn in a coast-down and is not unbalance, if the operator has found out."""


class Mass(Table, frozen=True, kw_only=True):
    """A mass on the drawing."""

    mass_g: NotNegative
    radius_mm: NotNegative
    angle_deg: float
    axial_mm: float | None = None
    removed: bool = False


class Fitting(Table, frozen=True, kw_only=True):
    """What there is to correct with."""

    drawer_g: tuple[Positive, ...] = ()
    remove_only: bool = False
    drill_mm: Positive | None = None
    drill_point_deg: Positive = 118.0
    drill_direction: Literal["axial", "radial"] = "axial"
    density_kg_m3: Positive | None = None
    max_depth_mm: Positive | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.drawer_g) > _MOST_IN_DRAWER:
            raise InputError(
                f"drawer_g takes {_MOST_IN_DRAWER} weights. Three of each size are enough."
            )
        if self.drill_point_deg > 180:
            raise InputError("drill_point_deg must be at most 180. A twist drill has 118.")
        if self.drill_mm and not self.density_kg_m3:
            raise InputError("A drill depth needs density_kg_m3: steel has 7850, aluminium 2700.")


class Accuracy(Table, frozen=True, kw_only=True):
    """What the operator knows about the gauge and the trial weight."""

    repeatability_percent: NotNegative = 2.0
    resolution: Positive | None = None
    trial_mass_g: NotNegative = 0.0
    trial_angle_deg: NotNegative = 0.0
    cross_effect_percent: NotNegative = 2.0
    """The most that shows of the plane over a frame's pivot: 3 mm off, with planes 150 mm apart."""


class Run(Table, frozen=True, kw_only=True):
    """One spin of the rotor, with everything that was on it."""

    measures: str | None = None
    role: Role | None = None
    weights: tuple[Weight, ...] = ()
    readings: tuple[float | str, ...] = ()
    recording: str | None = None
    discarded: bool = False
    accepted: bool = False
    note: str = ""
    rpm: Positive | None = None
    speed: str = ""
    """Names the speed, in a job that is balanced at several."""
    amplitudes: Amplitudes | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.readings) == (self.recording is not None) and not self.discarded:
            raise InputError("Give the run either `readings` or a `recording`.")
        for typed in self.readings:
            parse_reading(typed)


class Job(Table, frozen=True, kw_only=True):
    angles: Sense = "against-rotation"
    phase: Literal["lag", "lead"] = "lag"
    estimator: Literal["whole-record", "peak"] = "whole-record"
    method: Literal["least-squares", "min-max"] = "least-squares"
    amplitudes: Amplitudes = "peak"
    rotor: Rotor = field(default_factory=Rotor)
    stand: StandInfo = field(default_factory=StandInfo)
    accuracy: Accuracy = field(default_factory=Accuracy)
    recordings: Columns = field(default_factory=Columns)
    fitting: Fitting = field(default_factory=Fitting)
    profile: Profile | None = None
    sensors: tuple[Sensor, ...] = field(default=(), name="sensor")
    planes: tuple[Plane, ...] = field(name="plane")
    targets: tuple[Plane, ...] = field(default=(), name="target")
    """Other planes or radii, to which the corrections are moved."""
    masses: tuple[Mass, ...] = field(default=(), name="mass")
    runs: tuple[Run, ...] = field(default=(), name="run")

    def __post_init__(self) -> None:
        names = [plane.name for plane in self.planes]
        if not names:
            raise InputError("The job has no plane. Add a [[plane]] with a name and a radius_mm.")
        if len(set(names)) < len(names):
            raise InputError("Two planes have the same name. Give each its own.")
        if self.masses and self.runs:
            raise InputError(
                "A job has either [[mass]] tables from a drawing or runs. Split it in two."
            )
        if self.rotor.bearings_mm and any(plane.axial_mm is None for plane in self.planes):
            raise InputError("Bearing forces need `axial_mm` in every [[plane]].")
        for number, run in enumerate(self.runs, 1):
            for name in (run.measures, *(weight.plane for weight in run.weights)):
                if name is not None and name not in names:
                    raise InputError(
                        f"run {number}: there is no plane {name!r}. "
                        f"The planes are {', '.join(names)}."
                    )

    def plane(self, name: str) -> Plane:
        return next(plane for plane in self.planes if plane.name == name)


def to_peak(job: Job, run: Run | None = None) -> float:
    """The factor that makes a typed amplitude zero-to-peak."""
    return TO_PEAK[(run.amplitudes if run else None) or job.amplitudes]


def stated_once_per_turn(job: Job) -> OncePerTurn | None:
    return job.stand.once_per_turn or (job.profile.once_per_turn if job.profile else None)


def kept_runs(job: Job) -> list[tuple[int, Run]]:
    """The runs that count, each with its number from 1."""
    return [(number, run) for number, run in enumerate(job.runs, 1) if not run.discarded]


def was_cut_short(run: Run) -> bool:
    """A run that was stopped or failed is stored as discarded, with the reason as its note."""
    return run.discarded and bool(run.note)
