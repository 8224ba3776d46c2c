"""A job's report, or the record of a stand's proving, as a file."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.arguments import checked
from analysis.errors import InputError, Notice
from analysis.files.outputs import write_output
from analysis.report.names import Name, names_in_job, names_in_profile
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
    *,
    details: bool = True,
) -> list[Notice]:
    """Write HTML or PDF, by the file's ending. A job with recordings needs them for its curves.

    With `details=False` the file holds only the certificate. Return a `name-not-printed` warning
    for each name that a PDF cannot show as it was typed. HTML shows every name.
    """
    render = _renderer(path := Path(path))
    recordings = recordings or {}
    if details and any(run.recording not in (None, *recordings) for _, run in kept_runs(job)):
        raise InputError(
            "The report needs the job's recordings. Pass those that `solve` was given."
        )

    from analysis.report.document import compose

    document = compose(job, solution, recordings, details=details)
    content, notices = render(document, names_in_job(job, solution))
    write_output(path, content)
    return notices


def write_proof(path: Path, profile: Profile, proof: Proof) -> list[Notice]:
    """Write the record of a proving, and return warnings as `write_report` does."""
    from analysis.report.proof_document import compose_proof

    render = _renderer(path)
    content, notices = render(compose_proof(profile, proof), names_in_profile(profile, proof))
    write_output(path, content)
    return notices


def _renderer(path: Path) -> "Callable[[Document, Sequence[Name]], tuple[bytes, list[Notice]]]":
    """Loaded only here, since matplotlib and reportlab are slow to."""
    if path.suffix.lower() == ".pdf":
        from analysis.report.pdf import render
    elif path.suffix.lower() in (".html", ".htm"):
        from analysis.report.html import render
    else:
        raise InputError(f"{path}: end the name in .html or .pdf.")
    return render
