"""Excel workbooks. Each sheet is read as the text table that it would be saved as."""

import datetime
import io
import re
import zipfile
from pathlib import Path
from typing import IO

from analysis.files.logs.arrays import require_small_archive
from analysis.files.logs.sheet import NoTable, Refusal, Sheet, require_room
from analysis.files.logs.text.cells import Decimal
from analysis.files.logs.text.table import read_table
from analysis.signals.recording import FEWEST_SAMPLES

# The strict flavour of ISO 29500 has the same parts as the usual one, under other XML namespaces.
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAME = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_DATE_CELL = re.compile(rb'(<(?:\w+:)?c [^>]*?\bt=)"d"')


def read_workbook(path: Path, decimal: Decimal | None) -> list[Sheet]:
    import openpyxl

    require_small_archive(path)
    sheets, refusals = [], []
    with path.open("rb") as file:
        for page in openpyxl.load_workbook(
            _as_transitional(file), read_only=True, data_only=True
        ).worksheets:
            # Some programs state a wrong size, which would cut the sheet short.
            page.reset_dimensions()
            rows = [[_text(cell) for cell in row] for row in page.iter_rows(values_only=True)]
            for row in rows:
                while row and not row[-1]:
                    row.pop()
            width = max(map(len, rows), default=0)
            require_room(width * len(rows), width)
            text = "".join("\t".join(row + [""] * (width - len(row))) + "\n" for row in rows)
            try:
                sheet = read_table(io.StringIO(text), len(text), decimal)
            except Refusal as refusal:
                # A sheet of notes is no log, but one that is a damaged log must not vanish.
                if len(rows) >= FEWEST_SAMPLES and not isinstance(refusal, NoTable):
                    raise Refusal(f"sheet {page.title}: {refusal}", refusal.line) from None
                refusals.append(refusal)
                continue
            sheet.name = page.title
            if len(rows) >= FEWEST_SAMPLES:
                sheets.append(sheet)
    if refusals and not sheets:
        raise refusals[0]
    return sheets


def _as_transitional(file: IO[bytes]) -> IO[bytes]:
    """Return the workbook in the usual flavour of xlsx. openpyxl finds no sheet in a strict one."""
    with zipfile.ZipFile(file) as strict:
        if _STRICT not in strict.read("xl/workbook.xml"):
            return file
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as usual:
            for name in strict.namelist():
                part = _STRICT_NAME.sub(
                    rb"http://schemas.openxmlformats.org/\1/2006/", strict.read(name)
                )
                # Times are written out as text here. openpyxl would cut them to milliseconds.
                usual.writestr(name, _DATE_CELL.sub(rb'\1"str"', part))
    return copy


def _text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, datetime.timedelta):
        cell = datetime.datetime.min + abs(cell)
    if isinstance(cell, datetime.datetime | datetime.time):
        return f"{cell:%H:%M:%S.%f}"
    # With an exponent, 1.234 cannot be taken for a thousand among numbers typed with commas.
    if isinstance(cell, float) and len(repr(cell).partition(".")[2]) == 3:
        return f"{cell!r}e0"
    return " ".join(str(cell).split())
