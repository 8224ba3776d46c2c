"""Many jobs at a glance: listed, searched, and as one table."""

import contextlib
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from analysis.errors import InputError
from analysis.files.csv_table import write_table
from analysis.files.disk import read_bytes, read_text, write_atomic
from analysis.files.job import JOB_FILE, load_job, load_recordings
from analysis.rotor import Job, Solution
from analysis.rotor.job import kept_runs
from analysis.rotor.record import record_of
from analysis.rotor.solution import Record, plane_result, unfit_reason
from analysis.rotor.solver import solve_so_far

# Solving thousands of jobs takes minutes, so each one's line is kept beside it.
_KEPT = ".summary.json"
# More than a job file may have.
_MOST_BYTES = 1 << 25


class PlaneLine(Struct, frozen=True, kw_only=True):
    """A correction that is not to be fitted has no mass and no angle.

    `mass_g` and `angle_deg` are always for adding. What to do is in the last four fields.
    """

    plane: str
    radius_mm: float
    status: str = ""
    mass_g: float | None = None
    angle_deg: float | None = None
    unbalance_gmm: float | None = None
    uncertainty_gmm: float | None = None
    residual_gmm: float | None = None
    residual_at_most_gmm: float | None = None
    permissible_gmm: float | None = None
    action: str = ""
    action_mass_g: float | None = None
    action_angle_deg: float | None = None
    instruction: str = ""


class JobLine(Struct, frozen=True, kw_only=True):
    file: str
    record: Record = Record()
    simulated: bool = False
    runs: int = 0
    verdict: str = ""
    planes: list[PlaneLine] = []
    warnings: list[str] = []
    error: str = ""
    """Why the job has no result, or not yet."""
    missing_evidence: list[str] = []


_DECODER = msgspec.json.Decoder(tuple[str, JobLine, list[str]])
# Columns are added at the end, so that each one stays in its place.
_ADDED = ("action", "action_mass_g", "action_angle_deg", "instruction")
HEADER = (
    "file", *Record.__struct_fields__, "simulated", "runs", "verdict",
    *(name for name in PlaneLine.__struct_fields__ if name not in _ADDED), "warnings", "error",
    *_ADDED, "missing_evidence",
)  # fmt: skip


def job_files(folder: Path) -> list[Path]:
    """Those of the job folders in it, newest first."""
    changed = {}
    for file in folder.glob(f"*/{JOB_FILE}"):
        with contextlib.suppress(OSError):
            changed[file] = file.stat().st_mtime
    return sorted(changed, key=changed.__getitem__, reverse=True)


def job_line(file: Path) -> JobLine:
    keeps, kept = file.name == JOB_FILE, file.with_name(_KEPT)
    with contextlib.suppress(InputError, msgspec.DecodeError, UnicodeError):
        then, line, names = _DECODER.decode(read_bytes(kept))
        if keeps and then == _state(file, read_bytes(file, _MOST_BYTES), names):
            return replace(line, file=str(file))
    try:
        # Read first: a job that is saved meanwhile must not be kept under its new text.
        text, job = read_bytes(file, _MOST_BYTES), load_job(file)
    except InputError as error:
        return JobLine(file=str(file), error=str(error))
    names = [run.recording for run in job.runs if run.recording]
    state, line = _state(file, text, names), _solved(file, job)
    if keeps:
        with contextlib.suppress(InputError):
            write_atomic(kept, msgspec.json.encode((state, replace(line, file=""), names)))
    return line


def jobs_with(folder: Path, text: str) -> Iterator[Job]:
    """Yield the jobs, newest first, but skip those whose files cannot hold this text.

    Looking through a file takes a hundredth of the time that reading it as a job does.
    """
    for file in job_files(folder):
        with contextlib.suppress(InputError):
            held = read_text(file)
            if text.casefold() in held.casefold() or "\\" in held:
                yield load_job(file)


@cache
def _rules() -> str:
    """Return a fingerprint of all the code that reads, solves and judges a job.

    A version number would serve only if nobody ever forgot to raise it.
    """
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def _state(file: Path, text: bytes, recordings: list[str]) -> str:
    """Changes with the job, with its recordings and with the rules that judge it."""
    parts: list[object] = [text, _rules()]
    for recording in recordings:
        with contextlib.suppress(OSError, ValueError):
            name = recording.replace("\\", "/")
            found = (file.parent / (name.rpartition("#")[0] or name)).stat()
            parts.append((found.st_size, found.st_mtime_ns))
    return hashlib.sha256(msgspec.json.encode(parts)).hexdigest()


def _solved(file: Path, job: Job) -> JobLine:
    line = JobLine(
        file=str(file),
        record=record_of(job),
        simulated=job.stand.simulated,
        runs=len(kept_runs(job)),
    )
    try:
        solution = solve_so_far(job, load_recordings(job, file))
    except InputError as error:
        return replace(line, error=str(error))
    return replace(
        line,
        verdict=solution.grade.verdict if solution.grade else "",
        planes=[_plane_line(solution, p.name, p.radius_mm) for p in job.planes],
        warnings=list(dict.fromkeys(warning.code for warning in solution.warnings)),
        missing_evidence=list(
            dict.fromkeys(piece.name for piece in solution.evidence if piece.state == "missing")
        ),
    )


def _plane_line(solution: Solution, name: str, radius_mm: float) -> PlaneLine:
    found = plane_result(solution, name)
    line = PlaneLine(
        plane=name,
        radius_mm=radius_mm,
        action=found.instruction.action,
        action_mass_g=found.instruction.mass_g,
        action_angle_deg=found.instruction.angle_deg,
        instruction=found.instruction.text,
    )
    if c := found.correction:
        reason = unfit_reason(solution, c)
        status = "disputed" if reason == "doubted" else c.status
        line = replace(line, status="two-answers" if c.mirror_angle_deg is not None else status)
        if line.status in ("sound", "negligible"):
            line = replace(line, unbalance_gmm=c.needed_gmm, uncertainty_gmm=c.uncertainty_gmm)
        if line.status == "sound" and reason is None:
            line = replace(line, mass_g=c.mass_g, angle_deg=c.angle_deg)
    if found.check and line.status != "disputed":
        line = replace(
            line,
            residual_gmm=found.check.residual_gmm,
            residual_at_most_gmm=found.check.at_most_gmm,
        )
    limits = [limit.permissible_gmm for limit in solution.tolerances if limit.plane == name]
    return replace(line, permissible_gmm=limits[0]) if limits else line


def matches(line: JobLine, words: Sequence[str]) -> bool:
    """Whether each word is in the record or the verdict. With neither, the folder's name serves."""
    r = line.record
    days = (date[:10] for date in (r.first_run, r.last_run) if date)
    texts = r.rotor, r.serial, r.customer, r.operator, r.stand, r.profile or "", *days, line.verdict
    texts += ("not proven",) * (line.verdict == "too-close" and bool(line.missing_evidence))
    text = ("\n".join(texts).strip() or Path(line.file).parent.name).casefold()
    return all(word.casefold() in text for word in words)


def write_jobs(path: Path, lines: Iterable[JobLine]) -> None:
    """A row for each plane of each job, or one for a job with no result."""
    rows = [
        asdict(line)
        | asdict(line.record)
        | plane
        | {"warnings": " ".join(line.warnings), "missing_evidence": " ".join(line.missing_evidence)}
        for line in lines
        for plane in list(map(asdict, line.planes)) or [{}]
    ]
    write_table(path, HEADER, rows)
