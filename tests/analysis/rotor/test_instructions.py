"""The one instruction of each plane, word for word. Expected figures follow from the hidden rotor."""

import math
from functools import partial

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.rotor import Accuracy, Run, Sensor, solve
from analysis.rotor.grouping import read_setup
from analysis.rotor.instruct.table import TABLE
from analysis.rotor.job import Change, Proving, StandInfo
from analysis.rotor.solver import run_stages
from analysis.rotor.words.steps import STEP_WORDS
from tests.analysis.rotor.evidence_cases import (
    BETWEEN,
    DRILL_ONLY,
    GRADED,
    PROFILE,
    SPOILT,
    WELL_BALANCED,
    frame,
    judged,
    two_graded,
)
from tests.analysis.rotor.instruction_cases import (
    BARE_LAST,
    CASES,
    SHORT,
    led,
    skipping,
)
from tests.models.linear_rotor import (
    FINE,
    LED,
    NO_PHASE,
    RIGHT,
    RIGHT_II,
    ROTATED,
    TRIALS,
    TWO_TRIALS,
    both,
    check,
    drilled,
    job_of,
    on,
    on_supports,
    out,
    spun,
    with_planes,
)
from tests.support import polar


def stages_of(job):
    return run_stages(job, partial(read_setup, recordings={}))


def said(instruction):
    return f"{instruction.step} {instruction.action} {instruction.because}: {instruction.text}"


@pytest.mark.parametrize(("job", "expected"), CASES.values(), ids=CASES)
def test_one_plane(job, expected):
    assert [said(each) for each in stages_of(job).solution.instructions] == [expected]


NEARLY_BOTH = on(8, 230), on(5, 20, "II")
ON_A_FRAME = frame(RIGHT)
TWO_PLANES = {
    "the second trial": (
        on_supports(*TWO_TRIALS[:2]),
        "trial nothing waits: nothing yet: plane II comes first",
        "trial run None: make a trial run with only 10 g at 0°",
    ),
    "both get a weight": (
        on_supports(*TWO_TRIALS[::-1], tolerance_g=6),
        "check add None: add 10.0 g at 230°",
        "check add None: add 5.0 g at 20°",
    ),
    "only one is drilled": (
        skipping(
            on_supports(both(on(9, 90)), *TWO_TRIALS[::-1], tolerance_g=6, fitting=DRILL_ONLY),
            "check",
        ),
        "correct remove None: remove 10.0 g at 50°",
        "correct nothing within-limits: nothing to remove: this plane is within its limit",
    ),
    "one is still to be drilled": (
        on_supports(
            *TWO_TRIALS,
            both(RIGHT, RIGHT_II, role="check"),
            fitting=DRILL_ONLY,
            changes=(drilled(4),),
        ),
        "correct run changed-since: measure the rotor again, once the other plane is corrected too",
        "correct remove None: take the weights of run 4 off, then remove 5.00 g at 200°",
    ),
    "one gets a trim": (
        on_supports(*TWO_TRIALS, both(*NEARLY_BOTH, role="check")),
        "trim add None: add 2.00 g at 230°; the weights of run 4 stay on",
        "trim nothing too-small-to-place: nothing more: what run 4 left is too small to place; the "
        "weights of run 4 stay on",
    ),
    "no phase in the check": (
        on_supports(*TWO_TRIALS, both(*NEARLY_BOTH, role="check", phase=False)),
        *[
            "check run needs-phase: repeat run 4 and read its phase, since a size alone gives a trim no angle"
        ]
        * 2,
    ),
    "welded after a check with no phase": (
        job_of(
            *(replace(run, measures="I") for run in (*NO_PHASE, check(RIGHT, phase=False))),
            *(
                spun(RIGHT, on(4, 230, permanent=True), *trial, measures="II")
                for trial in ((on(10, 0, "II"),), (on(10, 90, "II"),), ())
            ),
            planes=("I", "II"),
            fitting=DRILL_ONLY,
        ),
        "correct remove None: take the weights of run 5 off, then remove 6.00 g at 50°",
        "check remove None: remove 5.00 g at 200°",
    ),
    "no bearings": (
        two_graded({"I": 0.5, "II": -0.5}, GRADED),
        *[
            "complete state geometry-unknown: state the rotor's shape, which could turn the verdict "
            "(`bearings_mm` and `centre_mm`)"
        ]
        * 2,
    ),
    "clay waits for the other plane": (
        replace(with_planes(ON_A_FRAME, **LED), runs=ON_A_FRAME.runs[:4], fitting=DRILL_ONLY),
        "correct nothing waits: nothing yet: plane II comes first",
        "trial run None: make a trial run with only 10 g at 0°",
    ),
    "the last check": (
        with_planes(ON_A_FRAME, **LED),
        "recheck run None: make a last check, now that the other plane is corrected",
        "correct nothing waits: nothing yet: plane I comes first",
    ),
    "a machine's readout": (
        job_of(
            Run(readings=("12@40", "3@200")),
            planes=("I", "II"),
            stand=StandInfo(readout="light-spot"),
            angles="with-rotation",
        ),
        "correct add None: add 12.00 g at 40°",
        "correct add None: add 3.00 g at 200°",
    ),
}


@pytest.mark.parametrize(("job", "first", "second"), TWO_PLANES.values(), ids=TWO_PLANES)
def test_two_planes(job, first, second):
    assert [said(each) for each in stages_of(job).solution.instructions] == [first, second]


def test_the_figures_of_an_instruction_have_full_precision_and_the_place_of_its_verb():
    (add,) = solve(CASES["on two blades"][0]).instructions
    assert (add.mass_g, add.angle_deg) == approx((10 * math.cos(math.radians(50)), 180), rel=1e-5)
    assert (add.left.mass_g, add.left.angle_deg) == approx((10 * math.sin(math.radians(50)), 270))
    (remove,) = solve(CASES["after clay"][0]).instructions
    assert (remove.mass_g, remove.angle_deg, remove.weights_off) == approx((10, 50, 3))
    assert [(hole.angle_deg, hole.depth_mm, hole.mass_g) for hole in remove.drill] == [(50, 10, 10)]


@pytest.mark.parametrize(
    ("name", "weights", "role"),
    [
        ("remove", (RIGHT,), "check"),
        ("trim", (on(8, 230), on(2, 230)), "check"),
        ("the wrong side", (RIGHT,), "check"),
        ("slide for a trim", (on(10, 170), on(10, 290)), "check"),
        ("probe", (on(8, 230), on(6, 0)), "probe"),
        ("trim after probes", (on(8, 230), on(2, 230)), "check"),
        ("a probe that found nothing", (RIGHT,), "check"),
        ("a quiet check", (on(8, 230), on(10, 0)), "probe"),
        ("a quiet bare run", (on(10, 0),), None),
        ("a speed not checked", (on(9.5, 230),), "check"),
        ("a lone trial", (on(10, 0),), None),
        ("an arbor", (), "index"),
        ("verify", (out(10, 50),), "check"),
        ("residual check", (out(9.5, 50), on(1.5, 0)), "residual"),
    ],
)
def test_the_run_of_a_step_lists_all_that_is_on_the_rotor(name, weights, role):
    step = stages_of(CASES[name][0]).plan.step
    assert (step.weights, step.role) == (weights, role)


def test_weights_that_later_runs_left_out_go_back_on_for_verify():
    step = stages_of(frame()).plan.step
    assert (step.kind, step.plane, step.weights) == ("verify", "I", (RIGHT, RIGHT_II))
    assert stages_of(frame(on(10, 140))).plan.step.weights == (on(10, 140), RIGHT_II)


def change(how, mass_g=None, angle_deg=None, after_run=4, **keys):
    return Change(
        after_run=after_run, plane="I", how=how, mass_g=mass_g, angle_deg=angle_deg, **keys
    )


@pytest.mark.parametrize(
    ("job", "ways"),
    [
        (CASES["keep"][0], [change("kept"), change("fixed", 10, 230), change("drilled", 10, 50)]),
        (CASES["add with no check"][0], [change("fixed", 10, 230, 3)]),
        (CASES["add in a series"][0], [change("fixed", 10, 230, 1), change("drilled", 10, 50, 1)]),
        (CASES["after clay"][0], [change("drilled", 10, 50, 3, depth_mm=10)]),
        (CASES["deepen"][0], [change("drilled", 2, 50, depth_mm=10)]),
    ],
)
def test_the_ways_to_correct_for_good_never_drill_on_an_unproved_side(job, ways):
    assert list(stages_of(job).plan.step.ways.items()) == [(way.how, (way,)) for way in ways]


def road(job):
    marks = {"done": "+", "now": ">", "to-come": "-"}
    return " ".join(marks[each.state] + each.label for each in stages_of(job).plan.road)


def test_the_road_is_read_from_the_table():
    assert road(led(spun())) == "+Mount +Bare >Trial -Rotated -Check -Correct -Verify -Certificate"
    assert (
        road(led(*ROTATED, SHORT))
        == "+Mount +Bare +Trial +Rotated +Check >Trim -Correct -Verify -Certificate"
    )
    assert road(led(profile=PROFILE)) == "+Mount >Bare -Correct -Verify -Certificate"
    assert road(led(spun(), profile=PROFILE)) == "+Mount +Bare >Correct -Verify -Certificate"
    assert (
        road(on_supports(*TWO_TRIALS)) == "+Mount +Bare +Trial >Check -Correct -Verify -Certificate"
    )
    assert (
        road(CASES["a probe that found nothing"][0])
        == "+Mount +Bare +Trial +Rotated >Check -Correct -Verify -Certificate"
    )


def test_every_row_of_the_table_has_its_words():
    assert {rule.step for rule in TABLE} == set(STEP_WORDS)


@pytest.mark.parametrize(
    ("accuracy", "units", "positions", "text"),
    [
        (
            Accuracy(repeatability_percent=0.01, resolution=1e-9),
            "metric",
            "degrees",
            "add 12.34 g at 230.7°",
        ),
        (replace(FINE, repeatability_percent=0.6), "metric", "degrees", "add 12.3 g at 230.7°"),
        (replace(FINE, repeatability_percent=3), "metric", "degrees", "add 12.3 g at 231°"),
        (
            replace(FINE, trial_mass_g=0.5, trial_angle_deg=5),
            "metric",
            "degrees",
            "add 12.5 g at 230°",
        ),
        (FINE, "imperial", "clock", "add 0.44 oz at 7:41"),
    ],
)
def test_a_weight_is_told_no_more_finely_than_it_is_known_or_can_be_made(
    accuracy, units, positions, text
):
    runs = (spun(*run.weights, heavy={"I": polar(12.34, 50.7)}) for run in BARE_LAST)
    job = job_of(*runs, accuracy=accuracy, units=units, positions=positions)
    assert solve(job).instructions[0].text == text


def test_a_sensor_limit_asks_for_a_trim_until_it_is_met():
    steps = [
        stages_of(job_of(*TRIALS, SHORT, sensors=(Sensor(limit=limit),))).plan.step.kind
        for limit in (1.5, 2.5)
    ]
    assert steps == ["trim", "done"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a dead sensor in the only index run",
            "repeat run 3, since no other index run bears out its small reading",
        ),
        (
            "a dead sensor, a profile and a check",
            "make a probe run with a further 10 g at 0°, to prove that the sensors work",
        ),
        (
            "the loud run is discarded",
            "make a trial run with only 10 g at 0°, to prove that the sensors work",
        ),
        ("a plane with no tolerance", "state a tolerance for every plane (`tolerance_gmm`)"),
    ],
)
def test_a_doubt_about_the_sensors_or_the_limits_has_its_own_instruction(name, text):
    assert solve(SPOILT[name][0]).instructions[-1].text == text


def test_a_rotor_that_is_left_failing_at_its_bearings_is_not_said_to_have_a_couple():
    job = job_of(
        *TRIALS, check(on(7.6, 230)), plane={"axial_mm": 200}, rotor=replace(BETWEEN, disc=True)
    )
    solution = solve(skipping(job, "trim"))
    assert (solution.grade.verdict, solution.instructions[0].because) == ("fail", "left-as-it-is")


def test_the_umar_test_takes_ten_times_the_claim_round_twelve_places():
    tests = (spun(RIGHT, on(2, 30 * place), role="umar") for place in range(11))
    job = job_of(*ROTATED, check(RIGHT), proving=Proving(umar_gmm=16))
    first, last = (solve(replace(job, runs=job.runs + runs)) for runs in ((), tuple(tests)))
    words = "make run {} of 12 of the Umar test, with a test weight of 2 g at {}°"
    assert first.instructions[0].text == words.format(1, 0)
    assert last.instructions[0].text == words.format(12, 330)


def test_a_residual_check_starts_from_a_check_with_just_the_corrections():
    job = judged(*WELL_BALANCED, residual_places=6)
    step = stages_of(job).plan.step
    assert (step.kind, step.run.role, step.run.fresh) == ("check", "check", ())
