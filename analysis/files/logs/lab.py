"""TDMS, LVM and UFF58 files, through the libraries of the `lab` extra."""

import importlib
import logging
import math
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from analysis.files.disk import encoding_of
from analysis.files.logs.sheet import Column, Refusal, Sheet, cut_short, require_room
from analysis.files.logs.text.cells import clock_s
from analysis.signals.recording import FEWEST_SAMPLES


def _library(name: str, form: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Refusal(
            f'{form} files need the extra rotorbal[lab]. In the checkout, run: pip install ".[lab]"'
        ) from None


def _gather(found: list[tuple[str, float | None, Column]]) -> list[Sheet]:
    """Channels of one group, length and sample step make a sheet."""
    sheets: dict[object, Sheet] = {}
    for group, step_s, column in found:
        if column.values is not None and len(column.values) >= FEWEST_SAMPLES:
            fresh = Sheet(columns=[], name=group, rate_hz=1 / step_s if step_s else None)
            sheets.setdefault((group, len(column.values), step_s), fresh).columns.append(column)
    return list(sheets.values())


def read_tdms(path: Path) -> list[Sheet]:
    nptdms = _library("nptdms", "TDMS")
    importlib.import_module("nptdms.log").log_manager.set_level(logging.CRITICAL)
    found = []
    with nptdms.TdmsFile.open(path) as file:
        channels = [channel for group in file.groups() for channel in group.channels()]
        require_room(sum(map(len, channels)))
        for channel in filter(len, channels):
            data, stated = channel[:], channel.properties
            column = Column(name=channel.name, unit=str(stated.get("unit_string", "")))
            if data.dtype.kind == "M":
                column.values, column.clock = (data - data[0]) / np.timedelta64(1, "s"), True
            elif data.dtype.kind in "biuf":
                column.values = data.astype(float)
            step_s = stated.get("wf_increment")
            # LabVIEW writes 1 for data that have no timing.
            found.append((channel.group_name, None if step_s == 1 else step_s, column))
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
        if record["abscissa_spacing"]:
            found.append(("", record["abscissa_inc"], column))
        else:
            times = Column(name="time_s", values=np.array(record["x"], dtype=float))
            found += [(f"set {index + 1}", None, times), (f"set {index + 1}", None, column)]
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
        end_s = start_s + len(table) * step_s
    for sheet, tables in zip(sheets, pieces, strict=True):
        for column, values in zip(sheet.columns, np.concatenate(tables).T, strict=True):
            column.values = np.ascontiguousarray(values)
    return sheets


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
