"""Many inspections as one CSV table."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from analysis.files.csv_table import write_table
from analysis.signals.inspection.result import Inspection

HEADER = (
    "file", "channel", "rate_hz", "motion", "rpm", "amplitude", "amplitude_sigma", "unit",
    "amplitude_kind", "phase_deg", "phase_sigma_deg", "overall_rms", "overall_unit",
    "resonances_rpm", "warnings", "error",
)  # fmt: skip


def write_results(path: Path, results: Iterable[tuple[str, Inspection | str]]) -> None:
    """A row for each channel of each log, or one with the error of a log that was refused."""
    rows = (row | {"file": source} for source, result in results for row in _rows(result))
    write_table(path, HEADER, rows)


def _rows(result: Inspection | str) -> Iterator[dict[str, object]]:
    if isinstance(result, str):
        yield {"error": result}
        return
    for channel in result.channels:
        speeds = [f"{r.rpm:.0f}" for r in result.resonances if r.channel == channel.name]
        yield {key: getattr(channel, key, getattr(result, key, None)) for key in HEADER} | {
            "channel": channel.name,
            "resonances_rpm": " / ".join(speeds),
            "warnings": " ".join(dict.fromkeys(warning.code for warning in result.warnings)),
        }
