"""A run's sensor and tachometer must each bear the other out."""

import numpy as np
import pytest

from analysis.rotor import solve
from analysis.signals.inspection.inspect import inspect_recording
from analysis.signals.recording import Channel, Recording
from analysis.signals.tach.edges import find_pulses
from tests.models.frames import draw_cases

HZ = 24.55
TIME_S = np.arange(20_000) / 5000


def vibration(size=3.0, noise=0.05):
    rotor = size * np.cos(2 * np.pi * HZ * TIME_S - 1)
    return rotor + np.random.default_rng(1).normal(0, noise, len(TIME_S))


def codes(values, pulse_hz=HZ):
    recording = Recording(
        time_s=TIME_S,
        channels=(Channel(name="bearing", values=values),),
        edges_s=np.arange(0, TIME_S[-1], 1 / pulse_hz),
    )
    return [warning.code for warning in inspect_recording(recording).warnings]


@pytest.mark.parametrize(("start_s", "end_s"), [(1, 4), (2, 2.4), (0, 0.5), (0.2, 4)])
@pytest.mark.parametrize("stuck", [True, False])
def test_a_sensor_that_sticks_or_comes_loose_is_named(start_s, end_s, stuck):
    values = vibration()
    rows = slice(*np.searchsorted(TIME_S, [start_s, end_s]))
    values[rows] = values[rows.start] if stuck else vibration(size=0)[rows]
    assert "dropout" in codes(values)


def test_the_hum_of_an_open_lead_hides_no_silence():
    values = np.where(TIME_S < 0.5, vibration(), np.sin(2 * np.pi * 50 * TIME_S))
    assert "dropout" in codes(values)


@pytest.mark.parametrize("apart_hz", [0.3, 0.7, 2])
def test_a_beat_with_another_machine_is_no_silence(apart_hz):
    assert "dropout" not in codes(vibration() + 3 * np.cos(2 * np.pi * (HZ + apart_hz) * TIME_S))


def test_a_job_names_the_coast_down_whose_sensor_fell_silent():
    job, recordings = draw_cases(1, 7)[0].job(tach=True)
    assert solve(job, recordings).warnings == []
    name, recording = list(recordings.items())[1]
    values = recording.channels[0].values
    values[np.abs(values - values.mean()).argmax() :] = values.mean()
    warnings = solve(job, recordings | {name: recording}).warnings
    assert [each.figures["run"] for each in warnings if each.code == "dropout"] == [2]


def test_a_sound_run_a_balanced_one_and_a_coarse_converter_get_no_warning():
    flicker = np.where(TIME_S < 2, np.round(vibration(size=0.6)), 0.0)
    assert codes(vibration()) == codes(vibration(size=0)) == []
    assert "dropout" not in codes(flicker)


@pytest.mark.parametrize("pulse_hz", [HZ * 600 / 4096, HZ / 6.4, 5.0, 50.0, HZ / 2])
def test_pulses_at_whose_rate_nothing_vibrates_are_doubted(pulse_hz):
    assert codes(vibration(), pulse_hz) == ["speed-doubtful"]


@pytest.mark.parametrize("noise", [0.01, 0.02, 0.04])
def test_a_noisy_sine_is_timed_where_it_crosses_its_middle(noise):
    wave = np.sin(2 * np.pi * 10 * TIME_S) + np.random.default_rng(2).normal(0, noise, len(TIME_S))
    turns = 10 * find_pulses(TIME_S, wave, "rising").edges_s
    assert 360 * np.mean(turns - np.round(turns)) == pytest.approx(0, abs=1.5)


@pytest.mark.parametrize(("start_s", "end_s"), [(0, 0.7), (3.4, 4), (1.5, 2.3)])
def test_a_short_run_in_a_long_log_is_read_at_its_own_level(start_s, end_s):
    values = np.where((start_s <= TIME_S) & (end_s > TIME_S), vibration(), vibration(size=0))
    found = inspect_recording(
        Recording(time_s=TIME_S, channels=(Channel(name="a", values=values),))
    )
    assert (found.rpm, found.channels[0].amplitude) == pytest.approx((60 * HZ, 3), rel=0.03)
