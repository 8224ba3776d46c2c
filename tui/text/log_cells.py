"""A log as the cells of one row, for a folder's table on the command line and on the screen."""

from collections.abc import Sequence
from pathlib import Path

from analysis.quantities import degrees, figure
from analysis.signals.inspection.result import Inspection

# More names than these would bury the table.
_MOST_NAMED = 3
# The warnings after which the speed itself may be wrong.
_SPEED_IN_DOUBT = ("speed-doubtful", "several-marks")


def one_line(name: str) -> str:
    """A file's name may hold a line end, or bytes that are no letters."""
    return "".join(sign if sign.isprintable() else "?" for sign in name)


def speed_cell(result: Inspection) -> str:
    if result.rpm is None:
        return "?"
    doubted = any(warning.code in _SPEED_IN_DOUBT for warning in result.warnings)
    sweep = result.motion == "sweep"
    speed = f"{result.min_rpm:.0f}-{result.max_rpm:.0f}" if sweep else f"{result.rpm:.0f}"
    return speed + "?" * doubted


def vector_cells(result: Inspection) -> list[str]:
    """Return each sensor's amplitude and phase lag. In a sweep, those are of the greatest 1X."""
    return [
        "none found"
        if channel.amplitude is None
        else f"{figure(channel.amplitude)} {channel.unit}".strip()
        + ("" if channel.phase_deg is None else f" at {degrees(channel.phase_deg, 0)}")
        for channel in result.channels
    ]


def reason_of(error: str, file: str) -> str:
    """Return an error without the name of its file, which the row has already."""
    return error.removeprefix(file).removeprefix(":").removeprefix(",").strip()


def passed_over_text(files: Sequence[Path]) -> str:
    names = [one_line(file.name) for file in files[:_MOST_NAMED]]
    more = f" and {len(files) - _MOST_NAMED} more" * (len(files) > _MOST_NAMED)
    what = "1 file that is no log" if len(files) == 1 else f"{len(files)} files that are no logs"
    return f"Passed over {what}: {', '.join(names)}{more}."
