"""What every kind of run has in common: a plan, stages, and a controller that moves between them."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from analysis.arguments import check_fields
from analysis.errors import InputError, Notice
from analysis.table import Positive
from rig.protocol import Greeting
from rig.run.drive_watch import DriveWatch
from rig.run.meter import LiveReading
from rig.run.witnesses import Witnesses

Stage = Literal["searching", "spinning up", "recording", "coasting", "done"]

# The motor is not left running for longer than this, however slowly the rotor still gains speed.
LONGEST_SPIN_UP_S = 600.0
RAMP = r"[1-9][0-9]{0,5}( [1-9][0-9]{0,5})*"


@dataclass(frozen=True, kw_only=True)
class RunPlan:
    """What is known before a run."""

    resonance_rpm: Positive | None = None
    """None: find it on the way up."""
    max_rpm: Positive | None = None
    coast_s: Positive | None = None
    """How long earlier runs coasted, for a balanced rotor with no tachometer."""
    steady_rpm: Positive | None = None
    """Record at this speed, in place of a coast-down."""
    seconds: Positive | None = None
    """How long to record: at the steady speed, or at once on a stand with no drive."""
    enough_percent: Positive | None = None
    """At a steady speed, stop before `seconds` once every reading is known to this share of the
    greatest one, as one standard error."""
    usual_amplitude: Positive | None = None
    """The greatest reading of earlier runs. A balanced rotor's own readings are no measure."""
    safe_demand_rpm: Positive | None = None
    """With no tachometer: the most that a rotor gets while it shows no vibration. Take it from
    the parameter of that name in an earlier run with this rotor, stand and `max_rpm`."""
    safe_ramp_rpm: str | None = None
    """With no tachometer: the demand in each second of such an earlier run, from the parameter of
    that name. A heavy rotor needs this, since its speed depends on the time as well."""
    confirmed_rpm: Positive | None = None
    confirmed_duty: Positive | None = None
    """With a tachometer, for a rotor that may be too well balanced to show its speed: a speed that
    the vibration confirmed in an earlier run, and its duty. Take the parameters of these names."""

    def __post_init__(self) -> None:
        check_fields(self)
        if self.safe_ramp_rpm is not None and not re.fullmatch(RAMP, self.safe_ramp_rpm):
            raise InputError(
                "safe_ramp_rpm must be whole numbers with spaces between them. Take it as it is "
                "from the parameters of an earlier recording."
            )


class RunController:
    """Decides from the gauges what the drive does and when the run is over. Does no I/O."""

    def __init__(self, plan: RunPlan, greeting: Greeting, stage: Stage) -> None:
        self.limit_rpm = min(plan.max_rpm or greeting.max_rpm, greeting.max_rpm)
        self.stage = stage
        self.demand_rpm = 0.0
        self.released_s: float | None = None
        self.progress: float | None = None
        """How much of the stage is over, from 0 to 1, if that is known."""
        self.recording_s: tuple[float, float] | None = None
        """How long a timed record is so far, and how long it is going to be."""
        self.keep_from_s, self.keep_until_s = 0.0, math.inf
        """The part of the stream that becomes the recording."""
        self.warnings: list[Notice] = []
        self.parameters: dict[str, float | str] = {}
        """What later runs should know. It is kept with the recording."""
        self.drive_watch = DriveWatch()
        self.witnesses = Witnesses(
            greeting, self.limit_rpm, plan.confirmed_rpm, plan.confirmed_duty
        )
        self._since_s = 0.0
        self._ready_s: float | None = None

    def see(self, live: LiveReading) -> None:
        raise NotImplementedError

    def _enter(self, stage: Stage, now_s: float) -> None:
        self.stage, self._since_s, self._ready_s = stage, now_s, None
        self.progress = self.recording_s = None

    def _held(self, condition: bool, live: LiveReading, for_s: float) -> bool:
        if not condition:
            self._ready_s = None
        elif self._ready_s is None:
            self._ready_s = live.time_s
        return self._ready_s is not None and live.time_s - self._ready_s >= for_s
