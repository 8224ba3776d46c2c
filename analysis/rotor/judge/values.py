"""What the second stage finds. The field names of a `Grade` are keys of a solution's JSON."""

import math
from typing import Literal

from msgspec import Struct

from analysis.rotor.correction import Status
from analysis.rotor.finding import Finding

Verdict = Literal["pass", "fail", "too-close"]
Scope = Literal["static-only", "once-per-turn-only", "calculated"]
State = Literal["shown", "assumed", "missing"]
Need = Literal[
    "runs", "correct", "verify", "repeat", "discard", "known-weight", "other-speed", "index",
    "fact", "inspect",
]  # fmt: skip
NEVER = math.inf
"""For `fails_over`, where the runs may overstate the unbalance by any factor."""


class PlaneVerdict(Struct, frozen=True, kw_only=True):
    plane: str
    permissible_gmm: float
    residual_gmm: float
    uncertainty_gmm: float
    checked: bool
    """True if the residual is a check run's; False if it is the rotor's as found."""
    verdict: Verdict
    residual_angle_deg: float | None = None
    mirror_gmm: float | None = None
    """The residual by the other answer that fits."""
    mirror_angle_deg: float | None = None
    disputed: bool = False
    own_tolerance: bool = False


class BearingVerdict(Struct, frozen=True, kw_only=True):
    at_mm: float
    permissible_gmm: float
    residual_gmm: float
    """The greatest that the runs allow, where they leave an angle or the side open."""
    uncertainty_gmm: float
    verdict: Verdict


class VibrationVerdict(Struct, frozen=True, kw_only=True):
    """Zero to peak, in the sensor's unit."""

    sensor: str
    run: int
    limit: float
    amplitude: float
    uncertainty: float
    unit: str
    checked: bool
    verdict: Verdict
    measured: bool = True
    """False at a speed at which the check was not made."""
    speed: str = ""
    overall: float | None = None
    """The recording's RMS level times √2. It is not judged, since no weight removes the rest."""


class Grade(Struct, frozen=True, kw_only=True):
    grade: float | None
    permissible_gmm: float | None
    """None if only vibration is limited."""
    planes: list[PlaneVerdict]
    reached_mm_s: float | None
    """The grade at which the worst residual would be just permissible."""
    reached_grade: float | None
    """The finest standard grade that is met beyond doubt."""
    verdict: Verdict
    standard: str = ""
    """The grade's name, if the verdict is by it."""
    mass_kg: float | None = None
    service_rpm: float | None = None
    bearings: list[BearingVerdict] = []
    vibration: list[VibrationVerdict] = []
    scope: list[Scope] = []
    """What the verdict is limited to."""
    proven: bool = True
    """False while any piece of evidence is missing."""


class Ground(Struct, frozen=True):
    """Why one piece of evidence is shown, assumed or missing."""

    state: State
    because: Finding
    needs: Need | None = None
    """What would supply a piece that is missing."""
    keys: tuple[str, ...] = ()
    """The keys that the job would have to state."""
    fails_over: float = 1.0
    """Without this piece, a rotor still fails if it is surely over so many times its limit."""


def shown(code: str, *runs: int) -> Ground:
    return Ground("shown", Finding(code, runs=runs))


def assumed(code: str) -> Ground:
    return Ground("assumed", Finding(code))


def missing(because: Finding, needs: Need, *keys: str, fails_over: float = 1.0) -> Ground:
    return Ground("missing", because, needs, keys, fails_over)


class Evidence(Struct, frozen=True):
    name: str
    plane: str
    ground: Ground


class Judgement(Struct, frozen=True, kw_only=True):
    margins: Grade | None
    """By the figures alone. None if the job states no limit."""
    evidence: list[Evidence]
    grade: Grade | None
    """The margins, with each pass and each fail that the evidence does not bear taken back."""
    statuses: dict[str, Status]
    """Of each plane's correction."""
    findings: list[Finding]

    def missing_in(self, *planes: str) -> list[Evidence]:
        return [e for e in self.evidence if e.plane in planes and e.ground.state == "missing"]
