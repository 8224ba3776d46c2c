"""The speed from the vibration alone: in sweeps, in parts of a record, and where a harmonic tempts."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.files import read_recording, write_recording
from analysis.signals import inspect_recording
from analysis.signals.inspection.bode import BodeCurve
from analysis.signals.inspection.inspect import survey
from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun
from analysis.signals.recording import NOMINAL_RPM
from tests.campaigns import run_ups
from tests.models.logs import edges_of, recording, sweep
from tests.support import codes


def machine(speed_hz, sizes, rate_hz=1000, noise=0.02, level=1.0):
    time_s, turns = np.arange(len(speed_hz)) / rate_hz, np.cumsum(speed_hz) / rate_hz
    wave = sum(size * np.cos(2 * np.pi * k * turns + k) for k, size in enumerate(sizes, 1))
    wave = wave * level + np.random.default_rng(3).normal(0, noise, len(time_s))
    return recording(time_s, wave, unit="", kind="unknown")


def hinted(made, rpm):
    return replace(made, parameters={NOMINAL_RPM: rpm})


@pytest.mark.slow
@pytest.mark.statistical
@pytest.mark.parametrize("hint", [True, False])
def test_random_sweeps_are_followed(hint):
    assert [run_ups.case(seed, hint).right for seed in range(1000 + 6 * hint, 1006 + 6 * hint)] == [
        True
    ] * 6


def test_the_bode_plot_is_that_of_the_tachometer():
    speed_hz = np.linspace(6, 40, 15_000)
    time_s, wave, turns = sweep(speed_hz, modes=[(22, 0.05, 0.1)])
    wave += 3 * np.cos(6 * np.pi * turns) + np.random.default_rng(1).normal(0, 0.05, len(wave))
    own, tach = (survey(recording(time_s, wave, e)) for e in (None, edges_of(time_s, turns)))
    misses = []
    for (curve,) in (own.curves, tach.curves):
        ratio = np.interp(curve.time_s, time_s, speed_hz) / 22
        misses.append(
            np.std(np.abs(curve.vectors) - 0.1 * ratio**2 / abs(1 - ratio**2 + 0.1j * ratio))
        )
    assert misses[0] < 1.2 * misses[1]
    (peak,) = own.result.resonances
    assert (peak.rpm, peak.amplitude, peak.phase_deg) == (
        approx(1323, rel=0.02),
        approx(1, rel=0.04),
        None,
    )
    assert (own.result.min_rpm, own.result.max_rpm) == approx((360, 2400), rel=0.03)
    assert codes(own.result) == ["unsteady-speed"]


@pytest.mark.parametrize(
    ("sizes", "rpm", "words"),
    [
        ([0, 1, 0.7, 0.5], 1500, "only higher orders"),
        ([0.3, 1, 0.5], 25_000, "passes the speed"),
        ([0, 1], 2300, None),
    ],
)
def test_a_sweep_in_doubt_says_so(sizes, rpm, words):
    level = np.linspace(0.2, 1, 12_000)
    result = inspect_recording(
        hinted(machine(np.linspace(10, 40, 12_000), sizes, level=level), rpm)
    )
    assert (words or "only one line") in result.warnings[-1].message
    assert codes(result)[-1] == "speed-doubtful"


def test_a_column_gives_the_speed_even_where_nothing_else_does():
    speed_hz = np.linspace(10, 40, 10_000)
    # It is read twice a second, and the motor slips by 3%.
    column = 1.03 * 60 * speed_hz[np.arange(10_000) // 500 * 500 + 250]
    result = inspect_recording(replace(machine(speed_hz, [0.3, 1]), speed_rpm=column))
    assert (result.speed_from, codes(result), result.channels[0].amplitude) == (
        "column",
        [],
        approx(0.3, rel=0.08),
    )
    assert result.max_rpm == approx(2400, rel=0.025)
    silent = inspect_recording(replace(machine(speed_hz, [0]), speed_rpm=60 * speed_hz))
    assert (silent.motion, silent.min_rpm, silent.max_rpm) == (
        "sweep",
        approx(600, rel=0.01),
        approx(2400, rel=0.01),
    )
    steady = replace(
        machine(np.full(4000, 23.0), [0.02, 1], noise=0.002), speed_rpm=np.full(4000, 1400.0)
    )
    assert inspect_recording(steady).rpm == approx(1380, rel=0.002)


@pytest.mark.parametrize("on", [slice(3000, None), slice(5000), slice(2000, 7000)])
def test_a_machine_that_is_switched_on_or_off_is_no_sweep(on):
    level = np.zeros(9000)
    level[on] = 1
    made = machine(np.full(9000, 31.0), [0.6, 1], level=level)
    result = inspect_recording(made)
    assert (result.motion, result.resonances, codes(result)) == ("steady", [], ["part-steady"])
    assert (result.rpm, result.channels[0].amplitude) == approx((1860, 0.6), rel=0.01)
    (reading,), _ = measure(
        [RecordedRun("Run", made), RecordedRun("Run", machine(np.full(4000, 31.0), [0.4, 1]))]
    ).readings
    assert reading.amplitude == approx(0.6, rel=0.01)


def test_runs_that_are_joined_are_listed_and_one_is_read():
    made = machine(np.repeat([20.0, 33, 27], [4000, 6000, 4000]), [1, 0.5])
    for rpm, found in ((None, 1980), (1250, 1200), (1600, 1620)):
        result = inspect_recording(hinted(made, rpm) if rpm else made)
        assert (result.rpm, result.channels[0].amplitude) == approx((found, 1), rel=0.01)
        assert codes(result) == ["several-runs"]


def test_more_peaks_than_a_machine_has_are_cut_down():
    rpm = np.geomspace(300, 30_000, 1200)
    curve = BodeCurve(rpm, rpm, (1.1 + np.sin(25 * np.log(rpm))) * rpm**0.1 + 0j, 0.0)
    peaks, crowded = curve.resonances()
    assert (len(peaks), crowded) == (5, True)


@pytest.mark.parametrize(
    ("hz", "seconds", "rate_hz"),
    [
        (24.7, 2.1 / 24.7, 5000),
        (24.7, 3.4 / 24.7, 5000),
        (11, 0.7, 1000),
        (0.8, 30, 100),
        (1.3, 4, 200),
        (49.95, 2, 1000),
        (59.9, 2, 1000),
    ],
)
def test_a_small_harmonic_is_never_the_speed(hz, seconds, rate_hz):
    result = inspect_recording(
        machine(np.full(int(seconds * rate_hz), hz), [1, 0.12, 0.25], rate_hz)
    )
    assert (result.rpm, result.channels[0].amplitude) == approx((60 * hz, 1), rel=0.015)
    assert codes(result) == ["speed-doubtful"] * (hz > 49)


def test_drift_and_hum_are_still_no_speed():
    made = machine(np.full(8000, 23.0), [0.3])
    hum = np.sin(100 * np.pi * made.time_s) + 0.4 * np.sin(300 * np.pi * made.time_s)
    drift = np.cumsum(np.random.default_rng(2).normal(0, 0.05, 8000))
    for extra in (hum, drift):
        mixed = recording(made.time_s, made.channels[0].values + extra, unit="", kind="unknown")
        assert inspect_recording(mixed).rpm == approx(1380, rel=0.002)


def test_a_weak_line_beside_loud_noise_at_high_frequencies():
    made = machine(np.full(20_000, 29.9), [0.001], 2500, 1e-5)
    noise = np.fft.rfft(np.random.default_rng(4).normal(size=20_000))
    noise[: 20_000 * 300 // 2500] = 0
    result = inspect_recording(
        recording(
            made.time_s,
            made.channels[0].values + np.fft.irfft(noise),
            unit="g",
            kind="acceleration",
        )
    )
    assert (result.rpm, result.channels[0].amplitude, codes(result)) == (
        approx(1794, rel=0.002),
        approx(0.001, rel=0.02),
        [],
    )


@pytest.mark.parametrize("lost", [slice(1000, 1013), slice(300, 1400), np.arange(2000) % 97 < 5])
def test_gaps_and_spikes_do_not_bend_the_amplitude(lost):
    made = machine(np.full(2000, 24.7), [1, 0.3])
    time_s, wave = np.delete(made.time_s, lost), np.delete(made.channels[0].values, lost)
    wave[700] *= 1000
    result = inspect_recording(recording(time_s, wave))
    assert (result.rpm, result.channels[0].amplitude) == approx((1482, 1), rel=0.015)
    assert codes(result)[:2] == ["gap", "spikes"]


def test_a_stored_recording_keeps_its_speed_column(tmp_path):
    column = np.where(np.arange(2000) < 5, np.nan, 1400.0)
    write_recording(
        tmp_path / "a.csv", replace(machine(np.full(2000, 23.0), [1]), speed_rpm=column)
    )
    again = read_recording(tmp_path / "a.csv")
    assert np.array_equal(again.speed_rpm, column, equal_nan=True)
    assert (len(again.channels), again.warnings) == (1, ())


def test_a_frame_that_rings_on_has_not_been_switched_off():
    speed_hz = np.concatenate([np.linspace(15, 9, 10_000), np.full(14_000, 9.0)])
    level = np.exp(-np.abs(np.arange(24_000) - 10_000) / 4000)
    result = inspect_recording(machine(speed_hz, [1], level=level))
    assert (result.motion, [round(peak.rpm / 10) for peak in result.resonances]) == ("sweep", [54])


def test_faint_odd_orders_cast_doubt_on_a_speed_twice_too_high():
    found = run_ups.case(9173)
    assert found.right or found.doubted
