"""Logs that are arrays already: NumPy files, and variables by name. Nothing is ever unpickled."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

import numpy as np

from analysis.files.logs.sheet import MOST_NUMBERS, Column, Refusal, Sheet, require_room
from analysis.signals.recording import FEWEST_SAMPLES

_RATE = re.compile(r"fs|sr|f_?s(amp\w*)?|(sampl\w*_?)?rate(_hz)?|sampl\w*_?freq\w*", re.IGNORECASE)
_INTERVAL = re.compile(r"dt|t_?interval|sample_?(interval|period)", re.IGNORECASE)
_LONGEST_HEADER = 1 << 16
PICKLED = "it holds Python objects (a pickle), which could run code when loaded. Save plain arrays or CSV."


def _is_pickled(file: IO[bytes]) -> bool:
    """From the header of an array, which is text and states its type."""
    start = file.read(10)
    # After version 1 the header's length takes four bytes.
    length = start[8:] + (file.read(2) if start[6:7] > b"\1" else b"")
    header = file.read(min(int.from_bytes(length, "little"), _LONGEST_HEADER))
    return bool(re.search(rb"['\"]\|O\d*['\"]", header))


def read_npy(path: Path) -> list[Sheet]:
    with path.open("rb") as file:
        if _is_pickled(file):
            raise Refusal(PICKLED)
    # Mapped, so that a size in the header is checked before any memory is asked for.
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    require_room(array.size * len(array.dtype.names or "1"))
    return list(sheets_of({"": array}))


def read_npz(path: Path) -> list[Sheet]:
    require_small_archive(path)
    with zipfile.ZipFile(path) as members:
        pickled = [
            n.removesuffix(".npy") for n in members.namelist() if _is_pickled(members.open(n))
        ]
    with np.load(path, allow_pickle=False) as archive:
        sheets = list(sheets_of({name: archive[name] for name in archive if name not in pickled}))
    if pickled and not sheets:
        raise Refusal(PICKLED)
    for sheet in sheets if pickled else ():
        sheet.notes.append(f"Left out, as Python objects (a pickle): {', '.join(pickled[:5])}.")
    return sheets


def require_small_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > 8 * MOST_NUMBERS:
            raise Refusal("it unpacks to more than 2 GB. Split it into shorter logs.")


def sheets_of(
    scope: Mapping[str, object], place: str = "", rate_hz: float | None = None
) -> Iterator[Sheet]:
    """Vectors of one length make a sheet. Each matrix, cell and struct makes its own."""
    arrays, nested = {}, {}
    for name, value in scope.items():
        if isinstance(value, np.ndarray) and value.dtype.names:
            value = {field: value[field] for field in value.dtype.names}
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            items = value if isinstance(value, list) else list(value.ravel())
            for number, item in enumerate(items, 1):
                nested[f"{name}{{{number}}}"] = item if isinstance(item, dict) else {"": item}
            continue
        if isinstance(value, dict):
            nested[name] = value
        elif (array := np.squeeze(np.asarray(value))).dtype.kind in "biuf":
            if array.ndim == 0 and 0 < array < 1e12:
                if _RATE.fullmatch(name):
                    rate_hz = float(array)
                elif _INTERVAL.fullmatch(name) and 1e-12 < array < 0.2:
                    rate_hz = 1 / float(array)
            elif array.ndim in (1, 2) and max(array.shape) >= FEWEST_SAMPLES:
                # Time runs along the longer side.
                arrays[name] = array.T if len(array) == max(array.shape) else array
    for length in dict.fromkeys(array.shape[-1] for array in arrays.values()):
        alike = {name: array for name, array in arrays.items() if array.shape[-1] == length}
        matrices = [name for name, array in alike.items() if array.ndim == 2]
        for matrix in matrices or [next(iter(alike))]:
            own = {n: a for n, a in alike.items() if a.ndim == 1 or n == matrix}
            require_room(0, sum(array.size // length for array in own.values()))
            columns = [
                Column(
                    name=name if array.ndim == 1 else "",
                    values=np.array(row, dtype=float, order="C"),
                )
                for name, array in own.items()
                for row in np.atleast_2d(array)
            ]
            yield Sheet(columns=columns, name=f"{place}.{matrix}".strip("."), rate_hz=rate_hz)
    for name, inner in nested.items():
        yield from sheets_of(inner, f"{place}.{name}".strip("."), rate_hz)
