"""Units of vibration, and conversion between them at one frequency."""

import math
import re
from typing import Literal

import numpy as np

from analysis.errors import InputError
from analysis.quantities import parse_number
from analysis.vectors import Complexes, Floats

SensorKind = Literal["displacement", "velocity", "acceleration", "unknown"]
Amplitudes = Literal["peak", "peak-to-peak", "rms"]
TO_PEAK: dict[Amplitudes, float] = {"peak": 1.0, "peak-to-peak": 0.5, "rms": math.sqrt(2)}

_KINDS: tuple[SensorKind, ...] = ("displacement", "velocity", "acceleration")
# How often a length is differentiated, and the size in metres and seconds.
UNITS = {
    "um": (0, 1e-6), "mm": (0, 1e-3), "m": (0, 1.0), "mil": (0, 25.4e-6), "in": (0, 0.0254),
    "um/s": (1, 1e-6), "mm/s": (1, 1e-3), "m/s": (1, 1.0), "in/s": (1, 0.0254),
    "mm/s2": (2, 1e-3), "m/s2": (2, 1.0), "g": (2, 9.80665), "mg": (2, 9.80665e-3),
}  # fmt: skip
_SPELLINGS = {
    "mils": "mil", "ips": "in/s", "micron": "um", "microns": "um", "mps2": "m/s2", "ms2": "m/s2",
    "ms-2": "m/s2", "m/s/s": "m/s2",
}  # fmt: skip
_SPELLINGS |= {"мкм": "um", "мм": "mm", "мм/с": "mm/s", "м/с2": "m/s2"}  # noqa: RUF001


def known_unit(text: str) -> str | None:
    """The usual spelling of a unit of vibration."""
    plain = re.sub(r"[\s^*]", "", text.lower()).replace("sec", "s").replace("_", "/")
    plain = plain.translate(str.maketrans("µμ²", "uu2"))
    plain = _SPELLINGS.get(plain, plain)
    return plain if plain in UNITS else None


def kind_of(unit: str) -> SensorKind:
    return _KINDS[UNITS[known][0]] if (known := known_unit(unit)) else "unknown"


def order_of(kind: SensorKind) -> int:
    """How often such a pickup differentiates the displacement."""
    return _KINDS.index(kind) if kind in _KINDS else 0


def mm_per(unit: str) -> float | None:
    """The unit's length in mm, whatever its power of seconds. None if it is not known."""
    return UNITS[known][1] * 1000 if (known := known_unit(unit)) else None


def require_unit(text: str) -> str:
    if (unit := known_unit(text)) is None:
        raise InputError(f"{text!r} is not a unit of vibration. Use one of: {', '.join(UNITS)}.")
    return unit


def split_unit(text: str) -> tuple[float, str]:
    """The number in `4.5 mm/s`, and its unit of vibration if it has one."""
    found = re.fullmatch(r"(.*?[\d.,])\s*((?![eE][-+]?\d)[^\W\d_].*)", text.strip(), re.DOTALL)
    return (parse_number(found[1]), require_unit(found[2])) if found else (parse_number(text), "")


def converted(size: float, unit: str, to: str) -> float:
    """Within one kind, which takes no frequency."""
    known = known_unit(to)
    if known is None or kind_of(known) != kind_of(unit):
        raise InputError(f"{unit} cannot be turned into {to}. Give it in {to}.")
    return size * (UNITS[unit][1] / UNITS[known][1])


def conversion(unit: str, to: str, hz: Floats) -> Complexes:
    """Multiply a lag vector by this. Velocity peaks a quarter turn before displacement."""
    (order, size), (new_order, new_size) = UNITS[unit], UNITS[to]
    return np.asarray(size / new_size * (-2j * math.pi * hz) ** (new_order - order), complex)
