"""What one log shows. Field names are the JSON keys."""

from typing import Literal

from msgspec import Struct

from analysis.errors import Notice
from analysis.signals.decay import Mode
from analysis.signals.inspection.bode import Direction
from analysis.signals.steady.diagnosis.causes import Cause
from analysis.signals.steady.diagnosis.levels import Levels
from analysis.signals.steady.diagnosis.zones import MachineClass
from analysis.units import Amplitudes

SpeedFrom = Literal["tachometer", "vibration", "column"]


class Harmonic(Struct, frozen=True):
    order: int
    amplitude: float
    phase_deg: float | None


class ChannelResult(Struct, frozen=True, kw_only=True):
    """One sensor's 1X: over a steady record, or where it is greatest in a sweep."""

    name: str
    amplitude: float | None = None
    phase_deg: float | None = None
    unit: str
    rpm: float | None = None
    amplitude_sigma: float | None = None
    phase_sigma_deg: float | None = None
    harmonics: list[Harmonic] = []
    overall_rms: float
    overall_unit: str
    """The sensor's own: a sum over all frequencies is not converted."""
    levels: Levels | None = None
    """What balancing can do, in a steady record."""


class Resonance(Struct, frozen=True, kw_only=True):
    channel: str
    rpm: float
    amplitude: float
    phase_deg: float | None
    direction: Direction
    time_s: float


class Inspection(Struct, frozen=True, kw_only=True):
    rate_hz: float
    samples: int
    duration_s: float
    motion: Literal["steady", "sweep", "unknown"]
    speed_from: SpeedFrom
    rpm: float | None
    min_rpm: float | None
    max_rpm: float | None
    amplitude_kind: Amplitudes
    channels: list[ChannelResult]
    resonances: list[Resonance]
    warnings: list[Notice]
    suspects: list[Cause] = []
    """What the warning `not-unbalance` hints at, the likelier first."""
    machine_class: MachineClass | None = None
    modes: list[Mode] = []
    """Of a bump test, which has no speed of its own."""
    running_rpm: float | None = None
    """The speed that was given for comparison with the modes."""
