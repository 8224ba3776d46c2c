"""TDMS, LVM and UFF58 files, through the libraries of the `lab` extra."""

import importlib
import logging
import math
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from msgspec import Struct

from analysis.files.disk import encoding_of
from analysis.files.logs.column_names import time_unit
from analysis.files.logs.sheet import Column, Refusal, Sheet, cut_short, require_room
from analysis.files.logs.starts import lined_up, overlap_enough
from analysis.files.logs.text.cells import clock_s
from analysis.files.logs.timebase import SECONDS
from analysis.signals.recording import FEWEST_SAMPLES

# LabVIEW counts from the start of 1904, and writes that moment for a channel with no date.
_LABVIEW_NO_DATE = np.datetime64("1904-01-01T00:00:00")


def _library(name: str, form: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Refusal(
            f'{form} files need the extra rotorbal[lab]. In the checkout, run: pip install ".[lab]"'
        ) from None


class _Waveform(Struct, frozen=True, eq=False):
    """A channel that has its own timing."""

    group: str
    column: Column
    step_s: float | None = None
    start_s: float = 0.0


def _gather(found: list[_Waveform]) -> list[Sheet]:
    """Channels of one group and sample step make a sheet, if they cover much the same time."""
    records: list[list[_Waveform]] = []
    for wave in found:
        if _length(wave) >= FEWEST_SAMPLES:
            record = next((r for r in records if all(_belong(wave, other) for other in r)), None)
            if record is None:
                records.append([wave])
            else:
                record.append(wave)
    sheets = []
    for record in records:
        group, step_s = record[0].group, record[0].step_s
        columns = [wave.column for wave in record]
        sheet = Sheet(columns=columns, name=group, rate_hz=1 / step_s if step_s else None)
        sheets.append(lined_up(sheet, [w.start_s / step_s for w in record]) if step_s else sheet)
    return sheets


def _length(wave: _Waveform) -> int:
    return 0 if wave.column.values is None else len(wave.column.values)


def _belong(one: _Waveform, other: _Waveform) -> bool:
    if (one.group, one.step_s) != (other.group, other.step_s):
        return False
    if not one.step_s or one.start_s == other.start_s:
        return _length(one) == _length(other)
    starts = [wave.start_s / one.step_s for wave in (one, other)]
    return overlap_enough(starts, [_length(one), _length(other)])


def _seconds_per(unit: object) -> float:
    """The unit of a time axis. It is seconds unless the file says otherwise."""
    return SECONDS[time_unit(str(unit).strip("()[] ")) or "s"]


def _tdms_starts_s(channels: list[Any]) -> list[float]:
    """Each channel's `wf_start_time`, counted from the earliest in its group."""
    stated: dict[str, list[np.datetime64]] = {}
    for channel in channels:
        start = channel.properties.get("wf_start_time")
        if isinstance(start, np.datetime64) and start > _LABVIEW_NO_DATE:
            stated.setdefault(channel.group_name, []).append(start)
    starts_s = []
    for channel in channels:
        start, known = channel.properties.get("wf_start_time"), stated.get(channel.group_name, [])
        late = start - min(known) if start in known else np.timedelta64(0, "s")
        starts_s.append(float(late / np.timedelta64(1, "s")))
    return starts_s


def read_tdms(path: Path) -> list[Sheet]:
    nptdms = _library("nptdms", "TDMS")
    importlib.import_module("nptdms.log").log_manager.set_level(logging.CRITICAL)
    found = []
    with nptdms.TdmsFile.open(path) as file:
        channels = [channel for group in file.groups() for channel in group.channels()]
        require_room(sum(map(len, channels)))
        channels = list(filter(len, channels))
        for channel, start_s in zip(channels, _tdms_starts_s(channels), strict=True):
            data, stated = channel[:], channel.properties
            column = Column(name=channel.name, unit=str(stated.get("unit_string", "")))
            if data.dtype.kind == "M":
                column.values, column.clock = (data - data[0]) / np.timedelta64(1, "s"), True
            elif data.dtype.kind in "biuf":
                column.values = data.astype(float)
            seconds = _seconds_per(stated.get("wf_xunit_string"))
            step_s = float(stated.get("wf_increment", 0)) * seconds
            start_s += float(stated.get("wf_start_offset", 0)) * seconds
            # LabVIEW writes a step of one second for data that have no timing.
            timed = step_s > 0 and step_s != 1
            found.append(_Waveform(channel.group_name, column, step_s if timed else None, start_s))
        cut = file.file_status.incomplete_final_segment
    sheets = _gather(found)
    for sheet in sheets if cut else ():
        sheet.warnings.append(cut_short())
    return sheets


def read_uff(path: Path) -> list[Sheet]:
    file = _library("pyuff", "UFF").UFF(str(path))
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - 400))
        if not stream.read().rstrip(b" \r\n\0\x1a").endswith(b"    -1"):
            raise Refusal("it is cut short, so a channel may be missing. Export it again.")
    found = []
    for index in np.flatnonzero(file.get_set_types() == 58):
        record = file.read_sets(int(index))
        # Function type 1 is a time response, and 0 is "general".
        timed = record["func_type"] == 1 or record["abscissa_spec_data_type"] == 17
        if not timed or record["func_type"] > 1 or np.iscomplexobj(record["data"]):
            continue
        name, unit = (record[key].strip() for key in ("id1", "ordinate_axis_units_lab"))
        column = Column(
            name=name.removeprefix("NONE"),
            unit=unit.removeprefix("NONE"),
            values=np.array(record["data"], dtype=float),
        )
        seconds = _seconds_per(record["abscissa_axis_units_lab"])
        if record["abscissa_spacing"]:
            step_s, start_s = record["abscissa_inc"] * seconds, record["abscissa_min"] * seconds
            found.append(_Waveform("", column, step_s, start_s))
        else:
            times = Column(name="time_s", values=np.array(record["x"], dtype=float) * seconds)
            found += [_Waveform(f"set {index + 1}", own) for own in (times, column)]
    if not found:
        raise Refusal("it holds no time record (data set 58). Export the waveform, not a spectrum.")
    return _gather(found)


def read_lvm(path: Path) -> list[Sheet]:
    library = _library("lvm_read", "LVM")
    data = path.read_bytes()
    text = data.decode(encoding_of(data[: 1 << 16]), "replace").replace("\r\n", "\n")
    if text.endswith("\0"):
        # A power cut leaves NUL bytes, and may tear the line before them.
        text = text[: text.rfind("\n") + 1]
    if "Separator\tTab" in text[:1000]:
        # Older files use the computer's decimal comma without saying so.
        text = text.replace(",", ".")
    # Its `read` would load a pickle that lies beside the file; `read_str` cannot.
    content = library.read_str(text)
    sheets: list[Sheet] = []
    pieces: list[list[np.ndarray]] = []
    starts: list[list[float]] = []
    end_s = math.nan
    for segment in (content[number] for number in range(content["Segments"])):
        sheet, table, start_s = _segment(segment)
        names = [column.name for column in sheet.columns]
        step_s = 1 / (sheet.rate_hz or math.inf)
        # LabVIEW may write a header before each block of one unbroken record.
        follows = "X_Value" in names or abs(start_s - end_s) < 1.5 * step_s
        if sheets and follows and names == [column.name for column in sheets[-1].columns]:
            pieces[-1].append(table)
        else:
            sheets.append(sheet)
            pieces.append([table])
            starts.append(_start_rows(segment, sheet))
        end_s = start_s + len(table) * step_s
    for sheet, tables in zip(sheets, pieces, strict=True):
        for column, values in zip(sheet.columns, np.concatenate(tables).T, strict=True):
            column.values = np.ascontiguousarray(values)
    return list(map(lined_up, sheets, starts))


def _start_rows(segment: dict[str, Any], sheet: Sheet) -> list[float]:
    """When each column of an LVM segment starts, in sample steps."""
    timed = [column.name == "X_Value" for column in sheet.columns]
    count, together = timed.count(False), [0.0] * len(timed)
    # Channels with a time column each are lined up by those, as in any table.
    if sum(timed) > 1 or sheet.rate_hz is None:
        return together
    try:
        starts_s = [float(start) for start in segment["X0"][:count]]
        # The clock time may repeat what X0 says, so it counts only where X0 says nothing.
        if len(set(starts_s)) == 1:
            starts_s = [clock_s(start) for start in segment["Time"][:count]]
    except (KeyError, ValueError):
        return together
    if len(starts_s) != count or not np.isfinite(starts_s).all():
        return together
    return [start_s * sheet.rate_hz for start_s in starts_s[:1] * sum(timed) + starts_s]


def _channel_units(labels: list[str], names: list[str]) -> list[str]:
    """A label stands above its channel, so there are blanks above any further time columns."""
    below = names[1:] if names[:1] == ["X_Value"] else names
    pairs = list(zip(labels, below, strict=False))
    if any(label and name == "X_Value" for label, name in pairs):
        return labels  # Written without those blanks.
    return [label for label, name in pairs if name != "X_Value"]


def _segment(segment: dict[str, Any]) -> tuple[Sheet, np.ndarray, float]:
    if segment.get("X_Dimension", ["Time"])[0] not in ("Time", ""):
        raise Refusal("it holds no time record. Export the waveform, not a spectrum.")
    table = np.atleast_2d(segment["data"])
    names = [name for name in segment["Channel names"] if name != "Comment"][: table.shape[1]]
    require_room(table.size, len(names))
    units = iter(_channel_units(segment.get("Y_Unit_Label", []), names))
    columns = [Column(name=n, unit="s" if n == "X_Value" else next(units, "")) for n in names]
    steps_s = {step for step in segment.get("Delta_X", []) if step > 0 and step != 1}
    if len(steps_s) > 1:
        raise Refusal("its channels have different sample rates. Export one rate to a file.")
    try:
        start_s = clock_s(segment["Time"][0]) + segment["X0"][0]
    except (KeyError, ValueError):
        start_s = math.nan
    sheet = Sheet(columns=columns, rate_hz=1 / steps_s.pop() if steps_s else None)
    return sheet, table[:, : len(names)], start_s
