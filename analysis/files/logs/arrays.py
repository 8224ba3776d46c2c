"""Logs that are arrays already: NumPy files. Nothing is ever unpickled."""

import re
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from analysis.files.logs.sheet import MOST_NUMBERS, Refusal, Sheet, require_room
from analysis.files.logs.variables import sheets_of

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
