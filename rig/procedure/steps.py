"""What comes next in a job on a frame stand. Follows from the job alone, so any job can resume."""

import itertools
import math
from collections.abc import Mapping
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import Correction, Job, Plane, Run, Solution, Weight
from analysis.rotor.grade import suggested_trial_g
from analysis.rotor.job import Role, kept_runs, was_cut_short
from analysis.rotor.methods.suspects import RunsDisagreeError
from analysis.rotor.solver import SetupOutcome
from analysis.rotor.verdict import Verdict
from analysis.vectors import angle_of, degrees_apart
from rig.procedure.weights import on_a_hole, weighable_g, weights_for

Kind = Literal[
    "mount", "bare", "trial", "opposite", "side", "check", "trim", "probe", "recheck", "repeat",
    "extra", "stuck", "done",
]  # fmt: skip

# A residual under this share of the unbalance is left. Without phase a trim costs two more runs.
_GOOD_ENOUGH = {True: 0.02, False: 0.05}
_MOST_CHECKS = 3
# Enough to repeat a check and every run of a set-up once. More would not mend a loose part.
_MOST_REPEATS = 6
# Two runs beyond the usual four. An answer that is still weak then needs another trial weight.
_MOST_TRIAL_LOADS = 6
# A probe under so many times the weighing limit would tell more of the scales than of the rotor.
_LIGHTEST_PROBE = 5


class Step(Struct, frozen=True):
    kind: Kind
    plane: str = ""
    kept: tuple[Weight, ...] = ()
    """Weights that are on the rotor for this run besides the new one."""
    new: Weight | None = None
    role: Role | None = None
    problem: str = ""
    also: tuple[Weight, ...] = ()
    """New weights in the other planes, where all are corrected at once."""
    suspects: tuple[int, ...] = ()
    """The runs, of which one must be wrong, that this step is to judge between."""
    repeats: int | None = None

    @property
    def is_run(self) -> bool:
        return self.kind not in ("mount", "stuck", "done")

    @property
    def fresh(self) -> tuple[Weight, ...]:
        return () if self.new is None else (*self.also, self.new)

    @property
    def weights(self) -> tuple[Weight, ...]:
        return self.kept + self.fresh


def runs_of(job: Job, plane: str) -> list[Run]:
    """The runs that measure a plane. On two supports that is all of them."""
    if job.stand.steady_rpm:
        return [run for _, run in kept_runs(job)]
    return [run for _, run in kept_runs(job) if (run.measures or job.planes[0].name) == plane]


def fitted_weights(job: Job, plane: str) -> tuple[Weight, ...]:
    """The corrections that are on the rotor in one plane: those of its last check run."""
    runs = runs_of(job, plane)
    if checks := [run for run in runs if run.role == "check"]:
        return tuple(w for w in checks[-1].weights if w.plane == plane)
    return tuple(w for run in runs[-1:] for w in run.weights if w.plane == plane and w.permanent)


def next_step(job: Job, results: Mapping[str, SetupOutcome]) -> Step:
    if job.stand.steady_rpm:
        return _on_two_supports(job, results[job.planes[0].name])
    for plane in job.planes:
        step = _measure(job, plane, results[plane.name]) or _correct(
            job, plane, results[plane.name]
        )
        if step is not None:
            return step
    first = job.planes[0]
    elsewhere = _elsewhere(job, first)
    last = runs_of(job, first.name)[-1]
    later = [run for _, run in kept_runs(job)][-1]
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


def trial_weight(job: Job, plane: Plane, angle_deg: float) -> Weight:
    """The mass last used in this plane, or else the planned one."""
    used = [
        w.mass_g
        for run in runs_of(job, plane.name)
        for w in run.weights
        if run.role is None and w.plane == plane.name and not w.permanent
    ]
    mass_g = (
        used[-1]
        if used
        else plane.trial_mass_g or float(f"{suggested_trial_g(job, plane) or 10:.2g}")
    )
    return Weight(plane=plane.name, mass_g=mass_g, angle_deg=on_a_hole(plane, angle_deg))


def repeat_of(job: Job, number: int) -> Step:
    """A copy of an earlier run."""
    run = job.runs[number - 1]
    own = [w for w in run.weights if w.plane == (run.measures or w.plane) and not w.permanent]
    new = own[-1] if own else None
    fixed = tuple(w for w in job.runs[-1].weights if w.permanent and w not in run.weights)
    kept = tuple(w for w in run.weights if w is not new) + fixed
    return Step("repeat", run.measures or job.planes[0].name, kept, new, run.role, repeats=number)


def _mend(job: Job, plane: Plane, kept: tuple[Weight, ...], result: SetupOutcome) -> Step | None:
    """The step for runs that give no answer to act on. None if they give one."""
    if isinstance(result, RunsDisagreeError):
        remedy, suspects, problem = result.remedy, result.suspects, str(result)
    elif isinstance(result, InputError):
        return Step("stuck", plane.name, problem=str(result))
    elif _inseparable(result):
        problem = "The planes act too much alike to be corrected apart. Choose others."
        return Step("stuck", plane.name, problem=problem)
    elif result.setups[0].remedy is None or runs_of(job, plane.name)[-1].accepted:
        return None
    else:
        remedy, suspects = result.setups[0].remedy, result.setups[0].suspect_runs
        problem = remedy.message
    if remedy.weight is not None:
        return _extra_run(job, remedy.weight, kept)
    if remedy.action == "repeat":
        if _repeats_made(job, plane) < _MOST_REPEATS:
            return replace(repeat_of(job, remedy.runs[0]), suspects=tuple(suspects))
        problem = (
            f"The runs still disagree after {_MOST_REPEATS} repeats. Look for a loose part, or a "
            "weight that is not where the job says."
        )
    return Step("stuck", plane.name, problem=problem, suspects=tuple(suspects))


def _inseparable(result: Solution) -> bool:
    """Planes that act alike hide any unbalance under its uncertainty. A wrong run can mimic that."""
    unsure = any(c.status in ("negligible", "weak") for c in result.corrections)
    return unsure and bool(result.fewer_planes) and not result.setups[0].suspect_runs


def _repeats_made(job: Job, plane: Plane) -> int:
    """Those that were discarded since count too, or the procedure could go round for ever."""
    made = [
        (run.weights, run.role)
        for run in job.runs
        if run.measures in (None, plane.name) and not was_cut_short(run)
    ]
    return len(made) - len(set(made))


def _extra_run(job: Job, helpful: Weight, kept: tuple[Weight, ...]) -> Step:
    plane = job.plane(helpful.plane)
    runs = [run for run in runs_of(job, plane.name) if run.role is None]
    first_g = next(
        (w.mass_g for r in runs for w in r.weights if w.plane == plane.name and not w.permanent),
        helpful.mass_g,
    )
    if len(runs) >= _MOST_TRIAL_LOADS:
        problem = (
            f"Plane {plane.name}: the answer is still under its own uncertainty. Repeat the trial "
            "runs with a heavier weight, if that is safe."
        )
        return Step("stuck", plane.name, problem=problem)
    # Doubling again and again would shake the stand more than the operator has agreed to.
    mass_g = min(helpful.mass_g, 2 * first_g, plane.max_mass_g or math.inf)
    weight = Weight(
        plane=plane.name,
        mass_g=weighable_g(job, mass_g) or first_g,
        angle_deg=on_a_hole(plane, helpful.angle_deg),
    )
    return Step("extra", plane.name, kept, weight)


def _measure(job: Job, plane: Plane, result: SetupOutcome) -> Step | None:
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
        return _mend(job, plane, kept, result)

    def tried(angle_deg: float) -> bool:
        return any(degrees_apart(on_a_hole(plane, angle_deg), place) <= 45 for place in places)

    # The first trial may lie anywhere; the others follow from it.
    start = 0.0 if tried(0) or tried(180) or not places else places[0]
    if not tried(start):
        return Step("trial", plane.name, kept, trial_weight(job, plane, start))
    if not tried(start + 180):
        return Step("opposite", plane.name, kept, trial_weight(job, plane, start + 180))
    if isinstance(result, Solution) and result.corrections[0].status in ("sound", "weak"):
        undecided = result.corrections[0].mirror_angle_deg is not None
        # At 0° or 180° the mirror answers meet, but there the angle is weakest.
        if undecided or result.method == "three-run":
            for side in (start + 90, start + 270):
                if not tried(side):
                    return Step("side", plane.name, kept, trial_weight(job, plane, side))
    return _mend(job, plane, kept, result)


def _correct(job: Job, plane: Plane, result: SetupOutcome) -> Step | None:
    assert isinstance(result, Solution)
    if not result.corrections:
        return None
    runs, full = runs_of(job, plane.name), result.corrections[0]
    elsewhere, fitted = _elsewhere(job, plane), fitted_weights(job, plane.name)
    fixed = tuple(w for w in fitted if w.permanent)
    if runs[-1].accepted:
        return None
    if runs[-1].role is None:
        return _fit(job, "check", plane.name, elsewhere + fixed, {plane: _to_fit_gmm(full)})
    lately = [run for run in _checks(runs) if _made_with(run, plane, _others(runs[-1], plane))]
    check, trim = result.checks[0], result.trim[0]
    if runs[-1].role == "check":
        if _good_enough(result):
            return None
        if len(lately) >= _MOST_CHECKS:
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
    wanted_g = max(3 * residual_g, _LIGHTEST_PROBE * job.accuracy.trial_mass_g)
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


def _good_enough(result: Solution) -> bool:
    share = _GOOD_ENOUGH[result.method == "influence-coefficients"]
    for check, full in zip(result.checks, result.corrections, strict=True):
        unplaceable = check.residual_gmm <= check.at_most_gmm - check.residual_gmm
        small = check.residual_gmm <= share * full.unbalance_gmm
        said = _verdicts(result, [check.plane])
        if not (unplaceable or (said == {"pass"} if said else small)):
            return False
    return True


def _on_two_supports(job: Job, result: SetupOutcome) -> Step:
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
    if step := _mend(job, first, fixed, result):
        return step
    assert isinstance(result, Solution)
    checks = len(_checks(runs))
    if (
        runs[-1].accepted
        or not result.corrections
        or (runs[-1].role and (checks >= _MOST_CHECKS or _good_enough(result)))
    ):
        return Step("done")
    on = [plane.load_gmm(fitted) - plane.load_gmm(fixed) for plane in job.planes]
    anew = runs[-1].role is None or _misplaced(result, on)
    adds = map(_to_fit_gmm, result.corrections if anew else result.trim)
    kind: Kind = "check" if anew else "trim"
    loads = dict(zip(job.planes, adds, strict=True))
    return _fit(job, kind, first.name, fixed if anew else fitted, loads) or Step("done")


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
    weights = [w for where, add in adds_gmm.items() for w in weights_for(job, where, add)]
    return (
        Step(kind, plane, kept, weights[-1], "check", also=tuple(weights[:-1])) if weights else None
    )
