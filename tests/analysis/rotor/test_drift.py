"""A gain that drifts between coast-downs, judged by one or two spare runs."""

import numpy as np
import pytest

from analysis.rotor.setup import Setup
from analysis.signals.reading import Measured, Reading
from tests.analysis.rotor.jobs import solve_setup
from tests.support import one_plane, polar, run_with

NOISE = 3e-4


def outcome(random, drift, phased):
    unbalance = polar(800 * random.uniform(0.7, 1.5), random.uniform(0, 360))
    places = [(0, 0), (10, 0), (10, 180), (10, 90)][: 3 if phased else 4]
    job = one_plane(*(run_with(mass_g, at, 1) for mass_g, at in places))
    rows = []
    for mass_g, at in places:
        error = 1 + drift * random.normal() + NOISE * complex(*random.normal(size=2))
        seen = 1e-4 * (unbalance + polar(80 * mass_g, at)) * error
        phase_deg = np.angle(seen, deg=True) if phased else None
        rows.append([Reading(amplitude=abs(seen), phase_deg=phase_deg, sigma=NOISE * abs(seen))])
    measured = Measured(estimator="whole-record", readings=rows, gauge=rows)
    numbers = list(range(1, len(places) + 1))
    (c,) = solve_setup(Setup(job, job.planes, numbers, list(job.runs), measured)).corrections
    return abs(c.vector_gmm / unbalance + 1), c.uncertainty_gmm / abs(unbalance)


@pytest.mark.slow
@pytest.mark.parametrize("phased", [True, False])
@pytest.mark.parametrize("drift", [0, 0.003, 0.01])
@pytest.mark.statistical
def test_the_radius_holds_whatever_the_drift(drift, phased):
    random = np.random.default_rng(5)
    left, radius = np.array([outcome(random, drift, phased) for _ in range(100)]).T
    assert np.mean(left <= radius) >= 0.9
    # Student's 95% factor over the normal one is 2.5 with two spare figures, and 6.5 with one.
    assert np.median(radius) < (2.5 if phased else 6.5) * np.percentile(left, 95)


def test_the_allowance_for_drift_does_not_drown_how_well_each_run_was_read():
    """Three exact runs fix the answer, whatever two far noisier ones say."""
    unbalance, places = polar(900, 40), [(0, 0), (10, 0), (10, 180), (10, 90), (10, 270)]
    job = one_plane(*(run_with(mass_g, at, 1) for mass_g, at in places))
    sizes = [1e-4 * abs(unbalance + polar(80 * mass_g, at)) for mass_g, at in places]
    rows = [[Reading(amplitude=size, sigma=1e-6 * size)] for size in sizes[:3]]
    rows += [[Reading(amplitude=size * 1.002, sigma=0.002 * size)] for size in sizes[3:]]
    measured = Measured(estimator="whole-record", readings=rows, gauge=rows)
    setup = Setup(job, job.planes, [1, 2, 3, 4, 5], list(job.runs), measured)
    (correction,) = solve_setup(setup).corrections
    assert correction.vector_gmm == pytest.approx(-unbalance, rel=1e-5)
