import csv

import pytest
from pytest import approx

from analysis.files.linkage import load_linkage
from analysis.linkage import analyse
from tests.support import FIXTURES, ROOT, in_event_loop, screen_text, until
from tui.app import RotorbalApp
from tui.screens.linkage import LinkageScreen
from tui.widgets.mechanism import Mechanism

STORED = FIXTURES / "linkage-1"
EXAMPLES = ROOT / "examples" / "linkage"


@pytest.fixture
def edited(tmp_path):
    def edit(name, *changes):
        text = (STORED / f"{name}.toml").read_text("utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "linkage.toml").write_text(text, "utf-8")
        return tmp_path / "linkage.toml"

    return edit


def test_json_of_a_stored_four_bar(cli):
    result = cli("linkage", STORED / "four-bar.toml", "--json").json
    at_rocker_kg = 2 * (130 + 20j) / 280
    moments = [1 * 40 + (2 - at_rocker_kg) * 80, 1.5 * 100 + at_rocker_kg * 200]
    assert [(w["link"], w["mass_kg"] * w["radius_mm"]) for w in result["counterweights"]] == [
        ("crank", approx(abs(moments[0]))),
        ("rocker", approx(abs(moments[1]))),
    ]
    for key in ("peak_shaking_moment_nm", "peak_torque_nm"):
        assert result["after"][key] > result["before"][key]
    assert result["warnings"] == []


@pytest.mark.parametrize("path", sorted(EXAMPLES.iterdir()), ids=lambda path: path.stem)
def test_examples_print_and_tabulate(cli, tmp_path, path):
    count = 144 if "720" in path.read_text("utf-8") else 72
    outcome = cli("linkage", path, "--csv", tmp_path / "turn.csv", "--positions", count)
    assert (outcome.status, "Warning" in outcome.out) == (0, False)
    rows = list(csv.DictReader((tmp_path / "turn.csv").read_text().splitlines()))
    there = cli("linkage", path, "--at-deg", 35, "--json").json
    assert (len(rows), rows[7]["crank_deg"]) == (count, "35")
    assert float(rows[7]["after_torque_nm"]) == approx(there["after"]["torque_nm"])
    assert "Crank at 35.0°" in cli("linkage", path, "--at-deg", 35).out


def test_the_opposed_twin_needs_no_counterweight(cli):
    result = cli("linkage", EXAMPLES / "opposed-twin.toml", "--json").json
    assert result["before"]["peak_shaking_force_n"] == approx(0, abs=1e-9)


def test_plot(cli, tmp_path):
    assert cli("linkage", STORED / "slider-crank.toml", "--plot", tmp_path / "a.svg").status == 0
    assert "Hodographs" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize("place", ["offset_mm = 0\n", "[slider]\n"])
def test_offset_stands_at_the_top_or_with_the_slider(cli, edited, place):
    new = "offset_mm = 50\n" if place.startswith("offset") else "[slider]\noffset_mm = 50\n"
    result = cli("linkage", edited("slider-crank", (place, new)), "--json").json
    assert result["least_transmission_deg"] == approx(60)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("four-bar", "ground_mm = 300", "ground_mm = 450", "from 107.4° to 252.6°"),
        ("four-bar", "ground_mm = 300", "ground_mm = 140", "from 331.1° to 28.9°"),
        ("four-bar", "ground_mm = 300", "ground_mm = 900", "at any crank angle"),
        ("four-bar", "ground_mm = 300", "ground_mm = 400", "dead point at 180.0°"),
        ("four-bar", "ground_mm = 300", "", "needs `ground_mm`"),
        ("four-bar", "mass_kg = 2.0", "mass_kg = -2", "coupler: mass_kg must be zero or more"),
        ("four-bar", "mass_kg = 2.0", "mass_kg = nan", "coupler: mass_kg must be a finite"),
        ("four-bar", "counterweight_radius_mm = 100", "", "rocker needs a counterweight"),
        ("four-bar", "radius_mm = 100", "radius_mm = 0", "must be greater than zero"),
        ("four-bar", "[130, 20]", "[130]", "centre_mm"),
        ("slider-crank", '"least-peak"', "66", "share must lie between 0 and 1"),
        ("slider-crank", "length_mm = 200", "length_mm = 50", "at 90.0° and at 270.0°"),
        ("slider-crank", "[0, 0.12, 0.6]", "[0, 0.6]", "load 2: pressure_mpa has 2 values"),
        ("shaper", "[0, -350]", "[-84.8, -84.9055946]", "dead point"),
        ("shaper", 'on = "lever"', 'on = "ram"', "a link of an earlier group"),
        ("shaper", '["rod", "ram"]', '["rod", "lever"]', "no free link 'lever'"),
        ("shaper", "frame-crank", "frame-ram", "no pin 'frame-ram'"),
        ("shaper", "efficiency = 0.9", "efficiency = 90", "between 0 and 1"),
    ],
)
def test_bad_input(cli, edited, name, old, new, message):
    outcome = cli("linkage", edited(name, (old, new)), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert "linkage.toml" in outcome.err


def test_a_linkage_with_no_place_for_a_counterweight_is_still_analysed(cli, edited):
    path = edited("four-bar", *((f"counterweight_radius_mm = {r}", "") for r in (60, 100)))
    result = cli("linkage", path, "--json").json
    assert [warning["code"] for warning in result["warnings"]] == ["no-counterweight"]
    assert result["before"] == result["after"]


@pytest.mark.slow
@in_event_loop
async def test_the_screen_follows_what_is_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = RotorbalApp()
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("m")
        await until(lambda: isinstance(app.screen, LinkageScreen) and "2.104" in screen_text(app))
        await pilot.press("down", "9", "0", "0")
        await until(lambda: "cannot be assembled" in screen_text(app))
        assert "2.104" not in screen_text(app)
        await pilot.press("f2", "down", "down", "1", "f3")
        # (2 × 20 + (1.2 + 1.5) × 50) / 60
        await until(lambda: "crank: 2.917 kg" in screen_text(app))
        await pilot.press("ctrl+s")
    assert analyse(load_linkage("slider-crank-1.toml")).added_mass_kg == approx(175 / 60)


@pytest.mark.parametrize("share", ["2/3", "66.667%", "0,66667"])
def test_a_share_is_typed_as_people_say_it(cli, edited, share):
    path = edited("slider-crank", ('"least-peak"', f'"{share}"'))
    for given in ((path,), (STORED / "slider-crank.toml", "--share", share)):
        assert cli("linkage", *given, "--json").json["share"] == approx(2 / 3, abs=1e-5)


@pytest.mark.slow
@in_event_loop
async def test_the_screen_turns_what_it_opens_and_keeps_what_it_has_no_field_for(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for path in (STORED / "slider-crank.toml", EXAMPLES / "inline-three.toml"):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    app = RotorbalApp()

    def drawing():
        return "".join(
            w.render_line(y).text for w in app.screen.query(Mechanism) for y in range(24)
        )

    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("m")
        await until(lambda: "●" in drawing() and "2.104" in screen_text(app))
        await pilot.press("ctrl+o", "enter")
        await until(lambda: "axial 164 mm" in screen_text(app))
        first = drawing()
        await until(lambda: drawing() != first)
        await pilot.press("ctrl+o", "down", "enter")
        await until(lambda: "Slider-crank" in screen_text(app))
        await pilot.press("down", "down", *"50%")
        await until(lambda: "share 0.500" in screen_text(app))
        await pilot.press("ctrl+s")
    saved, opened = load_linkage("slider-crank-1.toml"), load_linkage("slider-crank.toml")
    assert (saved.share, saved.loads, saved.friction) == (0.5, opened.loads, opened.friction)
