"""Inspect many files, on all cores, carrying on past a bad one."""

import os
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec import Struct

from analysis import InputError
from analysis.errors import concerning
from analysis.files.logs.columns import ColumnUse
from analysis.files.logs.reader import LogFile
from analysis.signals.columns import Columns
from analysis.signals.inspection.inspect import survey
from analysis.signals.inspection.result import Inspection
from analysis.units import Amplitudes

# Under this, starting processes takes longer than the work.
_WORTH_PROCESSES = 8 << 20
# Each process needs up to about five times its file's size in memory.
_BYTES_AT_ONCE = 1 << 30


class Request(Struct, frozen=True):
    columns: Columns
    to: str | None
    amplitude: Amplitudes
    plot: Path | None


class LogResult(Struct, frozen=True):
    file: str
    result: Inspection | None = None
    error: str = ""
    part: str = ""
    columns: list[ColumnUse] = []
    notes: list[str] = []
    plot: str | None = None


def named_files(logs: Sequence[Path]) -> list[Path]:
    """Patterns are filled in here, because the Windows shell does not do it."""
    files = []
    for log in logs:
        pattern = re.search(r"[*?]", log.name) and not os.path.lexists(log)
        files += (sorted(log.parent.glob(re.sub(r"\*+", "*", log.name))) if pattern else []) or [
            log
        ]
    return files


def inspect_files(files: list[Path], request: Request) -> list[LogResult]:
    tags = [""] if len(files) == 1 else [file.stem for file in files]
    if len({tag.lower() for tag in tags}) < len(tags):
        tags = [f"{number}-{tag}" for number, tag in enumerate(tags, 1)]
    shown = len(files) > 1 and sys.stderr.isatty()
    findings: list[LogResult] = []
    for done, found in enumerate(_each(files, tags, request), 1):
        findings += found
        if shown:
            print(f"\r{done} of {len(files)} files", end="", file=sys.stderr, flush=True)
    if shown:
        print("\r" + " " * 30 + "\r", end="", file=sys.stderr, flush=True)
    return findings


def _each(files: list[Path], tags: list[str], request: Request) -> Iterator[list[LogResult]]:
    sizes = [os.path.getsize(file) if os.path.isfile(file) else 0 for file in files]  # noqa: PTH113, PTH202
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(cores or 1, len(files), 32, _BYTES_AT_ONCE // (max(sizes) + 1))
    much = sum(sizes) > _WORTH_PROCESSES or len(files) > (2 if request.plot else 30)
    if workers < 2 or not much:
        yield from (inspect_file(f, tag, request) for f, tag in zip(files, tags, strict=True))
        return
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    pool = ProcessPoolExecutor(workers, initializer=_leave_signals_to_parent)
    try:
        futures = [
            pool.submit(inspect_file, *job, request) for job in zip(files, tags, strict=True)
        ]
        for file, tag, future in zip(files, tags, futures, strict=True):
            try:
                yield future.result()
            except BrokenProcessPool:
                # One process died and took the pool along. Alone, only the culprit fails.
                with ProcessPoolExecutor(1, initializer=_leave_signals_to_parent) as alone:
                    retry = alone.submit(inspect_file, file, tag, request)
                    error = f"{file}: it is damaged, or too big for the memory. Save it again."
                    yield (
                        [LogResult(str(file), error=error)] if retry.exception() else retry.result()
                    )
    finally:
        pool.shutdown(cancel_futures=True)


def _leave_signals_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def inspect_file(path: Path, tag: str, request: Request) -> list[LogResult]:
    """`tag` tells this file's plot from the others."""
    try:
        file = LogFile(path, request.columns)
    except InputError as error:
        return [LogResult(str(path), error=str(error))]
    findings = []
    for part in file.parts:
        tags = [tag, str(part) * (len(file.parts) > 1)]
        try:
            findings.append(_inspect_part(file, part, "".join(f"-{t}" for t in tags if t), request))
        except InputError as error:
            findings.append(LogResult(file.source(part), error=str(error)))
    # One missing flag is one error, not one for each record.
    reasons = {finding.error.removeprefix(finding.file) for finding in findings}
    if len(findings) > 1 and len(reasons) == 1 and findings[0].result is None:
        return [LogResult(str(path), error=f"{path}{reasons.pop()}")]
    return findings


def _inspect_part(file: LogFile, part: int, tag: str, request: Request) -> LogResult:
    log, source, plot = file.log(part), file.source(part), None
    with concerning(source):
        seen = survey(log.recording, to=request.to, amplitude=request.amplitude)
    if request.plot is not None:
        from analysis.report.plots.figure import save_figure
        from analysis.report.plots.log import log_figure

        plot = str(request.plot.with_stem(request.plot.stem + tag))
        save_figure(log_figure(seen, Path(source).name), Path(plot))
    return LogResult(source, seen.result, "", log.part, log.columns, log.notes, plot)
