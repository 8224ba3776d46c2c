"""The next rotor of a series, and the list of jobs."""

import csv
import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.files.job_list import job_line
from analysis.rotor import Rotor, Run
from calibration import load_profile, save_profile
from calibration.series import following
from tests.support import EXAMPLES, FIXTURES, one_plane, run_with
from tui.job_folders import jobs_folder


def next_job(cli, serial, *readings):
    folder = cli("calibration", "next", "fans", serial, "--json").json["job"]
    with JobFolder(folder) as job:
        job.add_run(Run(readings=readings, date="2026-03-31"))
    return Path(folder)


def test_a_series_is_listed_searched_and_exported(cli, tmp_path):
    cli("calibration", "save", "fans", EXAMPLES / "two-plane.toml")
    first = next_job(cli, "F-1", "85@112", "26.5@78")
    next_job(cli, "=F-2", "1@112", "0.3@78")
    (jobs_folder() / "torn").mkdir()
    (jobs_folder() / "torn" / "job.toml").write_text("format = ")
    example, job = load_job(EXAMPLES / "two-plane.toml"), load_job(first)
    assert (job.planes, job.fitting, job.rotor) == (
        example.planes,
        example.fitting,
        replace(example.rotor, serial="F-1"),
    )

    def serials(*words):
        return sorted(
            line["record"]["serial"] for line in cli("jobs", *words, "--json").json["jobs"]
        )

    assert [serials(), serials("FAN", "2026-03"), serials("fail")] == [
        ["", "=F-2", "F-1"],
        ["=F-2", "F-1"],
        ["F-1"],
    ]
    assert "3 jobs" in cli("jobs", "--csv", tmp_path / "all.csv").out
    rows = list(csv.DictReader((tmp_path / "all.csv").open(encoding="utf-8-sig")))
    assert sorted(row["serial"] for row in rows) == ["", "'=F-2", "'=F-2", "F-1", "F-1"]
    row = next(row for row in rows if (row["serial"], row["plane"]) == ("F-1", "I"))
    # Half the example's readings, so half its 1.98 g.
    assert (float(row["mass_g"]), float(row["angle_deg"]), row["verdict"]) == (
        approx(0.99, abs=0.01),
        approx(236.2, abs=0.1),
        "fail",
    )
    before = (first / "job.toml").read_bytes()
    assert cli("jobs", "--csv", first / "job.toml").status == 2
    assert (first / "job.toml").read_bytes() == before


def test_an_answer_that_is_not_to_be_fitted_has_no_angle_in_the_table(tmp_path):
    job = one_plane(run_with(0, 0, 3), run_with(10, 0, 5), run_with(10, 180, 4))
    with JobFolder.create(tmp_path, job) as folder:
        (plane,) = job_line(folder.file).planes
    assert (plane.status, plane.mass_g, plane.angle_deg) == ("two-answers", None, None)


def test_a_recorded_job_is_solved_again_only_when_it_changes(cli, tmp_path, monkeypatch):
    file = Path(shutil.copytree(FIXTURES / "job-1", tmp_path / "j")) / "job.toml"
    line = job_line(file)
    with monkeypatch.context() as patch:
        patch.setattr("analysis.files.job_list.solve_so_far", pytest.fail)
        assert job_line(file) == line
    with JobFolder(file) as folder:
        folder.save(replace(folder.job, rotor=Rotor(serial="7")))
    assert job_line(file).record.serial == "7"


def test_a_released_profile_takes_its_rotor_from_the_last_job_that_used_it(cli):
    profile = replace(load_profile(str(FIXTURES / "profile-1.toml")), name="fans")
    save_profile(profile)
    assert "Start one job with it" in cli("calibration", "next", "fans", "1").err
    job = replace(load_job(EXAMPLES / "two-plane.toml"), profile=profile)
    job = replace(job, stand=replace(job.stand, simulated=profile.simulated))
    names = [name for setup in profile.setups for name in setup.planes]
    job = replace(job, runs=(), planes=tuple(p for p in job.planes if p.name in names))
    JobFolder.create(jobs_folder() / "first", job).close()
    assert (
        load_job(cli("calibration", "next", "fans", "2", "--json").json["job"]).planes == job.planes
    )


def test_serial_numbers_count_on():
    assert list(map(following, ["A-0099", "7/b", "26-9", "x", ""])) == [
        "A-0100",
        "8/b",
        "26-10",
        "",
        "",
    ]
