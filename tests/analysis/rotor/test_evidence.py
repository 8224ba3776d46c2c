"""Each piece of evidence: when it is shown, assumed or missing, and what that does to a verdict."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.rotor import Accuracy, Mass, Run, Sensor, solve
from analysis.rotor.finding import Finding
from analysis.rotor.job import StandInfo
from analysis.rotor.judge.judgement import EVIDENCE
from analysis.rotor.judge.margins import at_bearings
from analysis.rotor.judge.values import PlaneVerdict, assumed, missing
from analysis.signals import Channel, Recording
from tests.analysis.rotor.evidence_cases import (
    BETWEEN,
    CALIBRATION,
    DRILL_ONLY,
    FACTS,
    FAILED,
    GOOD,
    GRADED,
    NEARLY,
    PROFILE,
    SENSORS,
    SOUND,
    SPOILT,
    STATED,
    WHOLE,
    at_speeds,
    frame,
    indexed,
    judged,
    two_graded,
    with_couple,
)
from tests.models.linear_rotor import (
    FINE,
    RESPONSE,
    RIGHT,
    RIGHT_II,
    TRIALS,
    both,
    check,
    drilled,
    job_of,
    left_g,
    on,
    on_supports,
    spun,
    with_planes,
)
from tests.support import codes, polar, typed


def lacking(job, recordings=None):
    solution = solve(job, recordings)
    found = [p for p in solution.evidence if p.state == "missing"]
    assert solution.grade.proven == (not found)
    return solution.grade.verdict, [
        (p.name, p.plane, p.because, p.runs, p.needs, p.keys) for p in found
    ]


@pytest.mark.parametrize("job", SOUND.values(), ids=SOUND)
def test_sound_jobs_pass(job):
    assert lacking(job) == ("pass", [])
    assert [p.name for p in solve(job).evidence] == list(EVIDENCE) * len(job.planes)


@pytest.mark.parametrize(("job", "piece", "message"), SPOILT.values(), ids=SPOILT)
def test_one_missing_piece_leaves_the_result_not_proven(job, piece, message):
    assert lacking(job) == ("too-close", [piece])
    solution = solve(job)
    assert message in (None, next(p.message for p in solution.evidence if p.state == "missing"))
    grade = solution.grade
    own = [p for p in grade.planes if p.plane == piece[1]]
    parts = (*own, *grade.bearings, *grade.vibration)
    assert [part.verdict for part in parts] == ["too-close"] * len(parts)
    assert parts or piece[2] == "no-tolerance"
    assert grade.reached_grade is None
    assert [p.disputed for p in own] == [piece[0] == CALIBRATION] * len(own)


@pytest.mark.parametrize(
    ("left", "rotor", "places_mm", "keys", "message"),
    [
        (
            {"I": 0.5, "II": -0.5},
            GRADED,
            (None, None),
            ["bearings_mm", "centre_mm", "axial_mm"],
            "G1 holds at the bearings, and this rotor could fail there, depending on its shape. Give "
            "`bearings_mm`, `centre_mm` and `axial_mm`.",
        ),
        (
            {"I": 1.5, "II": -1.5},
            GRADED,
            (100, 300),
            ["bearings_mm", "centre_mm"],
            "G1 holds at the bearings, and this rotor could pass there, depending on its shape. Give "
            "`bearings_mm` and `centre_mm`.",
        ),
        (
            {"I": 0.75, "II": 0.75},
            replace(BETWEEN, centre_mm=None),
            (100, 300),
            ["centre_mm"],
            None,
        ),
        (
            {"I": 0.4, "II": 2},
            replace(GRADED, centre_mm=500),
            (100, 300),
            ["bearings_mm"],
            "G1 holds at the bearings, and this rotor could fail there, depending on its shape. It has "
            "192 g·mm of static unbalance left, and 160 g·mm is permissible. Give `bearings_mm`.",
        ),
    ],
)
def test_a_shape_that_could_turn_the_verdict_is_asked_for(left, rotor, places_mm, keys, message):
    job = two_graded(left, rotor, places_mm)
    assert lacking(job) == (
        "too-close",
        [(FACTS, p, "geometry-unknown", [], "fact", keys) for p in ("I", "II")],
    )
    assert message in (None, solve(job).evidence[-1].message)


def test_a_drum_with_one_plane_needs_its_centre_of_mass():
    # The plane's own place would give the near bearing 70% of 2 g, and the middle only half.
    def run(*weights, **keys):
        left = left_g(weights, "I")
        return Run(weights=weights, readings=(typed(0.7 * left), typed(0.3 * left)), **keys)

    runs = run(), run(on(10, 0)), run(on(8.4, 230), role="check")
    job = job_of(*runs, plane={"axial_mm": 120}, rotor=replace(BETWEEN, centre_mm=None))
    assert lacking(job) == (
        "too-close",
        [(FACTS, "I", "geometry-unknown", [], "fact", ["centre_mm"])],
    )
    assert lacking(replace(job, rotor=replace(job.rotor, disc=True))) == ("pass", [])


def test_a_couple_is_given_at_each_bearing():
    solution = solve(with_couple(1.5))
    assert [b.residual_gmm for b in solution.grade.bearings] == approx([120, 120])
    assert [b.after_n for b in solution.bearings] == approx([1.2, 1.2])


def test_two_planes_that_cannot_quiet_a_third_sensor_are_not_proven():
    def run(*weights, **keys):
        made = both(*weights, **keys)
        return replace(made, readings=(*made.readings, typed(left_g(weights, "I") + 3j)))

    runs = run(), run(on(10, 0)), run(on(10, 0, "II")), run(RIGHT, RIGHT_II, role="check")
    solution = solve(
        on_supports(*runs, tolerance_g=1.2, sensors=(Sensor(), Sensor(), Sensor(weight=0.1)))
    )
    assert solution.grade.verdict == "too-close"
    assert solution.evidence[1].message == (
        "In run 4, sensor 3 shows as much as 240 g·mm would, and 96.0 g·mm is permissible. These "
        "planes cannot correct that: the rotor is not rigid, it has changed between the runs, or the "
        "cause is not unbalance. It takes a further plane, or a look at the machine."
    )


@pytest.mark.parametrize(
    ("job", "verdict"),
    [
        # At 900 rpm for 1000, a reading can be off by (10/9)⁴, which is 1.52.
        (at_speeds(1000, 1000, 900, weight=on(8, 230)), "fail"),
        (at_speeds(1000, 1000, 900, weight=on(8.6, 230)), "too-close"),
        (at_speeds(900, 1000, 1000, weight=on(5, 230)), "too-close"),
        (judged(spun(rpm=800), profile=PROFILE), "fail"),
        (judged(spun(), profile=PROFILE, sensors=(Sensor(scale=2),)), "too-close"),
        (judged(spun(), profile=FAILED), "fail"),
        # A check that is in doubt fails the rotor only if the trial runs expect that too.
        (judged(*TRIALS, check(on(8, 230), off=polar(5, 50))), "fail"),
        (judged(*TRIALS, check(on(9, 230), off=polar(5, 50))), "too-close"),
        (job_of(*TRIALS, check(RIGHT, off=5), sensors=(Sensor(limit=1),)), "fail"),
        (judged(*TRIALS, spun(on(10, 180), off=8)), "too-close"),
        (judged(*TRIALS, check(on(5, 230)), fitting=DRILL_ONLY), "fail"),
        (
            judged(
                *(spun(*w, heavy=GOOD) for w in ((), (on(1, 0),))),
                check(on(3, 0), heavy=GOOD),
                fitting=DRILL_ONLY,
            ),
            "too-close",
        ),
        (judged(*TRIALS, check(RIGHT), spun(RIGHT, on(5, 0), role="probe")), "too-close"),
        (frame(on(10, 140), first=(on(5, 230),)), "too-close"),
        (judged(*TRIALS, plane={"axial_mm": 200}, rotor=BETWEEN), "fail"),
        (indexed(polar(4, 50), {"I": polar(5, 50)}), "fail"),
        (indexed(polar(0.5, 50), {"I": polar(5, 50)}), "too-close"),
    ],
)
def test_a_rotor_fails_without_evidence_only_if_it_is_over_whatever_is_true(job, verdict):
    found, pieces = lacking(job)
    assert (found, bool(pieces)) == (verdict, True)


def test_a_plane_that_is_proved_passes_though_the_other_is_not():
    assert [p.verdict for p in solve(frame()).grade.planes] == ["too-close", "pass"]


def test_a_frames_job_need_not_list_the_plane_over_the_pivot():
    job = frame()
    runs = tuple(
        replace(r, weights=tuple(w for w in r.weights if w.plane == r.measures)) for r in job.runs
    )
    solution = solve(replace(job, runs=runs))
    assert (solution.grade.verdict, [w.done for w in solution.work]) == (
        "pass",
        [[RIGHT], [RIGHT_II]],
    )


def recorded(noises=(0.05, 0.05, 0.05), second_order=0.0, ceiling=np.inf):
    rng, time_s = np.random.default_rng(3), np.arange(4000) / 2000
    angle = 2 * np.pi * 20 * time_s
    recordings, runs = {}, []
    for name, run, noise in zip("abc", (*TRIALS, check(NEARLY)), noises, strict=True):
        seen = RESPONSE[0]["I"] * left_g(run.weights, "I")
        values = (seen * np.exp(-1j * angle)).real + second_order * np.cos(2 * angle)
        values = values + noise * rng.normal(size=len(time_s))
        values = np.clip(values, -ceiling, ceiling) if run.role else values
        channel = Channel(
            name="x", values=values, full_scale=ceiling if run.role and ceiling < 99 else None
        )
        recordings[name] = Recording(time_s=time_s, channels=(channel,), edges_s=np.arange(40) / 20)
        runs.append(replace(run, readings=(), recording=name))
    return runs, recordings


@pytest.mark.parametrize(
    ("keys", "pieces"),
    [
        ({}, []),
        ({"noises": (0.05, 0.05, 0.008)}, []),
        ({"noises": (0, 0, 0)}, []),
        ({"noises": (0.05, 0.05, 0.003)}, [(SENSORS, "I", "silent-sensor", [3], "inspect", [])]),
        ({"ceiling": 0.45}, [(SENSORS, "I", "faulty-recording", [3], "inspect", [])]),
    ],
)
def test_a_recording_shows_whether_its_sensor_worked(keys, pieces):
    runs, recordings = recorded(**keys)
    assert lacking(judged(*runs), recordings) == ("too-close" if pieces else "pass", pieces)


@pytest.mark.parametrize(("second_order", "over"), [(0.7, False), (1.0, True)])
def test_an_overall_level_over_the_limit_is_said_beside_the_pass(second_order, over):
    runs, recordings = recorded(second_order=second_order)
    solution = solve(job_of(*runs, sensors=(Sensor(limit=1),), accuracy=Accuracy()), recordings)
    assert (solution.grade.verdict, solution.grade.scope) == ("pass", ["once-per-turn-only"])
    assert solution.grade.vibration[0].overall == approx(np.hypot(0.5, second_order), rel=0.01)
    assert codes(solution) == ["overall-over-limit"] * over


def states(job, recordings=None):
    evidence = solve(job, recordings).evidence
    return [f"{p.state} {p.because} {p.runs}: {p.message}" for p in evidence if p.plane == "I"]


def test_what_is_shown_and_what_is_assumed():
    assert states(SOUND["bolted"]) == [
        "shown checked [3]: The rotor was measured in run 3 with exactly the masses that stay on it.",
        "assumed no-couple []: The rotor has no couple. One plane cannot show one.",
        "assumed same-speed []: All runs were made at one speed. The job does not give the speed of each.",
        "shown runs-agree [1, 2, 3]: The runs agree with each other.",
        "assumed typed-readings []: The sensors worked. The readings were typed, and nothing "
        "speaks against them.",
        "shown nothing-left-out []: Nothing that the job leaves out would change the verdict.",
    ]
    runs, recordings = recorded()
    readout = judged(Run(readings=("0.5@10",)), stand=StandInfo(readout="heavy-spot"))
    drawing = judged(masses=(Mass(mass_g=1, radius_mm=40, angle_deg=0),))
    for found, index, expected in [
        (
            states(SOUND["a discarded run with other weights"]),
            0,
            "shown checked-before-a-discard [3]",
        ),
        (states(judged(spun(heavy=GOOD, rpm=500), plane=STATED)), 2, "assumed stated-speed []"),
        (states(SOUND["as found"]), 0, "shown measured-as-found [1]"),
        (states(SOUND["as found"]), 3, "assumed no-run-to-spare []"),
        (
            states(SOUND["as found, with a heavy trial weight twice"]),
            3,
            "shown runs-agree [1, 2, 3]",
        ),
        (states(SOUND["as found, with no bare run"]), 0, "shown measured-with-trials [1, 2, 3]"),
        (states(SOUND["as found, by a profile"]), 2, "shown same-speed []"),
        (states(SOUND["as found, by a profile"]), 3, "assumed known-response []"),
        (states(SOUND["a frame"]), 1, "shown all-planes []"),
        (states(SOUND["a disc"]), 1, "shown disc []"),
        (states(SOUND["a couple within the tolerance"]), 1, "shown both-bearings []"),
        (states(at_speeds(1000, None, 1000)), 2, "assumed same-speed []"),
        (states(job_of(*TRIALS, sensors=(Sensor(limit=1),))), 1, "shown limit-at-the-sensors []"),
        (states(judged(*runs), recordings), 4, "shown live-recording [3]"),
        (states(readout), 2, "assumed machine-set-up []"),
        (states(readout), 3, "assumed machine-calibrated []"),
        (states(readout), 4, "assumed machine-sensors []"),
        (states(drawing), 0, "assumed as-drawn []"),
        (states(drawing), 1, "shown nothing-left-out []"),
        (states(judged()), 0, "missing not-measured []"),
    ]:
        assert found[index].startswith(f"{expected}: ")


@pytest.mark.parametrize(
    ("job", "scope"),
    [
        (SOUND["bolted"], ["static-only"]),
        (SOUND["a frame"], []),
        (SOUND["a couple within the tolerance"], []),
        (with_planes(SOUND["a disc"], tolerance_gmm=None), ["static-only"]),
        (
            judged(masses=(Mass(mass_g=1, radius_mm=40, angle_deg=0),)),
            ["static-only", "calculated"],
        ),
    ],
)
def test_the_verdict_says_what_it_judged(job, scope):
    assert (solve(job).grade.verdict, solve(job).grade.scope) == ("pass", scope)


def test_a_piece_that_is_added_withholds_the_pass_until_it_is_supplied(monkeypatch):
    grounds = iter([missing(Finding("stand-failed"), "inspect"), assumed("as-drawn")])
    monkeypatch.setitem(EVIDENCE, "new", lambda case: next(grounds))
    assert [solve(SOUND["bolted"]).grade.verdict for _ in range(2)] == ["too-close", "pass"]


def test_a_weak_answer_is_negligible_if_the_plane_passes_anyway():
    rough = replace(FINE, repeatability_percent=16)
    runs = [spun(*w, heavy={"I": 0.01}) for w in ((), (on(1, 0),))]
    statuses = [
        solve(job_of(*runs, accuracy=rough, tolerance_g=t)).corrections[0].status for t in (0.2, 1)
    ]
    assert statuses == ["weak", "negligible"]


def test_one_run_does_not_outvote_another():
    [instruction] = solve(judged(spun(), spun(gain=0.01), profile=PROFILE)).instructions
    assert instruction.text == "repeat run 1"


@pytest.mark.parametrize(
    ("sizes_gmm", "most_gmm", "verdicts"),
    [
        ((160, 32), [128, 64], ["fail", "pass"]),
        ((128, 60), [111, 77], ["fail", "pass"]),
        ((128, 68), [113, 83], ["too-close", "too-close"]),
    ],
)
def test_with_no_angles_a_bearing_is_judged_for_every_angle(sizes_gmm, most_gmm, verdicts):
    """A bearing carries 3/4 of the near plane and 1/4 of the far one, and may carry 80 g·mm."""
    sure = {"permissible_gmm": 80, "uncertainty_gmm": 0, "checked": True, "verdict": "fail"}
    planes = [
        PlaneVerdict(plane=name, residual_gmm=size_gmm, **sure)
        for name, size_gmm in zip(("I", "II"), sizes_gmm, strict=True)
    ]
    bearings = at_bearings(two_graded({}, BETWEEN), planes)
    assert [b.residual_gmm for b in bearings] == approx(most_gmm)
    assert [b.verdict for b in bearings] == verdicts


def test_one_sensor_that_differs_between_two_speeds_is_not_called_a_couple():
    runs = [replace(run, speed=speed) for speed in "ab" for run in TRIALS]
    job = judged(*runs, check(RIGHT, speed="a"), check(RIGHT, off=1.8, speed="b"))
    assert lacking(job)[1] == [(WHOLE, "I", "bow-shown", [6], "inspect", [])]


def test_a_readout_cannot_vanish_in_a_plane_where_nothing_was_done():
    runs = Run(readings=("10@50", "8@200")), Run(readings=("0.1@0", "0.1@0"))
    job = judged(*runs, planes=("I", "II"), stand=StandInfo(readout="heavy-spot"))
    assert solve(job).grade.verdict == "pass"
    assert solve(replace(job, changes=(drilled(1),))).grade.verdict == "too-close"
    assert solve(replace(job, changes=(drilled(1), drilled(1, 8, 200, "II")))).grade.proven


def test_a_couple_that_the_noise_may_take_over_the_tolerance_gets_no_pass():
    assert lacking(with_couple(0.998))[1] == [(WHOLE, "I", "couple-shown", [3], "inspect", [])]


@pytest.mark.parametrize(("left_g", "verdict"), [(2.28, "too-close"), (2.6, "fail")])
def test_at_another_speed_a_bearing_fails_only_if_it_is_surely_over(left_g, verdict):
    """A check that is 3% slow may read 1.13 times too much, and the disc may have 2 g left."""
    job = with_planes(at_speeds(1000, 1000, 970, weight=on(10 - left_g, 230)), axial_mm=200)
    job = replace(with_planes(job, tolerance_gmm=None), rotor=replace(BETWEEN, disc=True))
    assert [bearing.verdict for bearing in solve(job).grade.bearings] == [verdict] * 2
