"""A folder of logs as one table, with a row for each log."""

import os
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from analysis.files.log_folder import require_logs
from tui.cli.inspect_files import LogResult
from tui.cli.output import say, say_wrapped
from tui.text import log_cells as cells
from tui.text.log import amplitude_heading


def with_folders_opened(paths: Sequence[Path]) -> tuple[list[Path], list[Path] | None]:
    """Return the logs, and the files that were passed over. That is None if no path is a folder."""
    # Unlike Path.is_dir, this does not fail on a name that is too long.
    folders = {path: require_logs(path) for path in paths if os.path.isdir(path)}  # noqa: PTH112
    logs = [log for path in paths for log in (folders[path].logs if path in folders else [path])]
    passed_over = [file for listing in folders.values() for file in listing.passed_over]
    return logs, passed_over if folders else None


def say_table(findings: Sequence[LogResult]) -> None:
    one_folder = len({Path(finding.file).parent for finding in findings}) == 1
    names = [cells.one_line(Path(f.file).name if one_folder else f.file) for f in findings]
    results = [finding.result for finding in findings if finding.result]
    sensors = {tuple(channel.name for channel in result.channels) for result in results}
    heads = ["Log", "rpm", *(next(iter(sensors)) if len(sensors) == 1 else ["1X"])]
    rows, remarks = [heads], [""]
    for name, finding in zip(names, findings, strict=True):
        if (result := finding.result) is None:
            rows.append([name])
            remarks.append(f"Error: {cells.reason_of(finding.error, finding.file)}")
            continue
        vectors = cells.vector_cells(result)
        if len(sensors) > 1:
            vectors = [f"{c.name}: {v}" for c, v in zip(result.channels, vectors, strict=True)]
        rows.append([name, cells.speed_cell(result), *vectors])
        remarks.append(", ".join(dict.fromkeys(warning.code for warning in result.warnings)))
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    for row, remark in zip(rows, remarks, strict=True):
        say("  ".join([*map(str.ljust, row, widths), remark]).rstrip())
    _say_remarks(names, findings)


def _say_remarks(names: Sequence[str], findings: Sequence[LogResult]) -> None:
    say()
    for heading in dict.fromkeys(amplitude_heading(f.result) for f in findings if f.result):
        say(f"Amplitudes: {heading}.")
    for name, finding in zip(names, findings, strict=True):
        for warning in finding.result.warnings if finding.result else ():
            say_wrapped(f"Warning ({warning.code}) for {name}: {warning.message}")
        if finding.plot:
            say(f"Plots: {cells.one_line(finding.plot)}")


def say_passed_over(files: Sequence[Path], *, error: bool) -> None:
    if files:
        say(cells.passed_over_text(files), error=error)
