"""On a frame, a share of the plane over the pivot shows in the other plane's readings."""

import pytest
from msgspec.structs import replace

from analysis.rotor import Accuracy, Job, Plane, Run, Weight, solve
from analysis.signals.reading import parse_reading
from calibration import make_profile, use_profile
from tests.support import polar, typed

HIDDEN = {"I": polar(600, 40), "II": polar(1200, 250)}
# A triangular distribution has 2.5% in each tail beyond this share of its greatest value.
LIKELY = 0.77639
PLANES = tuple(Plane(name=name, radius_mm=100) for name in HIDDEN)
FINE = Accuracy(repeatability_percent=0.01)


def run(measures, share, role=None, hidden=HIDDEN, **loads):
    other = "II" if measures == "I" else "I"
    acting = (
        hidden[measures] + loads.get(measures, 0) + share * (hidden[other] + loads.get(other, 0))
    )
    weights = tuple(
        Weight(plane=name, mass_g=abs(load) / 100, angle_deg=float(typed(load).split("@")[1]))
        for name, load in loads.items()
    )
    return Run(
        measures=measures, role=role, weights=weights, readings=(typed(polar(0.01, 30) * acting),)
    )


def whole_job(share):
    first = -HIDDEN["I"] - share * HIDDEN["II"]
    second = -HIDDEN["II"] - share * (HIDDEN["I"] + first)
    return [
        *(run("I", share, **load) for load in ({}, {"I": 500}, {"I": -500})),
        run("I", share, "check", I=first),
        *(run("II", share, I=first, **load) for load in ({}, {"II": 900}, {"II": -900})),
        run("II", share, "check", I=first, II=second),
        run("I", share, "check", I=first, II=second),
    ]


def job_of(runs, accuracy=FINE):
    return Job(planes=PLANES, runs=tuple(runs), accuracy=accuracy)


@pytest.mark.parametrize("share", [0.018, -0.012])
def test_it_is_bounded_until_the_last_check(share):
    solution = solve(job_of(whole_job(share)[:-1]))
    first, second = solution.corrections
    assert abs(first.vector_gmm + HIDDEN["I"]) == pytest.approx(abs(share) * 1200)
    assert first.uncertainty_gmm == pytest.approx(LIKELY * 0.02 * 1200, rel=0.02)
    assert solution.checks[0].at_most_gmm > abs(share) * 1200
    # The first plane was corrected by then, so next to nothing of it showed.
    assert second.uncertainty_gmm < 1
    assert solution.setups[0].cross_effect_percent is None


def test_the_bound_can_be_stated():
    accuracy = Accuracy(repeatability_percent=0.01, cross_effect_percent=5)
    first, _ = solve(job_of(whole_job(0.04)[:-1], accuracy)).corrections
    assert first.uncertainty_gmm == pytest.approx(LIKELY * 0.05 * 1200, rel=0.03)


@pytest.mark.parametrize("share", [0.018, -0.012, 0.05])
def test_the_last_check_measures_it_and_it_is_taken_out(share):
    solution = solve(job_of(whole_job(share)))
    first = solution.corrections[0]
    assert solution.setups[0].cross_effect_percent == pytest.approx(100 * share, rel=0.01)
    assert abs(first.vector_gmm + HIDDEN["I"]) < first.uncertainty_gmm < 2
    assert solution.trim[0].vector_gmm == pytest.approx(share * HIDDEN["II"], rel=0.01)


def test_a_trim_after_the_last_check_keeps_the_measurement():
    runs = whole_job(0.018)
    trimmed = run("I", 0.018, "check", I=-HIDDEN["I"], II=-HIDDEN["II"])
    solution = solve(job_of([*runs, trimmed]))
    assert solution.setups[0].cross_effect_percent == pytest.approx(1.8, rel=0.01)
    assert solution.checks[0].at_most_gmm < 1


def test_a_profile_takes_it_out_of_another_rotor():
    first = job_of(whole_job(0.018))
    profile = make_profile(first, solve(first), "type")
    hidden = {"I": polar(300, 100), "II": polar(1500, 10)}
    job = use_profile(job_of([run(name, 0.018, hidden=hidden) for name in hidden]), profile)
    assert solve(job).corrections[0].vector_gmm == pytest.approx(-hidden["I"], abs=0.5)


@pytest.mark.parametrize("welded_g", [0, 2])
def test_a_plane_whose_side_is_open_is_bounded_by_its_larger_answer_and_what_is_on_it(welded_g):
    first = [run("I", 0, II=300, **load) for load in ({}, {"I": 500})]
    second = [run("II", 0, **load) for load in ({}, {"II": 900}, {"II": 900j})]
    sizes = [replace(r, readings=(float(r.readings[0].partition("@")[0]),)) for r in second]
    weld = Weight(plane="II", mass_g=welded_g, angle_deg=0, permanent=True)
    runs = [replace(r, weights=(*r.weights, weld)) for r in first + sizes]
    own, other = solve(job_of(runs, replace(FINE, resolution=1e-9))).corrections
    larger_gmm = 100 * max(other.mass_g, other.mirror_mass_g)
    assert own.vector_gmm == pytest.approx(-HIDDEN["I"])
    assert own.uncertainty_gmm == pytest.approx(LIKELY * 0.02 * (300 + larger_gmm), rel=1e-3)


def test_what_is_welded_into_the_other_plane_no_longer_shows():
    weld = Weight(plane="II", mass_g=9, angle_deg=70, permanent=True)
    hidden = HIDDEN | {"II": polar(300, 250)}
    loads = [("I", {}), ("I", {"I": 500}), ("II", {}), ("II", {"II": 900})]
    runs = [run(name, 0, hidden=hidden, **load) for name, load in loads]
    runs = [replace(r, weights=(*r.weights, weld)) for r in runs]
    own, _ = solve(
        job_of(runs, replace(FINE, repeatability_percent=1e-6, resolution=1e-9))
    ).corrections
    assert own.uncertainty_gmm == pytest.approx(LIKELY * 0.02 * 300, rel=1e-4)


def test_it_is_measured_also_where_the_dial_counts_the_other_way_than_stated():
    runs = whole_job(0.018)
    runs.insert(1, run("I", 0.018, I=500j))
    solution = solve(
        replace(job_of(runs), planes=(replace(PLANES[0], angles="with-rotation"), PLANES[1]))
    )
    assert solution.setups[0].cross_effect_percent == pytest.approx(1.8, rel=0.01)


def test_it_is_measured_by_the_sensor_that_responds_best():
    runs = [
        replace(r, readings=(typed(0.01 * parse_reading(other.readings[0]).vector), *r.readings))
        for r, other in zip(whole_job(0.018), whole_job(0.005), strict=True)
    ]
    assert solve(job_of(runs)).setups[0].cross_effect_percent == pytest.approx(1.8, rel=0.01)


def test_no_share_is_taken_from_a_pivot_that_cannot_be_or_from_runs_without_phase():
    assert solve(job_of(whole_job(0.11))).setups[0].cross_effect_percent is None
    runs = whole_job(0.018)
    runs[1:1] = [
        replace(r := run("I", 0.018, I=500j), readings=(parse_reading(r.readings[0]).amplitude,))
    ]
    assert solve(job_of(runs)).setups[0].cross_effect_percent is None
