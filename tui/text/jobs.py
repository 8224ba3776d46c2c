"""A job as a line of a list."""

from analysis.files.job_list import JobLine
from analysis.rotor import Job

COLUMNS = ("Last run", "Rotor", "Serial", "Customer", "Verdict")


def job_title(job: Job) -> str:
    return f"{job.rotor.name or 'Job'} {job.rotor.serial}".strip()


def cells(line: JobLine) -> tuple[str, ...]:
    record = line.record
    state = {"fail": "FAIL", "too-close": "too close"}.get(line.verdict, line.verdict)
    if line.verdict == "too-close" and line.missing_evidence:
        state = "not proven"
    if line.error:
        state = "no result"
    texts = (record.last_run or "")[:10], record.rotor, record.serial, record.customer
    return *(" ".join(text.split()) for text in texts), (
        state or "none"
    ) + " (sim)" * line.simulated
