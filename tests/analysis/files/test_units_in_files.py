import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.files import load_job, load_shaft
from analysis.files.job_folder import JobFolder
from analysis.rotor import solve
from tests.support import EXAMPLES

JOB = """format = 1
[rotor]
bearings_mm = [0, "1 ft"]
[[sensor]]
unit = "mm/s"
limit = "0.1 in/s"
[[plane]]
name = "I"
radius_mm = "6 in"
axial_mm = 0
holes = [0, "70°", "6:00", 250]
first_hole_deg = 10
[[run]]
date = 2026-03-31
readings = ["25.4@12:00"]
[[run]]
weights = [{ plane = "I", mass_g = "0.5 oz", angle_deg = "hole 3" }]
readings = ["0.5 in/s@0"]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "job.toml").write_text(JOB, encoding="utf-8")
    return tmp_path / "job.toml"


def test_a_job_in_inches_and_hole_numbers(file):
    job = load_job(file)
    assert (job.rotor.bearings_mm, job.sensors[0].limit) == ((0, 304.8), approx(2.54))
    assert job.runs[0].date == "2026-03-31"
    # Half an ounce at hole 3 halves the reading, so an ounce there cancels it.
    (correction,) = solve(job).corrections
    assert (correction.mass_g, correction.angle_deg, correction.radius_mm) == approx(
        (28.3495, 190, 152.4), abs=1e-3
    )


def test_a_save_keeps_the_units_as_they_were_typed(file):
    with JobFolder(file) as folder:
        folder.save(replace(folder.job, operator="A"))
    assert file.read_text("utf-8").replace('operator = "A"\n', "").split() == JOB.split()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"0.5 oz"', '"0.5 in"', "run 2, weights 1, mass_g: '0.5 in' has no unit that fits"),
        ('"hole 3"', '"hole 5"', "count from 1 to 4"),
        ('holes = [0, "70°", "6:00", 250]', "", "a plane that has `holes`"),
        ('"6:00"', "360", "different angles"),
        ('unit = "mm/s"', "", "sensor's `unit` too"),
        ("0.5 in/s@", "0.5 mil@", "mil cannot be turned into mm/s"),
        ("2026-03-31", '"31.3.26"', "like 2026-03-31"),
    ],
)
def test_mistakes_are_named_with_their_place(file, old, new, words):
    file.write_text(JOB.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        solve(load_job(file))


def test_other_files_and_flags_take_units(cli, tmp_path):
    text = (EXAMPLES / "shaft" / "gear-shaft.toml").read_text("utf-8")
    (tmp_path / "s.toml").write_text(
        text.replace("length_mm = 160", 'length_mm = "0.16 m"'), "utf-8"
    )
    assert "length_mm = 160" in text
    assert load_shaft(tmp_path / "s.toml") == load_shaft(EXAMPLES / "shaft" / "gear-shaft.toml")
    flags = "three-run", 3, 5, 4, "--trial-g", "16oz", "--radius-mm", "6 in"
    (found,) = cli(*flags, "--units", "imperial", "--json").json["corrections"]
    assert (found["mass_g"], found["radius_mm"]) == (approx(0.8847 * 453.59, rel=1e-3), 152.4)
    assert (
        "add 14.2 oz at 3:26 OR at 8:34"
        in cli(*flags, "--units", "imperial", "--positions", "clock").out
    )
    assert "Use g, kg" in cli("three-run", 3, 5, 4, "--trial-g", "6in", "--radius-mm", 80).err
