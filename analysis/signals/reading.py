"""What one sensor showed in one run."""

from typing import Literal

from msgspec import Struct

from analysis.errors import InputError, Notice, require_not_negative
from analysis.quantities import parse_number
from analysis.table import NotNegative, Positive, Table
from analysis.vectors import vector

Estimator = Literal["typed", "steady", "peak", "whole-record"]
OncePerTurn = Literal["signal", "force"]
SPEED_TOLERANCE = 0.02


class Reading(Struct, frozen=True, kw_only=True):
    """A zero-to-peak amplitude and, where there is a tachometer, its phase lag."""

    amplitude: float
    phase_deg: float | None = None
    sigma: float | None = None
    """Standard deviation, in the amplitude's unit. None for a typed number."""
    rpm: float | None = None

    @property
    def vector(self) -> complex:
        return vector(self.amplitude, self.phase_deg or 0.0)


class Frame(Table, frozen=True, kw_only=True, omit_defaults=False):
    """The frame, as the whole-record fit found it."""

    natural_hz: Positive
    damping_ratio: Positive
    misfit: NotNegative = 0.0
    """What the model leaves beyond noise, as a share of the signal."""
    gain_sigma: NotNegative = 0.0
    """The relative error that all readings share. It cancels unless a profile is used."""
    hardening: float = 0.0
    friction: float = 0.0
    play: float = 0.0
    tilt: float = 0.0
    lag_rad: float = 0.0
    softening: float = 0.0
    swing_damping: float = 0.0
    gain_curve: tuple[float, ...] = ()
    """Two coefficients each, or none in a profile whose pickup was fitted with tilt and lag alone."""
    phase_curve: tuple[float, ...] = ()
    sensor_square: float = 0.0
    sensor_cube: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if {len(self.gain_curve), len(self.phase_curve)} - {0, 2}:
            raise InputError("gain_curve and phase_curve must each have two numbers, or none.")


class FitCurve(Struct, frozen=True, kw_only=True):
    """A coast-down's swing against speed, as measured and as fitted, in the sensor's unit."""

    rpm: list[float]
    measured: list[float]
    fitted: list[float]


class Measured(Struct, frozen=True, kw_only=True):
    """The readings of all runs of one set-up: a row for each run, a column for each sensor."""

    estimator: Estimator
    readings: list[list[Reading]]
    gauge: list[list[Reading]]
    """What a dial gauge would have shown, for the textbook figures."""
    unit: str = ""
    gauge_unit: str = ""
    resonance_rpm: float | None = None
    frame: Frame | None = None
    common_sigmas: list[float] = []
    """For each sensor, the error that is one and the same vector in all its readings."""
    once_per_turn: list[float] = []
    """For each sensor, the size of what turns with the rotor and is not unbalance, as a reading."""
    curves: list[list[FitCurve | None]] = []
    warnings: list[Notice] = []


def parse_reading(typed: float | str) -> Reading:
    """Read `0.55`, `"0,55"`, `"170@112"` or `"170 @ 112°"`."""
    phase_deg = None
    if isinstance(typed, str):
        size, at, angle = typed.replace("∠", "@").partition("@")
        try:
            amplitude = parse_number(size)
            if at:
                phase_deg = parse_number(angle.strip().removesuffix("deg").rstrip("°º")) % 360
        except InputError as error:
            raise InputError(
                f"{error} A reading is an amplitude, or amplitude@phase such as 170@112."
            ) from None
    else:
        amplitude = typed
    require_not_negative(amplitude=amplitude)
    return Reading(amplitude=float(amplitude), phase_deg=phase_deg)


def speed_mismatch(speeds_rpm: list[float]) -> list[Notice]:
    if not speeds_rpm or max(speeds_rpm) <= (1 + SPEED_TOLERANCE) * min(speeds_rpm):
        return []
    message = (
        f"The runs were made at {min(speeds_rpm):.0f} to {max(speeds_rpm):.0f} rpm. Amplitude and "
        "phase change with speed: repeat them at one speed, or name each speed with `speed`."
    )
    return [Notice("speed-mismatch", message)]


def typed_reading(entry: Reading) -> float | str:
    if entry.phase_deg is None:
        return float(f"{entry.amplitude:.7g}")
    return f"{entry.amplitude:.7g}@{entry.phase_deg:.4f}"


def as_gauged(
    estimator: Estimator, rows: list[list[Reading]], unit: str, warnings: list[Notice]
) -> Measured:
    """Where the readings are what a gauge would show."""
    return Measured(
        estimator=estimator,
        readings=rows,
        gauge=rows,
        unit=unit,
        gauge_unit=unit,
        warnings=warnings,
    )
