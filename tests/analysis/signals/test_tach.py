"""From a tachometer's samples to phase."""

import numpy as np
import pytest

from analysis.signals.quality import faults
from analysis.signals.tach.shaft_angle import track_shaft
from tests.analysis.signals.waves import NOISE, TACH, TIME, TURNS, WAVE
from tests.models.logs import (
    RPM,
    assert_steady,
    edges_of,
    recording,
    warned,
)

# A pulse with slopes, at half its height on the turn.
SOFT = np.interp((TURNS + 0.5) % 1, [0.47, 0.53, 0.65, 0.71], [0, 1, 1, 0])


def sagging(tach):
    from scipy.signal import lfilter

    return lfilter([1, -1], [1, -0.9], tach) + 0.01 * NOISE


@pytest.mark.parametrize(
    "tach",
    [
        lambda: 1 - TACH,
        lambda: 5 * SOFT + 0.4 * NOISE,
        lambda: -8 - 12 * SOFT + 0.5 * NOISE,
        lambda: SOFT + TIME,
        lambda: SOFT * (1 - TIME / 5) + 0.01 * NOISE,
        lambda: sagging(TACH),
        lambda: TACH + 40 * (np.arange(len(TIME)) == np.flatnonzero(TACH)[1005]),
    ],
    ids=["active low", "noisy", "keyphasor", "drifting", "fading", "sound card", "one spike"],
)
def test_kinds_of_tachometer(look, tach):
    assert_steady(look(WAVE, tach()))


def test_the_edge_can_be_chosen(look):
    assert_steady(look(WAVE, TACH, "--edge", "falling"), lag_deg=70 - 0.2 * 360)


def test_edges_are_interpolated_between_samples(look):
    # Exactly 20 samples a turn, so rounding an edge to a sample would not average out.
    time_s = np.arange(2000) / 500
    angle = 2 * np.pi * 25 * time_s - 0.05
    result = look(np.cos(angle - 1), np.clip(np.sin(angle), -0.8, 0.8), time_s=time_s)
    assert result["channels"][0]["phase_deg"] == pytest.approx(np.degrees(1), abs=0.3)


@pytest.mark.parametrize(
    "tach",
    [
        np.where((TIME * 3) % 1 < 0.004, 1, TACH),
        np.where(np.isin(np.floor(TURNS), [7, 30, 31, 60]), 0, TACH),
        np.where(abs(TIME - 2) < 0.5, 0, TACH),
        np.where(TIME > 2, 0, TACH),
        np.where(abs(TURNS % 1 - 0.3) < 0.02, 1, TACH),
    ],
    ids=["false", "missing", "a second lost", "dies", "shiny nut"],
)
def test_a_faulty_tachometer_is_mended_with_a_warning(look, tach):
    assert_steady(look(WAVE, tach), ["tach-glitch"])


@pytest.mark.parametrize("tach", [NOISE, 0 * TACH], ids=["noise", "dead"])
def test_no_phase_is_made_from_no_pulses(look, tach):
    result = look(WAVE, tach)
    assert (warned(result), result["channels"][0]["phase_deg"]) == (["tach-glitch"], None)
    assert result["rpm"] == pytest.approx(RPM, rel=0.002)


def test_several_marks(look):
    alike = (4 * TURNS) % 1 < 0.3
    assert warned(look(WAVE, alike)) == ["several-marks"]
    result = look(WAVE, alike, "--pulses-per-turn", 4)
    assert (warned(result), result["channels"][0]["phase_deg"]) == (["marks-alike"], None)
    assert (result["rpm"], result["channels"][0]["amplitude"]) == pytest.approx(
        (RPM, 0.5), rel=0.003
    )
    tooth_missing = alike & (TURNS % 1 < 0.7)
    assert_steady(look(WAVE, tooth_missing, "--pulses-per-turn", 3))


@pytest.mark.parametrize("faulty", [0, 0.02, 0.1])
def test_turns_are_counted_right_or_doubted_from_rest_to_rest(faulty):
    right = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        time_s = np.arange(0, 30, 0.002)
        up_s, top_hz = random.uniform(1, 6), random.uniform(12, 40)
        speed_hz = np.interp(
            time_s, [0, up_s, up_s + 2, random.uniform(14, 29)], [0, top_hz, top_hz, 0]
        )
        turns = np.cumsum(speed_hz) * 0.002 + random.uniform(0.01, 1)
        true_s = edges_of(time_s, turns)
        false_s = random.uniform(0, true_s[-1], round(faulty * len(true_s)))
        seen_s = np.unique(np.round([*true_s[random.random(len(true_s)) >= faulty], *false_s], 3))
        shaft = track_shaft(seen_s)
        slip = np.interp(shaft.edges_s, time_s, turns) - shaft.turns
        found = faults(recording(time_s, np.sin(time_s), seen_s), shaft)
        assert [notice.code for notice in found] == ["tach-glitch"] * (faulty > 0)
        right += np.ptp(slip) < 0.5 and len(shaft.turns) > 0.8 * len(true_s)
    assert right >= {0: 60, 0.02: 58, 0.1: 48}[faulty]
