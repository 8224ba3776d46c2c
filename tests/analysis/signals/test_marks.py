"""A second mark on the rotor, and a phase that will not stay."""

import numpy as np
import pytest
from pytest import approx

from analysis.files import read_recording
from analysis.signals.measure import measure
from analysis.signals.quality import Mounting, RecordedRun
from analysis.vectors import degrees_apart
from tests.analysis.signals.waves import NOISE, TIME, TURNS, WAVE
from tests.models.logs import LAG_DEG, RPM, assert_steady, edges_of, recording, warned, write_csv
from tests.support import codes


def mark(at, width, share=1.0, seed=0):
    """It is seen in that share of the turns."""
    seen = np.random.default_rng(seed).random(200) < share
    return ((TURNS - at) % 1 < width) & seen[np.floor(TURNS - at).astype(int)]


TAPE = mark(0, 0.06)


@pytest.mark.parametrize("at", [0.1, 0.33, 0.5, 0.68, 0.9])
@pytest.mark.parametrize(("width", "share"), [(0.02, 1), (0.02, 0.5), (0.06, 0.5), (0.06, 0.25)])
def test_the_tape_is_told_from_a_nut_by_width_or_by_steadiness(look, at, width, share):
    assert_steady(look(WAVE, TAPE | mark(at, width, share)), ["tach-glitch"])


def test_a_nut_in_every_second_turn_does_not_halve_the_speed(look):
    assert_steady(look(WAVE, TAPE | (mark(0.4, 0.06) & (TURNS // 1 % 2 == 0))), ["tach-glitch"])


def test_two_nuts(look):
    assert_steady(look(WAVE, TAPE | mark(0.3, 0.02) | mark(0.7, 0.02)), ["tach-glitch"])


@pytest.mark.parametrize("at", [0.3, 0.7])
def test_two_marks_that_are_alike_give_no_phase(look, at):
    result = look(WAVE, TAPE | mark(at, 0.06))
    assert (result["rpm"], result["channels"][0]["amplitude"]) == approx((RPM, 0.5), rel=0.01)
    assert (result["channels"][0]["phase_deg"], "reference-doubtful" in warned(result)) == (
        None,
        True,
    )


@pytest.fixture
def phases(tmp_path):
    def of(*tachs, **mounting):
        files = [write_csv(tmp_path / f"{n}.csv", TIME, WAVE, tach) for n, tach in enumerate(tachs)]
        measured = measure(
            [RecordedRun("Run", read_recording(f)) for f in files], Mounting(**mounting)
        )
        return [row[0].phase_deg and round(row[0].phase_deg / 5) * 5 for row in measured.readings]

    return of


def test_the_reference_must_be_the_same_mark_in_all_runs_of_a_job(phases):
    twins = TAPE | mark(0.7, 0.06)
    assert phases(TAPE | mark(0.7, 0.02), TAPE) == [70, 70]
    assert phases(twins, TAPE) == [None, 70]
    # The tape has come off, and only the nut is left.
    assert phases(TAPE, mark(0.7, 0.02)) == [None, None]
    # Both count from the mark after the longer space, which a profile need not have done.
    assert phases(twins, twins) == [180, 180]
    assert phases(twins, twins, profiled=True) == [None, None]


def test_a_stands_bare_edges_are_judged_too():
    own, twin = edges_of(TIME, TURNS), edges_of(TIME, TURNS - 0.6)
    runs = [
        recording(TIME, WAVE, edges)
        for edges in (np.sort([*own, *twin]), np.sort([*own, *twin[::3]]))
    ]
    measured = measure([RecordedRun("Run", run) for run in runs])
    assert measured.readings[0][0].phase_deg is None
    assert degrees_apart(measured.readings[1][0].phase_deg, LAG_DEG) < 1
    assert "reference-doubtful" in codes(measured)


def test_a_stated_speed_checks_the_tachometer(look):
    assert_steady(look(WAVE, TAPE, "--rpm", 1500))
    assert "speed-doubtful" in warned(look(0 * WAVE + NOISE, TAPE | mark(0.5, 0.06), "--rpm", 1500))


@pytest.mark.parametrize(
    ("swing_deg", "hz", "said"),
    [(30, 0.5, True), (15, 0.2, True), (30, 2.1, True), (4, 0.5, False)],
)
def test_a_phase_that_wanders_is_named(look, swing_deg, hz, said):
    wave = np.cos(2 * np.pi * TURNS - np.radians(swing_deg) * np.sin(2 * np.pi * hz * TIME))
    assert warned(look(wave + 0.05 * NOISE, TAPE)) == ["unsteady-phase"] * said


@pytest.mark.parametrize("size", [0, 0.1, 0.4])
def test_noise_is_no_wander(look, size):
    assert "unsteady-phase" not in warned(look(size * WAVE + NOISE, TAPE))
