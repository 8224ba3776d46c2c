"""How to read a log."""

from typing import Literal

from analysis.errors import InputError, named
from analysis.table import Positive, Table

EdgeKind = Literal["rising", "falling"]
TimeUnit = Literal["s", "ms", "us", "ns"]

NONE = "none"
_MOST_PULSES = 10_000


class Columns(Table, frozen=True, kw_only=True):
    """Which columns of the recordings to read, and how. A column is a name, or a number from 1."""

    channels: tuple[str | int, ...] = ()
    tach: str | int | None = None
    rate_hz: Positive | None = None
    edge: EdgeKind | None = None
    """By default the edge with which a pulse begins."""
    time: str | int | None = None
    interval: str | int | None = None
    """A column with the time since the sample before."""
    time_unit: TimeUnit | None = None
    decimal: Literal["point", "comma"] | None = None
    part: str | int | None = None
    pulses_per_turn: int = 1
    rpm: Positive | None = None
    """Roughly the speed, for a log with no tachometer."""
    unit: str | None = None
    scale: float = 1.0
    slow_roll: tuple[str, ...] = ()
    speed: str | int | None = None
    """A column that gives the rotor's speed."""
    sensor_id: str | int | None = None
    """A column that tells which sensor a row is from."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.scale == 0:
            raise InputError("scale must not be zero.")
        if not 1 <= self.pulses_per_turn <= _MOST_PULSES:
            raise InputError(f"pulses_per_turn must be 1 to {_MOST_PULSES}.")
        if self.time is not None and self.interval is not None:
            raise InputError("Name a time column or an interval column, not both.")


JOB_KEYS = {key: f"[recordings] {key}" for key in Columns.__struct_fields__}


def option(key: str) -> str:
    """A field of Columns as the user gives it: by default, as a flag."""
    flag = {"rate_hz": "rate", "channels": "channel"}.get(key, key.replace("_", "-"))
    return named(key, f"--{flag}")
