"""A table for spreadsheets, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from analysis.errors import InputError
from analysis.files.disk import read_bytes, write_atomic


def write_table(path: Path, header: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    require_replaceable(path, header)
    text = io.StringIO()
    # Quotes keep a name with a semicolon in one cell where that is the list separator.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    csv.writer(text).writerow(header)
    writer.writerows([_cell(row.get(key)) for key in header] for row in rows)
    # Excel takes a file for UTF-8 only if it starts with the mark.
    write_atomic(path, text.getvalue().encode("utf-8-sig", "replace"))


def is_table(path: Path, header: Sequence[str]) -> bool:
    """Whether the file is empty or an earlier table of the kind, and so may be replaced."""
    start = read_bytes(path, 64).decode("utf-8-sig", "replace")
    return not start or start.startswith(",".join(header[:3]))


def require_replaceable(path: Path, header: Sequence[str]) -> None:
    if path.exists() and not is_table(path, header):
        raise InputError(f"{path} exists and is not a table of results. Choose another name.")


def _cell(value: object) -> object:
    if type(value) is int:
        return value
    if isinstance(value, float):
        return float(f"{value:.7g}")
    text = "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))
    # A spreadsheet would run text that starts like a formula.
    text = text.replace(";=", "; =").replace(";+", "; +").replace(";-", "; -").replace(";@", "; @")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
