import shlex
import shutil

import pytest
from pytest import approx

from tests.support import FIXTURES, ROOT
from tui.text.element_help import EXAMPLES

STORED = FIXTURES / "shaft-1"
SHAFTS = ROOT / "examples" / "shaft"


def test_a_lone_torque_is_carried_with_a_warning(cli):
    result = cli("shaft", STORED / "one-load.toml", "--json").json
    reactions = [(r["at_mm"], r["force_x_n"], r["force_y_n"]) for r in result["reactions"]]
    assert reactions == [(0, -129, 1125), (160, -43, 375)]
    assert result["critical_at_mm"] == 40
    assert result["equivalent_moment_nm"] == approx((5.16**2 + 45**2 + 150**2) ** 0.5)
    assert result["min_diameter_mm"] == approx(27.12, abs=0.005)
    assert [warning["code"] for warning in result["warnings"]] == ["lone-torque"]


@pytest.mark.parametrize("name", ["rod", "torsion", "beam", "i-beam", "gear-shaft", "fan"])
def test_examples_hold(cli, name):
    out = cli("shaft", SHAFTS / f"{name}.toml").out
    assert ("It holds" in out, "without fatigue" in out, "Warning" in out) == (True, True, False)


def test_plot(cli, tmp_path):
    assert cli("shaft", STORED / "fan.toml", "--plot", tmp_path / "fan.svg").status == 0
    assert "after correction" in (tmp_path / "fan.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("gear-shaft", '"unknown"', "-120", "not in equilibrium: the torque_nm leave 30.00 N·m"),
        ("gear-shaft", "torque_nm = 150", 'torque_nm = "unknown"', "gear 1 and gear 2: only one"),
        ("gear-shaft", "torque_nm = 150", "power_kw = 5", "gear 1: power_kw needs speed_rpm"),
        ("gear-shaft", "at_mm = 115", "at_mm = 170", "gear 2: at_mm = 170 lies beyond the shaft"),
        ("gear-shaft", "[0, 160]", "[80, 80]", "supports_mm has both supports at one place"),
        ("gear-shaft", "[0, 160]", "[0, 80, 160]", "supports_mm must hold two places"),
        ("gear-shaft", "[0, 160]", "[0, nan]", "supports_mm must be a finite"),
        ("gear-shaft", "allowable_stress_mpa = 80", "", "Nothing sets the size"),
        ("gear-shaft", 'apex = "right"', "", "gear 1: a bevel gear needs apex"),
        ("i-beam", "supports_mm = [0, 3000]", "", "not in equilibrium: the force_x_n and"),
        ("i-beam", "web_mm = 5.6", "web_mm = 200", "web_mm under width_mm"),
        ("i-beam", "to_mm = 3000", "to_mm = 900", "load 2: to_mm must be greater"),
        ("fan", "diameter_mm = 40", "diameter_mm = 40\ninner_mm = 40", "section 2: inner_mm must"),
        ("fan", "to_mm = 520", "to_mm = 90", "section 2: to_mm must lie beyond"),
        ("fan", "II = 400", "B = 400", "planes_mm must place the job's planes: I, II"),
        ("fan", "fan-job.toml", "lost.toml", "lost.toml: there is no such file"),
    ],
)
def test_bad_shafts(cli, tmp_path, name, old, new, message):
    path = shutil.copytree(STORED, tmp_path / "shafts") / f"{name}.toml"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    outcome = cli("shaft", path, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("kind", EXAMPLES)
def test_the_example_in_each_help_runs(cli, kind):
    example = cli("element", kind, "--help").out.split("Example:")[1].split("Options:")[0]
    _, *arguments = shlex.split(example.replace("\\\n", ""))
    figures = cli(*arguments, "--json").json
    assert figures.pop("warnings") == []
    assert len(cli(*arguments).out.splitlines()) >= len(figures) > 0


@pytest.mark.parametrize(
    ("kind", "extra", "message"),
    [
        ("planetary", "--efficiency 97", "--efficiency must lie between 0 and 1"),
        ("planetary", "--ratio 4", "Give one of"),
        ("thrust", "--inner-radius-mm 100", "--inner-radius-mm must be under --outer-radius-mm"),
        ("brake", "--pad sector", "needs --pad-angle-deg"),
        ("train", "--layout 0.9*1.2", "efficiency must lie between 0 and 1"),
        ("train", "--layout '60% 0.9 + 30% 0.8'", "add up to 90%"),
        ("train", "--layout '0.9 * (0.8'", "not closed"),
        ("train", "--layout '0.9 0.8'", "out of place"),
        ("screw", "--lead-mm 9000", "jams"),
        ("gears", "--teeth 20", "like 20:60"),
        ("gears", "--teeth 20:30", "--module-mm"),
        ("cam", "--offset-mm 40", "--offset-mm must be under"),
        ("slide", "--friction -1", "--friction must be zero or more"),
        ("pin", "--linkage a.toml", "one of --load-n and --linkage"),
    ],
)
def test_bad_elements(cli, kind, extra, message):
    outcome = cli("element", kind, *shlex.split(f"{EXAMPLES[kind]} {extra}"))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_linkage_sizes_its_pins(cli):
    linkage = STORED.with_name("linkage-1") / "slider-crank.toml"
    flags = ("--width-mm", 20, "--allowable-shear-mpa", 60, "--allowable-pressure-mpa", 10)
    pins = cli("element", "pin", "--linkage", linkage, *flags, "--json").json["pins"]
    peaks_n = cli("linkage", linkage, "--json").json["after"]["peak_reactions_n"]
    del peaks_n["frame-slider"]
    assert {pin["joint"]: 200 * pin["min_diameter_mm"] for pin in pins} == approx(peaks_n)
    assert "Pin crank-rod" in cli("element", "pin", "--linkage", linkage, *flags).out
