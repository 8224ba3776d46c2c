"""Many inspections as one CSV table."""

import csv
import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from analysis.files.disk import read_bytes, write_atomic
from analysis.signals.inspection.result import Inspection

_HEADER = (
    "file", "channel", "rate_hz", "motion", "rpm", "amplitude", "amplitude_sigma", "unit",
    "amplitude_kind", "phase_deg", "phase_sigma_deg", "overall_rms", "overall_unit",
    "resonances_rpm", "warnings", "error",
)  # fmt: skip


def write_results(path: Path, results: Iterable[tuple[str, Inspection | str]]) -> None:
    """A row for each channel of each log, or one with the error of a log that was refused."""
    text = io.StringIO()
    # Quotes keep a name with a semicolon in one cell where that is the list separator.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    csv.writer(text).writerow(_HEADER)
    for source, result in results:
        for row in _rows(result):
            writer.writerow(_cell((row | {"file": source}).get(key)) for key in _HEADER)
    # Excel takes a file for UTF-8 only if it starts with the mark.
    write_atomic(path, text.getvalue().encode("utf-8-sig", "replace"))


def _rows(result: Inspection | str) -> Iterator[dict[str, object]]:
    if isinstance(result, str):
        yield {"error": result}
        return
    for channel in result.channels:
        speeds = [f"{r.rpm:.0f}" for r in result.resonances if r.channel == channel.name]
        yield {key: getattr(channel, key, getattr(result, key, None)) for key in _HEADER} | {
            "channel": channel.name,
            "resonances_rpm": " / ".join(speeds),
            "warnings": " ".join(dict.fromkeys(warning.code for warning in result.warnings)),
        }


def _cell(value: object) -> object:
    if isinstance(value, float):
        return float(f"{value:.7g}")
    text = "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))
    # A spreadsheet would run text that starts like a formula.
    text = text.replace(";=", "; =").replace(";+", "; +").replace(";-", "; -").replace(";@", "; @")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def is_results_table(path: Path) -> bool:
    """Whether the file is empty or an earlier table, and so may be replaced."""
    start = read_bytes(path, 64).decode("utf-8-sig", "replace")
    return not start or start.startswith(",".join(_HEADER[:3]))
