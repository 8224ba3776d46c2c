"""What a certificate says of a job besides its result."""

from analysis.rotor.job import PROVING, Job, kept_runs
from analysis.rotor.solution import Record


def record_of(job: Job) -> Record:
    dates = sorted(run.date for _, run in kept_runs(job) if run.date and run.role not in PROVING)
    profile = job.profile
    proof = profile.proof if profile else None
    return Record(
        rotor=job.rotor.name,
        serial=job.rotor.serial,
        customer=job.rotor.customer,
        operator=job.operator,
        first_run=dates[0] if dates else None,
        last_run=dates[-1] if dates else None,
        stand=job.stand.name or (profile.stand if profile else ""),
        profile=profile.name if profile else None,
        proved_on=proof.date if proof else None,
        proof_passed=proof.passed if proof else None,
    )
