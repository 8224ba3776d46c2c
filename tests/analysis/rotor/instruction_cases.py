"""Jobs with one plane, each with its instruction. The figures follow from the hidden rotor."""

import math

from msgspec.structs import replace

from analysis.rotor import Accuracy, Fitting, Mass, Sensor
from analysis.rotor.job import Skip, StandInfo
from tests.analysis.rotor.evidence_cases import (
    BETWEEN,
    DRILL_ONLY,
    FAILED,
    GOOD,
    PROFILE,
    SOUND,
    SPOILT,
    judged,
)
from tests.models.linear_rotor import (
    FINE,
    LED,
    NO_PHASE,
    RIGHT,
    ROTATED,
    TRIALS,
    check,
    drilled,
    job_of,
    on,
    out,
    spun,
    with_planes,
)
from tests.support import polar

# A flat-bottomed hole of ⌀10 mm in this metal takes out 1 g for each mm.
DRILL = Fitting(remove_only=True, drill_mm=10, drill_point_deg=180, density_kg_m3=40_000 / math.pi)
BARE_LAST = TRIALS[::-1]
SIDE_PROVED = (spun(on(10, 0)), spun(on(10, 90)), spun())
SHORT = check(on(8, 230))


def led(*runs, **keys):
    return job_of(*runs, plane=LED, **keys)


def skipping(job, *steps):
    skips = (Skip(after_run=len(job.runs), plane="I", step=step) for step in steps)
    return replace(job, skips=tuple(skips))


def drawn(mass_g=10, angle_deg=50, **keys):
    return job_of(masses=(Mass(mass_g=mass_g, radius_mm=80, angle_deg=angle_deg),), **keys)


def spoilt(name):
    return SPOILT[name][0]


def deepened(left_g, first=None, **keys):
    """Return a job whose first hole took out 8 g, and whose Verify run found this much left."""
    verify = replace(check(out(8, 50), off=left_g - polar(2, 50)), weights=())
    first = first or drilled(3, None, depth_mm=8)
    return judged(*SIDE_PROVED, verify, changes=(first,), **{"fitting": DRILL, **keys})


OFF = "take the trial weights off, then "
CASES = {
    # Measuring
    "no run": (judged(), "mount run None: mount the rotor for its bare run"),
    "mounted": (led(), "bare run None: make the bare run, with no removable weight"),
    "only a trial run": (
        led(TRIALS[1]),
        "bare run None: make the bare run, with no removable weight",
    ),
    "bare": (led(spun()), "trial run None: make a trial run with only 10 g at 0°"),
    "bare, typed": (job_of(spun()), "trial run None: make a trial run with only 10 g at 0°"),
    "bare, on holes": (
        with_planes(led(spun()), holes=5, first_hole_deg=20, trial_mass_g=4),
        "trial run None: make a trial run with only 4 g at 20°",
    ),
    "one trial": (led(*TRIALS), "opposite run None: make a trial run with only 10 g at 180°"),
    "one trial elsewhere": (
        led(spun(), spun(on(7, 100))),
        "opposite run None: make a trial run with only 7 g at 280°",
    ),
    "the rotated one first": (
        led(spun(), ROTATED[2]),
        "trial run None: make a trial run with only 10 g at 0°",
    ),
    "two answers": (
        job_of(*NO_PHASE[:3]),
        "side run mirror-ambiguous: make a run with only 10 g at 90°, since two answers fit",
    ),
    "two answers that meet": (
        led(*(spun(*r.weights, heavy={"I": 4}, phase=False) for r in NO_PHASE[:3])),
        "side run None: make a run with only 10 g at 90°, since two answers fit",
    ),
    "a size by a profile": (
        judged(spun(phase=False), profile=PROFILE),
        "trial run None: make a trial run with only 10 g at 0°",
    ),
    # Remedies
    "a wrong check": (spoilt("a check that is far off"), "repeat run None: repeat run 3"),
    "an outvoted check": (
        spoilt("a check that its repeat contradicts"),
        "stuck discard None: discard run 3",
    ),
    "a check that repeats": (
        job_of(*ROTATED, *[check(RIGHT, off=5)] * 2),
        "stuck inspect find-the-fault: look for the fault in runs 4 and 5",
    ),
    "six repeats": (
        job_of(*TRIALS, *[check(RIGHT, off=5, discarded=True)] * 6, check(RIGHT, off=5)),
        "stuck inspect still-disagree: look for a loose part, or a weight that is not where the job "
        "says: the runs still disagree after 6 repeats",
    ),
    "five repeats": (
        job_of(*TRIALS, *[check(RIGHT, off=5, discarded=True)] * 5, check(RIGHT, off=5)),
        "repeat run None: repeat run 8",
    ),
    "a trial weight that did nothing": (
        job_of(spun(), spun(on(0.01, 0))),
        "stuck inspect refused: mend the runs. Plane I: the trial weight changed the readings less "
        "than they scatter, so it is too light. Fit about 0.10 g, if that is safe, and repeat the "
        "trial runs",
    ),
    "an arbor": (
        job_of(*TRIALS, stand=StandInfo(mark_on="arbor")),
        "index run None: make an index run, with the rotor turned 180° on its arbor",
    ),
    "no mark_on": (
        spoilt("no mark_on"),
        "question state mark-unknown: state whether the tachometer's mark is on the arbor or on the "
        "rotor (`mark_on`)",
    ),
    "a slow check": (spoilt("a slow check"), "confirm run odd-speed: repeat run 3 at 1000 rpm"),
    "a slow check, with no tolerance": (
        with_planes(spoilt("a slow check"), tolerance_gmm=None),
        "confirm run odd-speed: repeat run 3 at 1000 rpm",
    ),
    "a slow check, repeated": (
        spoilt("a slow check that was repeated"),
        "confirm discard odd-speed: discard run 3",
    ),
    "a lone trial": (
        spoilt("a lone trial reading"),
        "confirm run lone-trial: repeat run 2, since no other run bears out its large reading",
    ),
    "a quiet check": (
        spoilt("a dead sensor"),
        "confirm run too-quiet: make a probe run with a further 10 g at 0°, to prove that the sensors work",
    ),
    "a quiet bare run": (
        spoilt("a dead sensor and a profile"),
        "confirm run shows-nothing: make a trial run with only 10 g at 0°, to prove that the sensors work",
    ),
    "a quiet bare run and a repeated trial": (
        judged(spun(gain=0.001), *[spun(on(10, 30))] * 2),
        "confirm run shows-nothing: make a trial run with only 10 g at 210°, to prove that the "
        "sensors work",
    ),
    "a speed not checked": (
        spoilt("a limit at a speed that was not checked"),
        "confirm run speed-unchecked: make the check at every speed",
    ),
    "a couple": (
        spoilt("a couple"),
        "complete inspect couple-shown: balance in a second plane too, since one cannot correct what "
        "sensor 1 shows",
    ),
    "a couple of masses": (
        job_of(
            *TRIALS,
            check(RIGHT, on(3, 180)),
            plane={"axial_mm": 200},
            rotor=BETWEEN,
            masses=(Mass(mass_g=3, radius_mm=80, angle_deg=0, axial_mm=600),),
        ),
        "complete inspect couple-of-masses: balance in a second plane too, since one cannot correct "
        "the couple of the masses",
    ),
    "one sensor": (
        spoilt("one sensor for two bearings"),
        "complete state bearing-unmeasured: measure at both bearings, or state that the rotor is a "
        "thin disc (`disc`)",
    ),
    "one sensor, and let be": (
        skipping(spoilt("one sensor for two bearings"), "complete"),
        "done nothing not-proven: nothing more for now, but the result is not proven",
    ),
    "a failed stand": (
        judged(spun(heavy=GOOD), profile=FAILED),
        "complete inspect stand-failed: find out why the stand failed its proving, and prove it again",
    ),
    # Weights
    "add": (job_of(*BARE_LAST), "check add None: add 10.0 g at 230°"),
    "add after a trial": (job_of(*TRIALS), f"check add None: {OFF}add 10.0 g at 230°"),
    "add in a series": (job_of(spun(), profile=PROFILE), "correct add None: add 10.0 g at 230°"),
    "add with no check": (
        skipping(led(*ROTATED), "check"),
        f"correct add None: {OFF}add 10.00 g at 230°",
    ),
    "on holes": (
        job_of(*BARE_LAST, plane={"holes": 4}),
        "check add None: add 6.4 g at 180° and 7.7 g at 270°",
    ),
    "on two blades": (
        job_of(*BARE_LAST, plane={"holes": 2}),
        "check add None: add 6.4 g at 180°; 7.7 g at 270° must still be added by other means",
    ),
    "on full holes": (
        job_of(*BARE_LAST, plane={"holes": 4, "max_per_hole_g": 7}),
        "check add None: add 6.4 g at 180° and 7.0 g at 270°; 0.7 g at 270° must still be added by "
        "other means",
    ),
    "on blades that cannot help": (
        job_of(*BARE_LAST, plane={"holes": 2, "first_hole_deg": 140}),
        "done nothing beyond-the-holes: the places that this plane offers can do no more: 10.0 g at "
        "230° must still be added by other means",
    ),
    "from a drawer": (
        job_of(*BARE_LAST, fitting=Fitting(drawer_g=(1.25, 10.05, 20))),
        "check add None: add 10.05 g at 230°",
    ),
    "stacked": (
        job_of(*BARE_LAST, fitting=Fitting(drawer_g=(2.5,) * 6)),
        "check add None: add 4 × 2.5 g at 230°",
    ),
    "lighter than the drawer": (
        job_of(*BARE_LAST, fitting=Fitting(drawer_g=(21, 21))),
        "check add None: add 10.0 g at 230°",
    ),
    "slide": (
        job_of(*TRIALS, fitting=Fitting(sliding_g=(10, 10))),
        "check slide None: take the trial weights off, then slide 10 g to 170° and 10 g to 290°",
    ),
    "slide, too light": (
        job_of(*TRIALS, fitting=Fitting(sliding_g=(4, 4))),
        "check slide None: take the trial weights off, then slide 2 × 4 g to 230°; "
        "2.0 g at 230° must still be added by other means",
    ),
    "slide in a series": (
        job_of(spun(), profile=PROFILE, fitting=Fitting(sliding_g=(10, 10))),
        "check slide None: slide 10 g to 170° and 10 g to 290°",
    ),
    "slide for a trim": (
        job_of(*TRIALS, check(on(10, 160), on(10, 300)), fitting=Fitting(sliding_g=(10, 10))),
        "trim slide None: slide 10 g to 170° and 10 g to 290°",
    ),
    "slot": (
        job_of(*TRIALS, fitting=Fitting(slot_g=(16, 40), slot_mm=(30, 60))),
        "check slide None: take the trial weights off, then set the 16 g weight at 230°, radius 50 mm",
    ),
    "trim": (
        job_of(*TRIALS, SHORT),
        "trim add None: add 2.00 g at 230°; the weights of run 3 stay on",
    ),
    "trim from what the drawer has left": (
        job_of(*TRIALS, SHORT, fitting=Fitting(drawer_g=(8, 1.99))),
        "trim add None: add 1.99 g at 230°; the weights of run 3 stay on",
    ),
    "trim after welding": (
        job_of(*TRIALS, check(on(8, 230, permanent=True))),
        "correct add None: add 2.00 g at 230°",
    ),
    "the wrong side": (
        led(*ROTATED, check(on(10, 130))),
        "check add None: take the weights of run 4 off, then add 10.00 g at 230°",
    ),
    "probe": (
        job_of(*NO_PHASE, check(on(8, 230), phase=False)),
        "probe run unlocated: make a probe run with a further 6 g at 0°, to find where the rest lies",
    ),
    "second probe": (
        job_of(
            *NO_PHASE,
            check(on(6, 230), phase=False),
            spun(on(6, 230), on(10, 0), role="probe", phase=False),
        ),
        "probe run unlocated: make a probe run with a further 10 g at 120°, to find where the rest lies",
    ),
    "trim after probes": (
        led(
            *NO_PHASE,
            check(on(8, 230), phase=False),
            *(spun(on(8, 230), on(6, at), role="probe", phase=False) for at in (0, 120)),
        ),
        "trim add None: take the probe weight off, then add 2.00 g at 230°; the weights of run 5 stay on",
    ),
    "a probe that found nothing": (
        judged(*TRIALS, check(RIGHT), spun(RIGHT, on(5, 0), role="probe")),
        "check run probe-on: take the probe weight off, and make a check run",
    ),
    "keep": (
        led(*ROTATED, check(RIGHT)),
        "correct keep None: keep the weights of run 4 on, or make that correction for good",
    ),
    # Drilling
    "remove": (
        job_of(*TRIALS, fitting=DRILL_ONLY),
        "check remove None: prove the side first, with only a removable weight opposite; after that, "
        "remove 10.0 g at 50°",
    ),
    "an unproved side cannot be skipped": (
        skipping(job_of(*TRIALS, fitting=DRILL_ONLY), "check"),
        "check remove None: prove the side first, with only a removable weight opposite; after that, "
        "remove 10.0 g at 50°",
    ),
    "a proved side can": (
        skipping(job_of(*SIDE_PROVED, fitting=DRILL), "check"),
        "correct remove None: remove 10.0 g at 50°: drill ⌀10 mm at 50°, 10 mm deep to the tip",
    ),
    "after clay": (
        job_of(*TRIALS, SHORT, fitting=DRILL),
        "correct remove None: take the weights of run 3 off, then remove 10.00 g at 50°: drill ⌀10 mm "
        "at 50°, 10 mm deep to the tip",
    ),
    "after clay, with no phase": (
        job_of(*NO_PHASE, check(on(9.8, 230), phase=False), fitting=DRILL_ONLY),
        "correct remove None: take the weights of run 5 off, then remove 9.80 g at 50°",
    ),
    "several holes": (
        drawn(fitting=replace(DRILL, max_depth_mm=4)),
        # 10 g is 1 + 2 cos 10.76° times what each hole takes.
        "correct remove None: remove 10.00 g at 50°: drill 3 holes of ⌀10 mm at 39.2°, 50° and 60.8°, "
        "3.37 mm deep to the tip",
    ),
    "on blades": (
        drawn(fitting=DRILL, plane={"holes": 4}),
        "correct remove None: remove 10.00 g at 50°: drill 2 holes of ⌀10 mm at 0° and 90°, 6.43 mm "
        "and 7.66 mm deep to the tip",
    ),
    "ground off blades": (
        drawn(fitting=DRILL_ONLY, plane={"holes": 4}),
        "correct remove None: remove 6.43 g at 0° and 7.66 g at 90°",
    ),
    "in a counterweight": (
        drawn(fitting=DRILL, plane={"holes": (110, 130)}),
        "correct remove None: remove 5.00 g at 110°: drill ⌀10 mm at 110°, 5 mm deep to the tip; 8.66 g "
        "at 200.0° must still be added by other means",
    ),
    "verify": (
        spoilt("drilled since"),
        "verify run changed-since: measure the rotor again, with just the masses that stay on it",
    ),
    "verify with no tolerance": (
        job_of(*TRIALS, SHORT, changes=(drilled(3),)),
        "verify run changed-since: measure the rotor again, with just the masses that stay on it",
    ),
    "deepen": (
        deepened(polar(2, 50.5)),
        "correct remove None: remove 2.00 g at 50°: deepen the hole at 50° from 8 mm to 10 mm",
    ),
    "deepen, and drill beside it": (
        deepened(polar(1, 50) + polar(1, 61)),
        "correct remove None: remove 1.99 g at 56°: deepen the hole at 50° from 8 mm to 9 mm, and "
        "drill ⌀10 mm at 61°, 1 mm deep to the tip",
    ),
    "drill well clear of it": (
        deepened(polar(2, 100)),
        "correct remove None: remove 2.00 g at 100°: drill ⌀10 mm at 100°, 2 mm deep to the tip",
    ),
    "beside a hole of unknown depth": (
        deepened(polar(2, 50), drilled(3, 8)),
        # 2 g is 2 cos 11° times what each hole takes.
        "correct remove None: remove 2.00 g at 50°: drill 2 holes of ⌀10 mm at 39° and 61°, 1.02 mm "
        "deep to the tip",
    ),
    # Endings
    "passes": (
        SOUND["bolted"],
        "done nothing passes: nothing more: the rotor passes with the weights of run 3",
    ),
    "passes, drilled": (SOUND["drilled"], "done nothing passes: nothing more: the rotor passes"),
    "passes, kept": (
        with_planes(SOUND["kept"], **LED),
        "done nothing passes: nothing more: the rotor passes with the weights of run 3",
    ),
    "passes as found": (
        SOUND["as found"],
        "done nothing passes-as-found: nothing to add: the rotor passes as found; take the trial weights off",
    ),
    "balanced": (
        job_of(*(spun(*w, heavy={"I": 0.001}) for w in ((on(5, 0),), ())), fitting=DRILL_ONLY),
        "done nothing negligible: nothing to remove",
    ),
    "balanced on the drawing": (drawn(0), "correct nothing negligible: nothing to add"),
    "a drawing that the blades cannot help": (
        drawn(plane={"holes": (50,)}),
        "correct nothing beyond-the-holes: the places that this plane offers can do no more: 10.0 g at "
        "230.0° must still be added by other means",
    ),
    "too small to place": (
        job_of(*TRIALS, check(RIGHT), tolerance_g=0.01),
        "done nothing too-small-to-place: nothing more: what run 3 left is too small to place, but the "
        "± is too wide to prove a pass, which takes steadier readings; the weights of run 3 stay on",
    ),
    "good enough": (
        job_of(*TRIALS, check(on(9.81, 230))),
        "done nothing good-enough: nothing more: what run 3 left (15 ±8 g·mm) is not worth a trim; the "
        "weights of run 3 stay on",
    ),
    "not good enough": (
        job_of(*TRIALS, check(on(9.79, 230))),
        "trim add None: add 0.21 g at 230°; the weights of run 3 stay on",
    ),
    "too light to weigh": (
        job_of(*TRIALS, check(on(9.6, 230)), accuracy=replace(FINE, trial_mass_g=1)),
        "done nothing too-small-to-weigh: nothing more: what is left is less than you can weigh",
    ),
    "at the cap": (
        job_of(*TRIALS, check(on(5, 230)), plane={"max_mass_g": 5}),
        "done nothing at-the-limit: accept what is left (400 ±23 g·mm), since no trim within the "
        "plane's limit does better",
    ),
    "accepted": (
        job_of(*TRIALS, replace(SHORT, accepted=True)),
        "done nothing left-as-it-is: nothing more, since you chose to leave the plane as it is",
    ),
    "three checks": (
        skipping(led(*ROTATED, *(check(on(mass_g, 230)) for mass_g in (7.8, 7.9, 8))), "correct"),
        "done nothing out-of-checks: stop and look for a loose part, since 3 checks have not removed "
        "what is left (160 ±8 g·mm)",
    ),
    "partly removed, and clay for the rest": (
        job_of(*TRIALS, check(on(4, 50, removed=True), on(6, 230)), fitting=DRILL_ONLY),
        "correct remove None: take the weights of run 3 off, then remove 6.00 g at 50°",
    ),
    "a fail that no weight mends": (
        job_of(
            *(replace(run, readings=(*run.readings, "3@0")) for run in (*TRIALS, check(RIGHT))),
            sensors=(Sensor(limit=1), Sensor(limit=1, weight=0)),
        ),
        "done nothing too-small-to-place: nothing more: what run 3 left is too small to place, but "
        "the rotor fails, so look for another cause; the weights of run 3 stay on",
    ),
    "too close as found": (
        judged(
            *(spun(*w, heavy=GOOD) for w in ((), (on(15, 0),), (on(15, 0),))), accuracy=Accuracy()
        ),
        "check run undecided: make a check run with the trial weights off, since it can decide the "
        "verdict",
    ),
    "too close at the duller speed": (
        judged(
            *(replace(run, speed="a") for run in TRIALS),
            *(spun(*run.weights, gain=0.01, speed="b") for run in TRIALS),
            check(on(9.5, 230), gain=0.01, speed="b"),
        ),
        "check run speed-unchecked: make the check at every speed",
    ),
    "a screw taken out as the trial": (
        job_of(spun(), spun(on(10, 180, removed=True))),
        "check add None: undo the trial of run 2, so that what was removed is back on, then add "
        "10.0 g at 230°",
    ),
    "the drawer's weight is already fixed": (
        job_of(*TRIALS, check(on(5, 230, permanent=True)), fitting=Fitting(drawer_g=(5, 4))),
        "correct add None: add 4 g at 230°; 1.00 g at 230° must still be added by other means",
    ),
    "a depth in inches": (
        job_of(*SIDE_PROVED, fitting=DRILL, units="imperial"),
        "check remove None: remove 0.353 oz at 50°: drill ⌀0.3937 in at 50°, 0.394 in deep to the tip",
    ),
    "drilled for a check that is discarded": (
        judged(*SIDE_PROVED, check(out(9.9, 50), discarded=True), fitting=DRILL_ONLY),
        "verify run changed-since: measure the rotor again, with just the masses that stay on it",
    ),
    "two checks": (
        led(*ROTATED, *(check(on(mass_g, 230)) for mass_g in (7.9, 8))),
        "trim add None: add 2.00 g at 230°; the weights of run 5 stay on",
    ),
    "residual check": (
        replace(SOUND["drilled"], residual_places=6),
        "residual run None: make run 1 of 7 of the residual check, with a test weight of 1.5 g at 0°",
    ),
}
