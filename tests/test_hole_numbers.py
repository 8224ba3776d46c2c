"""A plane's holes may be numbered from 0, wherever a hole's number is typed or shown."""

import pytest
from msgspec.structs import replace
from pytest import approx
from textual.app import App

from analysis import InputError
from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.quantities import dial_marks, position
from analysis.rotor import Job, Plane, solve
from analysis.rotor.job import terms_of
from analysis.typed_quantity import parse_quantity
from analysis.workshop import Holes, Terms, shown_in
from tests.support import in_event_loop
from tui.widgets.dial import Dial
from tui.widgets.field import Field, number

# The trial weight adds 20@0. The rotor shows 20@240, which the same weight cancels at 60°.
JOB = """format = 1
positions = "holes"

[[plane]]
name = "I"
radius_mm = 90
holes = 12
holes_from = 0

[[run]]
readings = ["20@240"]

[[run]]
weights = [{ plane = "I", mass_g = 6, angle_deg = "hole 0" }]
readings = ["20@300"]
"""
CHANGE = """
[[change]]
after_run = 2
plane = "I"
how = "fixed"
mass_g = "0.2 oz"
angle_deg = "hole 2"  # by the keyway
"""
FOUR = Holes((10, 70, 180, 250), first=0)


@pytest.fixture
def written(tmp_path):
    def write(text=JOB):
        (tmp_path / "job.toml").write_text(text, encoding="utf-8")
        return tmp_path / "job.toml"

    return write


def test_a_job_is_read_and_answered_in_its_own_numbers(cli, written):
    (correction,) = cli("solve", written(), "--json").json["corrections"]
    assert (correction["mass_g"], correction["angle_deg"]) == approx((6, 60))
    assert "6.0 g at hole 2" in cli("solve", written()).out


def test_the_same_job_numbered_from_1_names_the_next_hole(cli, written):
    text = JOB.replace("holes_from = 0\n", "").replace("hole 0", "hole 1")
    assert "6.0 g at hole 3" in cli("solve", written(text)).out


@pytest.mark.parametrize(("first", "angle_deg"), [(0, 60), (1, 30)])
def test_a_change_is_placed_by_its_planes_numbers(written, first, angle_deg):
    text = JOB.replace("holes_from = 0", f"holes_from = {first}").replace("hole 0", "hole 1")
    assert load_job(written(text + CHANGE)).changes[0].angle_deg == angle_deg


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("holes_from = 0\n", "", r"'hole 0'.* from 1 to 12\. .*`holes_from = 0`"),
        ('"hole 0"', '"hole 12"', r"from 0 to 11\.$"),
        ("holes = 12\n", "", "a plane that has `holes`"),
        ("holes_from = 0", "holes_from = 2", "holes_from: 2 is not known. Use one of: 0, 1"),
        ('"hole 0"', "hole 0", 'Write the line as: .*angle_deg = "hole 0"'),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(written, old, new, words):
    with pytest.raises(InputError, match=words):
        load_job(written(JOB.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "angle_deg"),
    [("hole 0", 10), ("hole 3", 250), ("hole 0 − 15°", 355), ("hole 1 + 5°", 75)],
)
def test_a_place_is_shown_as_it_is_typed(text, angle_deg):
    assert parse_quantity(text, "deg", holes_deg=FOUR) == angle_deg
    with shown_in(Terms(positions="holes", holes_deg={"I": FOUR})):
        assert position(angle_deg, "I") == text


def test_each_plane_and_target_has_its_own_numbers():
    plane = Plane(name="I", radius_mm=80, holes=24, holes_from=0)
    planes = (plane, replace(plane, name="II", holes_from=1))
    job = Job(positions="holes", planes=planes, targets=(replace(plane, name="T", holes=4),))
    with shown_in(terms_of(job)):
        assert [position(90, name) for name in ("I", "II", "T")] == ["hole 6", "hole 7", "hole 1"]
        assert dial_marks("I") == {15 * hole: f"#{hole}" for hole in range(0, 24, 2)}
        assert dial_marks("II") == {15 * hole: f"#{hole + 1}" for hole in range(0, 24, 2)}


def test_a_plane_and_a_target_of_one_name_that_count_differently_are_shown_in_degrees():
    plane = Plane(name="I", radius_mm=80, holes=12, holes_from=0)
    job = Job(positions="holes", planes=(plane,), targets=(replace(plane, holes_from=1),))
    with shown_in(terms_of(job)):
        assert position(60, "I") == "60.0°"


def test_the_key_is_named_as_unused_only_in_a_plane_with_no_holes(written):
    job = replace(load_job(written()), positions="degrees")
    bare = replace(job, planes=(replace(job.planes[0], holes=None),))
    named = [
        [w.message.split("`")[1] for w in solve(each).warnings if w.code == "unused-key"]
        for each in (job, bare)
    ]
    assert named == [[], ["holes_from"]]


@pytest.mark.parametrize(
    "keys", [{"holes_from": 1}, {"holes": 8}, {"holes": None}, {"first_hole_deg": 15}]
)
def test_a_save_that_changes_the_holes_moves_no_weight(written, keys):
    file = written(JOB + CHANGE)
    with JobFolder(file) as folder:
        changed = replace(folder.job, planes=(replace(folder.job.planes[0], **keys),))
        folder.save(changed)
    assert load_job(file) == changed
    assert 'mass_g = "0.2 oz"\nangle_deg = 60.0  # by the keyway' in file.read_text("utf-8")


def test_any_other_save_keeps_the_hole_numbers(written):
    file = written(JOB + CHANGE)
    with JobFolder(file) as folder:
        folder.save(replace(folder.job, planes=(replace(folder.job.planes[0], radius_mm=95),)))
    assert file.read_text("utf-8") == (JOB + CHANGE).replace("= 90", "= 95")


@in_event_loop
async def test_a_field_shows_and_takes_the_planes_numbers(written):
    async with App().run_test() as controller:
        field = Field("At", number, 60, id="at", unit="deg", plane="I")
        await controller.app.mount(field)
        field.show_in(terms_of(load_job(written())))
        assert field.input.value == "hole 2"
        field.input.value = "hole 0"
        assert (field.check(), field.value) == (True, 0)
        field.input.value = "hole 12"
        assert not field.check()


@in_event_loop
async def test_the_angle_scale_on_the_screen_begins_with_hole_0(written):
    job = load_job(written())
    with shown_in(terms_of(job)):
        app, dial = App(), Dial(job.angles, solve(job).corrections[0])
    async with app.run_test(size=(70, 30)) as controller:
        await app.mount(dial)
        await controller.pause()
        rows = [dial.render_line(row).text for row in range(dial.size.height)]
    labels = [word for row in rows for word in row.split() if word.startswith("#")]
    assert (labels[0], set(labels)) == ("#0", {f"#{hole}" for hole in range(12)})
