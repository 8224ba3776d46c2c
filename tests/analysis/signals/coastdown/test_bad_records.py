"""Spikes, causes of misfit, and records that are long or are no coast-down."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.io import wavfile
from scipy.signal import lfilter, resample_poly

from analysis import InputError
from analysis.files import load_job, load_recordings
from analysis.rotor import solve
from tests.models import stands
from tests.models.frames import draw_cases
from tests.models.stand_jobs import loaded, made, shares
from tests.support import codes


def changed(recordings, change, names=None):
    for name in names or list(recordings):
        (channel,) = recordings[name].channels
        values = change(channel.values.copy())
        recordings[name] = replace(recordings[name], channels=(replace(channel, values=values),))
    return recordings


@pytest.mark.parametrize("tach", [True, False])
@pytest.mark.parametrize("factor", [100, 10_000, -1e6])
def test_a_lost_decimal_point_is_mended_and_named(tach, factor):
    stand = made("student-lab", 5)[0]
    job, recordings = loaded(stand, tach=tach)

    def lose_a_point(values):
        values[values.argmax() + 3] *= factor
        return values

    solution = solve(job, changed(recordings, lose_a_point, ["run1.csv"]))
    assert (codes(solution), solution.warnings[0].message[:6]) == (["spikes"], "Run 2:")
    assert shares(solution, stand)[0] < 0.005


def test_a_trembling_floor_is_named_and_the_fit_is_kept():
    stand = made("ideal", 1, 0.05)[0]
    solution = solve(*loaded(stand))
    (warning,) = solution.warnings
    assert (warning.code, solution.setups[0].estimator) == ("model-misfit", "whole-record")
    assert warning.message.startswith("Plane I: ")
    assert "floor" in warning.message


def test_a_second_resonance_is_named_with_its_speed():
    stand = made("ideal", 4)[0]
    hz = 1.3 * stand.drawn["f0_hz"]
    pole = np.exp(2 * np.pi * hz / 1000 * (1j - 0.02))
    below = np.poly([pole, pole.conjugate()]).real
    job, recordings = loaded(stand)
    solution = solve(job, changed(recordings, lambda v: v + lfilter([0.1 * below.sum()], below, v)))
    (message,) = (w.message for w in solution.warnings if w.code == "model-misfit")
    assert "second resonance" in message
    assert float(message.split("near ")[1].split()[0]) == pytest.approx(60 * hz, rel=0.04)


@pytest.mark.slow
def test_hum_inside_the_band_is_no_misfit():
    for stand in made("high-f0", 3):
        solution = solve(*loaded(stand))
        assert (codes(solution), shares(solution, stand)[0] < 0.005) == ([], True)


@pytest.mark.slow
@pytest.mark.parametrize("tach", [True, False])
@pytest.mark.parametrize("kind", ["noise", "flat", "walk", "steps"])
def test_what_is_no_coast_down_gives_no_confident_answer(tach, kind):
    random = np.random.default_rng(4)
    spoil = {
        "noise": lambda v: random.normal(size=len(v)),
        "flat": lambda v: 0 * v + random.random(),
        "walk": lambda v: random.normal(size=len(v)).cumsum(),
        "steps": lambda v: random.normal(size=len(v)).repeat(700)[: len(v)],
    }[kind]
    job, recordings = loaded(made("ideal", 4)[0], tach=tach)
    try:
        solution = solve(job, changed(recordings, spoil))
    except InputError:
        return
    assert solution.warnings
    assert solution.corrections[0].uncertainty_deg > 15


@pytest.mark.slow
def test_a_sound_cards_records_are_thinned_as_they_are_read(tmp_path):
    stand = made("slow-coast", 1)[0]
    file = stands.write_job(stand, tmp_path)
    file.write_text(file.read_text().replace(".csv", ".wav"))
    for index, (_, values, pulses) in enumerate(stand.runs[:3]):
        both = np.column_stack([resample_poly(values / 8, 48, 1), pulses.repeat(48)])
        wavfile.write(tmp_path / f"run{index}.wav", 48_000, (30_000 * both).astype(np.int16))
    recordings = load_recordings(job := load_job(file), file)
    assert max(recording.rate_hz for recording in recordings.values()) < 24_001
    solution = solve(job, recordings)
    assert (codes(solution), shares(solution, stand)[0] < 0.002) == ([], True)


@pytest.mark.parametrize("tach", [True, False])
def test_the_curves_show_the_resonance_where_it_is(tach):
    stand = made("slow-coast", 1)[0]
    curve, drawn = solve(*loaded(stand, tach=tach)).setups[0].runs[0].curve, stand.drawn
    peak_mm = abs(stand.unbalance_gmm) / drawn["mass_kg"] / 1000 / (2 * drawn["zeta"])
    assert curve.rpm[np.argmax(curve.measured)] == pytest.approx(60 * drawn["f0_hz"], rel=0.03)
    assert max(curve.fitted) == pytest.approx(peak_mm, rel=0.06)
    assert curve.fitted == pytest.approx(curve.measured, abs=0.01 * peak_mm)


@pytest.mark.slow
def test_a_swing_that_stays_within_the_play_is_not_taken_for_none():
    case = draw_cases(20, 1, flaw="backlash")[13]
    solution = solve(*case.job(tach=False))
    (c,), readings = solution.corrections, [run.readings[0] for run in solution.setups[0].runs]
    assert "play" in solution.warnings[0].message
    assert readings[3].amplitude < 0.1 * readings[0].amplitude
    assert abs(c.vector_gmm - case.correction_gmm) < c.uncertainty_gmm
