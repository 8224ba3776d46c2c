"""A job that is being worked on: held by one program, and saved whole at every change."""

import contextlib
import glob
import itertools
import re
from datetime import datetime
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.files.disk import behind_links, read_text, write_atomic
from analysis.files.job import JOB_FILE, JOB_FORMAT, holes_by_plane, job_file, load_job, load_run
from analysis.files.recording import write_recording
from analysis.files.toml_writer import edited, toml_text, with_holes_as_angles
from analysis.files.undo import earlier_states, keep_states
from analysis.files.windows_names import require_usable
from analysis.rotor import Job, Run
from analysis.rotor.edits import gone_back
from analysis.rotor.job import kept_runs
from analysis.signals import Recording

REPORT_ENDINGS = ("pdf", "html")


def report_file(file: Path, ending: str) -> Path:
    """Return where the UI writes the report of the job in this file."""
    stem = "report" if file.name == JOB_FILE else f"{file.stem}-report"
    return file.with_name(f"{stem}.{ending}")


class JobFolder:
    def __init__(self, path: str | Path) -> None:
        """Open the job at `path`."""
        self.file = job_file(path)
        # A wrong path gets its message before a lock file is left beside it.
        load_job(self.file)
        self._recordings: dict[str, Recording] = {}
        self._unnamed: tuple[Recording, str] | None = None
        # Two links to one job must meet at one lock.
        real = behind_links(self.file)
        self._lock = FileLock(real.with_name(f".{real.name}.lock"), thread_local=False)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"{self.file} is open in another rotorbal. Close that first."
            ) from None
        except OSError as error:
            raise InputError(
                f"{self.file.parent}: cannot be written ({error.strerror}). Copy the job to a "
                "folder of your own, or use `rotorbal solve`."
            ) from None
        try:
            # Again, since the last holder may have added a run meanwhile.
            self.job = load_job(self.file)
        except InputError:
            self.close()
            raise
        self._clear_drafts()

    def _clear_drafts(self) -> None:
        """What a killed program was writing. Other programs' drafts are not ours to take."""
        for name in (own := glob.escape(self.file.name), f".{own}.undo", "run*.csv"):
            for draft in self.file.parent.glob(f".{name}.*.part"):
                with contextlib.suppress(OSError):
                    draft.unlink()

    @classmethod
    def create(cls, folder: Path, job: Job) -> Self:
        """Start a job in `folder`, or beside it if that holds anything already."""
        require_usable(folder)
        for attempt in itertools.count(1):
            place = (
                folder
                if attempt == 1
                else folder.resolve().with_name(f"{folder.resolve().name}-{attempt}")
            )
            try:
                place.mkdir(parents=True, exist_ok=True)
                if any(place.iterdir()):
                    continue
                # Of two programs that find one folder empty, only one can make this file.
                (claim := place / f".{JOB_FILE}.lock").touch(exist_ok=False)
            except FileExistsError:
                continue
            except OSError as error:
                raise InputError(
                    f"{place}: cannot be made ({error.strerror}). Choose another folder."
                ) from None
            break
        try:
            write_atomic(place / JOB_FILE, toml_text(job, JOB_FORMAT))
        except InputError:
            claim.unlink()
            raise
        return cls(place)

    def close(self) -> None:
        self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def save(self, job: Job) -> None:
        """Write the changes into the file, keeping its comments and layout. They can be undone."""
        earlier = [*earlier_states(self.file, self.job), self.job]
        self._write(job)
        keep_states(self.file, earlier, job)

    def _last_change(self) -> tuple[list[Job], Job | None]:
        """Return the states before the one that an undo leads to, and that one."""
        earlier = earlier_states(self.file, self.job)
        while earlier:
            if (job := gone_back(self.job, earlier.pop())) != self.job:
                return earlier, job
        return [], None

    def undone(self) -> Job | None:
        """Return the job as `undo` would leave it, or None if there is nothing to undo."""
        return self._last_change()[1]

    def undo(self) -> None:
        earlier, job = self._last_change()
        if job is None:
            raise InputError("There is nothing to undo.")
        self._write(job)
        keep_states(self.file, earlier, job)

    def _write(self, job: Job) -> None:
        if load_job(self.file) != self.job:
            raise InputError(f"{self.file} was edited while it was open. Open the job again.")
        text = read_text(self.file)
        before, after = holes_by_plane(self.job.planes), holes_by_plane(job.planes)
        # With other holes or other numbers, a weight typed at "hole 3" would move.
        if renumbered := [name for name in before if before[name] != after.get(name)]:
            text = with_holes_as_angles(text, self.job, renumbered)
        write_atomic(self.file, edited(text, self.job, job))
        if job != self.job:
            self._mark_reports_outdated()
        self.job = job

    def _mark_reports_outdated(self) -> None:
        """A certificate that says pass must not stay beside a job that now fails."""
        for report in (report_file(self.file, ending) for ending in REPORT_ENDINGS):
            # A viewer may hold the file, and that must not undo the change to the job.
            with contextlib.suppress(OSError):
                report.replace(report.with_stem(f"{report.stem}-outdated"))

    def add_run(self, run: Run, recording: Recording | None = None) -> None:
        """Append a run. Its samples reach the disk before the job names them."""
        if self._unnamed is not None and self._unnamed[0] is recording:
            run = replace(run, recording=self._unnamed[1])
        elif recording is not None:
            names = (f"run{number}.csv" for number in itertools.count(len(self.job.runs) + 1))
            name = next(name for name in names if not self.file.with_name(name).exists())
            write_recording(self.file.with_name(name), recording)
            run = replace(run, recording=name)
        try:
            self.save(replace(self.job, runs=(*self.job.runs, run)))
        except InputError:
            # The samples stay on disk, and a second try needs no room for another copy.
            self._unnamed = (recording, run.recording) if recording and run.recording else None
            raise

    def recordings(self) -> dict[str, Recording]:
        """As read from disk, so that the screen shows what `solve` would."""
        for _, run in kept_runs(self.job):
            if run.recording is not None and run.recording not in self._recordings:
                self._recordings[run.recording] = load_run(self.job, run, self.file)
        return self._recordings


def dated_folder(parent: Path, name: str) -> Path:
    """A folder name that is safe on every system, from the time and the rotor's name."""
    slug = re.sub(r"\W+", "-", name).strip("-")[:40] or "rotor"
    return parent / f"{datetime.now():%Y-%m-%d-%H%M}-{slug}"
