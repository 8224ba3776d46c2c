"""Typed jobs with their features mixed at random, whose instructions are carried out literally."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.campaigns.literal_reader import read_now
from tests.campaigns.mixed_checks import campaign
from tests.campaigns.mixed_jobs import Case
from tests.support import polar
from tui.cli.output import print_json

STEEL = {"drill_direction": "axial", "density_kg_m3": 7850}
# A hole of 10 mm that is 20 mm deep to the tip is a cylinder, less two thirds of its point.
HOLE_G = 7.85e-3 * math.pi * 5**2 * (20 - 2 / 3 * 5 / math.tan(math.radians(59)))


@pytest.mark.slow
@pytest.mark.statistical
def test_mixed_jobs_are_answered_truly_and_alike_in_every_output():
    counts, faults = campaign(200, seed=1, reports_every=200)
    assert faults == []
    assert counts["outside"] <= 0.05 * counts["answers"]
    seen = [
        "pass",
        "fail",
        "now-add",
        "now-remove",
        "now-drill",
        "now-slide",
        "now-set",
        "now-with-a-rest",
    ]
    assert [name for name in seen if counts[name] < 10] == []


def test_about_half_of_the_rotors_with_one_sensor_for_two_bearings_are_discs():
    cases = (Case(1, number) for number in range(600))
    rotors = [c.tables["rotor"] for c in cases if c.count == c.sensors == 1 and "rotor" in c.tables]
    assert 0.35 < sum("disc" in rotor for rotor in rotors) / len(rotors) < 0.65


@pytest.mark.parametrize(
    ("text", "off", "loads", "rest"),
    [
        ("add 2 × 5 g at hole 2; the weights of run 4 stay on", None, [1000j], 0),
        ("set the 20 g weight at 3:00, radius 40 mm", None, [800j], 0),
        ("slide 15 g to 60° and 15 g to 300°", None, [1500], 0),
        (
            "take the trial weights off, then add 3 g at 0°; 2 g at 270° must still be added by other means",
            "the trial weights",
            [300],
            -200j,
        ),
        (
            "take the weights of run 3 off, then remove 11 g at 0°: "
            "drill 2 holes of ⌀10 mm at 60° and 300°, 20 mm deep to the tip",
            "the weights of run 3",
            [-1100, -100 * HOLE_G],
            0,
        ),
        ("make a trial run with only 5 g at 0°", None, [], 0),
    ],
)
def test_the_reader_does_what_each_kind_of_sentence_says(text, off, loads, rest):
    now = read_now(text, 100, [0, 90, 180, 270], STEEL)
    assert now.off == off
    assert [load for load, _ in now.loads] == approx(loads, rel=1e-4)
    assert now.rest[0] == approx(rest)


@pytest.mark.parametrize("fitting", ["sliding_g = [15, 15]", "slot_g = [20]\nslot_mm = [20, 150]"])
def test_a_trial_weight_that_does_not_slide_is_taken_off_before_the_others_are_set(
    cli, tmp_path, fitting
):
    """The rotor has 2000 g·mm at 100°, and the trial weight of 7 g is none of those that slide."""
    path = tmp_path / "job.toml"
    path.write_text(
        f'format = 1\n[fitting]\n{fitting}\n[[plane]]\nname = "I"\nradius_mm = 100\n'
        '[[run]]\nreadings = ["8.000@100.0"]\n'
        '[[run]]\nweights = [{ plane = "I", mass_g = 7, angle_deg = 100 }]\nreadings = ["10.80@100.0"]\n'
    )
    now = read_now(cli("solve", path, "--json").json["instructions"][0]["text"], 100, None, {})
    before_gmm = polar(2000 if now.off else 2700, 100)
    assert abs(before_gmm + now.loads[0][0]) < 100


def test_a_figure_that_comes_from_an_array_is_printed_as_json(capsys):
    print_json({"mass_g": np.float64(2.5)})
    assert capsys.readouterr().out == '{"mass_g": 2.5}\n'
