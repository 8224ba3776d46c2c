"""Logs whose strongest line is not the speed, or whose speed is not one speed."""

import numpy as np
import pytest
from pytest import approx

from analysis.files import read_recording
from analysis.signals import inspect_recording
from analysis.signals.inspection.inspect import survey
from analysis.signals.speed.folding import folded, unfolded
from analysis.signals.speed.hum import hum_at
from tests.analysis.signals.test_no_tachometer import hinted, machine
from tests.campaigns import speeds
from tests.support import ROOT, codes

LOGS = ROOT / "tests/fixtures/workshop/logs"


@pytest.mark.parametrize(
    ("words", "rpm", "amplitude", "says"),
    [
        ("folded-hum.csv --rate 200", 186, 0.002, "hum of 120 Hz, folded"),
        ("folded-coast.csv --rate 200", None, None, "a speed over 6000 rpm looks like a lower one"),
        ("folded-coast.csv --rate 200 --rpm 7740", 7740, None, "too few for that speed"),
        ("phone-100hz.csv --rpm 3600", 3580, 2.0, "too few for that speed"),
        ("phone-100hz.csv", None, None, "could be 3580 rpm"),
        ("rotor-at-3000.csv", 2998, 1.0, "may be mains hum"),
        ("on-off-thrice.csv --rate 800", 2000, 20, "it holds 3 runs"),
    ],
)
def test_each_log_gives_its_speed_or_names_the_rival(cli, words, rpm, amplitude, says):
    name, *flags = words.split()
    result = cli("inspect", LOGS / name, *flags, "--json").json
    assert says in " ".join(warning["message"] for warning in result["warnings"])
    assert (result["motion"], result["resonances"]) == ("steady", [])
    assert rpm is None or result["rpm"] == approx(rpm, rel=0.005)
    assert amplitude is None or result["channels"][0]["amplitude"] == approx(amplitude, rel=0.04)


def test_a_loggers_pauses_make_no_resonance():
    result = inspect_recording(read_recording(LOGS / "paused-coast.csv", rate_hz=200))
    assert (result.motion, result.resonances) == ("sweep", [])


def test_a_wheel_that_slows_in_a_few_turns_is_a_sweep():
    found = survey(read_recording(LOGS / "slowing-wheel.csv"))
    result, sizes = found.result, np.abs(found.curves[0].vectors)
    assert (result.min_rpm, result.max_rpm) == approx((100, 150), rel=0.02)
    # The curve's ends lie a turn inside the record's.
    assert (sizes[0], sizes[-1]) == approx((312, 139), rel=0.12)
    assert codes(result) == ["unsteady-speed"]


def test_folding_and_hum_by_hand():
    assert [folded(hz, 200) for hz in (80, 120, 230, 350)] == [80, 80, 30, 50]
    assert [unfolded(30, 200, near_hz) for near_hz in (25, 160, 240)] == [30, 170, 230]
    assert [hum_at(hz, 128) for hz in (28, 8, 22, 52, 33)] == [100, 120, 150, 180, None]


def test_a_faint_line_under_the_blades_is_the_speed_and_the_blades_are_named():
    made = machine(np.full(8000, 17.3), [0.05, 0, 0, 0, 0, 0, 1])
    result = inspect_recording(made)
    assert (result.rpm, "could be 7266 rpm" in result.warnings[0].message) == (
        approx(1038, abs=1),
        True,
    )
    assert "speed-doubtful" not in codes(inspect_recording(hinted(made, 1000)))


def test_a_rough_speed_rules_out_the_folded_rival():
    made = machine(np.full(1000, 23.0), [1], rate_hz=100)
    assert [codes(inspect_recording(each)) for each in (made, hinted(made, 1400))] == [
        ["speed-doubtful"],
        [],
    ]


@pytest.mark.slow
@pytest.mark.statistical
@pytest.mark.parametrize("seed", [*range(10), 84, 237, 389, 419, 50039, 50389])
def test_no_random_log_has_a_wrong_speed_without_a_doubt(seed):
    kind, right, doubted = speeds.case(seed)
    assert (right, doubted) == (True, False) if kind in speeds.PLAIN else right or doubted
