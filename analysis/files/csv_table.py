"""A table for spreadsheets, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from analysis.files.outputs import write_output


def write_table(path: Path, header: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    text = io.StringIO()
    # Quotes keep a name with a semicolon in one cell where that is the list separator.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    csv.writer(text).writerow(header)
    writer.writerows([_cell(row.get(key)) for key in header] for row in rows)
    # Excel takes a file for UTF-8 only if it starts with the mark.
    write_output(path, text.getvalue().encode("utf-8-sig", "replace"), table_start(header))


def table_start(header: Sequence[str]) -> str:
    """The pattern by which an earlier table of the kind is known."""
    return re.escape(",".join(header[:3]))


def _cell(value: object) -> object:
    if type(value) is int:
        return value
    if isinstance(value, float):
        return float(f"{value:.7g}")
    text = "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))
    # A spreadsheet would run text that starts like a formula.
    text = text.replace(";=", "; =").replace(";+", "; +").replace(";-", "; -").replace(";@", "; @")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
