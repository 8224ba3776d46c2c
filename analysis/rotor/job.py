"""A balancing job: the rotor, its planes and the runs made. Field names are the file's keys."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal

from msgspec import field

from analysis.errors import InputError, concerning, require_positive
from analysis.limits import require_few
from analysis.quantities import parse_number
from analysis.rotor.profile import MarkOn, Profile, Sensor, allowed_repeatability
from analysis.rotor.profile import Sense as Sense
from analysis.signals.columns import Columns
from analysis.signals.reading import Estimator, OncePerTurn, parse_reading, parse_typed
from analysis.table import Count, NotNegative, Positive, Table
from analysis.units import TO_PEAK, Amplitudes
from analysis.vectors import degrees_apart, vector
from analysis.workshop import NO_HOLES, Holes, Positions, Terms, Units

Role = Literal["check", "probe", "slow-roll", "index", "residual", "umar", "known"]
Readout = Literal["heavy-spot", "light-spot"]
How = Literal["kept", "fixed", "drilled"]
ASIDE: tuple[Role, ...] = ("index", "residual")
"""Read with a set-up's other runs, but not fitted with them."""
PROVING: tuple[Role, ...] = ("umar", "known")
"""Tests of the stand, which say nothing of the rotor."""
_MOST_HOLES, _MOST_IN_DRAWER = 3600, 200
# A dial gauge read by eye.
_GAUGE_PERCENT = 2.0
# A nanogram. No scales weigh less, and dividing by far less overflows.
_LIGHTEST_G = 1e-9
# A turn of 30° magnifies the errors of the readings four times as much as one of 180°.
_LEAST_INDEX_DEG = 30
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
    holes: int | tuple[float, ...] | None = None
    """How many, evenly spaced, or the angle of each."""
    max_mass_g: Positive | None = None
    max_per_hole_g: Positive | None = None
    angles: Sense | None = None
    trial_mass_g: Positive | None = None
    first_hole_deg: float = 0.0
    holes_from: Literal[0, 1] = 1
    """The number that the first hole bears."""
    axial_mm: float | None = None
    tolerance_gmm: Positive | None = None
    influence: tuple[float | str, ...] = ()
    """Reading per g·mm for each sensor, where that is known without trial runs."""
    rim_diameter_mm: Positive | None = None
    """Where a tape is laid round the rotor, to find a place by its distance from the zero mark."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.name.strip() or not self.name.isprintable():
            raise InputError('name must be one line of text, such as "I".')
        require_few(sensors=self.influence)
        count = self.holes
        if isinstance(count, tuple | list):
            if len({round(place % 360, 6) for place in count}) < max(1, len(count)):
                raise InputError("holes must be a number, or a list of different angles.")
            count = len(count)
        require_positive(holes=count)
        if (count or 0) > _MOST_HOLES:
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
    serial: str = ""
    customer: str = ""
    mass_kg: Positive | None = None
    service_rpm: Positive | None = None
    grade: Positive | str | None = None
    max_rpm: Positive | None = None
    centre_mm: float | None = None
    """The axial place of the centre of mass."""
    bearings_mm: tuple[float, float] | None = None
    disc: bool = False
    """Whether the rotor is so thin that it has no couple, and one sensor shows all of it."""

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
    mark_on: MarkOn | None = None
    """Which carries the tachometer's mark, where the rotor sits on an arbor."""
    planes_separated: bool = False
    """Whether the machine shows each plane's unbalance by itself, in the order of the planes."""
    readout: Readout | None = None
    """Makes each reading the grams and the angle that a bought machine shows for one plane."""
    in_place: bool = False
    """Whether the rotor stays in its own machine, whose bearings are then the two supports."""


class Proving(Table, frozen=True, kw_only=True):
    """What the stand is claimed to do."""

    umar_gmm: Positive
    """The least residual that it reaches in a plane."""
    reduction_percent: Positive = 95.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.reduction_percent >= 100:
            raise InputError("reduction_percent must be under 100. A usual claim is 95.")


class Mass(Table, frozen=True, kw_only=True):
    """A mass on the drawing or, beside runs, one that is there only in service."""

    mass_g: NotNegative
    radius_mm: NotNegative
    angle_deg: float
    axial_mm: float | None = None
    removed: bool = False


class Fitting(Table, frozen=True, kw_only=True):
    """What there is to correct with."""

    drawer_g: tuple[Positive, ...] = ()
    stack: bool | None = None
    sliding_g: tuple[Positive, ...] = ()
    """The weights in a groove at the plane's radius."""
    slot_g: tuple[Positive, ...] = ()
    """Weights whose radius can be set."""
    slot_mm: tuple[NotNegative, NotNegative] | None = None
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
                f"drawer_g takes {_MOST_IN_DRAWER} weights. List those that one plane may need."
            )
        require_few(weights=self.slot_g)
        if len(self.sliding_g) not in (0, 2, 3):
            raise InputError("sliding_g must list two or three weights, such as [10, 10].")
        if self.slot_mm is not None and self.slot_mm[0] == self.slot_mm[1]:
            raise InputError("slot_mm must be the slot's inner and outer radius.")
        if self.drill_point_deg > 180:
            raise InputError("drill_point_deg must be at most 180. A twist drill has 118.")
        if self.drill_mm and not self.density_kg_m3:
            raise InputError("A drill depth needs density_kg_m3: steel has 7850, aluminium 2700.")


class Accuracy(Table, frozen=True, kw_only=True):
    """What the operator knows about the gauge and the trial weight."""

    repeatability_percent: NotNegative = _GAUGE_PERCENT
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
    date: str = ""
    index_deg: float = 180.0
    """In an index run: where the rotor's zero mark lies on the arbor's angle scale."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if degrees_apart(self.index_deg, 0) < _LEAST_INDEX_DEG:
            raise InputError(
                f"index_deg must turn the rotor by at least {_LEAST_INDEX_DEG}°, or the rotor "
                "cannot be told from its arbor. 180° is best."
            )
        require_few(weights=self.weights, readings=self.readings)
        for weight in self.weights:
            if 0 < weight.mass_g < _LIGHTEST_G:
                raise InputError(f"mass_g = {weight.mass_g:g} is too little to weigh. Check it.")
        if bool(self.readings) == (self.recording is not None) and not self.discarded:
            raise InputError("Give the run either `readings` or a `recording`.")
        for typed in self.readings:
            parse_typed(typed)
        try:
            datetime.fromisoformat(self.date or "2000-01-01")
        except ValueError:
            raise InputError(
                f"date {self.date!r} is not known. Write it like 2026-03-31."
            ) from None


class Change(Table, frozen=True, kw_only=True):
    """One weight fixed for good, one hole drilled, or the decision that a plane's weights stay.

    Where a weight is fixed or metal is drilled out, the plane's removable weights come off.
    """

    after_run: Count
    plane: str
    how: How
    mass_g: Positive | None = None
    depth_mm: Positive | None = None
    """A hole's whole depth, to the tip of the job's drill. It gives the mass if that is left out."""
    angle_deg: float | None = None
    radius_mm: Positive | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.how == "kept":
            if (self.mass_g, self.depth_mm, self.angle_deg, self.radius_mm) != (None,) * 4:
                raise InputError(
                    'With how = "kept" the weights of that run stay as they are, so give no mass '
                    'and no place. For another weight, write how = "fixed".'
                )
        elif self.depth_mm and self.how != "drilled":
            raise InputError('depth_mm is for how = "drilled". Give the weight as mass_g.')
        elif self.angle_deg is None or not (self.mass_g or self.depth_mm):
            raise InputError(
                "Say what was done: give angle_deg, and mass_g or, for a hole, depth_mm."
            )


class Skip(Table, frozen=True, kw_only=True):
    """A step of the procedure that the operator chose to leave out."""

    after_run: Count
    plane: str
    step: str


class Job(Table, frozen=True, kw_only=True):
    angles: Sense = "against-rotation"
    phase: Literal["lag", "lead"] = "lag"
    estimator: Literal["whole-record", "peak"] = "whole-record"
    method: Literal["least-squares", "min-max"] = "least-squares"
    amplitudes: Amplitudes = "peak"
    units: Units = "metric"
    """Of what is shown. Keys, and numbers without a unit, stay metric."""
    positions: Positions = "degrees"
    operator: str = ""
    residual_places: Literal[6, 12] | None = None
    """Has the procedure end with the residual check."""
    proving: Proving | None = None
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
    changes: tuple[Change, ...] = field(default=(), name="change")
    skips: tuple[Skip, ...] = field(default=(), name="skip")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_few(planes=self.planes, targets=self.targets, sensors=self.sensors)
        require_few(runs=self.runs, masses=self.masses)
        names = [plane.name for plane in self.planes]
        if not names:
            raise InputError("The job has no plane. Add a [[plane]] with a name and a radius_mm.")
        if len(set(names)) < len(names):
            raise InputError("Two planes have the same name. Give each its own.")
        if self.rotor.bearings_mm and any(plane.axial_mm is None for plane in self.planes):
            raise InputError("Bearing forces need `axial_mm` in every [[plane]].")
        for number, run in enumerate(self.runs, 1):
            for name in (run.measures, *(weight.plane for weight in run.weights)):
                if name is not None and name not in names:
                    raise InputError(
                        f"run {number}: there is no plane {name!r}. "
                        f"The planes are {', '.join(names)}."
                    )
        self._check_changes()

    def _check_changes(self) -> None:
        require_few(changes=self.changes, skips=self.skips)
        tables: dict[str, tuple[Change | Skip, ...]] = {"change": self.changes, "skip": self.skips}
        for key, entries in tables.items():
            for number, entry in enumerate(entries, 1):
                with concerning(f"{key} {number}"):
                    self.plane(entry.plane)
        if not self.fitting.drill_mm and any(c.depth_mm and not c.mass_g for c in self.changes):
            raise InputError(
                "A change that gives only a depth needs drill_mm and density_kg_m3 under [fitting]."
            )

    def plane(self, name: str) -> Plane:
        for plane in self.planes:
            if plane.name == name:
                return plane
        names = ", ".join(plane.name for plane in self.planes)
        raise InputError(f"There is no plane {name!r}. The planes are {names}.")


def hole_places_deg(plane: Plane) -> list[float]:
    """Return the angle of each hole, in the order of their numbers."""
    places = plane.holes or ()
    if not isinstance(places, tuple | list):
        places = tuple(360 * hole / places for hole in range(int(places)))
    return [(plane.first_hole_deg + place) % 360 for place in places]


def terms_of(job: Job) -> Terms:
    holes_deg: dict[str, Holes] = {}
    for plane in (*job.planes, *job.targets):
        # Where a target has a plane's name and other holes, a number could be read on either.
        own = Holes(tuple(hole_places_deg(plane)), plane.holes_from)
        holes_deg[plane.name] = own if holes_deg.get(plane.name, own) == own else NO_HOLES
    return Terms(job.units, job.positions, holes_deg)


def to_peak(job: Job, run: Run | None = None) -> float:
    """The factor that makes a typed amplitude zero-to-peak."""
    return TO_PEAK[(run.amplitudes if run else None) or job.amplitudes]


def stated_once_per_turn(job: Job) -> OncePerTurn | None:
    return job.stand.once_per_turn or (job.profile.once_per_turn if job.profile else None)


def mark_on(job: Job) -> MarkOn | None:
    return job.stand.mark_on or (job.profile.mark_on if job.profile else None)


def kept_runs(job: Job) -> list[tuple[int, Run]]:
    """The runs that count, each with its number from 1."""
    return [(number, run) for number, run in enumerate(job.runs, 1) if not run.discarded]


def balancing_runs(job: Job) -> list[tuple[int, Run]]:
    """The same without those that only test the arbor, the residual or the stand."""
    return [(number, run) for number, run in kept_runs(job) if run.role not in ASIDE + PROVING]


def is_drawing(job: Job) -> bool:
    """Beside runs, or in a series that awaits them, the masses are those that come in service."""
    return bool(job.masses) and not job.runs and not (job.profile and job.rotor.serial)


def repeatability(job: Job, estimator: Estimator) -> float | None:
    """As a share of a reading, if the stand was proved with such readings and the job states none."""
    profile = job.profile
    if profile is None or profile.proof is None or not profile.proof.passed:
        return None
    stated = estimator == "typed" and job.accuracy.repeatability_percent != _GAUGE_PERCENT
    if stated or any(setup.estimator != estimator for setup in profile.setups):
        return None
    return allowed_repeatability(profile.proof)


def typed_repeatability(job: Job) -> float:
    proved = repeatability(job, "typed")
    return job.accuracy.repeatability_percent / 100 if proved is None else proved


def was_cut_short(run: Run) -> bool:
    """A run that was stopped or failed is stored as discarded, with the reason as its note."""
    return run.discarded and bool(run.note)
