"""A balancing job: the rotor, its planes and the runs made. Field names are the file's keys."""

from collections.abc import Iterable
from typing import Literal

from msgspec import field

from analysis._errors import InputError, require_finite, require_not_negative, require_positive
from analysis._table import Table
from analysis._vectors import vector
from analysis.signals._columns import Columns
from analysis.signals._reading import parse_reading

Sense = Literal["against-rotation", "with-rotation"]


class Weight(Table, frozen=True, kw_only=True):
    """A mass fixed to the rotor, or material taken from it."""

    plane: str
    mass_g: float
    angle_deg: float
    radius_mm: float | None = None
    removed: bool = False
    permanent: bool = False

    def __post_init__(self) -> None:
        require_not_negative(mass_g=self.mass_g)
        require_finite(angle_deg=self.angle_deg)
        require_positive(radius_mm=self.radius_mm)


class Plane(Table, frozen=True, kw_only=True):
    """A correction plane."""

    name: str
    radius_mm: float
    holes: int | None = None
    max_mass_g: float | None = None
    angles: Sense | None = None
    trial_mass_g: float | None = None

    def __post_init__(self) -> None:
        if not self.name.strip() or not self.name.isprintable():
            raise InputError('name must be one line of text, such as "I".')
        require_positive(
            radius_mm=self.radius_mm,
            holes=self.holes,
            max_mass_g=self.max_mass_g,
            trial_mass_g=self.trial_mass_g,
        )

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
    mass_kg: float | None = None
    service_rpm: float | None = None
    grade: float | None = None
    max_rpm: float | None = None

    def __post_init__(self) -> None:
        require_positive(
            mass_kg=self.mass_kg,
            service_rpm=self.service_rpm,
            grade=self.grade,
            max_rpm=self.max_rpm,
        )


class StandInfo(Table, frozen=True, kw_only=True):
    """Where the runs are made, so that a job can resume."""

    name: str = ""
    port: str | None = None
    simulated: bool = False
    resonance_rpm: float | None = None

    def __post_init__(self) -> None:
        require_positive(resonance_rpm=self.resonance_rpm)


class Accuracy(Table, frozen=True, kw_only=True):
    """What the operator knows about the gauge and the trial weight."""

    repeatability_percent: float = 2.0
    resolution: float | None = None
    trial_mass_g: float = 0.0
    trial_angle_deg: float = 0.0

    def __post_init__(self) -> None:
        require_positive(resolution=self.resolution)
        require_not_negative(
            repeatability_percent=self.repeatability_percent,
            trial_mass_g=self.trial_mass_g,
            trial_angle_deg=self.trial_angle_deg,
        )


class Run(Table, frozen=True, kw_only=True):
    """One spin of the rotor, with everything that was on it."""

    measures: str | None = None
    role: Literal["check", "probe"] | None = None
    weights: tuple[Weight, ...] = ()
    readings: tuple[float | str, ...] = ()
    recording: str | None = None
    discarded: bool = False
    accepted: bool = False
    note: str = ""

    def __post_init__(self) -> None:
        if bool(self.readings) == (self.recording is not None) and not self.discarded:
            raise InputError("Give the run either `readings` or a `recording`.")
        for typed in self.readings:
            parse_reading(typed)


class Job(Table, frozen=True, kw_only=True):
    angles: Sense = "against-rotation"
    phase: Literal["lag", "lead"] = "lag"
    estimator: Literal["whole-record", "peak"] = "whole-record"
    rotor: Rotor = field(default_factory=Rotor)
    stand: StandInfo = field(default_factory=StandInfo)
    accuracy: Accuracy = field(default_factory=Accuracy)
    recordings: Columns = field(default_factory=Columns)
    planes: tuple[Plane, ...] = field(name="plane")
    runs: tuple[Run, ...] = field(default=(), name="run")

    def __post_init__(self) -> None:
        names = [plane.name for plane in self.planes]
        if not names:
            raise InputError("The job has no plane. Add a [[plane]] with a name and a radius_mm.")
        if len(set(names)) < len(names):
            raise InputError("Two planes have the same name. Give each its own.")
        for number, run in enumerate(self.runs, 1):
            for name in (run.measures, *(weight.plane for weight in run.weights)):
                if name is not None and name not in names:
                    raise InputError(
                        f"run {number}: there is no plane {name!r}. "
                        f"The planes are {', '.join(names)}."
                    )

    def plane(self, name: str) -> Plane:
        return next(plane for plane in self.planes if plane.name == name)

    def _kept(self) -> list[tuple[int, Run]]:
        """The runs that count, each with its number from 1."""
        return [(number, run) for number, run in enumerate(self.runs, 1) if not run.discarded]
