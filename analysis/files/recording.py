"""Recordings as CSV. The `#` lines above the header are TOML."""

import tomllib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from msgspec import Struct, field

from analysis.arguments import checked
from analysis.errors import InputError
from analysis.files.disk import write_atomic
from analysis.files.toml import check_format, convert
from analysis.signals.recording import Recording
from analysis.units import SensorKind

RECORDING_FORMAT = 1
_TITLE = "# rotorbal recording"
TIME, TACH, EDGE, SPEED = "time_s", "tach", "tach_edge_s", "speed_rpm"


class _Sensor(Struct):
    kind: SensorKind = "unknown"
    unit: str = ""
    full_scale: float | None = None


class Header(Struct):
    released_s: float | None = None
    sensors: dict[str, _Sensor] = field(default_factory=dict, name="sensor")
    parameters: dict[str, str | float | bool] = field(default_factory=dict, name="run")


@checked
def write_recording(path: str | Path, recording: Recording) -> None:
    from analysis.files.toml_writer import toml_text

    header: dict[str, object] = {}
    if recording.released_s is not None:
        header["released_s"] = float(recording.released_s)
    header["run"] = recording.parameters
    header["sensor"] = {
        c.name: {"kind": c.kind, "unit": c.unit}
        | ({} if c.full_scale is None else {"full_scale": c.full_scale})
        for c in recording.channels
    }
    columns = {TIME: ("%.7f", recording.time_s)}
    columns |= {channel.name: ("%.7g", channel.values) for channel in recording.channels}
    if recording.speed_rpm is not None:
        columns[SPEED] = ("%.7g", recording.speed_rpm)
    if recording.edges_s is not None:
        # Each edge stands on the first row at or after it.
        rows = np.searchsorted(recording.time_s, recording.edges_s)
        inside = rows < len(recording.time_s)
        pulses, times = np.zeros((2, len(recording.time_s)))
        pulses[rows[inside]], times[rows[inside]] = 1, recording.edges_s[inside]
        columns |= {TACH: ("%d", pulses), EDGE: ("%.10g", times)}
    row = ",".join(pattern for pattern, _ in columns.values())
    above = toml_text(header, RECORDING_FORMAT).split("\n")
    lines = [_TITLE, *(f"# {line}" for line in above if line)]
    lines.append(",".join(columns))
    lines += [row % cells for cells in zip(*(v.tolist() for _, v in columns.values()), strict=True)]
    write_atomic(Path(path), "\n".join(lines) + "\n")


def read_header(path: Path, lines: Sequence[str]) -> Header | None:
    """The `#` lines of a recording that rotorbal wrote, from the lines above its numbers."""
    if not lines or lines[0].rstrip(",;\t ") != _TITLE:
        return None
    # A spreadsheet pads each line to the table's width, and quotes those that hold quotes.
    trimmed = (line.rstrip(",;\t ") for line in lines[1:])
    plain = (line[1:-1].replace('""', '"') if line.startswith('"#') else line for line in trimmed)
    body = (line[1:] for line in plain if line.startswith("#"))
    try:
        data = tomllib.loads("\n".join(body))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: its # lines are damaged ({error}). Mend or delete them."
        ) from None
    check_format(path, data.pop("format", None), RECORDING_FORMAT)
    return convert(path, data, Header)
