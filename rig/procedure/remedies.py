"""The step for runs that give no answer to act on."""

import math

from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import Job, Plane, Solution, Weight
from analysis.rotor.job import ASIDE, PROVING, was_cut_short
from analysis.rotor.methods.suspects import RunsDisagreeError
from analysis.rotor.solver import SetupOutcome
from rig.procedure.step import Step, repeat_of, runs_of
from rig.procedure.weights import on_a_hole, weighable_g

# Enough to repeat a check and every run of a set-up once. More would not mend a loose part.
_MOST_REPEATS = 6
# Two runs beyond the usual four. An answer that is still weak then needs another trial weight.
_MOST_TRIAL_LOADS = 6


def mend(job: Job, plane: Plane, kept: tuple[Weight, ...], result: SetupOutcome) -> Step | None:
    """None if the runs give an answer."""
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


def given_up(job: Job, step: Step, result: SetupOutcome) -> bool:
    """A stand that cannot balance its rotor is still tested, so that its proving records that."""
    readable = isinstance(result, Solution | RunsDisagreeError)
    return bool(job.proving) and step.kind == "stuck" and readable


def _inseparable(result: Solution) -> bool:
    """Planes that act alike hide any unbalance under its uncertainty. A wrong run can mimic that."""
    unsure = any(c.status in ("negligible", "weak") for c in result.corrections)
    return unsure and bool(result.fewer_planes) and not result.setups[0].suspect_runs


def _repeats_made(job: Job, plane: Plane) -> int:
    """Those that were discarded since count too, or the procedure could go round for ever."""
    made = [
        (run.weights, run.role)
        for run in job.runs
        if run.measures in (None, plane.name)
        and not was_cut_short(run)
        and run.role not in ASIDE + PROVING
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
