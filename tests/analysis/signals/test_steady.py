"""Vibration at steady speed."""

import numpy as np
import pytest

from analysis import InputError
from analysis.signals import inspect_recording
from analysis.signals.measure import measure
from analysis.signals.quality import Mounting, RecordedRun
from tests.analysis.signals.waves import NOISE, TACH, TIME, TURNS, WAVE
from tests.models.logs import (
    RPM,
    assert_steady,
    edges_of,
    recording,
    steady,
    sweep,
    warned,
    write_csv,
)
from tests.support import codes

EDGES = edges_of(TIME, TURNS)


def test_harmonics_and_overall_level():
    second = 0.2 * np.cos(4 * np.pi * TURNS - np.radians(200))
    (channel,) = inspect_recording(recording(TIME, WAVE + second + 9, EDGES)).channels
    assert (channel.harmonics[0].amplitude, channel.harmonics[0].phase_deg) == pytest.approx(
        (0.2, 200), rel=0.005
    )
    assert channel.harmonics[1].amplitude < 0.001
    assert channel.overall_rms == pytest.approx(np.hypot(0.5, 0.2) / np.sqrt(2), rel=0.005)


def test_the_scatter_is_that_of_the_noise():
    noises = np.random.default_rng(1).normal(0, 0.3, (30, len(TIME)))
    sigmas = [
        inspect_recording(recording(TIME, WAVE + n, EDGES)).channels[0].amplitude_sigma
        for n in noises
    ]
    assert np.sqrt(np.mean(np.square(sigmas))) == pytest.approx(
        0.3 * np.sqrt(2 / len(TIME)), rel=0.12
    )


def test_spikes_are_left_out_with_a_warning(look):
    assert_steady(look(WAVE + 300 * (NOISE > 2.4), TACH), ["spikes"])


def test_a_wandering_speed_is_said():
    time_s, wave, turns = sweep(np.linspace(23, 25, 4000))
    assert codes(inspect_recording(recording(time_s, wave, edges_of(time_s, turns)))) == [
        "unsteady-speed"
    ]


@pytest.mark.parametrize(
    ("flags", "scale", "lag_deg"),
    [
        (("--to", "um", "--amplitude", "peak-to-peak"), 2000, 70),
        (("--to", "mm/s", "--amplitude", "rms"), RPM * np.pi / 30 / np.sqrt(2), 340),
        (("--to", "g"), (RPM * np.pi / 30) ** 2 / 9806.65, 250),
        (("--scale", "2", "--unit", "m/s²", "--to", "mm/s"), 2000 / (RPM * np.pi / 30), 160),
    ],
)
def test_conversions(look, flags, scale, lag_deg):
    assert_steady(look(WAVE, TACH, *flags), scale=scale, lag_deg=lag_deg)


def test_slow_roll(look, tmp_path):
    runout = 0.3 * np.cos(2 * np.pi * TURNS - np.radians(200))
    slow = write_csv(tmp_path / "slow.csv", *steady(8, rpm=207, amplitude=0.3, lag_deg=200))
    assert_steady(look(WAVE + runout, TACH, "--slow-roll", "0,3 @ 200°"))
    assert_steady(look(WAVE + runout, TACH, "--slow-roll", slow))
    time_s, wave, turns = sweep(np.linspace(14, 0.5, 30_000))
    wave += 5 * np.cos(2 * np.pi * turns - 1)
    (peak,) = look(wave, turns % 1 < 0.2, "--slow-roll", "180rpm", time_s=time_s)["resonances"]
    assert peak["amplitude"] == pytest.approx(1 / (2 * 0.04), rel=0.01)


def test_speed_from_the_vibration(look):
    result = look(WAVE + 0.7 * np.cos(4 * np.pi * TURNS), None)
    assert (result["rpm"], result["channels"][0]["amplitude"]) == pytest.approx(
        (RPM, 0.5), rel=0.003
    )
    assert (warned(result), result["channels"][0]["phase_deg"]) == (["not-unbalance"], None)
    two_machines = WAVE + 0.6 * np.sin(2 * np.pi * 37 * TIME)
    assert warned(look(two_machines, None)) == ["speed-doubtful"]
    hinted = look(two_machines, None, "--rpm", 1500)
    assert (hinted["rpm"], warned(hinted)) == (pytest.approx(RPM, rel=0.003), ["not-unbalance"])


def untimed(amplitude, rpm=RPM, quiet=False, hum=0.0):
    time_s, wave, _ = steady(4, amplitude=amplitude, rpm=rpm)
    return RecordedRun("Run", recording(time_s, wave + hum * np.sin(100 * np.pi * time_s)), quiet)


def coast(gain, tach=False, hum=0.0, quiet=False):
    time_s, wave, turns = sweep(np.linspace(16, 5, 12_000), modes=[(10, 0.04, gain)])
    wave += 0.01 * NOISE[:12_000] + hum * np.sin(100 * np.pi * time_s)
    return RecordedRun(
        "Coast", recording(time_s, wave, edges_of(time_s, turns) if tach else None), quiet
    )


def test_steady_runs_with_no_tachometer_give_amplitudes():
    measured = measure([untimed(a, hum=0.1) for a in (0.3, 0.5, 0)] + [untimed(0, quiet=True)])
    assert (measured.estimator, measured.warnings) == ("steady", [])
    assert [r.amplitude for (r,) in measured.readings] == pytest.approx([0.3, 0.5, 0, 0], abs=0.003)
    assert {r.phase_deg for (r,) in measured.readings} == {None}
    for other_rpm in (1500, 2500):
        assert codes(measure([untimed(0.3), untimed(0.5, other_rpm)])) == ["speed-mismatch"]


def test_quiet_runs_do_not_make_a_coast_down_steady():
    records = [coast(0.1, hum=0.3), coast(0, hum=0.3), coast(0, hum=0.3, quiet=True)]
    assert measure(records, Mounting(peak_only=True)).estimator == "peak"


@pytest.mark.parametrize("tach", [True, False])
def test_steady_runs_and_coast_downs_do_not_mix(tach):
    first = RecordedRun("Run 1", recording(TIME, WAVE, EDGES if tach else None))
    with pytest.raises(InputError, match="Run 1 was made at steady speed, but in Coast"):
        measure([first, coast(0.1, tach)])
