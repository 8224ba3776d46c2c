"""A slip in a typed file is read right, or the message has the line that is."""

import re
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import InputError
from analysis.files import load_job, load_linkage, load_shaft
from analysis.files.job_folder import JobFolder
from analysis.files.toml import read_toml
from analysis.files.toml_mend import mended
from analysis.files.toml_writer import toml_text
from analysis.rotor import Rotor, solve
from tests.support import EXAMPLES, codes, one_plane, run_with

JOB = 'format = 1\n[[plane]]\nname = "I"\nradius_mm = 80\n[[run]]\n'


def follow(file, load):
    """Mend the lines as the messages say, as a user would."""
    for _ in range(5):
        try:
            return load(file)
        except InputError as error:
            found = re.search(r", line (\d+): .*?the line as: (.*)$", str(error))
            assert found, error
        lines = file.read_text("utf-8").split("\n")
        lines[int(found[1]) - 1] = found[2]
        file.write_text("\n".join(lines), "utf-8")
    pytest.fail("the messages go round in a circle")


def read(tmp_path, text):
    (file := tmp_path / "typed.toml").write_text(f"format = 1\n{text}", "utf-8")
    return follow(file, lambda path: read_toml(path, 1))


@pytest.fixture
def case(shared, tmp_path):
    folder = shared / "cases" / "field" / "typed"
    if not folder.is_dir():
        pytest.skip("the typed cases are not in the reference data folder")
    return lambda name: shutil.copyfile(folder / f"{name}.toml", tmp_path / f"{name}.toml")


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("drawer_g = [1,5, 2,5]", [1.5, 2.5]),
        ("drawer_g = [1,5,2,5]", [1.5, 2.5]),
        ("drawer_g = [2,5]", [2.5]),
        ("drawer_g = [1, 2,05, 5]  # 1,2", [1, 2.05, 5]),
        ("drawer_g = [1,5; 2,5]", [1.5, 2.5]),
        ("drawer_g = [1,5 2,5]", [1.5, 2.5]),
        ("drawer_g = [\n  1,5,\n  2,5,\n]", [1.5, 2.5]),
        ("drawer_g = [1,5 g, 2 g]", ["1,5 g", "2 g"]),
        ("standard_sizes_mm = [25,4,31,75,38,1]", [25.4, 31.75, 38.1]),
        ("force_x_n = [-0,5, 100, 2,25]", [-0.5, 100, 2.25]),
        ("at_mm = [40,5, 0]", [40.5, 0]),
        ("holes = [0, 22,5, 45]", [0, 22.5, 45]),
        ("influence = [0,5]", [0.5]),
        ("bearings_mm = [0,400]", [0, 400]),
        ("force_x_n = [0,100,-50]", [0, 100, -50]),
        ("at_mm = [1,5;2,5]", [1.5, 2.5]),
        ("holes = [0,70,180,250]", [0, 70, 180, 250]),
        ("drawer_g = [1,2,5,10]", [1, 2, 5, 10]),
        ("drawer_g = [0.5,1, 2]", [0.5, 1, 2]),
        ('note = "drawer_g = [1,5, 2,5] at 3.000"', "drawer_g = [1,5, 2,5] at 3.000"),
        ("radius_mm = 80,5", 80.5),
        ("radius_mm = .5", 0.5),
        ('radius_mm = 6"', '6"'),
        ("mass_g = 1/2 oz  # weighed", "1/2 oz"),
        ("w = [{ mass_g = 1,5, angle_deg = 90° }]", [{"mass_g": 1.5, "angle_deg": "90°"}]),
        ("w = { mass_g = 10 g, angle_deg = 2:30 }", {"mass_g": "10 g", "angle_deg": "2:30"}),
        ("w = { plane = I, angle_deg = hole 3 }", {"plane": "I", "angle_deg": "hole 3"}),
        ("readings = [170@112, 53@78]", ["170@112", "53@78"]),
        ("removed = True", True),
        ("service_rpm = 3.000", 3000),
        ("speed_rpm = -1.450", -1450),
        ("max_rpm = 12.000", 12000),
        ("max_rpm = 12 000", 12000),
        ("w = { rpm = 2.975 }", {"rpm": 2975}),
        ("speed_rpm = 33.333", 33.333),
        ("speed_rpm = 3.0000", 3),
        ("radius_mm = 3.000", 3),
        ("planes_mm = {1=100,2=300}", {"1": 100, "2": 300}),
        (r'recording = "runs\run1.csv"', "runs/run1.csv"),
        (r'recording = "new\test\bare.csv"', "new/test/bare.csv"),
        (r'recording = "C:\Users\me\1.csv"', "C:/Users/me/1.csv"),
        (r'recording = "\\nas\runs\1.csv"', "//nas/runs/1.csv"),
        (r'recording = "runs\\run1.csv"', r"runs\run1.csv"),
        (r'recording = "caf\u00e9.csv"', "café.csv"),
        (r"recording = runs\run1.csv", "runs/run1.csv"),
        (r'job = "jobs\fan\"', "jobs/fan/"),
        (r'slow_roll = ["a\b.csv", "a\t.csv"]', ["a/b.csv", "a/t.csv"]),
        (r'port = "\\.\COM10"', r"\\.\COM10"),
        (r'note = "see D:\tests\new"', r"see D:\tests\new"),
        (r'note = "one\ntwo"', "one\ntwo"),
        ("w = [{ a = 1,  # first }\n  b = [2,\n3],\n}, {\n a = 4\n b = 5 }]",
         [{"a": 1, "b": [2, 3]}, {"a": 4, "b": 5}]),
    ],
)  # fmt: skip
def test_what_was_meant_is_read(tmp_path, line, meant):
    assert list(read(tmp_path, line).values()) == [meant]


def test_lines_keep_their_numbers_behind_a_wrapped_table(tmp_path):
    (file := tmp_path / "a.toml").write_text("format = 1\nw = { a = 1,\n b = 2 }\nmass_g = 1 g\n")
    with pytest.raises(InputError, match=r'line 4: .*: mass_g = "1 g"'):
        read_toml(file, 1)


def test_a_mended_job_can_be_saved(tmp_path):
    wrapped = 'weights = [{ plane = "I", # the disc\n mass_g = 2, angle_deg = 90 }]\n'
    (tmp_path / "job.toml").write_text(JOB + wrapped + r'recording = "raw\take.csv"')
    with JobFolder(tmp_path) as folder:
        folder.add_run(run_with(1, 0, 2))
    first, _ = load_job(tmp_path).runs
    assert (first.recording, first.weights[0].angle_deg) == ("raw/take.csv", 90)
    assert "# the disc" in folder.file.read_text()


@settings(max_examples=40)
@given(st.text("ab1,.{}[]#=\"'\\\n\t: ", max_size=14))
def test_what_rotorbal_wrote_is_left_alone(note):
    text = toml_text(one_plane(run_with(1, 0, 2, note=note)), 1)
    assert mended(text) == text


@pytest.mark.parametrize("speed", ['"3.000"', '"3.000 rpm"', "3,000"])
def test_no_spelling_of_thousands_is_taken_for_a_slow_speed(tmp_path, cli, speed):
    text = (EXAMPLES / "two-plane.toml").read_text("utf-8").replace("= 3000", f"= {speed}")
    (tmp_path / "job.toml").write_text(text, "utf-8")
    outcome = cli("solve", tmp_path)
    assert (outcome.status, "3000" in outcome.err) == (2, True)


def test_a_slow_service_speed_is_questioned():
    runs = run_with(0, 0, "3@10"), run_with(5, 0, "5@80")
    for rpm, expected in ((3, True), (300, False)):
        solution = solve(one_plane(*runs, rotor=Rotor(mass_kg=1, service_rpm=rpm, grade=2.5)))
        assert ("slow-service" in codes(solution)) == expected


@pytest.mark.parametrize("mass", ["1e-308", '"1e-300 g"', "1e-14"])
def test_a_tiny_mass_is_no_crash(tmp_path, cli, mass):
    trial = f'[[run]]\nweights = [{{ plane = "I", mass_g = {mass}, angle_deg = 0 }}]\n'
    (tmp_path / "job.toml").write_text(f'{JOB}readings = ["3@1"]\n{trial}readings = ["1@40"]')
    outcome = cli("solve", tmp_path)
    assert (outcome.status, "too little to weigh" in outcome.err) == (2, True)


def test_the_cases_with_commas_and_units(case):
    assert follow(case("drawer-commas"), load_job).fitting.drawer_g == (1.5, 2.5)
    assert follow(case("sizes-commas"), load_shaft).standard_sizes_mm == (25.4, 31.75, 38.1)
    assert load_job(case("backslash")).runs[0].recording == "runs/run1.csv"
    for name in ("degree-sign", "unit-after-number"):
        weights = [run.weights[0] for run in follow(case(name), load_job).runs[1:]]
        assert [(w.mass_g, w.angle_deg) for w in weights] == [(10, 0), (10, 180)]


def test_the_cases_that_are_refused(case, cli):
    outcome = cli("solve", file := case("thousands-point"))
    assert (outcome.status, "read as 3 rpm" in outcome.err) == (2, True)
    assert solve(follow(file, load_job)).grade.verdict != "pass"
    outcome = cli("solve", case("tiny-mass"))
    assert (outcome.status, "run 2: mass_g" in outcome.err) == (2, True)


@pytest.mark.parametrize("own", [True, False], ids=["own file", "shared case"])
def test_a_scale_keeps_a_sensors_weight(request, tmp_path, cli, own):
    if own:
        sensors = '[[sensor]]\n[[sensor]]\nscale = 4\n[[sensor]]\nname = "broken"\nweight = 0\n'
        (file := tmp_path / "job.toml").write_text(f"{JOB}readings = [1, 2, 3]\n{sensors}")
    else:
        file = request.getfixturevalue("case")("sensor-weight")
    cli("calibration", "sensor", "A", "--seen", 2, "--known", 1, "--unit", "mm")
    cli("calibration", "use", file, "--sensor", "A")
    assert [sensor.weight for sensor in load_job(file).sensors] == [1, 1, 0]
    said = cli("calibration", "use", file, *["--sensor", "A"] * 3).out
    assert [(s.scale, s.weight) for s in load_job(file).sensors] == [(0.5, 1), (0.5, 1), (0.5, 0)]
    assert ("Sensor 3 (broken)" in said, "Sensor 1" in said) == (True, False)
    assert f"replaced: 1 as read is {4 if own else 1}" in " ".join(said.split())


FILES = {
    "solve": "two-plane.toml",
    "linkage": "linkage/four-bar.toml",
    "shaft": "shaft/beam.toml",
    "inspect": "fan-log.csv",
}


@pytest.mark.parametrize("command", ["solve", "report --out r.html", "ui", "linkage", "shaft"])
def test_a_file_for_another_command_names_that(cli, command):
    own = command if command in FILES else "solve"
    for right in FILES.keys() - {own}:
        outcome = cli(*command.split(), EXAMPLES / FILES[right])
        assert (outcome.status, f"`rotorbal {right}`" in outcome.err) == (2, True), outcome.err


def test_examples_are_listed_written_and_never_overwrite(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kinds = {row["kind"]: row["command"] for row in cli("example", "--json").json["examples"]}
    assert len(kinds) == sum(path.is_file() for path in EXAMPLES.rglob("*"))
    assert [kinds[k] for k in ("fan-job", "fan", "shaper")] == ["solve", "shaft", "linkage"]
    assert "rotorbal linkage mine.toml" in cli("example", "linkage", "mine.toml").out
    assert load_linkage("mine.toml").kind == "four-bar"
    assert "exists already" in cli("example", "beam", "mine.toml").err
    assert cli("example", "fan").status == cli("shaft", "fan.toml").status == 0
    assert "fan-job.toml exists" in cli("example", "fan", "other.toml").err
    assert sorted(p.name for p in tmp_path.iterdir()) == ["fan-job.toml", "fan.toml", "mine.toml"]
    assert "The kinds are" in cli("example", "../README").err
