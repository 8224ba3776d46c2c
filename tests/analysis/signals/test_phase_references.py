"""Magnetic pickups, encoders, counters, pulses over the range, and joined blocks."""

import numpy as np
import pytest
from pytest import approx

from analysis.files import read_recording
from analysis.signals import inspect_recording
from analysis.signals.tach.forms import passages_of_mark
from analysis.signals.tach.reference import reference_doubts
from analysis.signals.tach.shaft_angle import track_shaft
from analysis.vectors import degrees_apart
from tests.models.logs import AMPLITUDE, LAG_DEG, RPM, edges_of, steady

RATE_HZ = 4000
TIME, WAVE, TACH = steady(1.5, RATE_HZ)
TURNS = RPM / 60 * TIME - 0.31
NOISE = np.random.default_rng(3).normal(size=len(TIME))
APART_TURNS = 0.15


@pytest.fixture
def read(tmp_path):
    def call(columns, rate_hz=RATE_HZ, **options):
        np.savez(path := tmp_path / "log.npz", fs=rate_hz, **columns)
        return read_recording(path, **options)

    return call


def assert_reads(recording, lag_deg=LAG_DEG, codes=(), within_deg=1.0):
    result = inspect_recording(recording)
    (channel,) = result.channels
    assert (result.rpm, channel.amplitude) == (approx(RPM, rel=0.003), approx(AMPLITUDE, rel=0.02))
    assert degrees_apart(channel.phase_deg, lag_deg) < within_deg
    assert [warning.code for warning in result.warnings] == list(codes)


def lobe(turns):
    """A triangle that is at half its height on each whole turn."""
    return np.interp((turns + 0.5) % 1, [0.485, 0.515, 0.545], [0, 1, 0])


def pickup(first, second, turns=TURNS):
    return first * lobe(turns) + second * lobe(turns - APART_TURNS)


@pytest.mark.parametrize(
    ("first", "second"),
    [(1, -1), (1, -0.98), (0.98, -1), (0.3, -1), (1, -0.3), (-0.5, 1), (-1, 0.5)],
)
def test_a_pickups_first_lobe_is_the_reference_whatever_its_height(read, first, second):
    coil = 2.5 + pickup(first, second) + 0.01 * NOISE
    assert_reads(read({"coil": coil, "bearing": WAVE}), within_deg=1.5)


@pytest.mark.parametrize("start", range(0, 160, 20))
def test_a_few_broad_pulses_are_timed_at_half_their_height(start):
    rows = slice(start, start + 1150)
    broad = np.interp((TURNS + 0.5) % 1, [0.45, 0.55, 0.65, 0.75, 0.85], [0, 1, 0, -1, 0])
    pulses, _ = passages_of_mark(TIME[rows], broad[rows], None)
    turns = np.interp(pulses.edges_s, TIME, TURNS)
    assert turns == approx(turns.round(), abs=0.004)


def test_the_edge_chooses_a_pickups_lobe(read):
    recording = read({"coil": pickup(1, -1) + 0.01 * NOISE, "bearing": WAVE}, edge="falling")
    assert_reads(recording, LAG_DEG - 360 * APART_TURNS)


def test_a_pickups_pulses_shrink_in_a_coast_down():
    time_s = np.arange(0, 8, 1 / RATE_HZ)
    speed_hz = 30 - 3 * time_s
    turns = np.cumsum(speed_hz) / RATE_HZ + 0.3
    noise = np.random.default_rng(1).normal(0, 0.005, len(turns))
    pulses, _ = passages_of_mark(time_s, pickup(0.6, -1, turns) * speed_hz / 30 + noise, None)
    assert np.interp(pulses.edges_s, time_s, turns) == approx(np.arange(1, turns[-1]), abs=0.01)


def test_runs_that_are_timed_on_different_lobes_have_no_phase(read):
    runs = [read({"tach": pickup(first, -1), "x": WAVE}, edge="rising") for first in (0.3, 0.1)]
    doubts = reference_doubts(runs, [track_shaft(run.edges_s) for run in runs], alone=False)
    assert [[doubt.code for doubt in own] for own in doubts] == [["reference-doubtful"]] * 2


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("b", np.exp(-25 * (TURNS % 1)) * np.sin(300 * (TURNS % 1))),
        ("b", WAVE * np.exp(-4 * TIME)),
        ("acc_y", pickup(1, -1)),
        ("packet", np.arange(len(TIME)) % 256),
    ],
    ids=["a knock that rings", "a wave that dies away", "named as vibration", "a packet's number"],
)
def test_what_is_no_phase_reference(read, name, values):
    assert read({"a": WAVE, name: values}).edges_s is None


def test_ripple_is_not_followed_between_a_few_pulses(read):
    rows = slice(1100)
    tach = lobe(TURNS) + 0.05 * np.sin(2 * np.pi * 300 * TIME)
    assert_reads(read({"tach": tach[rows], "x": WAVE[rows]}), within_deg=2)


def test_spikes_that_come_evenly_are_not_followed(read):
    spikes = np.zeros(len(TIME))
    spikes[np.flatnonzero(TACH)[100::200]] = 5
    assert_reads(read({"tach": TACH + spikes, "x": WAVE}))


RAMPS = {
    "angle": lambda turns: 360 * (turns % 1),
    "theta": lambda turns: 2 * np.pi * ((turns + 0.5) % 1 - 0.5),
    "encoder": lambda turns: np.floor(4096 * (-turns % 1)),
    "angle_deg": lambda turns: 360 * turns,
    "time_since_mark_us": lambda turns: np.floor(turns % 1 * 60e6 / RPM),
}


@pytest.mark.parametrize("name", RAMPS)
def test_a_ramp_is_read_where_it_is_zero(read, name):
    # Exactly ten samples a turn, so that rounding to a sample would not average out.
    turns = np.arange(400) / 10 + 0.085
    wave = AMPLITUDE * np.cos(2 * np.pi * turns - np.radians(LAG_DEG))
    assert_reads(read({name: RAMPS[name](turns), "x": wave}, rate_hz=RPM / 6), within_deg=0.3)


@pytest.mark.parametrize(
    "values",
    [0.5 + 4 * (TURNS % 1) + 0.01 * NOISE, np.floor(20 * (TURNS % 1))],
    ids=["a voltage", "twenty slots"],
)
def test_coarse_and_noisy_encoders(read, values):
    assert_reads(read({"encoder": values, "x": WAVE}), within_deg=1.5)


def test_a_counter_is_followed_through_a_sweep():
    time_s = np.arange(0, 10, 0.002)
    turns = 0.4 + 5 * time_s + 2 * time_s**2
    marks_s = edges_of(time_s, turns)
    since_s = time_s - np.append(-0.08, marks_s)[np.searchsorted(marks_s, time_s, "right")]
    assert passages_of_mark(time_s, since_s, None)[0].edges_s == approx(marks_s, abs=1e-6)


def test_pulses_come_before_an_angle_and_are_not_wrapped(read):
    assert_reads(read({"angle": (TURNS + 0.25) % 1, "once_per_rev": 1023 * TACH, "x": WAVE}))


@pytest.mark.parametrize(
    "tach",
    [
        np.where(TACH, np.inf, 0.01 * NOISE),
        np.where(TACH, -9.9e37, 0.01 * NOISE),
        np.where(TACH, 0.01 * NOISE, np.inf),
        np.where(TACH * (NOISE > 1), np.inf, 5 * TACH + 0.01 * NOISE),
    ],
    ids=["pulses", "below the range", "the level of rest", "only some samples"],
)
def test_a_tachometer_over_the_range(read, tach):
    assert_reads(read({"a": WAVE, "b": tach}))


@pytest.mark.parametrize("lost", [20, 70, 130, 400])
def test_blocks_that_were_joined(read, lost):
    kept = np.arange(len(TIME)) % (1100 + lost) < 1100
    assert_reads(read({"x": WAVE[kept], "tach": TACH[kept]}), codes=["joined-blocks"])


def test_a_change_to_another_mark_is_no_join(read):
    tach = np.where(TURNS < 17.7, TACH, (TURNS - 0.3) % 1 < 0.2)
    recording = read({"x": WAVE, "tach": tach})
    assert (len(recording.time_s), recording.warnings) == (len(TIME), ())
