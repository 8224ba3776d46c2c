"""Resonances in run-ups and coast-downs."""

import numpy as np
import pytest

from analysis.signals import inspect_recording
from analysis.vectors import degrees_apart
from tests.analysis.signals.waves import NOISE, TIME
from tests.models.logs import (
    edges_of,
    recording,
    sweep,
)
from tests.support import codes


def test_each_resonance_is_found_both_ways():
    speed_hz = np.interp(np.arange(60_000), [0, 30_000, 60_000], [3, 30, 3])
    time_s, wave, turns = sweep(speed_hz, modes=[(10, 0.03, 1), (22, 0.02, 0.5)])
    wave += np.random.default_rng(1).normal(0, 0.3, len(wave))
    wave[15_000] = 900
    result = inspect_recording(recording(time_s, wave, edges_of(time_s, turns)))
    assert [r.direction for r in result.resonances] == ["up", "up", "down", "down"]
    assert [r.rpm for r in result.resonances] == pytest.approx([600, 1320, 1320, 600], rel=0.01)
    # At resonance a mode swings by its gain over twice its damping, a quarter turn late.
    assert result.resonances[0].amplitude == pytest.approx(1 / 0.06, rel=0.03)
    assert degrees_apart(result.resonances[0].phase_deg, 90) < 12
    assert not result.warnings


def test_two_marks_are_noticed_in_a_sweep():
    time_s, wave, turns = sweep(np.linspace(16, 5, 24_000))
    result = inspect_recording(recording(time_s, wave, edges_of(time_s, 2 * turns)))
    assert codes(result) == ["several-marks"]


def test_a_resonance_with_no_tachometer():
    time_s, wave, _ = sweep(np.linspace(16, 5, 24_000))
    (peak,) = inspect_recording(
        recording(time_s, wave + 0.5 * np.sin(100 * np.pi * time_s))
    ).resonances
    assert (peak.rpm, peak.amplitude) == pytest.approx((600, 1 / 0.08), rel=0.03)
    assert (peak.direction, peak.phase_deg) == ("down", None)


def test_noise_has_no_resonance_and_no_speed():
    time_s, _, turns = sweep(np.linspace(30, 5, len(NOISE)))
    assert not inspect_recording(recording(time_s, NOISE, edges_of(time_s, turns))).resonances
    result = inspect_recording(recording(TIME, NOISE))
    assert (result.rpm, codes(result)) == (None, ["speed-doubtful"])
