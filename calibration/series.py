"""A series: the next rotor of a profile's type needs only its serial number."""

import re
from pathlib import Path

from msgspec.structs import replace

from analysis import InputError
from analysis.files.job_list import jobs_with
from analysis.rotor import Job
from analysis.rotor.job import Proving
from analysis.rotor.profile import Profile
from calibration.profiles import use_profile
from calibration.store import blank, load_pattern, load_profile


def next_rotor(name: str, serial: str, jobs: Path) -> Job:
    """Like the series' latest job in that folder, or else like the one that made the profile."""
    profile = load_profile(name)
    job = latest_job(profile, jobs) or load_pattern(name)
    if job is None:
        raise InputError(
            f"Profile {name!r} does not say what its rotors are like. Start one job with it, or save "
            "it again from its job."
        )
    return use_profile(replace(blank(job), rotor=replace(job.rotor, serial=serial)), profile)


def proving_job(name: str, claim: Proving, jobs: Path) -> Job:
    """It first balances a rotor of the type, so that the tests see the stand and not the rotor."""
    job = next_rotor(name, "", jobs)
    assert job.profile is not None
    return replace(
        job,
        rotor=replace(job.rotor, name=f"Proving {job.profile.name}", customer="", grade=None),
        planes=tuple(replace(plane, tolerance_gmm=None) for plane in job.planes),
        sensors=tuple(replace(sensor, limit=None) for sensor in job.sensors),
        profile=replace(job.profile, proof=None),
        masses=(),
        residual_places=None,
        proving=claim,
    )


def latest_job(profile: Profile, jobs: Path) -> Job | None:
    """A profile that was saved anew under the same name begins another series."""
    for job in jobs_with(jobs, "profile"):
        if job.profile and job.profile.setups == profile.setups and not job.proving:
            return job
    return None


def job_with_serial(serial: str, jobs: Path) -> Job | None:
    """Return the latest job whose rotor has this serial number, in capitals or not."""
    if not (wanted := serial.strip().casefold()):
        return None
    alike = (job for job in jobs_with(jobs, wanted) if job.rotor.serial.casefold() == wanted)
    return next(alike, None)


def following(serial: str) -> str:
    """A-0041 gives A-0042. A serial with no number gives nothing."""
    found = re.fullmatch(r"(.*?)([0-9]{1,18})([^0-9]*)", serial)
    return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}d}{found[3]}" if found else ""
