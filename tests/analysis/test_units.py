"""One table of units serves the coast-down fit, profiles and sensor scales."""

import functools

import numpy as np
import pytest
from msgspec.structs import replace

from analysis.rotor import Run, solve
from analysis.signals.reading import parse_reading, typed_reading
from calibration import make_profile, sensor_scale, use_profile
from tests.models.frames import draw_cases

MM_PER = {"mm/s": 1, "in/s": 25.4, "ips": 25.4, "m/s": 1000, "m/s2": 1000, "g": 9806.65}


@functools.cache
def case(pickup):
    return draw_cases(1, 3, pickup=pickup)[0]


def logged_in(unit, kind):
    job, recordings = case("acceleration" if unit in ("g", "m/s2") else "velocity").job(tach=True)
    for name, recording in recordings.items():
        (channel,) = recording.channels
        values = channel.values * MM_PER[channel.unit] / MM_PER[unit]
        channel = replace(channel, values=values, unit=unit, kind=kind)
        recordings[name] = replace(recording, channels=(channel,))
    return job, recordings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("unit", "kind", "usual"),
    [
        ("in/s", "velocity", ("mm/s", "velocity")),
        ("ips", "unknown", ("mm/s", "velocity")),
        ("g", "unknown", ("m/s2", "acceleration")),
    ],
)
def test_a_fitted_reading_is_the_same_swing_in_mm_whatever_the_sensors_unit(unit, kind, usual):
    found, expected = (solve(*logged_in(*sensor)) for sensor in ((unit, kind), usual))
    constant = found.corrections[0].stand_constant
    assert found.setups[0].unit == "mm"
    assert constant == pytest.approx(expected.corrections[0].stand_constant, rel=1e-4)
    # The model's frames swing by so many mm for each g·mm.
    assert 4e-5 < constant < 8e-5


def corrected_by(setup, job, recordings, profile):
    job = use_profile(
        replace(job, runs=(Run(recording="run1.csv"),)), replace(profile, setups=(setup,))
    )
    return solve(job, recordings).corrections[0].vector_gmm


def rescaled(setup, factor):
    vector = parse_reading(setup.influence[0][0]).vector * factor
    entry = replace(parse_reading(0), amplitude=abs(vector), phase_deg=np.angle(vector, deg=True))
    return replace(setup, influence=((typed_reading(entry),),))


def test_a_stored_profile_in_the_sensors_own_unit_still_holds():
    job, recordings = logged_in("in/s", "velocity")
    profile = make_profile(job, solve(job, recordings), "p")
    stored = replace(rescaled(profile.setups[0], 1 / 25.4), unit="in/s·s")
    found = corrected_by(stored, job, recordings, profile)
    assert found == pytest.approx(case("velocity").correction_gmm, rel=0.01)


def test_a_stored_profile_that_took_an_accelerometer_for_a_displacement_sensor_still_holds():
    job, recordings = logged_in("g", "displacement")
    profile = make_profile(job, solve(job, recordings), "p")
    found = corrected_by(profile.setups[0], *logged_in("g", "unknown"), profile)
    assert found == pytest.approx(case("acceleration").correction_gmm, rel=0.02)


@pytest.mark.parametrize(
    ("typed", "unit", "kind"),
    [("mil", "mil", "displacement"), ("ips", "in/s", "velocity"), ("m/s²", "m/s2", "acceleration")],
)
def test_a_sensor_can_be_scaled_in_any_unit(typed, unit, kind):
    sensor = sensor_scale("probe", seen=200, known=5, unit=typed)
    assert (sensor.scale, sensor.unit, sensor.kind) == (0.025, unit, kind)
