"""What one log shows. Field names are the JSON keys."""

from typing import Literal

from msgspec import Struct

from analysis.errors import Notice
from analysis.signals.inspection.bode import Direction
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
