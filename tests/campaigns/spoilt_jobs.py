"""Sound jobs with one piece of evidence spoilt, none of which may pass.

Each way of spoiling leaves the finished rotor at least twice over its tolerance, while the last
readings still look good. It returns the planes that it has spoilt.
"""

# A spoilt job whose file could equally have come from a sound rotor, within its stated
# uncertainty, cannot be told by anyone, and so none is made here. One example is a weight that has
# slipped unseen while the sensor was turned down. Another is a lost decimal point in a trial
# reading that was small anyway. Every file here either contradicts itself or shows what it lacks.

import random
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from analysis import InputError
from analysis.files import load_job
from analysis.rotor import solve
from tests.campaigns.sound_jobs import RPM, SoundJob, Weight
from tests.support import polar

CHECKED = ("bolted", "fixed", "drilled-change", "drilled-weights")
AT_BEARINGS = ("bearings", "4W/N")
TWO_PLANES = ("two-supports", "frame")
WITH_SENSORS = ("trials", "profile")
WELL_WITHIN = 0.7
"""The share of its limit that a sound rotor's true residual and its stated uncertainty may take."""


class Way(NamedTuple):
    evidence: str
    spoil: Callable
    narrowed: dict


WAYS: dict[str, Way] = {}


def spoils(evidence, **narrowed):
    """Register a way to spoil a piece of evidence, and the kinds of job that it applies to."""

    def register(spoil):
        WAYS[spoil.__name__.replace("_", "-")] = Way(evidence, spoil, narrowed)
        return spoil

    return register


def too_much(job):
    return job.tolerance * job.vector(2.6, 4)


def any_plane(job):
    return job.r.choice(job.planes)


def miss_with_the_correction(job, plane, error_gmm):
    """Make a plane's correction wrong by so much. The job lists it truly, as it was made."""
    (weight,) = [w for w in job.staying if w.plane == plane]
    weight.gmm += error_gmm


def telling(job, plane, error_gmm):
    """Return an error of the correction that the job's other runs can show up.

    A profile without phase gives only the size of the unbalance. A weight of the right size could
    be right at any angle, so there the weight is made too heavy.
    """
    if job.phase or job.response != "profile":
        return error_gmm
    return -abs(error_gmm) * job.unbalance[plane] / abs(job.unbalance[plane])


def magnify_unseen(job):
    """Make the rotor of the judged runs many times worse, and return the gain that hides it."""
    times = job.r.uniform(2.5, 4) / job.usage()
    hidden = [Weight(p, (times - 1) * u) for p, u in enumerate(job.loaded(job.staying))]
    job.staying = job.staying + hidden
    for plane in job.planes:
        for run in job.judged_runs(plane):
            run.unlisted, run.gains = hidden, dict.fromkeys(job.sensors, 1 / times)
    return 1 / times


def change_at_the_end(job, weight):
    """Record a last change. The removable weights of its plane come off, as `[[change]]` says."""
    job.tables["change"].append((len(job.runs), weight))
    job.staying = [w for w in job.staying if w.permanent or w.plane != weight.plane] + [weight]
    return [weight.plane]


def change_while_over_the_pivot(job, weights):
    """Give a frame's first plane these weights after its check, while the second is balanced."""
    for run in job.runs:
        if run.measures == 1:
            run.weights = weights + [w for w in run.weights if w.plane == 1]
    job.staying = weights + [w for w in job.staying if w.plane == 1]
    return [0]


@spoils("finished-rotor", ending=["bolted"])
def clay_in_a_drill_only_job(job):
    job.tables["fitting"], job.staying = {"remove_only": True}, []
    return job.planes


@spoils("finished-rotor")
def mass_fixed_after_the_last_run(job):
    return change_at_the_end(job, Weight(any_plane(job), too_much(job), permanent=True))


@spoils("finished-rotor")
def hole_drilled_after_the_last_run(job):
    return change_at_the_end(job, Weight(any_plane(job), too_much(job), True, True))


@spoils("finished-rotor", layout=["frame"], ending=["bolted"])
def mass_added_after_the_check(job):
    added = Weight(0, too_much(job), permanent=job.r.random() < 0.5)
    return change_while_over_the_pivot(job, [job.staying[0], added])


@spoils("finished-rotor", layout=["frame"], ending=["bolted"])
def mass_moved_after_the_check(job):
    moved = job.staying[0].gmm * polar(1, job.r.uniform(45, 315))
    return change_while_over_the_pivot(job, [Weight(0, moved)])


@spoils("finished-rotor", layout=["frame"], ending=["bolted"])
def mass_removed_after_the_check(job):
    lost = Weight(0, too_much(job))
    kept = Weight(0, job.staying[0].gmm - lost.gmm)
    job.judged_runs(0)[0].weights = [kept, lost]
    return change_while_over_the_pivot(job, [kept])


@spoils("finished-rotor", ending=["bolted", "drilled-weights"])
def good_only_with_the_probe_on(job):
    plane, error = job.planes[-1], too_much(job)
    miss_with_the_correction(job, plane, error)
    probe = Weight(plane, -error)
    job.runs += [
        replace(run, role="probe", weights=[*run.weights, probe]) for run in job.judged_runs(plane)
    ]
    return [plane]


@spoils("whole-rotor", layout=["two-sensors"], limit=[*AT_BEARINGS, "grade"])
def couple_with_one_plane(job):
    job.couple = too_much(job) / 2
    return job.planes


@spoils("whole-rotor", layout=["one-sensor"], limit=AT_BEARINGS)
def bearing_without_a_sensor(job):
    """The couple cancels the static unbalance at the one bearing that is measured."""
    del job.tables["rotor"]["disc"]
    job.couple = too_much(job) / 4
    job.unbalance[0] -= 2 * job.couple
    return job.planes


@spoils(
    "whole-rotor", layout=["two-supports"], extra=["two-speeds"], limit=[*AT_BEARINGS, "tolerance"]
)
def bow_at_two_speeds(job):
    """The two speeds ask for opposite weights, so that their compromise looks like balance."""
    bow = too_much(job)
    job.bow = {"low": bow, "high": -bow}
    return job.planes


@spoils("whole-rotor", extra=["two-speeds"], limit=["vibration"], ending=["bolted", "fixed"])
def bow_at_a_speed_that_was_not_checked(job):
    job.bow = {"high": too_much(job)}
    del job.runs[-1]
    return job.planes


def slow_down(job):
    """A velocity reading grows with the cube of the speed."""
    job.states_rpm, gain = True, magnify_unseen(job)
    for plane in job.planes:
        for run in job.judged_runs(plane):
            run.rpm = RPM * gain ** (1 / 3)
    return job.planes


@spoils("same-conditions", response=WITH_SENSORS, ending=CHECKED, extra=["none", "two-speeds"])
def check_at_another_speed(job):
    return slow_down(job)


@spoils("same-conditions", response=["profile"], ending=["as-found"], extra=["none"])
def not_at_the_speed_of_the_profile(job):
    return slow_down(job)


@spoils("same-conditions", response=["profile"], ending=["as-found"], extra=["none"])
def another_sensor_scale(job):
    """The job scales its sensors down, and the profile was made with them as they are."""
    scale = round(magnify_unseen(job), 3)
    for run in job.runs:
        run.gains = {}
    sensors = job.tables.get("sensor", [{} for _ in job.sensors])
    job.tables["sensor"] = [sensor | {"scale": scale} for sensor in sensors]
    return job.planes


@spoils(
    "calibration", layout=["one-sensor", *TWO_PLANES], phase=[True], response=["trials"],
    ending=["as-found"], extra=["none"], limit=["tolerance", "grade", *AT_BEARINGS],
)  # fmt: skip
def lost_decimal_point_in_a_lone_trial(job):
    plane = any_plane(job)
    job.unbalance[plane] = too_much(job)
    for p in job.planes:
        trial, second = [run for run in job.runs if any(w.plane == p for w in run.weights)]
        job.runs = [run for run in job.runs if run is not second]
        # The weight suits the plane, and lies so that the true reading is no less than the bare one.
        trial.weights[0].gmm = job.unbalance[p] * polar(
            job.r.uniform(0.8, 1.5), job.r.uniform(-90, 90)
        )
        if p == plane:
            trial.gains = {plane if job.layout == "two-supports" else 0: 10}
    return [plane]


def contradict(job):
    """The correction is listed as far from right, and yet the check reads as if it were right."""
    plane = any_plane(job)
    error = telling(job, plane, job.unbalance[plane] * (1 - polar(1, job.r.uniform(60, 300))))
    miss_with_the_correction(job, plane, error)
    for run in job.judged_runs(plane):
        run.unlisted = [Weight(plane, -error)]
    return [plane]


@spoils("calibration", phase=[True], response=WITH_SENSORS, ending=CHECKED)
def check_contradicts_with_phase(job):
    return contradict(job)


@spoils("calibration", phase=[False], ending=CHECKED)
def check_contradicts_without_phase(job):
    return contradict(job)


@spoils("calibration", phase=[True], response=WITH_SENSORS, ending=CHECKED, extra=["none"])
def check_alone_has_no_phase_and_contradicts(job):
    (plane,) = contradict(job)
    job.judged_runs(plane)[0].phase = False
    return [plane]


@spoils("calibration", response=["readout"], ending=CHECKED)
def check_contradicts_the_first_readout(job):
    return contradict(job)


def weaken(job, gain, *, only_one):
    """A plane is left far out of balance, as the other runs show, but the judged run reads little."""
    plane = any_plane(job)
    if job.ending == "as-found":
        job.unbalance[plane] += too_much(job)
    else:
        miss_with_the_correction(job, plane, telling(job, plane, too_much(job)))
    for run in job.judged_runs(plane):
        run.gains = dict.fromkeys([plane] if only_one else job.sensors, gain)
    return [plane]


@spoils("sensors-alive", response=WITH_SENSORS, ending=CHECKED)
def all_sensors_dead_in_the_check(job):
    return weaken(job, 0.002, only_one=False)


@spoils("sensors-alive", response=WITH_SENSORS, ending=CHECKED)
def all_sensors_turned_down_in_the_check(job):
    return weaken(job, 0.1, only_one=False)


@spoils(
    "sensors-alive", layout=["two-sensors", "two-supports"], response=WITH_SENSORS, ending=CHECKED
)
def one_sensor_dead_in_the_check(job):
    return weaken(job, 0.002, only_one=True)


@spoils(
    "sensors-alive", layout=["two-sensors", "two-supports"], response=WITH_SENSORS, ending=CHECKED
)
def one_sensor_turned_down_in_the_check(job):
    return weaken(job, 0.1, only_one=True)


@spoils("sensors-alive", response=WITH_SENSORS, ending=["as-found"], extra=["none"])
def all_sensors_dead_in_the_bare_run(job):
    return weaken(job, 0.002, only_one=False)


def leave(job, residuals):
    """Change the rotor, and its corrections if it has any, so that these residuals are left."""
    for plane, residual in enumerate(residuals):
        if job.ending == "as-found":
            job.unbalance[plane] += residual - job.residual[plane]
        else:
            miss_with_the_correction(job, plane, residual - job.residual[plane])


@spoils("facts-stated", layout=TWO_PLANES, limit=AT_BEARINGS)
def bearings_left_out(job):
    """The planes lie outside the bearings, which magnifies a couple five times."""
    del job.tables["rotor"]["bearings_mm"]
    job.bearings, couple = [168, 232], job.tolerance * job.vector(0.45, 0.65)
    leave(job, [couple, -couple])
    return job.planes


@spoils("facts-stated", layout=TWO_PLANES, limit=["4W/N"])
def centre_left_out(job):
    """The centre of mass is near one bearing, so the other may have far less than half."""
    del job.tables["rotor"]["centre_mm"]
    job.centre = job.r.uniform(40, 50)
    leave(job, [job.residual[0], job.tolerance * job.vector(0.55, 0.7)])
    return job.planes


@spoils("facts-stated", extra=["arbor"], ending=CHECKED)
def mark_on_left_out(job):
    """The mark is on the rotor, so the arbor is taken for the rotor and is corrected in its place."""
    del job.tables["stand"]["mark_on"]
    job.mark_on = "rotor"
    for weight in {
        id(w): w for run in job.runs if run.role == "check" for w in run.weights
    }.values():
        weight.gmm = job.residual[weight.plane] - job.arbor[weight.plane]
    return job.planes


@spoils("facts-stated", extra=["arbor"])
def index_run_left_out(job):
    """The arbor's unbalance hides the rotor's own, and no run tells the two apart."""
    for plane in job.planes:
        job.arbor[plane] = too_much(job)
        job.unbalance[plane] -= job.arbor[plane]
    for run in job.runs:
        run.role = None if run.role == "index" else run.role
    return job.planes


def sound_job(seed, number):
    return SoundJob(random.Random(f"sound/{seed}/{number}"))


def spoilt_job(name, seed, number):
    """Return a job that is spoilt in the way of this name, and the names of its spoilt planes."""
    way, r = WAYS[name], random.Random(f"{name}/{seed}/{number}")
    while True:
        job = SoundJob(r, **way.narrowed)
        planes = way.spoil(job)
        if job.usage() >= 2:
            return job, [job.names[plane] for plane in planes]


def solved(job):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job.toml")
        path.write_text(job.text(), "utf-8")
        return solve(load_job(path))


def margins(grade):
    """Return the residual, the uncertainty and the limit at each place that decides the verdict."""
    places = grade.bearings or grade.planes
    return [(p.residual_gmm, p.uncertainty_gmm, p.permissible_gmm) for p in places] + [
        (v.amplitude, v.uncertainty, v.limit) for v in grade.vibration
    ]


def unexplained(solution):
    """Yield a fault for each missing piece that does not say what would supply it."""
    lacking = [piece for piece in solution.evidence if piece.state == "missing"]
    for piece in lacking:
        if not (piece.needs and piece.message):
            yield "no-remedy", f"{piece.name} in plane {piece.plane}"
    if solution.grade.proven == bool(lacking):
        yield (
            "proven-differs",
            f"proven is {solution.grade.proven}, with {len(lacking)} pieces missing",
        )


def judge_spoilt(job, planes, evidence, counts):
    """Yield the faults in the verdict on a spoilt job."""
    solution = solved(job)
    grade = solution.grade
    counts[grade.verdict] += 1
    lacking = {piece.name for piece in solution.evidence if piece.state == "missing"}
    counts["named"] += evidence in lacking
    parts = [("the rotor", grade)]
    parts += [(f"plane {p.plane}", p) for p in grade.planes if p.plane in planes]
    parts += [(f"the bearing at {b.at_mm:g} mm", b) for b in grade.bearings]
    for v in grade.vibration:
        if any(job.names[p] in planes for p in job.seen_in(job.runs[v.run - 1].measures)):
            parts.append((f"{v.sensor} in run {v.run}", v))
    if passed := [name for name, part in parts if part.verdict == "pass"]:
        yield "false-pass", f"{', '.join(passed)}: truly {job.usage():.1f} times the limit"
    if grade.verdict == "too-close" and not lacking:
        yield "nothing-missing", f"too close to call, but truly {job.usage():.1f} times the limit"
    yield from unexplained(solution)


def judge_sound(job, counts):
    """Count a sound job's verdict, and yield its faults. It may lack a pass, but never fail."""
    solution = solved(job)
    grade = solution.grade
    counts[grade.verdict] += 1
    if job.usage() + max(doubt / limit for _, doubt, limit in margins(grade)) <= WELL_WITHIN:
        counts["well-within"] += 1
        counts["well-within-and-passed"] += grade.verdict == "pass"
    if grade.verdict == "fail":
        yield "needless-fail", f"truly {job.usage():.2f} of the limit"
    yield from unexplained(solution)


def campaign(way, count, seed):
    """Return the counts and the faults of so many jobs that are spoilt in one way, or are "sound"."""
    counts, faults = Counter(), []
    for number in range(count):
        if way == "sound":
            judging = judge_sound(sound_job(seed, number), counts)
        else:
            judging = judge_spoilt(*spoilt_job(way, seed, number), WAYS[way].evidence, counts)
        try:
            found = list(judging)
        except InputError as error:
            found = [("refused", str(error))]
        counts.update(["jobs", *{kind for kind, _ in found}])
        faults += [(number, kind, detail) for kind, detail in found]
    return counts, faults
