"""What goes wrong in practice, and what makes a correction usable."""

import itertools
import math

import numpy as np
import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import Accuracy, Fitting, Job, Mass, Plane, Rotor, Run, Sensor, Weight, solve
from tests.support import codes, one_plane, polar, run_with, typed

MATRIX = np.array([[polar(0.05, 20), polar(0.02, 140)], [polar(0.01, 300), polar(0.06, 75)]])


def two_planes(unbalance, loads, matrix=MATRIX, places_mm=(100, 300), **keys):
    """A run for each pair of loads, in g·mm."""
    planes = tuple(
        Plane(name=n, radius_mm=50, axial_mm=z) for n, z in zip("AB", places_mm, strict=True)
    )
    runs = tuple(
        Run(
            weights=tuple(
                Weight(plane=n, mass_g=abs(w) / 50, angle_deg=float(np.degrees(np.angle(w))))
                for n, w in zip("AB", load, strict=True)
                if w
            ),
            readings=tuple(typed(complex(v)) for v in matrix @ (np.array(unbalance) + load)),
        )
        for load in loads
    )
    return Job(planes=planes, runs=runs, **keys)


def needing(add_gmm, **plane_keys):
    """A job whose answer is known to the last digit."""
    plane = Plane(name="I", radius_mm=100, influence=("1@0",), **plane_keys)
    return Job(
        planes=(plane,),
        runs=(Run(readings=(typed(-add_gmm),)),),
        accuracy=Accuracy(repeatability_percent=0),
    )


STANDARD = [(0, 0), (400, 0), (0, 400)]


def test_a_trial_weight_that_stays_on():
    unbalance = [polar(500, 30), polar(300, 250)]
    solution = solve(two_planes(unbalance, [(0, 0), (400j, 0), (400j, -350)]))
    assert [-c.vector_gmm for c in solution.corrections] == pytest.approx(unbalance)
    assert [-c.vector_gmm for c in solution.trim] == pytest.approx(np.add(unbalance, [400j, -350]))
    assert codes(solution) == []


def test_one_sensor_at_two_speeds_serves_two_planes():
    unbalance = [polar(500, 30), polar(300, 250)]
    slow, fast = (two_planes(unbalance, STANDARD, MATRIX[row : row + 1]) for row in (0, 1))
    runs = [
        replace(run, speed=name, rpm=rpm)
        for name, rpm, job in (("slow", 900, slow), ("fast", 2000, fast))
        for run in job.runs
    ]
    solution = solve(replace(slow, runs=tuple(runs)))
    assert [-c.vector_gmm for c in solution.corrections] == pytest.approx(unbalance)
    assert codes(solution) == []


def test_a_trial_that_does_next_to_nothing_is_refused_or_warned_of():
    with pytest.raises(InputError, match=r"too light\. Fit about"):
        solve(one_plane(run_with(0, 0, "100@10"), run_with(1, 0, "100.1@10")))
    assert codes(solve(one_plane(run_with(0, 0, "100@10"), run_with(1, 0, "107@10")))) == [
        "small-trial"
    ]


def test_planes_that_act_exactly_alike():
    job = two_planes([500, 200j], STANDARD, np.array([[1, 1], [2j, 2j]]))
    for method in ("least-squares", "min-max"):
        solution = solve(job, method=method)
        assert codes(solution) == ["dependent-planes"]
        assert solution.fewer_planes[0].vector_gmm == pytest.approx(-500 - 200j)


def test_unequal_speeds():
    job = one_plane(run_with(0, 0, "5@10", rpm=1500), run_with(10, 0, "8@70", rpm=1600))
    assert codes(solve(job)) == ["speed-mismatch"]


@pytest.mark.parametrize("phase", [True, False])
def test_the_odd_run_is_named(phase):
    places = [(0, 0), (10, 0), (10, 72), (10, 144), (10, 216), (10, 288)]
    seen = [
        (polar(900, 50) + polar(80 * mass, at)) * (1.4 if at == 72 else 1) for mass, at in places
    ]
    runs = [
        run_with(*place, typed(v) if phase else abs(v))
        for place, v in zip(places, seen, strict=True)
    ]
    (warning,) = solve(one_plane(*runs)).warnings
    assert warning.code == "inconsistent-runs"
    assert "Run 3 is the odd one out" in warning.message


def test_amplitudes_of_mixed_kinds():
    job = one_plane(
        run_with(0, 0, "10@0"),
        run_with(10, 0, f"{9 / math.sqrt(2)}@0", amplitudes="rms"),
        amplitudes="peak-to-peak",
    )
    assert solve(job).corrections[0].vector_gmm == pytest.approx(-1000)


def test_slow_roll_is_subtracted():
    runout, unbalance = polar(30, 200), polar(1000, 40)
    job = one_plane(
        run_with(0, 0, typed(runout), role="slow-roll", rpm=200),
        run_with(0, 0, typed(runout + 0.02j * unbalance), rpm=3000),
        run_with(10, 0, typed(runout + 0.02j * (unbalance + 800)), rpm=3000),
    )
    solution = solve(job)
    assert solution.corrections[0].vector_gmm == pytest.approx(-unbalance)
    assert codes(solution) == ["runout"]


@pytest.mark.parametrize("phase", [True, False])
def test_the_radius_holds_typed_answers_19_times_in_20(phase):
    rng, held = np.random.default_rng(5), []
    for _ in range(200):
        unbalance = polar(rng.uniform(500, 1200), rng.uniform(0, 360))
        runs = []
        for mass, at in [(0, 0), (10, 0), (10, 180), (10, 90)][: 3 if phase else 4]:
            true = unbalance + polar(80 * mass, at)
            seen = true * (1 + 0.02 * complex(*rng.normal(size=2)))
            runs.append(run_with(mass, at, typed(seen) if phase else abs(seen)))
        (c,) = solve(one_plane(*runs)).corrections
        held.append(abs(c.vector_gmm + unbalance) <= c.uncertainty_gmm)
    assert 0.9 <= np.mean(held) <= 0.99


def test_what_the_job_states_about_accuracy_counts():
    def radius(**accuracy):
        runs = run_with(0, 0, "10@0"), run_with(10, 0, "18@0")
        stated = Accuracy(**{"repeatability_percent": 0, "resolution": 1e-6} | accuracy)
        return solve(one_plane(*runs, accuracy=stated)).corrections[0].uncertainty_gmm

    assert radius() < 0.01
    assert radius(trial_mass_g=0.1) == pytest.approx(10, rel=1e-3)
    assert radius(trial_angle_deg=2) == pytest.approx(1000 * math.radians(2), rel=1e-3)
    # W = -V0 T / (V1 - V0): its slopes by V0 and V1 are 225 and 125 g·mm for each unit.
    assert radius(resolution=0.1) == pytest.approx(
        2.448 * 0.1 / 12**0.5 * math.hypot(225, 125), rel=1e-3
    )


def test_the_advised_run_lies_off_the_weak_line():
    solution = solve(one_plane(run_with(0, 0, 3), run_with(10, 0, 5), run_with(10, 180, 1)))
    angle = int(solution.advice[-1].split(" at ")[1].split("°")[0])
    assert abs(math.sin(math.radians(angle))) > 0.2


@pytest.mark.parametrize(
    ("unbalance", "kind"),
    [([300j, 300j], "static"), ([300, -300], "couple"), ([300, 300j], "dynamic")],
)
def test_kinds(unbalance, kind):
    parts = solve(two_planes(unbalance, STANDARD)).parts
    assert parts.kind == kind
    assert (parts.static_gmm, parts.couple_gmm) == pytest.approx(
        (abs(sum(unbalance)), abs(unbalance[0] - unbalance[1]) / 2), abs=1e-6
    )


def test_a_moved_correction_keeps_force_and_moment():
    unbalance = [polar(500, 30), polar(300, 250)]
    targets = tuple(Plane(name=str(z), radius_mm=20, axial_mm=z) for z in (-50, 420))
    one, two = (
        polar(20 * c.mass_g, c.angle_deg)
        for c in solve(two_planes(unbalance, STANDARD, targets=targets)).moved
    )
    assert one + two == pytest.approx(-sum(unbalance))
    assert -50 * one + 420 * two == pytest.approx(-100 * unbalance[0] - 300 * unbalance[1])


def test_bearing_forces():
    # 10 kg, 0.1 mm off centre, at 1000 rad/s pulls with 1000 N; here a quarter of the way along.
    job = Job(
        rotor=Rotor(service_rpm=30000 / math.pi, bearings_mm=(0, 400)),
        masses=(Mass(mass_g=10000, radius_mm=0.1, angle_deg=0, axial_mm=100),),
        planes=(Plane(name="I", radius_mm=50, axial_mm=100),),
    )
    assert [bearing.before_n for bearing in solve(job).bearings] == pytest.approx([750, 250])


@pytest.mark.parametrize(
    ("centre_mm", "shares"),
    [(None, (0.5, 0.5)), (180, (0.6, 0.4)), (110, (0.7, 0.3)), (400, (0.5, 1.3))],
)
def test_shares_of_the_grade(centre_mm, shares):
    rotor = Rotor(mass_kg=150, service_rpm=1500, grade=6.3, centre_mm=centre_mm)
    grade = solve(two_planes([500, 300j], STANDARD, rotor=rotor)).grade
    assert [p.permissible_gmm / 6016.06 for p in grade.planes] == pytest.approx(shares, rel=1e-5)


@pytest.mark.parametrize(
    ("left_gmm", "verdict", "reached"),
    [(20, "pass", 2.5), (60, "too-close", 16), (200, "fail", 40)],
)
def test_verdicts(left_gmm, verdict, reached):
    runs = (
        run_with(0, 0, "1000@0"),
        run_with(10, 0, "1800@0"),
        run_with(12.5, 180, f"{left_gmm}@0", role="check"),
    )
    rotor = Rotor(mass_kg=3, service_rpm=3000, grade=6.3)
    grade = solve(one_plane(*runs, rotor=rotor, accuracy=Accuracy(repeatability_percent=0.1))).grade
    assert (grade.verdict, grade.reached_grade) == (verdict, reached)
    assert grade.reached_mm_s == pytest.approx(left_gmm / 3 * 100 * math.pi / 1000)


def test_holes_start_where_the_job_says():
    holes = solve(needing(polar(1500, 50), holes=6, first_hole_deg=10)).placing[0].holes
    assert [(w.angle_deg, round(w.mass_g, 3)) for w in holes] == [(10, 5.924), (70, 11.133)]
    assert codes(solve(needing(polar(1500, 50), holes=2))) == ["cannot-fit"]


@pytest.mark.parametrize("seed", range(5))
def test_the_drawer_choice_is_the_best_by_brute_force(seed):
    rng, drawer = np.random.default_rng(seed), (1, 2, 2, 5, 10)
    wanted = polar(rng.uniform(2, 14), rng.uniform(0, 360))
    placing = solve(
        replace(needing(100 * wanted, holes=8), fitting=Fitting(drawer_g=drawer))
    ).placing[0]

    def cost(pairs):
        return abs(wanted - sum(polar(*pair) for pair in pairs)) + 0.03 * sum(m for m, _ in pairs)

    best = min(
        cost(list(zip(masses, places, strict=True)))
        for count in (1, 2, 3)
        for masses in itertools.combinations(drawer, count)
        for places in itertools.permutations(range(0, 360, 45), count)
    )
    chosen = [(w.mass_g, w.angle_deg) for w in placing.drawer]
    assert cost(chosen) == pytest.approx(best)
    assert placing.drawer_leaves_gmm == pytest.approx(
        100 * abs(wanted - sum(polar(*pair) for pair in chosen))
    )


def test_two_weights_spread_to_any_size():
    placing = solve(replace(needing(polar(500, 90)), fitting=Fitting(drawer_g=(3, 4)))).placing[0]
    assert placing.drawer_leaves_gmm < 1e-6
    assert abs(placing.drawer[0].angle_deg - placing.drawer[1].angle_deg) == pytest.approx(90)


@pytest.mark.parametrize("direction", ["axial", "radial"])
@pytest.mark.parametrize("unbalance_gmm", [20, 900])
def test_the_drilled_hole_weighs_what_it_should(direction, unbalance_gmm):
    fitting = Fitting(remove_only=True, drill_mm=10, density_kg_m3=7850, drill_direction=direction)
    (hole,) = solve(replace(needing(polar(unbalance_gmm, 30)), fitting=fitting)).placing[0].drill
    depth = np.linspace(0, hole.depth_mm, 20001)
    slices = (
        7.85e-3 * np.pi * np.minimum(5, (hole.depth_mm - depth) * math.tan(math.radians(59))) ** 2
    )
    assert np.trapezoid(slices * (100 - depth * (direction == "radial")), depth) == pytest.approx(
        unbalance_gmm, rel=1e-5
    )
    assert hole.angle_deg == pytest.approx(210)


def test_a_hole_too_deep_is_not_prescribed():
    solution = solve(
        replace(needing(900 + 0j), fitting=Fitting(drill_mm=4, density_kg_m3=2700, max_depth_mm=10))
    )
    assert (codes(solution), solution.placing[0].drill) == (["cannot-fit"], [])


def test_a_sensors_scale_changes_the_constant_but_not_the_answer():
    runs = run_with(0, 0, "10@0"), run_with(10, 0, "18@0")
    (c,) = solve(one_plane(*runs, sensors=(Sensor(scale=0.5, unit="mm"),))).corrections
    assert (c.unbalance_gmm, c.stand_constant) == pytest.approx((1000, 0.005))


def test_a_sensor_that_is_left_out_or_dead_does_not_steer_the_answer():
    unbalance = polar(800, 70)
    places = [(0, 0, 9), (10, 0, 1), (10, 180, 17), (10, 90, 12)]

    def solved(junk_scale, phase=False, **keys):
        seen = [unbalance + polar(80 * m, at) for m, at, _ in places]
        runs = [
            run_with(
                m,
                at,
                *(
                    (f"{junk * junk_scale}@{junk}", typed(v))
                    if phase
                    else (junk * junk_scale, abs(v))
                ),
            )
            for (m, at, junk), v in zip(places, seen, strict=True)
        ]
        solution = solve(one_plane(*runs, **keys))
        assert solution.corrections[0].vector_gmm == pytest.approx(-unbalance, rel=1e-4)
        return codes(solution)

    left_out = Sensor(weight=0), Sensor()
    assert solved(500, sensors=left_out) == solved(500, phase=True, sensors=left_out) == []
    assert solved(0.001) == ["dead-sensor"]


def test_two_planes_with_a_dead_sensor_are_refused():
    with pytest.raises(InputError, match="sensor 2 shows next to nothing"):
        solve(two_planes([500, 200j], STANDARD, MATRIX * [[1], [1e-4]]))


def test_a_check_that_the_other_runs_contradict_passes_no_grade():
    runs = run_with(0, 0, "1000@0"), run_with(10, 0, "1800@0"), run_with(0, 0, "0@0", role="check")
    solution = solve(one_plane(*runs, rotor=Rotor(mass_kg=10, service_rpm=3000, grade=6.3)))
    assert (codes(solution), solution.grade.verdict) == (["inconsistent-runs"], "too-close")


def test_metal_that_is_gone_is_not_silently_drilled_again():
    hole = Weight(plane="I", mass_g=10, angle_deg=0, removed=True)
    runs = (
        run_with(0, 0, "1000@0"),
        run_with(10, 0, "1800@0"),
        Run(weights=(hole,), readings=("200@0",), role="check"),
    )
    assert codes(solve(one_plane(*runs))) == ["not-permanent"]


def test_an_unproved_side_is_called_so():
    runs = run_with(0, 0, "1000@40"), run_with(10, 0, typed(polar(1000, 40) + 800))
    assert "no run has proved" in solve(one_plane(*runs)).advice[0]
    proved = solve(one_plane(*runs, run_with(10, 90, typed(polar(1000, 40) + 800j))))
    assert "no run has proved" not in " ".join(proved.advice)


@pytest.mark.parametrize("holes", [None, 8])
def test_the_drawer_keeps_to_the_cap_and_says_what_stays(holes):
    job = replace(needing(1100 + 0j, max_mass_g=6, holes=holes), fitting=Fitting(drawer_g=(5, 8)))
    placing = solve(job).placing[0]
    assert ([w.mass_g for w in placing.drawer], placing.drawer_leaves_gmm) == (
        [5],
        pytest.approx(600),
    )
