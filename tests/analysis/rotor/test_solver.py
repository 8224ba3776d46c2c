import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from analysis.rotor import Job, Plane, Run, Weight, solve, three_run
from tests.support import codes, one_plane, polar, run_with, typed

angles = st.one_of(st.sampled_from([0, 90, 180, 270]), st.floats(0, 360))
sizes = st.floats(200, 2500)


def amplitude_job(unbalance, places, constant=0.004):
    runs = [run_with(10, at, constant * abs(unbalance + polar(800, at))) for at in places]
    return one_plane(run_with(0, 0, constant * abs(unbalance)), *runs)


def test_three_run_worked_example():
    solution = three_run(3, 5, 4, trial_g=10, radius_mm=80)
    (c,) = solution.corrections
    assert (solution.method, codes(solution)) == ("three-run", ["mirror-ambiguous"])
    assert (c.angle_deg, c.mirror_angle_deg) == pytest.approx((102.78, 257.22), abs=0.005)
    assert c.mass_g == pytest.approx(8.847, abs=0.001)
    assert c.unbalance_gmm == pytest.approx(707.7, abs=0.05)
    assert c.stand_constant == pytest.approx(3.3912 / 800, rel=1e-4)
    book = solution.setups[0].textbook
    assert (book.at, book.alpha_deg) == pytest.approx((3.3912, 102.78), rel=1e-4)


def test_shreve_four_run():
    trials = [run_with(50, at, size) for at, size in ((0, 7), (120, 12), (240, 18))]
    solution = solve(one_plane(run_with(0, 0, 10), *trials, radius_mm=1))
    (c,) = solution.corrections
    assert (c.mass_g, c.angle_deg) == pytest.approx((61.85, 41.4), abs=0.05)
    assert abs(c.vector_gmm - polar(59, 42)) < 0.05 * 59
    assert c.mirror_angle_deg is None
    assert codes(solution) == []


@given(sizes, angles, angles)
def test_three_runs_hold_the_truth_on_one_side(size, offset, first):
    unbalance = polar(size, first + offset)
    (c,) = solve(amplitude_job(unbalance, [first, first + 180])).corrections
    sides = [polar(c.unbalance_gmm, a) for a in (c.angle_deg, c.mirror_angle_deg) if a is not None]
    assert min(abs(side + unbalance) for side in sides) < 3e-3 * size
    if abs(math.sin(math.radians(offset))) > 0.01:
        assert len(sides) == 2


@given(sizes, angles, angles, st.sampled_from([(0, 180, 90), (0, 120, 240), (0, 70, 200, 300)]))
def test_runs_off_the_line_settle_the_side(size, offset, first, pattern):
    unbalance = polar(size, first + offset)
    (c,) = solve(amplitude_job(unbalance, [first + at for at in pattern])).corrections
    assert abs(c.vector_gmm + unbalance) < 1e-4 * size
    assert c.mirror_angle_deg is None


@given(sizes, angles, angles, angles, st.booleans(), st.booleans())
def test_phase_in_every_convention(size, offset, first, lag, with_rotation, lead):
    unbalance = polar(size, first + offset)

    def reading(load):
        total = (unbalance + load).conjugate() if with_rotation else unbalance + load
        vibration = polar(0.004, lag) * total
        return typed(vibration.conjugate() if lead else vibration)

    job = one_plane(
        run_with(0, 0, reading(0)),
        run_with(10, first, reading(polar(800, first))),
        angles="with-rotation" if with_rotation else "against-rotation",
        phase="lead" if lead else "lag",
    )
    solution = solve(job)
    assert abs(solution.corrections[0].vector_gmm + unbalance) < 1e-6 * size
    assert abs(solution.trim[0].vector_gmm + unbalance + polar(800, first)) < 1e-6 * size


def test_three_runs_off_one_line_also_have_two_answers():
    unbalance = polar(600, 20)
    (c,) = solve(amplitude_job(unbalance, [0, 90])).corrections
    sides = [c.vector_gmm, polar(80 * c.mirror_mass_g, c.mirror_angle_deg)]
    assert min(abs(side + unbalance) for side in sides) < 0.01


def test_a_slight_overshoot_has_an_answer():
    (c,) = three_run(3, 5.05, 0.9, trial_g=10, radius_mm=80).corrections
    assert c.angle_deg == pytest.approx(180, abs=0.1)
    assert c.uncertainty_deg > 5


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        ((1, 10, 2), "no rotor"),
        ((5, 1, 1), "no rotor"),
        ((5, 5, 5), "too light"),
        ((0, 0, 0), "too light"),
    ],
)
def test_impossible_readings(readings, words):
    with pytest.raises(InputError, match=words):
        three_run(*readings, trial_g=10, radius_mm=80)


@pytest.mark.parametrize("tried_deg", [102.8, 257.2])
def test_a_correction_tried_on_either_side_settles_it(tried_deg):
    job = amplitude_job(polar(707.7, 77.2), [0, 180])
    left = 0.004 * abs(polar(707.7, 77.2) + polar(707.7, tried_deg))
    solution = solve(one_plane(*job.runs, run_with(707.7 / 80, tried_deg, left, role="check")))
    assert solution.corrections[0].angle_deg == pytest.approx(257.2, abs=0.01)
    assert codes(solution) == []


def test_a_check_run_exposes_a_wrong_sense_of_rotation():
    unbalance = polar(1000, 60)
    places = [(0, 0, None), (10, 0, None), (10, 180, None), (12.5, 120, "check")]
    runs = [
        run_with(mass, at, typed((unbalance + polar(80 * mass, at)).conjugate()), role=role)
        for mass, at, role in places
    ]
    solution = solve(one_plane(*runs))
    assert codes(solution) == ["angle-direction"]
    assert solution.corrections[0].angle_deg == pytest.approx(240)


def test_each_setup_has_its_own_sense_and_ignores_the_pivot_plane():
    first, second = polar(900, 40), polar(500, 200)
    fitted = Weight(plane="I", mass_g=11, angle_deg=220)
    trial = Weight(plane="II", mass_g=10, angle_deg=0)
    job = Job(
        planes=(
            Plane(name="I", radius_mm=80),
            Plane(name="II", radius_mm=50, angles="with-rotation"),
        ),
        runs=(
            run_with(0, 0, typed(2j * first), measures="I"),
            run_with(10, 0, typed(2j * (first + 800)), measures="I"),
            Run(measures="II", weights=(fitted,), readings=(typed(3 * second.conjugate()),)),
            Run(measures="II", weights=(trial,), readings=(typed(3 * (second + 500).conjugate()),)),
        ),
    )
    one, two = solve(job).corrections
    assert (one.vector_gmm, two.vector_gmm) == pytest.approx((-first, -second))
    assert (one.stand_constant, two.stand_constant) == pytest.approx((2, 3))


def test_what_cannot_come_off_stays_in_the_correction():
    unbalance = polar(900, 40)
    hole = Weight(plane="I", mass_g=4, angle_deg=30, radius_mm=100, removed=True, permanent=True)
    drilled = unbalance - polar(400, 30)
    job = one_plane(
        run_with(0, 0, typed(unbalance)),
        run_with(5, 0, "1@1", discarded=True),
        Run(weights=(hole,), readings=(typed(drilled),)),
    )
    assert solve(job).corrections[0].vector_gmm == pytest.approx(-drilled)


def test_the_trim_comes_from_the_check_run():
    runs = run_with(0, 0, "1000@0"), run_with(10, 0, "1800@0")
    solution = solve(one_plane(*runs, run_with(12.5, 180, "40@90", role="check")))
    assert solution.corrections[0].vector_gmm == pytest.approx(-1000)
    assert solution.trim[0].vector_gmm == pytest.approx(-40j)


def test_too_few_runs():
    with pytest.raises(InputError, match="too few runs"):
        solve(one_plane(run_with(0, 0, 3), run_with(10, 0, 5), run_with(10, 0, 5.1)))
