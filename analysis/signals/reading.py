"""What one sensor showed in one run."""

import math
import re
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import InputError, Notice, require_not_negative
from analysis.quantities import parse_number
from analysis.table import NotNegative, Positive, Table
from analysis.typed_quantity import parse_quantity
from analysis.units import require_unit, split_unit
from analysis.vectors import angle_of, vector

Estimator = Literal["typed", "steady", "peak", "whole-record"]
OncePerTurn = Literal["signal", "force"]
SPEED_TOLERANCE = 0.02
# How a run is taken to differ from its repeat, until the stand is proved. A machine does not repeat
# a run as well as one record repeats within itself, and a peak moves with the bearings' drag.
REPEATABILITY: dict[Estimator, float] = {"steady": 0.01, "peak": 0.03}
# Two numbers that differ by more are likelier an amplitude and its phase, or "1 500".
_UNLIKE = 1.25
_NUMBER = r"[\d.,]+(?:[eE][-+]?\d+)?"
_DECIBELS, _MOST_DB = re.compile(r"\s*(v?db|дб)[^@]*$", re.IGNORECASE), 200


class Reading(Struct, frozen=True, kw_only=True):
    """A zero-to-peak amplitude and, where there is a tachometer, its phase lag."""

    amplitude: float
    phase_deg: float | None = None
    sigma: float | None = None
    """Standard deviation, in the amplitude's unit. None for a single typed number."""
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


class Background(Struct, frozen=True):
    """What one sensor's recording holds besides its reading."""

    overall_rms: float = 0.0
    noise: float = 0.0
    """The RMS level of white noise that has the recording's median spectrum."""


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
    peak_per_reading: list[float] = []
    """For each sensor: the height of a fitted curve's peak, for a fitted reading of one."""
    backgrounds: list[list[Background]] = []
    """Empty for typed readings."""
    warnings: list[Notice] = []

    def resonance(self, row: int) -> list[Reading]:
        """Return a fitted run's readings on the scale of its curve's peak, and otherwise nothing."""
        return [
            replace(r, amplitude=factor * r.amplitude, sigma=r.sigma and factor * r.sigma)
            for r, factor in zip(self.readings[row], self.peak_per_reading, strict=False)
        ]


class Typed(NamedTuple):
    """What was typed for one sensor in one run."""

    each: list[Reading]
    unit: str = ""

    @property
    def mean(self) -> Reading:
        """Its `sigma` is the standard error, if there are several."""
        if (count := len(self.each)) == 1:
            return self.each[0]
        phased = self.each[0].phase_deg is not None
        # Sizes and phases apart, so that a phase that wanders cannot cancel the vibration.
        size = sum(reading.amplitude for reading in self.each) / count
        mean = vector(size, angle_of(sum(reading.vector for reading in self.each)))
        squares = sum(abs(reading.vector - mean) ** 2 for reading in self.each) / (1 + phased)
        return Reading(
            amplitude=size,
            phase_deg=angle_of(mean) if phased else None,
            sigma=math.sqrt(squares / (count - 1) / count),
        )


def parse_reading(typed: float | str) -> Reading:
    """Read `0.55`, `"0,55"`, `"170@112"` or `"170 @ 3:45"`, which has no unit."""
    found = parse_typed(typed)
    if found.unit:
        raise InputError(f"{typed!r} takes no unit here. Give it in the unit of the readings.")
    return found.mean


def parse_typed(typed: float | str) -> Typed:
    """The same, or several as in `"31 33 32"`, with a unit after one or all of them."""
    if not isinstance(typed, str):
        require_not_negative(amplitude=typed)
        return Typed([Reading(amplitude=float(typed))])
    parts = _parts(typed)
    try:
        found = [_one_reading(part) for part in parts]
    except InputError as error:
        raise InputError(
            f"{error} A reading is an amplitude, or amplitude@phase such as 170@112."
        ) from None
    each, units = [reading for reading, _ in found], {unit for _, unit in found} - {""}
    if len(units) > 1 or len({reading.phase_deg is None for reading in each}) > 1:
        raise InputError(f"In {typed!r}, give all readings one unit, and all or none a phase.")
    sizes = sorted(reading.amplitude for reading in each)
    if len(each) == 2 and each[0].phase_deg is None and sizes[1] > _UNLIKE * sizes[0]:
        raise InputError(
            f"{typed!r} is too unlike to be one reading taken twice. For a phase write "
            f"{parts[0]}@{parts[1]}, write one number with no space in it, or take a third reading."
        )
    return Typed(each, *units)


def is_level(text: object) -> bool:
    """Return whether a unit, or a typed reading, is in decibels of any kind."""
    return isinstance(text, str) and bool(_DECIBELS.search(text.partition("@")[0]))


def in_decibels(typed: float | str) -> str:
    """Return the same readings, each with the unit dB."""
    sizes = [part.partition("@") for part in _parts(str(typed))]
    return " ".join(f"{_DECIBELS.sub('', size)} dB{at}{angle}" for size, at, angle in sizes)


def _parts(typed: str) -> list[str]:
    joined = re.sub(r"\s*[@∠]\s*", "@", typed.strip().replace("−", "-"))
    joined = re.sub(rf"\s*([-+])\s*({_NUMBER})\s*([ij])\b", r"\1\2\3", joined)
    return re.split(r",?\s+(?=[-+.,]?\d)", joined)


def _one_reading(text: str) -> tuple[Reading, str]:
    if two := re.fullmatch(rf"([-+]?{_NUMBER})([-+]{_NUMBER})[ij]\b\s*(.*)", text):
        both = complex(parse_number(two[1]), parse_number(two[2]))
        return Reading(amplitude=abs(both), phase_deg=angle_of(both)), two[3] and require_unit(
            two[3]
        )
    size, at, angle = text.partition("@")
    if _DECIBELS.search(size):
        level_db = parse_number(_DECIBELS.sub("", size))
        if abs(level_db) > _MOST_DB:
            raise InputError(f"{size!r} is no level that a meter shows.")
        amplitude, unit = 10 ** (level_db / 20), ""
    else:
        amplitude, unit = split_unit(size)
    if amplitude < 0:
        raise InputError(
            f"the amplitude must be zero or more. If it is a level, type it as {amplitude:g} dB."
        )
    require_not_negative(amplitude=amplitude)
    phase_deg = parse_quantity(angle, "deg") % 360 if at else None
    return Reading(amplitude=amplitude, phase_deg=phase_deg), unit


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
