"""One run and a profile, on frames whose pickup or damping the plain model lacks."""

import pytest
from msgspec.structs import replace

from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.rotor import solve
from calibration import load_profile, make_profile, save_profile, use_profile
from tests.models.stand_jobs import loaded, made, shares
from tests.support import FIXTURES, polar


# The profiles, and the corrections that they gave, are those of the first release.
@pytest.mark.parametrize(
    ("name", "then_gmm"),
    [("geophone", polar(484.88, 172.663)), ("air-damping", polar(482.12, 172.851))],
)
def test_a_plain_profile_gives_the_correction_that_it_gave(tmp_path, name, then_gmm):
    job, recordings = loaded(made(name, 3)[1])
    profile = load_profile(str(FIXTURES / f"profile-1-{name}.toml"))
    JobFolder.create(tmp_path, use_profile(replace(job, runs=job.runs[:1]), profile)).close()
    (c,) = solve(load_job(tmp_path), recordings).corrections
    assert c.vector_gmm == pytest.approx(then_gmm, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["geophone", "student-lab", "hall-uno"])
def test_a_new_profile_keeps_the_whole_frame(name):
    stand = made(name, 1)[0]
    job, recordings = loaded(stand)
    save_profile(profile := make_profile(job, solve(job, recordings), "type"))
    assert load_profile("type") == profile
    left, radius = shares(
        solve(use_profile(replace(job, runs=job.runs[:1]), profile), recordings), stand
    )
    assert left < min(0.005, radius)
