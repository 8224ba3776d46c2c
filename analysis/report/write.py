"""A job's report, or the record of a stand's proving, as a file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.arguments import checked
from analysis.errors import InputError
from analysis.files.outputs import write_output
from analysis.rotor import Job, Solution
from analysis.rotor.job import kept_runs
from analysis.rotor.profile import Profile, Proof
from analysis.signals import Recording

if TYPE_CHECKING:
    from analysis.report.blocks import Document


@checked
def write_report(
    path: str | Path,
    job: Job,
    solution: Solution,
    recordings: Mapping[str, Recording] | None = None,
) -> None:
    """HTML or PDF, by the file's ending. A job with recordings needs them for its curves."""
    render = _renderer(path := Path(path))
    recordings = recordings or {}
    if any(run.recording not in (None, *recordings) for _, run in kept_runs(job)):
        raise InputError(
            "The report needs the job's recordings. Pass those that `solve` was given."
        )

    from analysis.report.document import compose

    write_output(path, render(compose(job, solution, recordings)))


def write_proof(path: Path, profile: Profile, proof: Proof) -> None:
    from analysis.report.proof_document import compose_proof

    write_output(path, _renderer(path)(compose_proof(profile, proof)))


def _renderer(path: Path) -> "Callable[[Document], bytes]":
    """Loaded only here, since matplotlib and reportlab are slow to."""
    if path.suffix.lower() == ".pdf":
        from analysis.report.pdf import render
    elif path.suffix.lower() in (".html", ".htm"):
        from analysis.report.html import render
    else:
        raise InputError(f"{path}: end the name in .html or .pdf.")
    return render
