"""What comes next in balancing a rotor. Follows from the job alone, so any job can resume."""

import itertools
from collections.abc import Mapping

from analysis import InputError
from analysis.rotor import Correction, Job, Plane, Run, Solution, Weight
from analysis.rotor.corrections.advice import WEAK
from analysis.rotor.job import balancing_runs, kept_runs
from analysis.rotor.solution import too_small_to_place
from analysis.rotor.solver import SetupOutcome
from analysis.rotor.verdict import Verdict
from analysis.vectors import angle_of, degrees_apart
from rig.procedure.remedies import given_up, mend
from rig.procedure.step import Kind, Step, fitted_weights, runs_of, trial_weight
from rig.procedure.weights import movable_for, on_a_hole, weighable_g, weights_for

# A residual under this share of the unbalance is left. Without phase a trim costs two more runs.
_GOOD_ENOUGH = {True: 0.02, False: 0.05}
# To prove a stand, its rotor is trimmed to this share of the Umar claimed, and more patiently.
_PROVING_SHARE = 0.5
_MOST_CHECKS = 3
# A probe under so many times the weighing limit would tell more of the scales than of the rotor.
LIGHTEST_PROBE = 5


def next_step(job: Job, results: Mapping[str, SetupOutcome], *, unrotated: str = "") -> Step:
    """Of the balancing. In the plane `unrotated`, the operator does without the rotated run."""
    if job.stand.steady_rpm:
        found = _on_two_supports(job, result := results[job.planes[0].name], bool(unrotated))
        return Step("done") if given_up(job, found, result) else found
    for plane in job.planes:
        result = results[plane.name]
        step = _measure(job, plane, result, plane.name == unrotated) or _correct(job, plane, result)
        if step is not None and not given_up(job, step, result):
            return step
    first = job.planes[0]
    elsewhere = _elsewhere(job, first)
    last = runs_of(job, first.name)[-1]
    later = [run for _, run in balancing_runs(job)][-1]
    # The other plane showed in the first one's readings, and now that cross-effect has gone.
    if elsewhere and last is not later and not _made_with(last, first, elsewhere):
        return Step(
            "recheck", first.name, elsewhere + fitted_weights(job, first.name), role="check"
        )
    return Step("done")


def _elsewhere(job: Job, plane: Plane) -> tuple[Weight, ...]:
    return tuple(w for p in job.planes if p is not plane for w in fitted_weights(job, p.name))


def _made_with(run: Run, plane: Plane, elsewhere: tuple[Weight, ...]) -> bool:
    return tuple(w for w in run.weights if w.plane != plane.name) == elsewhere


def good_unrotated(result: SetupOutcome) -> bool:
    """Whether the bare and the trial run, with their phase, give an answer worth fitting."""
    if isinstance(result, InputError) or result.method != "influence-coefficients":
        return False
    sharp = (
        c.status == "sound" and c.uncertainty_gmm <= WEAK * c.unbalance_gmm
        for c in result.corrections
    )
    doubts = {w.code for w in result.warnings} & {
        "small-trial",
        "inconsistent-runs",
        "dependent-planes",
    }
    return all(sharp) and not doubts and result.setups[0].remedy is None


def _went_on_unrotated(job: Job, plane: str, result: SetupOutcome) -> bool:
    """Whether the operator has skipped the rotated run, as a run that follows it shows."""
    own = [run for _, run in kept_runs(job) if run.measures in (None, plane)]
    phased = isinstance(result, Solution) and result.method == "influence-coefficients"
    return phased and any(run.role in ("check", "index") or run.accepted for run in own)


def _index(job: Job, plane: str, result: Solution, bare: tuple[Weight, ...]) -> Step | None:
    """Before the first check. And once more after it, if the verdict needs the arbor known better."""
    if not job.stand.mark_on or result.method != "influence-coefficients":
        return None
    runs, made = runs_of(job, plane), result.setups[0].other_runs
    checked = runs[-1].role == "check"
    indexed = [run for row in made if (run := job.runs[row.run - 1]).role == "index"]
    unsharp = [run.weights for run in indexed] == [bare] != [runs[-1].weights]
    undecided = "too-close" in _verdicts(result, result.setups[0].planes)
    if result.arbor and not (checked and unsharp and undecided):
        return None
    # Some earlier run must have had the same weights.
    twin = runs[-1] if checked else next((run for run in runs if run.weights == bare), runs[-1])
    return Step("index", plane, twin.weights, None, "index")


def _measure(job: Job, plane: Plane, result: SetupOutcome, unrotated: bool) -> Step | None:
    runs = [run for run in runs_of(job, plane.name) if run.role is None]
    if plane.angles is None and not runs:
        return Step("mount", plane.name)
    fixed = tuple(w for w in fitted_weights(job, plane.name) if w.permanent)
    kept = _elsewhere(job, plane) + fixed
    loads = [plane.load_gmm(w for w in run.weights if not w.permanent) for run in runs]
    if 0 not in loads:
        return Step("bare", plane.name, kept)
    places = [angle_of(load) for load in loads if load]
    if not places and _known_will_do(result):
        return mend(job, plane, kept, result)

    def tried(angle_deg: float) -> bool:
        return any(degrees_apart(on_a_hole(plane, angle_deg), place) <= 45 for place in places)

    # The first trial may lie anywhere; the others follow from it.
    start = 0.0 if tried(0) or tried(180) or not places else places[0]
    if not tried(start):
        return Step("trial", plane.name, kept, trial_weight(job, plane, start))
    if not (tried(start + 180) or unrotated or _went_on_unrotated(job, plane.name, result)):
        return Step("opposite", plane.name, kept, trial_weight(job, plane, start + 180))
    if isinstance(result, Solution) and result.corrections[0].status in ("sound", "weak"):
        undecided = result.corrections[0].mirror_angle_deg is not None
        # At 0° or 180° the mirror answers meet, but there the angle is weakest.
        if undecided or result.method == "three-run":
            for side in (start + 90, start + 270):
                if not tried(side):
                    return Step("side", plane.name, kept, trial_weight(job, plane, side))
    return mend(job, plane, kept, result)


def _correct(job: Job, plane: Plane, result: SetupOutcome) -> Step | None:
    assert isinstance(result, Solution)
    if not result.corrections:
        return None
    runs, full = runs_of(job, plane.name), result.corrections[0]
    elsewhere, fitted = _elsewhere(job, plane), fitted_weights(job, plane.name)
    fixed = tuple(w for w in fitted if w.permanent)
    if step := _index(job, plane.name, result, elsewhere + fixed):
        return step
    if runs[-1].accepted:
        return None
    if runs[-1].role is None:
        return _fit(job, "check", plane.name, elsewhere + fixed, {plane: _to_fit_gmm(full)})
    lately = [run for run in _checks(runs) if _made_with(run, plane, _others(runs[-1], plane))]
    check, trim = result.checks[0], result.trim[0]
    if runs[-1].role == "check":
        if _good_enough(job, result):
            return None
        if len(lately) >= _most_checks(job):
            return None
        if _misplaced(result, [plane.load_gmm(fitted) - plane.load_gmm(fixed)]):
            return _fit(job, "check", plane.name, elsewhere + fixed, {plane: _to_fit_gmm(full)})
    if check.located:
        # After a probe run the probe comes off, and the trim must stand in for it.
        add = trim.vector_gmm + plane.load_gmm(runs[-1].weights) - plane.load_gmm(fitted)
        adds = {plane: add} if abs(add) > trim.uncertainty_gmm else {}
        step = _fit(job, "trim", plane.name, elsewhere + fitted, adds)
        if step is None and runs[-1].role == "probe":
            return Step("check", plane.name, elsewhere + fitted, None, "check")
        return step
    probes = next((n for n, run in enumerate(reversed(runs)) if run.role != "probe"), 0)
    if probes >= 3:
        return Step("check", plane.name, elsewhere + fitted, None, "check")
    # A probe some times the residual lifts the swing clear of friction and noise.
    last_check = next(
        row for row in reversed(result.setups[0].runs) if job.runs[row.run - 1].role != "probe"
    )
    sensor = result.setups[0].sensor - 1
    constant = result.setups[0].influence[sensor][0].amplitude
    residual_g = last_check.readings[sensor].amplitude / constant / plane.radius_mm
    wanted_g = max(3 * residual_g, LIGHTEST_PROBE * job.accuracy.trial_mass_g)
    trial_g = trial_weight(job, plane, 0).mass_g
    probe_g = weighable_g(job, min(wanted_g, trial_g), digits=2) or trial_g
    probe = Weight(plane=plane.name, mass_g=probe_g, angle_deg=on_a_hole(plane, 120.0 * probes))
    return Step("probe", plane.name, elsewhere + fitted, probe, "probe")


def _checks(runs: list[Run]) -> list[Run]:
    """The checks of the answer as it stands: those since the last trial run."""
    since = itertools.takewhile(lambda run: run.role is not None, reversed(runs))
    return [run for run in since if run.role == "check"]


def _known_will_do(result: SetupOutcome) -> bool:
    """Whether a profile spares the trial runs: it gives the angle, or the rotor passes as it is."""
    if isinstance(result, InputError) or any(w.code == "profile-drift" for w in result.warnings):
        return False
    said = _verdicts(result, [name for setup in result.setups for name in setup.planes])
    return bool(result.corrections) or said == {"pass"}


def _verdicts(result: Solution, planes: list[str]) -> set[Verdict]:
    """On these planes and on the set-up's vibration."""
    if (grade := result.grade) is None:
        return set()
    return {p.verdict for p in grade.planes if p.plane in planes} | {
        v.verdict for v in grade.vibration
    }


def _most_checks(job: Job) -> int:
    return _MOST_CHECKS + 2 * bool(job.proving)


def _good_enough(job: Job, result: Solution) -> bool:
    share = _GOOD_ENOUGH[result.method == "influence-coefficients"]
    for check, full in zip(result.checks, result.corrections, strict=True):
        enough_gmm = (
            _PROVING_SHARE * job.proving.umar_gmm if job.proving else share * full.unbalance_gmm
        )
        said = _verdicts(result, [check.plane])
        if not (
            too_small_to_place(check)
            or (said == {"pass"} if said else check.residual_gmm <= enough_gmm)
        ):
            return False
    return True


def _on_two_supports(job: Job, result: SetupOutcome, unrotated: bool) -> Step:
    """All planes at once: a bare run, a trial run for each, then the corrections together."""
    runs, first = runs_of(job, job.planes[0].name), job.planes[0]
    if first.angles is None and not runs:
        return Step("mount", first.name)
    fitted = tuple(w for plane in job.planes for w in fitted_weights(job, plane.name))
    fixed = tuple(w for w in fitted if w.permanent)
    tried = [{w.plane for w in run.weights if not w.permanent} for run in runs if run.role is None]
    if set() not in tried:
        return Step("bare", first.name, fixed)
    if any(tried) or not _known_will_do(result):
        for plane in job.planes:
            if not any(plane.name in names for names in tried):
                return Step("trial", plane.name, fixed, trial_weight(job, plane, 0))
        # Three runs leave none to spare, and telling the planes apart multiplies their errors.
        if job.stand.port and not (unrotated or _went_on_unrotated(job, first.name, result)):
            for plane in reversed(job.planes):
                if step := _rotated(job, plane, fixed, result):
                    return step
    if step := mend(job, first, fixed, result):
        return step
    assert isinstance(result, Solution)
    if step := _index(job, first.name, result, fixed):
        return step
    checks = len(_checks(runs))
    if (
        runs[-1].accepted
        or not result.corrections
        or (runs[-1].role and (checks >= _most_checks(job) or _good_enough(job, result)))
    ):
        return Step("done")
    on = [plane.load_gmm(fitted) - plane.load_gmm(fixed) for plane in job.planes]
    anew = runs[-1].role is None or _misplaced(result, on)
    if not anew and not all(check.located for check in result.checks):
        # A size alone gives a trim no angle. The same run again, read with its phase, does.
        return Step("check", first.name, fitted, None, "check")
    adds = map(_to_fit_gmm, result.corrections if anew else result.trim)
    kind: Kind = "check" if anew else "trim"
    loads = dict(zip(job.planes, adds, strict=True))
    return _fit(job, kind, first.name, fixed if anew else fitted, loads) or Step("done")


def _rotated(
    job: Job, plane: Plane, fixed: tuple[Weight, ...], result: SetupOutcome
) -> Step | None:
    runs = [run for run in runs_of(job, plane.name) if run.role is None]
    loads = {plane.load_gmm(w for w in run.weights if not w.permanent) for run in runs} - {0}
    if len(loads) != 1 or isinstance(result, InputError):
        return None
    return Step("opposite", plane.name, fixed, trial_weight(job, plane, angle_of(-loads.pop())))


def _to_fit_gmm(c: Correction) -> complex:
    return c.vector_gmm if c.status == "sound" else 0j


def _misplaced(result: Solution, on_gmm: list[complex]) -> bool:
    """Whether the weights are on the wrong side, and should be moved rather than fought."""
    wanted = [_to_fit_gmm(c) for c in result.corrections]
    if not any(wanted) or any(c.status == "weak" for c in result.corrections):
        return False
    off_target = max(abs(on - want) for on, want in zip(on_gmm, wanted, strict=True))
    return min(max(check.residual_gmm for check in result.checks), off_target) > 0.3 * max(
        map(abs, wanted)
    )


def _others(run: Run, plane: Plane) -> tuple[Weight, ...]:
    return tuple(w for w in run.weights if w.plane != plane.name)


def _fit(
    job: Job, kind: Kind, plane: str, kept: tuple[Weight, ...], adds_gmm: Mapping[Plane, complex]
) -> Step | None:
    """A check run with these loads added. None if all are too small to weigh."""
    weights = []
    for where, add in adds_gmm.items():
        # Weights that slide are moved, and not joined by others.
        on = [w for w in kept if w.plane == where.name and not w.permanent]
        if add and (moved := movable_for(job, where, where.load_gmm(on) + add)):
            kept = tuple(w for w in kept if w not in on or moved == on)
            weights += [] if moved == on else moved
            continue
        try:
            weights += weights_for(job, where, add, kept)
        except InputError as error:
            return Step("stuck", plane, problem=f"Plane {where.name}: {error}")
    return (
        Step(kind, plane, kept, weights[-1], "check", also=tuple(weights[:-1])) if weights else None
    )
