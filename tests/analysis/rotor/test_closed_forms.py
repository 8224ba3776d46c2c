"""Answers, sides and radii that can be worked out by hand."""

import math

import pytest
from pytest import approx

from analysis.rotor import Accuracy, Fitting, Job, Plane, Run, solve
from tests.analysis.rotor.jobs import HEAVY, RADIUS_95, RESPONSE
from tests.support import one_plane, run_with, typed


def read(load=0, sense="against-rotation", phase="lag"):
    """A weight moved along the dial makes the crest come later only if that grows against rotation."""
    acting = HEAVY + load
    lag = RESPONSE * (acting if sense == "against-rotation" else acting.conjugate())
    return typed(lag if phase == "lag" else lag.conjugate())


def two_runs(**keys):
    return one_plane(Run(readings=(read(),)), run_with(10, 0, read(800)), **keys)


@pytest.mark.parametrize("remove_only", [False, True])
def test_the_drill_goes_on_the_heavy_side(remove_only):
    fitting = Fitting(drill_mm=12, density_kg_m3=7850, remove_only=remove_only)
    solution = solve(two_runs(fitting=fitting))
    (hole,), (correction,) = solution.placing[0].drill, solution.corrections
    assert (hole.angle_deg, hole.mass_g, correction.remove_angle_deg) == approx((50, 10, 50))
    assert (solution.placing[0].total.angle_deg, correction.angle_deg) == approx((230, 230))


@pytest.mark.parametrize("amplitudes", ["peak", "rms"])
@pytest.mark.parametrize("phase", ["lag", "lead"])
@pytest.mark.parametrize("sense", ["against-rotation", "with-rotation"])
def test_stated_coefficients_are_typed_as_the_readings_are(sense, phase, amplitudes):
    coefficient = typed(RESPONSE if phase == "lag" else RESPONSE.conjugate())
    job = Job(
        angles=sense,
        phase=phase,
        amplitudes=amplitudes,
        accuracy=Accuracy(resolution=1e-9),
        planes=(Plane(name="I", radius_mm=80, influence=(coefficient,)),),
        runs=(Run(readings=(read(0, sense, phase),)),),
    )
    (correction,) = solve(job).corrections
    assert correction.vector_gmm == approx(-HEAVY)
    # The reading and the coefficient are each good to 2%.
    assert correction.uncertainty_gmm == approx(RADIUS_95 * 800 * 0.02 * 2**0.5)


def test_the_radius_of_two_runs_is_that_of_their_quotient():
    (correction,) = solve(two_runs()).corrections
    bare, trial = abs(RESPONSE * HEAVY), abs(RESPONSE * (HEAVY + 800))
    sigma = 0.02 * math.sqrt((bare**2 + trial**2) / 2)
    # W = -T V0 / (V1 - V0), whose slopes by V0 and V1 are T V1 and T V0 over (V1 - V0)².
    radius_gmm = RADIUS_95 * sigma * 800 * math.hypot(bare, trial) / abs(RESPONSE * 800) ** 2
    assert correction.uncertainty_gmm == approx(radius_gmm, rel=1e-6)
    assert correction.uncertainty_g == approx(radius_gmm / 80, rel=1e-6)
    assert correction.uncertainty_deg == approx(math.degrees(math.asin(radius_gmm / 800)))
    assert correction.stand_constant == approx(0.01)
