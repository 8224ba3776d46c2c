"""From a job to its corrections. The method follows from the data."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from msgspec.structs import asdict, replace

from analysis.arguments import checked
from analysis.errors import InputError, Notice, about_plane, require_positive
from analysis.quantities import grams
from analysis.rotor.corrections.cross_effect import with_cross_effect
from analysis.rotor.corrections.per_setup import solve_setup
from analysis.rotor.grouping import groups, read_setup, taken_to_be_apart
from analysis.rotor.job import Job, Plane, Run, Weight, is_drawing, terms_of
from analysis.rotor.methods.optimise import Method
from analysis.rotor.placing.ways import placing
from analysis.rotor.record import record_of
from analysis.rotor.rigid_body import (
    bearing_forces,
    levers,
    parts_of,
    placed,
    placed_masses,
    resolve,
    rotating_n,
)
from analysis.rotor.setup import Setup
from analysis.rotor.solution import Solution, Status, correction
from analysis.rotor.unused import unused_keys
from analysis.rotor.verdict import geometry_warnings, grade_of, judge
from analysis.signals.recording import Recording
from analysis.workshop import shown_in

SetupOutcome = Solution | InputError
"""A set-up's solution so far, or the reason why it has none."""
# Hardly a rotor that is balanced runs slower, but a speed in thousands or in Hz looks so.
_SLOWEST_SERVICE_RPM = 60


@checked
def solve(
    job: Job, recordings: Mapping[str, Recording] | None = None, *, method: Method | None = None
) -> Solution:
    """Corrections for every plane. `recordings` holds those that the runs name."""
    job = replace(job, method=method or job.method)
    if is_drawing(job):
        with shown_in(terms_of(job)):
            return _combine([_from_drawing(job)], job)
    outcomes, solution = solve_each(job, partial(read_setup, job, recordings=recordings or {}))
    for outcome in outcomes.values():
        if isinstance(outcome, InputError):
            raise outcome
    assert solution is not None
    return solution


def solve_so_far(job: Job, recordings: Mapping[str, Recording]) -> Solution:
    """As `solve`, but a frame job's planes that have no answer yet are left out."""
    _, solution = solve_each(job, partial(read_setup, job, recordings=recordings))
    return solution or solve(job, recordings)


def solve_each(
    job: Job, read: Callable[[tuple[Plane, ...], list[int]], Setup]
) -> tuple[dict[str, SetupOutcome], Solution | None]:
    """What each plane's set-up gives by itself, and the solution of those that give one."""
    outcomes, setups, parts = dict[str, SetupOutcome](), [], []
    with shown_in(terms_of(job)):
        for planes, numbers in groups(job):
            outcome: SetupOutcome
            try:
                setup = read(planes, numbers)
                parts.append(outcome := solve_setup(setup))
                setups.append(setup)
            except InputError as error:
                outcome = error
            outcomes |= dict.fromkeys((plane.name for plane in planes), outcome)
        return outcomes, _combine(with_cross_effect(setups, parts), job) if parts else None


@checked
def three_run(
    bare: float, trial: float, opposite: float, *, trial_g: float, radius_mm: float
) -> Solution:
    """Solve three gauge readings: the bare rotor, the trial weight at 0°, and the same at 180°."""
    return solve(three_run_job(bare, trial, opposite, trial_g, radius_mm))


def three_run_job(
    bare: float, trial: float, opposite: float, trial_g: float, radius_mm: float
) -> Job:
    require_positive(trial_g=trial_g)
    runs = [Run(readings=(bare,))] + [
        Run(weights=(Weight(plane="I", mass_g=trial_g, angle_deg=angle_deg),), readings=(reading,))
        for angle_deg, reading in ((0, trial), (180, opposite))
    ]
    return Job(planes=(Plane(name="I", radius_mm=radius_mm),), runs=tuple(runs))


def _combine(parts: Sequence[Solution], job: Job) -> Solution:
    """One solution from those of the set-ups, which stand in plane order."""
    lists = {
        key: [item for part in parts for item in getattr(part, key)]
        for key, value in asdict(parts[0]).items()
        if isinstance(value, list)
    }
    lists["assumptions"] = list(dict.fromkeys(lists["assumptions"]))
    whole = replace(parts[0], method="+".join(dict.fromkeys(p.method for p in parts)), **lists)
    grades = [part.grade for part in parts if part.grade]
    all_measured = not whole.setups or sum(len(s.planes) for s in whole.setups) == len(job.planes)
    unindexed = _unindexed(job, whole)
    grade = grade_of(
        job,
        [plane for grade in grades for plane in grade.planes],
        [sensor for grade in grades for sensor in grade.vibration],
        all_measured=all_measured and not unindexed,
    )
    warnings = unindexed + _assumed_apart(job) + _couple_left(job) + geometry_warnings(job, grade)
    warnings += _slow_service(job)
    warnings += unused_keys(job, whole) if all_measured else []
    whole = replace(whole, grade=grade, warnings=whole.warnings + warnings, record=record_of(job))
    if rpm := job.rotor.service_rpm:
        pulling = [replace(c, force_n=rotating_n(c.needed_gmm, rpm)) for c in whole.corrections]
        whole = replace(whole, corrections=pulling)
    settled = [c for c in whole.corrections if c.mirror_angle_deg is None]
    return _as_rigid_body(job, whole) if len(settled) == len(job.planes) else whole


def _as_rigid_body(job: Job, solution: Solution) -> Solution:
    found = [-c.needed_vector_gmm for c in solution.corrections]
    doubts = [c.uncertainty_gmm for c in solution.corrections]
    before = placed_masses(job) if is_drawing(job) else placed(job.planes, found)
    checked = sum(check.located for check in solution.checks) == len(job.planes)
    after = placed(job.planes, [-trim.vector_gmm for trim in solution.trim]) if checked else None
    moved, placings, warnings = [], [], []
    if job.targets:
        ends_mm = [target.axial_mm for target in job.targets]
        shares = [levers(plane.axial_mm, ends_mm) for plane in job.planes]
        adds = resolve(placed(job.planes, [-u for u in found]), ends_mm)
        unfit = [c.status for c in solution.corrections if c.status in ("weak", "disputed")]
        for end, (target, add) in enumerate(zip(job.targets, adds, strict=True)):
            radius = sum(
                abs(share[end]) * doubt for share, doubt in zip(shares, doubts, strict=True)
            )
            whole = correction(target, add, None, None, radius)
            status: Status = "negligible" if radius > abs(add) else "sound"
            moved.append(replace(whole, status=next(iter(unfit), status)))
            if moved[-1].status == "sound":
                placed_there, notices = placing(target, add, radius, job.fitting)
                placings.append(placed_there)
                warnings += notices + _over_limit(target, add)
        if len(job.targets) < min(2, len(job.planes)):
            message = (
                "One target plane takes only the static part; the "
                "couple stays. Add a second [[target]]."
            )
            warnings.append(Notice("couple-left", message))
    return replace(
        solution,
        parts=parts_of(job, found, math.hypot(*doubts) / 2) if len(found) == 2 else None,
        bearings=bearing_forces(job, before, after),
        moved=moved,
        moved_placing=placings,
        warnings=solution.warnings + warnings,
    )


def _over_limit(plane: Plane, load_gmm: complex) -> list[Notice]:
    if not plane.max_mass_g or abs(load_gmm) <= plane.max_mass_g * plane.radius_mm:
        return []
    text = f"the correction is over the limit of {grams(plane.max_mass_g)}. Use a greater radius."
    return [about_plane(plane.name, "over-limit", text, limit_g=plane.max_mass_g)]


def _unindexed(job: Job, solution: Solution) -> list[Notice]:
    """On an arbor, no rotor passes until the arbor is known in every plane."""
    known = {load.plane for load in solution.arbor}
    text = "the arbor's unbalance counts as the rotor's, so there is no pass. Make an index run with phase."
    return [
        about_plane(plane, "arbor-unknown", text)
        for setup in (solution.setups if known or job.stand.mark_on else [])
        for plane in setup.planes
        if plane not in known
    ]


def _assumed_apart(job: Job) -> list[Notice]:
    message = (
        "The weights went round in all planes together, so each reading is taken for one plane's "
        "alone. If the machine does separate them, state `planes_separated = true` under [stand]. "
        "If not, these corrections are wrong: make trial runs in one plane at a time."
    )
    return [Notice("planes-assumed-apart", message)] * taken_to_be_apart(job)


def _slow_service(job: Job) -> list[Notice]:
    if (rpm := job.rotor.service_rpm) is None or rpm > _SLOWEST_SERVICE_RPM:
        return []
    message = (
        f"The service speed is only {rpm:g} rpm, and the slower it is, the more unbalance passes. "
        f"If {1000 * rpm:g} rpm or {rpm:g} Hz is meant, mend `service_rpm`."
    )
    return [Notice("slow-service", message, figures={"service_rpm": rpm})]


def _couple_left(job: Job) -> list[Notice]:
    places_mm = {job.planes[0].axial_mm, *(m.axial_mm for m in job.masses)} - {None}
    message = (
        "The masses do not all lie in the correction plane, so a "
        "couple may stay. Add a second [[plane]]."
    )
    return [Notice("couple-left", message)] * (len(job.planes) == 1 and len(places_mm) > 1)


def _from_drawing(job: Job) -> Solution:
    """Known masses: nothing is measured, so nothing is uncertain."""
    found = resolve(placed_masses(job), [plane.axial_mm for plane in job.planes])
    pairs = list(zip(job.planes, found, strict=True))
    corrections = [correction(plane, -load, None, None, 0.0) for plane, load in pairs]
    placings = [placing(plane, -load, 0.0, job.fitting) for plane, load in pairs]
    warnings = [notice for _, notices in placings for notice in notices]
    warnings += [notice for plane, load in pairs for notice in _over_limit(plane, load)]
    verdicts = [judge(job, plane, complex(load), 0.0, checked=False) for plane, load in pairs]
    return Solution(
        method="known-masses",
        corrections=corrections,
        trim=corrections,
        warnings=warnings,
        assumptions=["The masses are exactly as drawn, and the rotor is rigid."],
        placing=[found for found, _ in placings],
        grade=grade_of(job, [verdict for verdict in verdicts if verdict]),
    )
