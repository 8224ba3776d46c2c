"""The files that release 2fd0d71 wrote still open whole, and give the results that they gave then.

That release's own code wrote everything in tests/fixtures/2fd0d71, so never edit it. `results.json`
holds its answers to those files, under the command that gave each. The recordings are the
simulator's, with only every 16th sample in the job and every 4th in `recording.csv`. No command
writes a shaft, so `shaft.toml` comes straight from the release's TOML writer.
"""

import json
import shutil
import tomllib
from pathlib import Path

import msgspec
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.files import (
    load_job,
    load_linkage,
    load_recordings,
    load_shaft,
    read_recording,
    write_recording,
)
from analysis.files.disk import data_folder
from analysis.files.job_folder import JobFolder
from analysis.files.linkage import save_linkage
from analysis.files.toml import as_tables
from analysis.files.toml_writer import toml_text
from analysis.rotor import solve
from calibration import load_profile, prove, save_profile, use_profile
from calibration.store import load_pattern, load_sensor, save_sensor
from rig.listen.settings import all_remembered, remember
from tests.support import FIXTURES

STORED = FIXTURES / "2fd0d71"
RESULTS = json.loads((STORED / "results.json").read_text("utf-8"))
COMMANDS = [name for name in RESULTS if not name.startswith("the first run")]
JOBS = ["typed-job", "proving-job", "separated-job", "recorded-job"]
# A fit of coast-downs ends at slightly different figures with another version of scipy.
CALCULATED, FITTED = 1e-5, 1e-3


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    """Opening or listing a job leaves files beside it, so each test works in a copy."""
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def tables(file):
    found = tomllib.loads(Path(file).read_text("utf-8"))
    del found["format"]
    return found


def leaves(value, path=""):
    """Return each plain value by its path, and the length of each list."""
    if isinstance(value, dict):
        parts, found = value.items(), {}
    elif isinstance(value, list | tuple):
        parts, found = enumerate(value), {f"{path} length": len(value)}
    else:
        return {path: value}
    for key, part in parts:
        found |= leaves(part, f"{path}.{key}")
    return found


def assert_holds(now, then, share=0.0):
    """All that `then` holds is in `now`, to within that share. `now` may have more keys."""
    found, wanted = leaves(now), leaves(then)
    assert wanted
    kept = {path: found.get(path, "is missing") for path in wanted}
    assert kept == {
        path: approx(value, rel=share, abs=share / 100) if isinstance(value, float) else value
        for path, value in wanted.items()
    }


def installed(name, place):
    """Put a stored file where the program looks for it, and return its path there."""
    (path := data_folder() / place).parent.mkdir(parents=True, exist_ok=True)
    return shutil.copy(name, path)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_gives_the_results_that_the_release_gave(cli, command):
    share = FITTED if "recorded-job" in command else CALCULATED
    assert_holds(cli(*command.split(), "--json").json, RESULTS[command], share)


@pytest.mark.parametrize("name", JOBS)
def test_a_job_opens_whole_and_a_save_keeps_it(name):
    then = tables(f"{name}/job.toml")
    with JobFolder(name) as folder:
        job = folder.job
        folder.save(replace(job, operator="Another"))
    assert_holds(as_tables(job), then)
    assert_holds(tables(folder.file), then | {"operator": "Another"})
    with JobFolder.create(Path("anew"), job) as folder:
        assert_holds(tables(folder.file), then)


@pytest.mark.parametrize("name", ["profile.toml", "profile-frame.toml"])
def test_a_profile_opens_whole_with_its_pattern_and_a_save_keeps_it(name):
    profile, pattern = load_profile(name), load_pattern(name)
    assert_holds(as_tables(profile) | {"job": as_tables(pattern)}, tables(name))
    assert_holds(tables(save_profile(profile, job=pattern)), tables(name))


@pytest.mark.parametrize(
    ("name", "profile", "share"),
    [("typed-job", "profile.toml", CALCULATED), ("recorded-job", "profile-frame.toml", FITTED)],
)
def test_a_profile_gives_the_same_corrections_from_one_run(name, profile, share):
    job = load_job(name)
    job = use_profile(replace(job, runs=job.runs[:1]), load_profile(profile))
    solution = msgspec.to_builtins(solve(job, load_recordings(job, name)))
    assert_holds(solution, RESULTS[f"the first run of {name} with {profile}"], share)


def test_a_profile_starts_the_next_job_from_its_pattern(cli):
    installed("profile.toml", "profiles/blower.toml")
    job = load_job(cli("calibration", "next", "blower", "B-0042", "--json").json["job"])
    profile = tables("profile.toml")
    assert_holds(as_tables(job), {**profile.pop("job"), "profile": profile})
    assert (job.rotor.serial, job.runs) == ("B-0042", ())


def test_the_proving_runs_give_the_figures_that_the_profile_holds():
    then = tables("profile.toml")["proof"]
    del then["passed"]
    assert_holds(as_tables(prove(load_job("proving-job"), {})), then, FITTED)


def test_a_job_with_the_releases_summary_is_listed_as_it_was(cli):
    _, then = json.loads(Path("recorded-job/.summary.json").read_text("utf-8"))
    (now,) = cli("jobs", "S-7", "--folder", ".", "--json").json["jobs"]
    assert leaves(then).keys() - leaves(now).keys() == set()
    figures = ("plane", "radius_mm", "mass_g", "angle_deg", "unbalance_gmm", "permissible_gmm")
    planes = [{key: plane[key] for key in figures} for plane in then["planes"]]
    facts = {key: then[key] for key in ("record", "simulated", "runs", "error")}
    assert_holds(now, facts | {"planes": planes}, FITTED)


def header_and_columns(file):
    """Read a recording without the code under test."""
    _title, *lines = Path(file).read_text("utf-8").splitlines()
    header = tomllib.loads("\n".join(line[1:] for line in lines if line.startswith("#")))
    del header["format"]
    names, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    return header, {name: [float(row[at]) for row in rows] for at, name in enumerate(names)}


@pytest.mark.parametrize("name", ["recording.csv", "recorded-job/run2.csv"])
def test_a_recording_opens_whole_and_a_save_keeps_it(name):
    header, columns = header_and_columns(name)
    recording = read_recording(name)
    assert_holds(recording.parameters, header["run"])
    assert recording.released_s == header.get("released_s")
    assert {c.name: c.values.tolist() for c in recording.channels} == {
        sensor: columns[sensor] for sensor in header["sensor"]
    }
    write_recording("again.csv", recording)
    assert_holds(header_and_columns("again.csv"), (header, columns))


def test_a_sensor_scale_opens_whole_and_a_save_keeps_it():
    installed("sensor.toml", "sensors/probe.toml")
    sensor = load_sensor("probe")
    assert_holds(as_tables(sensor), tables("sensor.toml"))
    assert_holds(tables(save_sensor(sensor, replace=True)), tables("sensor.toml"))


def test_the_stands_file_opens_whole_and_a_save_keeps_it():
    file, then = installed("stands.toml", "stands.toml"), tables("stands.toml")["listen"]
    stands = all_remembered()
    assert_holds([as_tables(stand) for stand in stands], then)
    # The stand that was used last moves to the front, so this writes the whole file again.
    remember(stands[1].port, stands[1])
    assert_holds(tables(file)["listen"], then[::-1])


@pytest.mark.parametrize("name", ["engine.toml", "general-linkage.toml", "rocking-linkage.toml"])
def test_a_linkage_opens_whole_and_a_save_keeps_it(name):
    linkage = load_linkage(name)
    assert_holds(as_tables(linkage), tables(name))
    save_linkage(Path("again.toml"), linkage)
    assert_holds(tables("again.toml"), tables(name))


def test_a_shaft_opens_whole_and_a_save_keeps_it():
    shaft = load_shaft("shaft.toml")
    assert_holds(as_tables(shaft), tables("shaft.toml"))
    assert_holds(tomllib.loads(toml_text(shaft, 1)), tables("shaft.toml"))


@pytest.mark.parametrize("now", [{}, {"a": [{"b": 2.1}]}, {"a": [{"b": 2}, {"b": 2}]}, {"a": [{}]}])
def test_the_comparison_notices_what_is_lost_or_changed(now):
    with pytest.raises(AssertionError):
        assert_holds(now, {"a": [{"b": 2.0}]}, FITTED)
