"""Excel workbooks. Each sheet is read as the text table that it would be saved as."""

import datetime
import io
from pathlib import Path

from analysis.files.logs.arrays import require_small_archive
from analysis.files.logs.sheet import NoTable, Refusal, Sheet, require_room
from analysis.files.logs.text.cells import Decimal
from analysis.files.logs.text.table import read_table
from analysis.signals.recording import FEWEST_SAMPLES


def read_workbook(path: Path, decimal: Decimal | None) -> list[Sheet]:
    import openpyxl

    require_small_archive(path)
    sheets, refusals = [], []
    with path.open("rb") as file:
        for page in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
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
