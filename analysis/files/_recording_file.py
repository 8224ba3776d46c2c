"""Recordings as CSV. The `#` lines above the header are TOML."""

import io
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
from msgspec import Struct, field

from analysis._errors import InputError
from analysis._vectors import Floats
from analysis.files._disk import read_text, write_atomic
from analysis.files._toml import check_format, convert
from analysis.signals._recording import Channel, Recording, SensorKind

RECORDING_FORMAT = 1
_TITLE = "# rotorbal recording"
_TIME, _TACH, _EDGE = "time_s", "tach", "tach_edge_s"
_UNIT_ENDINGS: dict[str, tuple[SensorKind, str]] = {
    "_mm": ("displacement", "mm"),
    "_um": ("displacement", "um"),
    "_mm_s": ("velocity", "mm/s"),
    "_m_s2": ("acceleration", "m/s2"),
    "_g": ("acceleration", "g"),
}


class _Sensor(Struct):
    kind: SensorKind = "unknown"
    unit: str = ""
    full_scale: float | None = None


class _Header(Struct):
    released_s: float | None = None
    sensors: dict[str, _Sensor] = field(default_factory=dict, name="sensor")
    parameters: dict[str, str | float | bool] = field(default_factory=dict, name="run")


def write_recording(path: str | Path, recording: Recording) -> None:
    import tomlkit

    header: dict[str, object] = {"format": RECORDING_FORMAT}
    if recording.released_s is not None:
        header["released_s"] = float(recording.released_s)
    header["run"] = recording.parameters
    header["sensor"] = {
        c.name: {"kind": c.kind, "unit": c.unit}
        | ({} if c.full_scale is None else {"full_scale": c.full_scale})
        for c in recording.channels
    }
    columns = {_TIME: ("%.7f", recording.time_s)}
    columns |= {channel.name: ("%.7g", channel.values) for channel in recording.channels}
    if recording.edges_s is not None:
        # Each edge stands on the first row at or after it.
        rows = np.searchsorted(recording.time_s, recording.edges_s)
        inside = rows < len(recording.time_s)
        pulses, times = np.zeros((2, len(recording.time_s)))
        pulses[rows[inside]], times[rows[inside]] = 1, recording.edges_s[inside]
        columns |= {_TACH: ("%d", pulses), _EDGE: ("%.10g", times)}
    row = ",".join(pattern for pattern, _ in columns.values())
    lines = [_TITLE, *(f"# {line}" for line in tomlkit.dumps(header).split("\n") if line)]
    lines.append(",".join(columns))
    lines += [row % cells for cells in zip(*(v.tolist() for _, v in columns.values()), strict=True)]
    write_atomic(Path(path), "\n".join(lines) + "\n")


def read_recording(
    path: str | Path,
    *,
    channels: Sequence[str | int] = (),
    tach: str | int | None = None,
    rate_hz: float | None = None,
    edge: Literal["rising", "falling"] = "rising",
) -> Recording:
    """Read a log. A column is a name, or a number from 1; by default every sensor is read."""
    path = Path(path)
    text = read_text(path)
    comments = []
    stream = io.StringIO(text)
    while (line := stream.readline()).startswith("#"):
        comments.append(line)
    header = _read_header(path, comments)
    names = [name.strip() for name in line.split(",")]
    table = _read_numbers(path, stream.read(), len(names), len(comments) + 2)
    columns = dict(zip(names, table.T, strict=True))

    def named(column: str | int) -> str:
        if isinstance(column, int) and 1 <= column <= len(names):
            return names[column - 1]
        if column not in names:
            raise InputError(f"{path}: it has no column {column!r}. It has {', '.join(names)}.")
        return str(column)

    if rate_hz is None and _TIME not in columns:
        raise InputError(f"{path}: it has no column {_TIME}. Give the sample rate as `rate_hz`.")
    time_s = columns[_TIME] if rate_hz is None else np.arange(len(table)) / rate_hz
    tach_name = named(tach) if tach is not None else _TACH if _TACH in columns else None
    edges_s = None
    if tach_name == _TACH and _EDGE in columns:
        edges_s = columns[_EDGE][columns[_TACH] > 0]
    elif tach_name is not None:
        level = columns[tach_name]
        high = level > (level.min() + level.max()) / 2
        steps = np.flatnonzero(high[1:] & ~high[:-1] if edge == "rising" else high[:-1] & ~high[1:])
        edges_s = (time_s[steps] + time_s[steps + 1]) / 2
    wanted = [named(column) for column in channels]
    wanted = wanted or [name for name in names if name not in (_TIME, _EDGE, tach_name)]
    try:
        return Recording(
            time_s=time_s,
            channels=tuple(_channel(name, columns[name], header) for name in wanted),
            edges_s=edges_s,
            released_s=header.released_s,
            parameters=header.parameters,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_header(path: Path, comments: list[str]) -> _Header:
    if not comments or comments[0].strip() != _TITLE:
        return _Header()
    try:
        data = tomllib.loads("".join(line[1:] for line in comments[1:]))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: its # lines are damaged ({error}). Mend or delete them."
        ) from None
    check_format(path, data.pop("format", None), RECORDING_FORMAT)
    return convert(path, data, _Header)


def _read_numbers(path: Path, body: str, width: int, first_line: int) -> Floats:
    if not body.strip():
        raise InputError(f"{path}: it holds no samples. Record the run again.")
    try:
        table = np.loadtxt(io.StringIO(body), delimiter=",", ndmin=2)
        if table.shape[1] == width and np.isfinite(table).all():
            return table
    except ValueError:
        pass
    for number, line in enumerate(body.split("\n"), first_line):
        try:
            if not line or np.isfinite([float(cell) for cell in line.split(",")]).sum() == width:
                continue
        except ValueError:
            pass
        raise InputError(f"{path}, line {number}: expected {width} numbers between commas.")
    raise InputError(f"{path}: expected rows of {width} numbers between commas.")


def _channel(name: str, values: Floats, header: _Header) -> Channel:
    guessed = next((_Sensor(*v) for k, v in _UNIT_ENDINGS.items() if name.endswith(k)), _Sensor())
    sensor = header.sensors.get(name, guessed)
    return Channel(
        name=name, values=values, kind=sensor.kind, unit=sensor.unit, full_scale=sensor.full_scale
    )
