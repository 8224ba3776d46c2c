"""Whole jobs on stands that were modelled without sight of the estimator."""

import math

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.files import job as job_files
from analysis.report.working import working
from analysis.rotor import solve
from tests.campaigns import workshop_jobs
from tests.support import polar

MOST_LEFT = {"frame": 0.012, "gauge": 0.06, "soft": 0.006, "fan": 0.05}
MOST_LEFT |= {"unregulated-soft": 0.035, "unregulated-stiff": 0.035}


@pytest.fixture(scope="module")
def frame():
    stand = workshop_jobs.made("frame", 1)
    job, recordings = workshop_jobs.as_job(stand)
    return stand, job, solve(job, recordings)


@pytest.mark.parametrize("plane", [0, 1])
def test_the_formulas_give_the_printed_answer_from_the_printed_amplitudes(frame, plane):
    stand, job, solution = frame
    setup, found = solution.setups[plane], solution.corrections[plane]
    a1, a2, a3 = (row.resonance[0].amplitude for row in setup.runs)
    at = math.sqrt((a2**2 + a3**2 - 2 * a1**2) / 2)
    constant, book = at / (stand.trial_g * stand.radius_mm), setup.textbook
    assert (book.a1, book.a2, book.a3, book.stand_constant) == approx((a1, a2, a3, constant))
    assert constant == approx(found.stand_constant * setup.peak_per_reading, rel=0.02)
    by_hand_gmm = polar(a1 / constant, book.angle_deg)
    assert abs(by_hand_gmm - found.vector_gmm) < found.uncertainty_gmm
    assert by_hand_gmm == approx(-stand.unbalance[plane], rel=0.03)
    assert a1 == approx(max(setup.runs[0].curve.fitted), rel=0.1)
    assert f"show the side: {book.angle_deg:.1f}°" in working(job, solution, setup)[0][1][4]


def test_formulas_that_miss_the_answer_say_so(frame):
    _, job, solution = frame
    setup = solution.setups[0]
    turned = replace(setup.textbook, angle_deg=setup.textbook.angle_deg + 15)
    told = [
        working(job, solution, each)[0][1][-1] for each in (setup, replace(setup, textbook=turned))
    ]
    assert ["Do not correct by" in line for line in told] == [False, True]
    assert told[1].endswith(f"at {solution.corrections[0].angle_deg:.1f}°.")


def test_more_samples_than_the_memory_holds_are_refused(monkeypatch):
    monkeypatch.setattr(job_files, "MOST_SAMPLES", 100_000)
    with pytest.raises(InputError, match="first 2 recordings"):
        workshop_jobs.as_job(workshop_jobs.made("soft", 1))


@pytest.mark.slow
@pytest.mark.parametrize("name", MOST_LEFT)
def test_little_is_left_and_the_uncertainty_is_honest_and_tight(name):
    """A few jobs only guard against a gross fault. benchmarks/workshop.py measures the figures."""
    # On stiff supports the errors scatter so widely that four jobs give no fair median.
    jobs = 8 if name == "unregulated-stiff" else 4
    left, holds, ratio, warned = workshop_jobs.summary(
        [workshop_jobs.case(name, seed) for seed in range(jobs)]
    )
    assert (left < MOST_LEFT[name], holds >= 0.75, ratio < 6) == (True, True, True)
    assert warned <= 0.25 or name.startswith("unregulated")
