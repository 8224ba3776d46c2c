"""Small jobs whose evidence is whole, and others that each lack one piece of it."""

import numpy as np
from msgspec.structs import replace

from analysis.rotor import Fitting, Rotor, Run, Sensor, solve
from analysis.rotor.job import Change, StandInfo
from calibration import make_profile, prove
from tests.calibration.test_proving import proving
from tests.models.linear_rotor import (
    NO_PHASE,
    RESPONSE,
    RIGHT,
    RIGHT_II,
    ROTATED,
    TRIALS,
    TWO_TRIALS,
    both,
    check,
    drilled,
    job_of,
    left_g,
    on,
    on_supports,
    out,
    spun,
)
from tests.support import polar, typed

DRILL_ONLY = Fitting(remove_only=True)
NEARLY = on(9.5, 230)
GOOD = {"I": polar(0.5, 50), "II": polar(0.5, 200)}
# 1000 G m / ω is 160 g·mm, or 1 g at each bearing.
GRADED = Rotor(mass_kg=16, grade=1, service_rpm=3000 / np.pi)
BETWEEN = replace(GRADED, bearings_mm=(0, 400), centre_mm=200)
PROFILE = make_profile(first := job_of(*(replace(r, rpm=900) for r in ROTATED)), solve(first), "p")


def judged(*runs, **keys):
    return job_of(*runs, **{"tolerance_g": 1, **keys})


def frame(*later, first=(RIGHT,)):
    """Return a frame's job in which plane I is checked, and plane II's runs also list `later`."""
    runs = [spun(*w, measures="I") for w in ((), (on(10, 0),))] + [check(*first, measures="I")]
    runs += [spun(*first, *w, measures="II") for w in ((), (on(10, 0, "II"),))]
    return judged(*runs, check(*later, RIGHT_II, measures="II"), planes=("I", "II"))


def at_speeds(*speeds_rpm, weight=NEARLY):
    runs = (*TRIALS, *[check(weight)] * (len(speeds_rpm) - 2))
    return judged(*(replace(r, rpm=rpm) for r, rpm in zip(runs, speeds_rpm, strict=True)))


def with_couple(couple_g, **keys):
    """Return a drum between two sensors, each of which also feels half of a couple."""

    def run(*weights, **more):
        half = left_g(weights, "I") / 2
        readings = (typed(half + polar(couple_g, 90)), typed(half - polar(couple_g, 90)))
        return Run(weights=weights, readings=readings, **more)

    job = job_of(run(), run(on(10, 0)), run(RIGHT, role="check"), plane={"axial_mm": 200})
    return replace(job, **{"rotor": BETWEEN, **keys})


def indexed(arbor_g, heavy=GOOD, **keys):
    runs = [spun(*w, heavy=heavy, off=arbor_g) for w in ((), (on(2, 0),), (on(2, 180),))]
    return judged(*runs, spun(heavy={"I": -heavy["I"]}, off=arbor_g, role="index"), **keys)


def two_graded(left, rotor, places_mm=(100, 300)):
    weights = (*(on(abs(g), np.angle(g, deg=True), p) for p, g in left.items()), RIGHT, RIGHT_II)
    job = on_supports(*TWO_TRIALS, both(*weights, role="check"))
    planes = (replace(p, axial_mm=at) for p, at in zip(job.planes, places_mm, strict=True))
    return replace(job, planes=tuple(planes), rotor=rotor)


def kept(after_run):
    return (Change(after_run=after_run, plane="I", how="kept"),)


def at_900(*runs):
    return [replace(run, rpm=run.rpm or 900) for run in runs]


STATED = {"influence": (typed(RESPONSE[0]["I"] / 80),)}
ON_AN_ARBOR = StandInfo(mark_on="arbor")
WELL_BALANCED = tuple(spun(*w, heavy=GOOD) for w in ((), (on(0.9, 0),)))
SOUND = {
    "bolted": judged(*TRIALS, check(NEARLY)),
    "drilled": judged(*TRIALS, check(out(9.5, 50)), fitting=DRILL_ONLY),
    "drilled by a change": judged(
        *TRIALS, check(RIGHT), replace(check(out(9.5, 50)), weights=()), changes=(drilled(3, 9.5),)
    ),
    "removed, and not called permanent": judged(
        *TRIALS, check(on(9.5, 50, removed=True)), fitting=DRILL_ONLY
    ),
    "kept": judged(*TRIALS, check(NEARLY), changes=kept(3)),
    "kept, and not listed again": judged(
        *TRIALS,
        check(on(8, 230)),
        replace(check(NEARLY), weights=(on(1.5, 230),)),
        changes=kept(3),
    ),
    "a hole that only the first check lists": judged(
        *TRIALS, check(out(9.5, 50)), replace(check(out(9.5, 50)), weights=())
    ),
    "the other sense, shown by an earlier check": judged(
        *TRIALS, check(on(10, 130)), check(NEARLY), angles="with-rotation"
    ),
    "a slow roll at under a third of the speed": judged(
        Run(role="slow-roll", rpm=290, readings=("0.001@0",)), *at_900(*TRIALS, check(NEARLY))
    ),
    "a discard, and then a known weight": judged(
        spun(discarded=True), *WELL_BALANCED[::-1], profile=PROFILE
    ),
    "as found": judged(*(spun(*w, heavy=GOOD) for w in ((), (on(0.9, 0),)))),
    "as found, with a heavy trial weight twice": judged(
        *(spun(*w, heavy=GOOD) for w in ((), (on(5, 0),), (on(5, 0),)))
    ),
    "as found, by a profile": judged(spun(heavy=GOOD, rpm=915), profile=PROFILE),
    "as found, with no bare run": judged(*(spun(on(1, at), heavy=GOOD) for at in (0, 120, 240))),
    "no phase": judged(*NO_PHASE, check(NEARLY, phase=False)),
    "a frame": frame(RIGHT),
    "a frame, listed in another order": frame(
        on(4, 230), on(6, 230), first=(on(6, 230), on(4, 230))
    ),
    "a frame, welded in place since": frame(replace(RIGHT, radius_mm=80, angle_deg=-130)),
    "a discarded run with other weights": judged(
        *TRIALS, check(NEARLY), check(on(5, 0), discarded=True)
    ),
    "two percent apart": at_speeds(1000, 1000, 1019),
    "a couple within the tolerance": with_couple(0.6),
    "a disc": judged(
        *TRIALS, check(NEARLY), plane={"axial_mm": 200}, rotor=replace(BETWEEN, disc=True)
    ),
    "within wherever the mark is": indexed(polar(0.2, 50)),
    "a small couple and no bearings": two_graded({"I": 0.2, "II": -0.2}, GRADED),
    "trimmed after the rotor shifted": judged(
        *TRIALS, check(RIGHT, off=2), check(RIGHT, on(1.9, 180), off=2)
    ),
    "quiet, and then proved by a known weight": judged(
        *TRIALS,
        check(on(8, 230), off=polar(-1.9, 50)),
        spun(on(8, 230), on(10, 0), off=polar(-1.9, 50), role="probe"),
        check(on(8, 230), off=polar(-1.9, 50)),
    ),
}


FINISHED, WHOLE, CONDITIONS, CALIBRATION, SENSORS, FACTS = (
    "finished-rotor", "whole-rotor", "same-conditions", "calibration", "sensors-alive",
    "facts-stated",
)  # fmt: skip
FAILED = replace(PROFILE, proof=replace(prove(proving(), {}), passed=False))
SPOILT = {
    "clay": (
        judged(*TRIALS, check(RIGHT), fitting=DRILL_ONLY),
        (FINISHED, "I", "not-drilled", [3], "correct", []),
        "In run 3 a removable weight stood in for metal that is still there. Remove the metal, and "
        "measure the rotor again.",
    ),
    "drilled since": (
        judged(*TRIALS, check(on(8, 230)), changes=(drilled(3),)),
        (FINISHED, "I", "changed-since", [3], "verify", []),
        "The rotor was corrected after run 3, and not measured since. Make a check run.",
    ),
    "moved since": (
        frame(on(10, 140)),
        (FINISHED, "I", "other-weights-since", [3], "verify", []),
        "The weights that stay on the rotor are not those of run 3. If they have not changed, list "
        "them in every later run. Otherwise make a check run with them.",
    ),
    "taken off since": (frame(), (FINISHED, "I", "other-weights-since", [3], "verify", []), None),
    "a trial run on top of a check": (
        judged(
            *(spun(*w, heavy=GOOD) for w in ((), (on(0.9, 0),))),
            check(on(3, 0), heavy=GOOD),
            spun(on(3, 0), on(1, 90), heavy=GOOD),
        ),
        (FINISHED, "I", "other-weights-since", [1], "verify", []),
        None,
    ),
    "a trial weight that is kept": (
        judged(*WELL_BALANCED, spun(on(3, 90), heavy=GOOD), changes=kept(3)),
        (FINISHED, "I", "changed-since", [3], "verify", []),
        None,
    ),
    "kept from a discarded run": (
        judged(*TRIALS, check(NEARLY), check(NEARLY, on(2, 0), discarded=True), changes=kept(4)),
        (FINISHED, "I", "changed-since", [3], "verify", []),
        None,
    ),
    "drilled for a run that is discarded": (
        judged(*TRIALS, check(NEARLY), check(NEARLY, out(3, 0), discarded=True)),
        (FINISHED, "I", "changed-since", [3], "verify", []),
        None,
    ),
    "drilled for a trial run": (
        judged(*WELL_BALANCED, spun(on(3, 90, removed=True), heavy=GOOD), fitting=DRILL_ONLY),
        (FINISHED, "I", "other-weights-since", [1], "verify", []),
        None,
    ),
    "taken off for a trial run": (
        judged(*WELL_BALANCED, spun(on(3, 90, removed=True), heavy=GOOD)),
        (FINISHED, "I", "other-weights-since", [1], "verify", []),
        None,
    ),
    "a test weight with the correction off": (
        judged(*TRIALS, check(NEARLY), spun(on(2, 0), role="residual")),
        (FINISHED, "I", "other-weights-since", [3], "verify", []),
        None,
    ),
    "drilled, and then a run with no role": (
        judged(*TRIALS, replace(spun(out(9.5, 50)), weights=()), changes=(drilled(2, 9.5),)),
        (FINISHED, "I", "not-a-check", [3], "verify", []),
        "The rotor was corrected before run 3, but that run is not marked as a check. Give it "
        '`role = "check"`, or make a check run.',
    ),
    "a probe is on": (
        judged(*TRIALS, check(on(8, 230)), spun(on(8, 230), on(2, 230), role="probe")),
        (FINISHED, "I", "probe-on", [4], "verify", []),
        "In run 4 a probe weight was on, which does not stay. Make a check run without it.",
    ),
    "welded with a trial weight": (
        judged(*TRIALS, spun(replace(RIGHT, permanent=True), on(10, 90))),
        (FINISHED, "I", "never-run-bare", [], "verify", []),
        "No run had just the masses that stay on the rotor. Make a check run with them.",
    ),
    "a profile and no bare run": (
        judged(spun(on(5, 0), heavy=GOOD), profile=PROFILE),
        (FINISHED, "I", "never-run-bare", [], "verify", []),
        None,
    ),
    "a couple": (
        with_couple(1.5),
        (WHOLE, "I", "couple-shown", [3], "inspect", []),
        "In run 3, sensor 1 shows as much as 120 g·mm would, and 80.0 g·mm is permissible. One plane "
        "cannot correct that, since it is a couple or is not unbalance. A second plane is needed.",
    ),
    "one sensor for two bearings": (
        judged(*TRIALS, check(NEARLY), plane={"axial_mm": 200}, rotor=BETWEEN),
        (WHOLE, "I", "bearing-unmeasured", [], "fact", ["disc"]),
        "The job has two bearings, but only one sensor was read, so a couple would not show. Make the "
        "runs with a sensor at each bearing or, if the rotor is a thin disc, state `disc = true` "
        "under [rotor].",
    ),
    "the second sensor is left out": (
        with_couple(0, sensors=(Sensor(), Sensor(weight=0))),
        (WHOLE, "I", "bearing-unmeasured", [], "fact", ["disc"]),
        None,
    ),
    "a limit at a speed that was not checked": (
        job_of(
            *(replace(run, speed=speed) for speed in "ab" for run in TRIALS),
            check(NEARLY, speed="a"),
            sensors=(Sensor(limit=1),),
        ),
        (WHOLE, "I", "speed-unchecked", [5], "other-speed", []),
        "The check was not made at every speed that has a limit. Make it at the others too.",
    ),
    "a slow check": (
        at_speeds(1000, 1000, 970),
        (CONDITIONS, "I", "odd-speed", [3], "repeat", []),
        "The speed in run 3 was 970 rpm, and the calibration holds at 1000 rpm. Repeat the run at "
        "that speed, and discard the first.",
    ),
    "a slow check that was repeated": (
        at_speeds(1000, 1000, 900, 1000),
        (CONDITIONS, "I", "odd-speed", [3], "discard", []),
        None,
    ),
    "a fast bare run": (
        at_speeds(1100, 1000, 1000),
        (CONDITIONS, "I", "odd-speed", [1], "repeat", []),
        None,
    ),
    "not the stand's speed": (
        replace(at_speeds(None, None, 900), stand=StandInfo(steady_rpm=1000)),
        (CONDITIONS, "I", "odd-speed", [3], "repeat", []),
        None,
    ),
    "a slow index run": (
        judged(
            *at_900(*TRIALS, check(NEARLY), spun(NEARLY, role="index", gain=-1, rpm=870)),
            stand=StandInfo(mark_on="arbor"),
        ),
        (CONDITIONS, "I", "odd-speed", [4], "discard", []),
        None,
    ),
    "a slow roll that is not slow": (
        judged(
            Run(role="slow-roll", rpm=310, readings=("0.001@0",)), *at_900(*TRIALS, check(NEARLY))
        ),
        (CONDITIONS, "I", "fast-slow-roll", [1], "discard", []),
        "The slow-roll speed in run 1 was 310 rpm, so that run shows unbalance as well as run-out. "
        "Discard it, and make it again at under a third of 900 rpm.",
    ),
    "not the profile's speed": (
        judged(spun(heavy=GOOD, rpm=800), profile=PROFILE),
        (CONDITIONS, "I", "odd-speed", [1], "repeat", []),
        None,
    ),
    "not the speed of a stated response": (
        judged(spun(heavy=GOOD, rpm=500), plane=STATED, stand=StandInfo(steady_rpm=1000)),
        (CONDITIONS, "I", "odd-speed", [1], "repeat", []),
        None,
    ),
    "a readout at another speed": (
        judged(
            Run(readings=("10@50",), rpm=900),
            Run(readings=("0.1@50",), rpm=100),
            stand=StandInfo(readout="heavy-spot"),
        ),
        (CONDITIONS, "I", "odd-speed", [2], "repeat", []),
        None,
    ),
    "a readout that the weights cannot have left": (
        judged(
            Run(readings=("10@50",)),
            Run(readings=("0.1@50",), weights=(on(7, 230),)),
            stand=StandInfo(readout="heavy-spot"),
        ),
        (CALIBRATION, "I", "runs-in-dispute", [2], "repeat", []),
        None,
    ),
    "not the profile's scale": (
        judged(spun(), profile=PROFILE, sensors=(Sensor(scale=0.05),)),
        (CONDITIONS, "I", "other-scale", [], "inspect", []),
        "The sensors have another `scale` than they had when the profile was made. Give them the "
        "profile's, or make trial runs.",
    ),
    "a lone trial reading": (
        judged(spun(), spun(on(10, 0), gain=20)),
        (CALIBRATION, "I", "lone-trial", [2], "repeat", []),
        "The trial reading of run 2 is several times the bare one, and no other run bears it out. It "
        "may have lost a decimal point. Repeat that run.",
    ),
    "a lone trial reading, and a check that says little": (
        judged(spun(), spun(on(10, 0), gain=20), check(on(0.05, 0))),
        (CALIBRATION, "I", "lone-trial", [2], "repeat", []),
        None,
    ),
    "a check that is far off": (
        judged(*TRIALS, check(RIGHT, off=5)),
        (CALIBRATION, "I", "runs-in-dispute", [3], "repeat", []),
        "The runs do not fit together, and the fault may lie in run 3. Repeat it.",
    ),
    "a check that its repeat contradicts": (
        judged(*TRIALS, check(RIGHT, off=5), check(RIGHT)),
        (CALIBRATION, "I", "runs-in-dispute", [3], "discard", []),
        "The runs do not fit together, and the fault may lie in run 3. Discard it.",
    ),
    "a stand that failed": (
        judged(spun(heavy=GOOD), profile=FAILED),
        (CALIBRATION, "I", "stand-failed", [], "inspect", []),
        "The stand failed its last proving. Find the fault, and prove it again.",
    ),
    "a dead sensor": (
        judged(*TRIALS, check(on(8, 230), gain=0.01)),
        (SENSORS, "I", "too-quiet", [3], "known-weight", []),
        "In run 3, sensor 1 reads far less than the earlier runs predict, as it would if it had come "
        "off. Make a probe run with a known weight, and then the check again.",
    ),
    "a dead sensor, twice": (
        judged(*TRIALS, *[check(on(8, 230), gain=0.01)] * 2),
        (SENSORS, "I", "too-quiet", [4], "known-weight", []),
        None,
    ),
    "a sensor that was turned down": (
        judged(*NO_PHASE, check(on(8, 230), gain=0.3, phase=False)),
        (SENSORS, "I", "too-quiet", [5], "known-weight", []),
        None,
    ),
    "a sensor that died after a live check": (
        judged(*TRIALS, check(RIGHT, off=2), check(RIGHT, on(0.1, 0), off=2, gain=0.01)),
        (SENSORS, "I", "too-quiet", [4], "known-weight", []),
        None,
    ),
    "a dead sensor and a profile": (
        judged(spun(gain=0.004), profile=PROFILE),
        (SENSORS, "I", "shows-nothing", [1], "known-weight", []),
        "In run 1, sensor 1 shows next to nothing, as it would if it had come off. Make a further run "
        "with a trial weight.",
    ),
    "a dead sensor, a profile and a check": (
        judged(spun(gain=0.004), check(gain=0.004), profile=PROFILE),
        (SENSORS, "I", "shows-nothing", [2], "known-weight", []),
        None,
    ),
    "a dead sensor, a profile and a tiny correction": (
        judged(spun(gain=0.004), check(on(0.02, 230), gain=0.002), profile=PROFILE),
        (SENSORS, "I", "shows-nothing", [2], "known-weight", []),
        None,
    ),
    "a check after a probe that did not show": (
        judged(
            spun(gain=0.05),
            spun(on(8, 0), role="probe", gain=0.05),
            check(gain=0.05),
            profile=PROFILE,
        ),
        (SENSORS, "I", "too-quiet", [2], "known-weight", []),
        None,
    ),
    "the loud run is discarded": (
        judged(spun(discarded=True), spun(gain=0.05), profile=PROFILE),
        (SENSORS, "I", "after-a-discard", [2], "known-weight", []),
        "A run was discarded, and nothing shows that the sensors still worked in run 2. Make a "
        "further run with a trial weight.",
    ),
    "a dead sensor, a profile and a vibration limit": (
        job_of(spun(gain=0.004), profile=PROFILE, sensors=(Sensor(limit=1),)),
        (SENSORS, "I", "shows-nothing", [1], "known-weight", []),
        None,
    ),
    "a limit on a sensor that never shows anything": (
        job_of(
            *(replace(r, readings=(*r.readings, "0.001@0")) for r in (*TRIALS, check(NEARLY))),
            sensors=(Sensor(name="a", limit=1), Sensor(name="b", limit=1)),
        ),
        (SENSORS, "I", "silent-sensor", [3], "inspect", []),
        "In run 3, sensor 2 gave next to no signal. Check the sensor and its cable, discard that run, "
        "and make it again.",
    ),
    "a dead sensor in the last index run": (
        judged(*TRIALS, check(RIGHT), spun(RIGHT, role="index", gain=0), stand=ON_AN_ARBOR),
        (SENSORS, "I", "shows-nothing", [4], "known-weight", []),
        None,
    ),
    "a dead sensor in the only index run": (
        judged(*TRIALS, spun(role="index", gain=0), check(on(5, 230)), stand=ON_AN_ARBOR),
        (SENSORS, "I", "quiet-index", [3], "repeat", []),
        "In run 3, the only index run, sensor 1 shows next to nothing, as it would if it had come "
        "off. Repeat that run.",
    ),
    "a slow roll at the service speed": (
        judged(
            Run(role="slow-roll", rpm=900, readings=("0.001@0",)),
            *TRIALS,
            check(NEARLY),
            rotor=Rotor(service_rpm=900),
        ),
        (CONDITIONS, "I", "fast-slow-roll", [1], "discard", []),
        None,
    ),
    "a plane with no tolerance": (
        replace(
            ONE_FRAME := frame(RIGHT),
            planes=(ONE_FRAME.planes[0], replace(ONE_FRAME.planes[1], tolerance_gmm=None)),
        ),
        (FACTS, "II", "no-tolerance", [], "fact", ["tolerance_gmm"]),
        "Another plane has a tolerance, and this one has none. Give it its `tolerance_gmm`.",
    ),
    "a check that fits only the other sense": (
        judged(*TRIALS, replace(check(NEARLY), weights=(on(9.5, 130),))),
        (FACTS, "I", "sense-unknown", [], "fact", ["angles"]),
        "The check fits the trial runs only if the dial counts the other way round than the job "
        "says. Look at the dial, and state its `angles`. If the job was right, look at the weights.",
    ),
    "no index run": (
        judged(*TRIALS, check(NEARLY), stand=StandInfo(mark_on="arbor")),
        (FACTS, "I", "arbor-unknown", [], "index", []),
        "The arbor's unbalance counts as the rotor's, so there is no pass. Make an index run with "
        "phase.",
    ),
    "the index run is discarded": (
        judged(*TRIALS, check(NEARLY), spun(NEARLY, role="index", discarded=True)),
        (FACTS, "I", "arbor-unknown", [], "index", []),
        None,
    ),
    "no mark_on": (
        indexed(polar(1.5, 50)),
        (FACTS, "I", "mark-unknown", [], "fact", ["mark_on"]),
        "The job does not say whether the tachometer's mark is on the arbor or on the rotor, and the "
        'two give different corrections. State `mark_on = "arbor"` or `"rotor"` under [stand].',
    ),
}
