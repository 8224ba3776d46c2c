"""Keys that a job states to no effect. They are named, so that nobody relies on one."""

from collections.abc import Iterator

from analysis.errors import Notice
from analysis.rotor.grouping import planes_apart
from analysis.rotor.job import PROVING, Accuracy, Fitting, Job, kept_runs
from analysis.rotor.solution import Solution
from analysis.signals.columns import Columns

_Finding = tuple[object, str, str]
"""Whether it applies, the key, and why it does nothing."""


def unused_keys(job: Job, solution: Solution) -> list[Notice]:
    findings = (*_of_rotor(job), *_of_fitting(job), *_of_runs(job, solution))
    return [
        Notice("unused-key", f"{key} has no effect: {why}.")
        for applies, key, why in findings
        if applies
    ]


def _of_rotor(job: Job) -> Iterator[_Finding]:
    rotor = job.rotor
    yield (
        rotor.grade and not (rotor.mass_kg and rotor.service_rpm),
        "`grade`",
        "a verdict needs the rotor's `mass_kg` and `service_rpm` too",
    )
    yield (
        rotor.bearings_mm and not rotor.service_rpm,
        "`bearings_mm`",
        "forces and a grade need `service_rpm` too",
    )
    yield (
        rotor.centre_mm is not None and any(plane.axial_mm is None for plane in job.planes),
        "`centre_mm`",
        "it needs `axial_mm` in every [[plane]]",
    )
    for target in job.targets:
        for key in ("tolerance_gmm", "trial_mass_g", "influence"):
            why = "runs are made and judged in the [[plane]]s. State it there"
            yield getattr(target, key), f"`{key}` of target {target.name}", why


def _of_fitting(job: Job) -> Iterator[_Finding]:
    fitting = job.fitting
    for key in ("drawer_g", "sliding_g", "slot_g"):
        yield getattr(fitting, key) and fitting.remove_only, f"`{key}`", "the job has `remove_only`"
    yield fitting.stack is not None and not fitting.drawer_g, "`stack`", "it needs `drawer_g` too"
    yield fitting.slot_mm and not fitting.slot_g, "`slot_mm`", "it needs `slot_g` too"
    yield (
        job.positions == "holes" and not any(p.holes for p in (*job.planes, *job.targets)),
        "`positions`",
        "no plane has `holes`",
    )
    for key in ("drill_point_deg", "drill_direction", "density_kg_m3", "max_depth_mm"):
        stated = getattr(fitting, key) != getattr(Fitting(), key)
        yield stated and not fitting.drill_mm, f"`{key}`", "a drilling needs `drill_mm` too"
    for plane in (*job.planes, *job.targets):
        for key in ("first_hole_deg", "max_per_hole_g"):
            stated = getattr(plane, key) and not plane.holes
            yield stated, f"`{key}` of {plane.name}", "it needs `holes` too"
        stated = plane.holes_from != 1 and not plane.holes
        yield stated, f"`holes_from` of {plane.name}", "it needs `holes` too"


def _of_runs(job: Job, solution: Solution) -> Iterator[_Finding]:
    runs = [run for _, run in kept_runs(job)]
    stated_influence = any(plane.influence for plane in job.planes)
    typed = stated_influence or any(run.readings for run in runs)
    limited = any(sensor.limit for sensor in job.sensors)
    coasted = any(setup.estimator in ("whole-record", "peak") for setup in solution.setups)
    for_typed, for_coasts = "it is for typed readings", "it is for recorded coast-downs"
    yield job.phase != "lag" and not typed, "`phase`", for_typed
    yield job.amplitudes != "peak" and not (typed or limited), "`amplitudes`", for_typed
    yield job.accuracy.resolution and not typed, "`resolution`", for_typed
    yield any(r.amplitudes and r.recording for r in runs), "A run's `amplitudes`", for_typed
    yield job.estimator != "whole-record" and not coasted, "`estimator`", for_coasts
    yield job.stand.once_per_turn and not coasted, "`once_per_turn`", for_coasts
    recorded = any(run.recording for run in job.runs)
    yield job.recordings != Columns() and not recorded, "[recordings]", "no run has a `recording`"
    turned = any(run.index_deg != 180 and run.role != "index" for run in runs)
    yield turned, "A run's `index_deg`", 'it is for a run with role = "index"'
    yield (
        job.stand.readout and (job.sensors or job.profile),
        "[[sensor]] or [profile]",
        "the job has `readout`",
    )
    yield any(r.rpm and r.recording for r in runs), "A run's `rpm`", for_typed
    for key, stated in (
        ("`method`", job.method != "least-squares"),
        ("[accuracy]", job.accuracy != Accuracy()),
        ("[profile]", job.profile),
        ("[[sensor]]", job.sensors and not limited),
    ):
        yield stated and not runs, key, "there is no run"
    yield (
        job.stand.planes_separated and not (planes_apart(job) or job.stand.readout),
        "`planes_separated`",
        "it is for several planes whose runs have no `measures`",
    )
    yield (
        any(run.role in PROVING for run in runs) and not job.proving,
        'A run with role "umar" or "known"',
        "it needs [proving], and `rotorbal calibration prove`",
    )
    proved = any(run.role in PROVING for run in runs) or job.stand.port or job.profile
    yield job.proving and not proved, "[proving]", "it needs a profile, and the runs of its tests"
    yield limited and not runs, "A sensor's `limit`", "there is no run to judge"
    yield (
        stated_influence and not any(setup.from_known for setup in solution.setups),
        "`influence`",
        "it needs runs, and trial runs without phase take its place",
    )
    senses = {setup.angles for setup in solution.setups} or {job.angles}
    for target in job.targets:
        yield (
            target.angles and senses != {target.angles},
            f"`angles` of target {target.name}",
            "its angles count on the dial of the [[plane]]s",
        )
