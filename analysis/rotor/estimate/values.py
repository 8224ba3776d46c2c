"""What the first stage finds."""

from msgspec import Struct

from analysis.errors import InputError
from analysis.rotor.correction import Check, Correction, ResidualCheck
from analysis.rotor.finding import Dispute, Finding, Mend
from analysis.rotor.job import Job, Plane
from analysis.rotor.methods.answer import Answer
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located, Unbalance
from analysis.vectors import Floats


class PlaneEstimate(Struct, frozen=True, kw_only=True):
    """One plane's unbalance. It is always as in service: with a half key, and with no arbor."""

    plane: Plane
    as_found: Unbalance
    """Of the rotor as it came, before anything was fixed to it or drilled out."""
    as_left: Unbalance
    """In the last run if that is a check, and otherwise with every removable weight off."""
    checked: bool = False
    correction: Correction | None = None
    """None if the runs give a size but no angle."""
    trim: Correction | None = None
    check: Check | None = None
    best: Located | None = None
    """The best that is known of the whole correction, once its side is settled."""
    hidden: bool = False
    """Whether a large unbalance could hide under the uncertainty, however many runs are made."""

    @property
    def name(self) -> str:
        return self.plane.name


class SensorLevel(Struct, frozen=True, kw_only=True, eq=False):
    """What one sensor showed at one speed in the run that is judged, in the readings' unit."""

    number: int
    """From 1, among the sensors of that speed."""
    run: int
    speed: str
    counts: bool
    """False if the sensor is left out, by its weight or because it shows nothing in any run."""
    measured: bool
    """False at a speed at which the check was not made. The size is then a prediction."""
    response: Floats
    """The reading per g·mm in each plane of the mounting."""
    spun: float
    size: float
    """What it would have shown in service."""
    noise: float
    """The 95% limit of the size."""
    explained: float
    """How much of the size the unbalance that is left in the planes explains."""
    miss: float
    """How far it lies from what the trial runs predict. Infinite if they predict nothing."""
    expected: float | None = None
    """What earlier runs say that it should have shown, if it showed far less."""
    quiet_run: int = 0
    """The run in which it did so."""
    silent: bool = False
    """Whether its recording lacks the noise that it has in the other runs."""


class Vibration(Struct, frozen=True, kw_only=True):
    """The same as a gauge would show it, which is what a vibration limit is for."""

    amplitude: float
    uncertainty: float
    per_reading: float
    overall: float | None
    """The RMS level of a steady recording, times √2 so that it compares with an amplitude."""


class Solved(Struct, frozen=True, kw_only=True, eq=False):
    """One mounting of the rotor whose runs give an answer."""

    setup: Setup
    answer: Answer
    planes: list[PlaneEstimate]
    findings: list[Finding]
    dispute: Dispute | None
    """Runs that disagree, or a reading that is in doubt."""
    judged_row: int | None
    """The last run if that is a check, or else the last with no removable weight, if any."""
    sensors: list[SensorLevel]
    vibration: list[Vibration]
    predicted: list[Located]
    """What the trial runs alone say that the last run left in each plane. Empty if they cannot."""
    residual_checks: list[ResidualCheck]
    fewer_planes: list[Correction]

    @property
    def names(self) -> tuple[str, ...]:
        return self.setup.names

    @property
    def several_speeds(self) -> bool:
        return len({level.speed for level in self.sensors}) > 1

    @property
    def several_sensors(self) -> bool:
        return len({level.number for level in self.sensors}) > 1

    @property
    def remedy(self) -> Mend | None:
        return self.dispute.remedy if self.dispute else None

    def found(self, code: str) -> Finding | None:
        return next((finding for finding in self.findings if finding.code == code), None)


class Unsolved(Struct, frozen=True, eq=False):
    """One mounting whose runs are too few, or cannot be used."""

    names: tuple[str, ...]
    setup: Setup | None
    error: InputError


class RotorEstimate(Struct, frozen=True, eq=False):
    job: Job
    """With every run listing the changes that were made before it."""
    mountings: list[Solved | Unsolved]
    drawn: list[PlaneEstimate] = []
    """In place of mountings, where the masses come from a drawing."""
    findings: list[Finding] = []

    @property
    def solved(self) -> list[Solved]:
        return [mounting for mounting in self.mountings if isinstance(mounting, Solved)]

    @property
    def planes(self) -> list[PlaneEstimate]:
        return self.drawn or [plane for mounting in self.solved for plane in mounting.planes]
