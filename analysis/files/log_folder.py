"""Find the logs in a folder, and put them in the order in which a person would count them."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from analysis.errors import InputError
from analysis.files.csv_table import table_start
from analysis.files.disk import encoding_of, read_bytes
from analysis.files.logs.formats import read_sheets
from analysis.files.logs.sheet import NoTable
from analysis.files.results_table import HEADER
from analysis.signals.recording import FEWEST_SAMPLES

ENDINGS = (
    ".csv", ".tsv", ".txt", ".dat", ".log", ".asc", ".wav", ".mat", ".xlsx", ".npy", ".npz",
    ".tdms", ".lvm", ".uff", ".unv", ".json",
)  # fmt: skip
# People keep notes and settings under these endings too, so only the content can tell.
_ENDINGS_OF_NOTES = (".txt", ".log", ".json")
# Nobody types longer notes. A longer file is a log, and need not be read twice to find that out.
_LONGEST_NOTES_BYTES = 1 << 16
# Enough for the first three names of a table's header.
_HEADER_BYTES = 100


class Listing(NamedTuple):
    logs: list[Path]
    passed_over: list[Path]
    """The files that are no logs."""
    folders: list[Path]


def list_folder(folder: Path) -> Listing:
    """Return what a folder holds, without hidden files and without looking into its folders."""
    try:
        # Excel keeps a file that starts with ~$ beside a workbook that is open.
        entries = in_order(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
        is_folder = [entry.is_dir() for entry in entries]
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{folder}: cannot be listed ({reason}). Name a folder.") from None
    found = Listing([], [], [])
    for entry, inner in zip(entries, is_folder, strict=True):
        kind = found.folders if inner else found.logs if _is_log(entry) else found.passed_over
        kind.append(entry)
    return found


def require_logs(folder: Path) -> Listing:
    if not (found := list_folder(folder)).logs:
        raise InputError(
            f"{folder}: there is no log in this folder. Name the folder that holds the logs "
            f"themselves. Their names end in {', '.join(ENDINGS)}."
        )
    return found


def in_order(paths: Iterable[Path]) -> list[Path]:
    """Return them sorted by name, with digits read as numbers: run2 comes before run10."""

    def key(path: Path) -> tuple[list[str | int], str]:
        # Text and digits alternate, so a number is only ever compared with a number.
        parts = re.split(r"([0-9]+)", path.stem.casefold())
        return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name

    return sorted(paths, key=key)


def _is_log(file: Path) -> bool:
    """A damaged or an empty log is still a log, so that the user gets to hear of it."""
    ending = file.suffix.lower()
    if ending not in ENDINGS:
        return False
    try:
        if ending in _ENDINGS_OF_NOTES and _holds_notes(file):
            return False
        start = read_bytes(file, _HEADER_BYTES).decode("utf-8-sig", "replace")
    except InputError:
        return True
    # `inspect --csv` may have left its table of results here.
    return not re.match(table_start(HEADER), start)


def _holds_notes(file: Path) -> bool:
    """Return whether it has more letters than digits, and no table of samples."""
    start = read_bytes(file, _LONGEST_NOTES_BYTES)
    text = start.decode(encoding_of(start), "replace")
    wordy = sum(map(str.isalpha, text)) > sum(map(str.isdigit, text))
    if not wordy or len(start) == _LONGEST_NOTES_BYTES:
        return False
    # A device that labels each number, as in `sensor: 12`, writes more letters than digits too.
    if sum(bool(re.search("[0-9]", line)) for line in text.splitlines()) < FEWEST_SAMPLES:
        return True
    try:
        read_sheets(file, None)
    except NoTable:
        return True
    return False
