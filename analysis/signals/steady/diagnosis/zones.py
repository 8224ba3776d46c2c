"""The evaluation zones of ISO 20816-3, and of the older classes of ISO 10816-1."""

from bisect import bisect_left
from typing import Literal, get_args

MachineClass = Literal[
    "group-1-rigid", "group-1-flexible", "group-2-rigid", "group-2-flexible", "I", "II", "III", "IV"
]
Zone = Literal["A", "B", "C", "D"]

# The RMS velocities at which zones A, B and C end.
LIMITS_MM_S: dict[MachineClass, tuple[float, float, float]] = {
    "group-1-rigid": (2.3, 4.5, 7.1),
    "group-1-flexible": (3.5, 7.1, 11.0),
    "group-2-rigid": (1.4, 2.8, 4.5),
    "group-2-flexible": (2.3, 4.5, 7.1),
    "I": (0.71, 1.8, 4.5),
    "II": (1.12, 2.8, 7.1),
    "III": (1.8, 4.5, 11.2),
    "IV": (2.8, 7.1, 18.0),
}


def zone_of(rms_mm_s: float, machine_class: MachineClass) -> Zone:
    """Return the zone of an overall velocity. A level on a limit belongs to the better zone."""
    zones: tuple[Zone, ...] = get_args(Zone)
    return zones[bisect_left(LIMITS_MM_S[machine_class], rms_mm_s)]
