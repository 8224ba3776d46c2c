"""Logs that are arrays already: WAV, MATLAB and NumPy files. Nothing is ever unpickled."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from analysis.errors import Notice
from analysis.files.logs.sheet import MOST_NUMBERS, Column, Refusal, Sheet, require_room
from analysis.signals.columns import option
from analysis.signals.recording import FEWEST_SAMPLES

_RATE = re.compile(r"fs|sr|f_?s(amp\w*)?|(sampl\w*_?)?rate(_hz)?|sampl\w*_?freq\w*", re.IGNORECASE)
_INTERVAL = re.compile(r"dt|t_?interval|sample_?(interval|period)", re.IGNORECASE)


def read_wav(path: Path) -> list[Sheet]:
    from scipy.io import wavfile

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rate_hz, data = wavfile.read(path)
    require_room(data.size, data.shape[1] if data.ndim > 1 else 1)
    table = np.array(np.atleast_2d(data.T), dtype=float, order="C")
    if data.dtype.kind in "iu":
        half = 2.0 ** (8 * data.itemsize - 1)
        table -= half * (data.dtype.kind == "u")
        table /= half
    names = ["left", "right"] if len(table) == 2 else [""] * len(table)
    sheet = Sheet(
        columns=[Column(name=n, values=row) for n, row in zip(names, table, strict=True)],
        rate_hz=float(rate_hz),
        notes=[
            f"Amplitudes are shares of full scale, unless you give {option('scale')} and {option('unit')}."
        ],
    )
    if any("EOF" in str(warning.message) for warning in caught):
        sheet.warnings.append(Notice("cut-short", "the file ends before its header says it does."))
    return [sheet]


def read_mat(path: Path) -> list[Sheet]:
    from scipy.io import loadmat, whosmat

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        require_room(sum(int(np.prod(shape, dtype=float)) for _, shape, _ in whosmat(str(path))))
        content = loadmat(str(path), simplify_cells=True)
    return list(_sheets("", {k: v for k, v in content.items() if not k.startswith("__")}, None))


def read_npy(path: Path) -> list[Sheet]:
    # Mapped, so that a size in the header is checked before any memory is asked for.
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    require_room(array.size * len(array.dtype.names or "1"))
    return list(_sheets("", {"": array}, None))


def read_npz(path: Path) -> list[Sheet]:
    require_small_archive(path)
    with np.load(path, allow_pickle=False) as archive:
        return list(_sheets("", dict(archive), None))


def require_small_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > 8 * MOST_NUMBERS:
            raise Refusal("it unpacks to more than 2 GB. Split it into shorter logs.")


def _sheets(place: str, scope: Mapping[str, object], rate_hz: float | None) -> Iterator[Sheet]:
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
        yield from _sheets(f"{place}.{name}".strip("."), inner, rate_hz)
