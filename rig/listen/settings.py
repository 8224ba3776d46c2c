"""How to read a device that only prints numbers, and the settings remembered for each port."""

import re
from pathlib import Path
from typing import Literal

from msgspec import field

from analysis import InputError
from analysis.files.disk import data_folder, write_atomic, writing
from analysis.files.logs.column_names import parse_name
from analysis.files.toml import convert, read_toml
from analysis.table import Table
from analysis.units import kind_of, known_unit
from rig.protocol import BAUD, FASTEST_HZ, StandSensor

STANDS_FORMAT = 1
TACH, TIME, SKIP = "tach", "time", "-"
SLOWEST_HZ = 20

_NAME = re.compile(r"[A-Za-z]\w{0,39}", re.ASCII)
_ROLES = {"tach": TACH, "tacho": TACH, "time": TIME, "millis": TIME, "micros": TIME, "skip": SKIP}


def role(column: str) -> str | None:
    """TACH, TIME or SKIP; None for a vibration sensor."""
    return SKIP if column in ("", "-", "_") else _ROLES.get(column.lower().partition("_")[0])


def sensor(column: str) -> StandSensor:
    unit = known_unit(parse_name(column)[1]) or ""
    return StandSensor(kind_of(unit), unit, 1)


def parse_columns(text: str) -> tuple[str, ...]:
    columns = tuple(re.split(r"\s*,\s*|\s+", text.strip()))
    _check_columns(columns)
    return columns


def places(columns: tuple[str, ...], labels: list[str]) -> dict[str, int]:
    """Where each name lies in a line: by the device's own labels if all match, else in order."""
    named = [column for column in columns if role(column) != SKIP]
    if set(named) <= set(labels):
        return {name: labels.index(name) for name in named}
    if len(columns) > len(labels):
        raise InputError(
            f"{len(columns)} columns are named, but the device prints {len(labels)} on a line. "
            "Name one for each number."
        )
    return {name: columns.index(name) for name in named}


def check_rate(rate_hz: float) -> float:
    if not SLOWEST_HZ <= rate_hz <= FASTEST_HZ:
        raise InputError(f"The rate must be from {SLOWEST_HZ} to {FASTEST_HZ} lines a second.")
    return rate_hz


def _check_columns(columns: tuple[str, ...]) -> None:
    roles = [role(column) for column in columns]
    sensors = [column for column in columns if role(column) is None]
    for name in sensors:
        if not _NAME.fullmatch(name):
            raise InputError(f"{name!r} cannot name a column. Use a word such as vibration.")
    if not sensors:
        raise InputError("Name a vibration column, as in vibration,tach.")
    if len(set(sensors)) < len(sensors) or roles.count(TACH) > 1 or roles.count(TIME) > 1:
        raise InputError("Two columns have one name. Rename one, or skip it with -.")


class Listening(Table, frozen=True, kw_only=True):
    """What a printing device's lines mean."""

    port: str
    rate_hz: float
    columns: tuple[str, ...]
    baud: int = BAUD
    edge: Literal["rising", "falling"] = "rising"

    def __post_init__(self) -> None:
        check_rate(self.rate_hz)
        _check_columns(self.columns)
        if self.baud < 1:
            raise InputError("baud must be greater than zero.")


class _Stands(Table, frozen=True):
    stands: tuple[Listening, ...] = field(default=(), name="listen")


def _file() -> Path:
    return data_folder() / "stands.toml"


def all_remembered() -> tuple[Listening, ...]:
    """The one used last comes first."""
    path = _file()
    return convert(path, read_toml(path, STANDS_FORMAT), _Stands).stands if path.exists() else ()


def remembered(port: str) -> Listening | None:
    return next((known for known in all_remembered() if known.port == port), None)


def remember(port: str, listening: Listening | None) -> None:
    """None forgets the port's settings."""
    from analysis.files.toml_writer import toml_text

    before = all_remembered()
    stands = (*([listening] if listening else []), *(s for s in before if s.port != port))
    if stands != before:
        with writing(_file().parent):
            _file().parent.mkdir(parents=True, exist_ok=True)
        write_atomic(_file(), toml_text(_Stands(stands), STANDS_FORMAT))
