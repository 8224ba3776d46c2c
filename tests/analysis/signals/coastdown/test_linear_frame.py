"""The whole-record fit, on frames that are integrated by other code."""

import functools

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.integrate import solve_ivp

from analysis.rotor import Run, Weight, solve
from analysis.signals import Channel, Recording
from tests.support import codes, one_plane, polar

UNBALANCE, NATURAL_HZ, DAMPING, GAIN = polar(900, 130), 8.0, 0.025, polar(6e-5, 50)
PLACES = [(0, 0), (10, 0), (10, 180), (10, 90)]
RATE_HZ = 500


@functools.cache
def coast(drag, natural_hz=NATURAL_HZ, spin_up=False):
    """Displacement, velocity and acceleration for a unit throw at 0° and at 90°, and the edges."""
    natural = 2 * np.pi * natural_hz
    top, time_s = 3 * np.pi * NATURAL_HZ, np.arange((40 if spin_up else 14) * RATE_HZ) / RATE_HZ

    def slope(t, state):
        angle, speed, *frame = state
        gain = (
            -drag * (1.8 + 0.02 * speed) * (speed > 0)
            if t > 5 or not spin_up
            else top / 3 * (t < 3)
        )
        force = np.exp(1j * angle) * (speed**2 - 1j * gain)
        pull = (
            np.array([force.real, force.imag])
            - 2 * DAMPING * natural * np.array(frame[2:])
            - natural**2 * np.array(frame[:2])
        )
        return [speed, gain, *frame[2:], *pull]

    start = [1, 0 if spin_up else top, 0, 0, 0, 0]
    path = solve_ivp(
        slope, (0, time_s[-1]), start, "DOP853", time_s, rtol=1e-6, atol=1e-6, max_step=0.05
    ).y
    edges_s = np.interp(
        np.arange(2 * np.pi, path[0].max(), 2 * np.pi), np.maximum.accumulate(path[0]), time_s
    )
    return time_s, (path[2:4], path[4:6], np.gradient(path[4:6], time_s, axis=1)), edges_s


def job_for(
    *, tach=True, kind="displacement", spin_up=False, second=0.0, spoil=lambda r: r, places=PLACES
):
    rng, runs, recordings = np.random.default_rng(3), [], {}
    order = {"velocity": 1, "acceleration": 2, "unknown": 2}.get(kind, 0)
    for (mass_g, at), drag in zip(places[: 3 if tach else 4], (1.0, 1.2, 0.85, 1.0), strict=False):
        time_s, shapes, edges_s = coast(drag, spin_up=spin_up)
        shape = shapes[order] + (second * coast(drag, 10.5)[1][order] if second else 0)
        throw = GAIN * (UNBALANCE + polar(80 * mass_g, at))
        noise = (
            0.1
            + 0.004 * time_s
            + 0.01 * np.sin(100 * np.pi * time_s)
            + rng.normal(0, 0.01, len(time_s))
        )
        values = [throw.real, throw.imag] @ shape + noise * (2 * np.pi * NATURAL_HZ) ** order
        channel = Channel(name="v", values=values, kind=kind, unit=("mm", "mm/s", "counts")[order])
        name = f"{len(runs)}.csv"
        recordings[name] = spoil(
            Recording(time_s=time_s, channels=(channel,), edges_s=edges_s if tach else None)
        )
        runs.append(Run(weights=(Weight(plane="I", mass_g=mass_g, angle_deg=at),), recording=name))
    return one_plane(*runs), recordings


def share_left(solution):
    return abs(solution.corrections[0].vector_gmm / UNBALANCE + 1)


@pytest.mark.parametrize("tach", [True, False])
@pytest.mark.parametrize("kind", ["displacement", "velocity", "acceleration", "unknown"])
def test_every_pickup(tach, kind):
    solution = solve(*job_for(tach=tach, kind=kind))
    frame = solution.setups[0].frame
    assert share_left(solution) < 0.005
    assert frame.natural_hz == pytest.approx(NATURAL_HZ, rel=0.002)
    assert frame.damping_ratio == pytest.approx(DAMPING, rel=0.03)
    assert codes(solution) == []
    if kind in ("displacement", "velocity"):
        assert solution.corrections[0].stand_constant == pytest.approx(abs(GAIN), rel=0.01)


@pytest.mark.parametrize("tach", [True, False])
def test_a_record_from_spin_up_to_standstill(tach):
    solution = solve(*job_for(tach=tach, spin_up=True))
    assert share_left(solution) < 0.005
    assert codes(solution) == []


def test_the_textbook_answer_can_be_chosen():
    job, recordings = job_for(tach=False)
    fitted, peak = solve(job, recordings), solve(replace(job, estimator="peak"), recordings)
    assert (fitted.setups[0].estimator, peak.setups[0].estimator) == ("whole-record", "peak")
    gauged = [row.gauge[0].amplitude for row in fitted.setups[0].runs]
    book = peak.setups[0].textbook
    assert [book.a1, book.a2, book.a3] == gauged[:3]
    assert share_left(fitted) < share_left(peak) / 3 < 0.04


@pytest.mark.parametrize("tach", [True, False])
def test_a_second_mode_falls_back_to_the_peak(tach):
    job, recordings = job_for(tach=tach, second=0.6)
    solution = solve(job, recordings)
    assert (codes(solution), solution.setups[0].estimator) == (["model-misfit"], "peak")
    assert share_left(solution) < solution.corrections[0].uncertainty_gmm / 900


def clipped(recording):
    (channel,) = recording.channels
    return replace(
        recording,
        channels=(replace(channel, values=np.clip(channel.values, -0.8, 0.8), full_scale=0.8),),
    )


def with_gap(recording):
    kept = np.abs(recording.time_s - 8) > 0.15
    (channel,) = recording.channels
    return replace(
        recording,
        time_s=recording.time_s[kept],
        channels=(replace(channel, values=channel.values[kept]),),
    )


@pytest.mark.parametrize(("spoil", "code"), [(clipped, "clipped"), (with_gap, "gap")])
def test_the_model_stands_in_for_missing_samples(spoil, code):
    solution = solve(*job_for(spoil=spoil))
    assert set(codes(solution)) == {code}
    assert share_left(solution) < 0.01


@pytest.mark.parametrize(("tach", "seconds"), [(True, 6), (True, 4), (False, 4)])
def test_a_record_that_ends_above_resonance(tach, seconds):
    def short(recording):
        (channel,) = recording.channels
        count = seconds * RATE_HZ
        edges_s = recording.edges_s[recording.edges_s < seconds] if tach else None
        return Recording(
            time_s=recording.time_s[:count],
            channels=(replace(channel, values=channel.values[:count]),),
            edges_s=edges_s,
        )

    solution = solve(*job_for(tach=tach, spoil=short))
    assert "no-resonance" in codes(solution)
    assert share_left(solution) < solution.corrections[0].uncertainty_gmm / 900


@pytest.mark.parametrize("tach", [True, False])
def test_a_balanced_rotor_gives_an_upper_bound_and_no_warning(tach):
    job, recordings = job_for(tach=tach)
    balanced, quiet = job_for(tach=tach, places=[(11.25, 310)])
    check = replace(balanced.runs[0], role="check", recording="check.csv")
    solution = solve(
        replace(job, runs=(*job.runs, check)), recordings | {"check.csv": quiet["0.csv"]}
    )
    assert solution.checks[0].at_most_gmm < 0.03 * 900
    assert codes(solution) == []


def test_a_quiet_run_proves_nothing_if_the_drive_was_held_back():
    job, recordings = job_for(tach=False)
    balanced, quiet = job_for(tach=False, places=[(11.25, 310)])
    check = replace(balanced.runs[0], role="check", recording="check.csv")
    held_back = replace(quiet["0.csv"], parameters={"speed-unknown": "It was held back."})
    solution = solve(replace(job, runs=(*job.runs, check)), recordings | {"check.csv": held_back})
    assert codes(solution) == ["no-resonance"]
