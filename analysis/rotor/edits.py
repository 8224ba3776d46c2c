"""Correct a job after the fact: mend what a run lists, or go back to an earlier state."""

from collections.abc import Mapping

from msgspec.structs import replace

from analysis.errors import InputError
from analysis.rotor.history import fixed_weights, removable, without_changes
from analysis.rotor.job import Change, Job, Run, Weight


def sharing_weights(job: Job, number: int) -> list[int]:
    """Return the other runs that seem to have had one of this run's weights on."""
    run = job.runs[number - 1]
    return [
        other_number
        for other_number, other in enumerate(job.runs, 1)
        if other_number != number
        and any(
            _same_piece(run, weight, other, twin)
            for weight in removable(run.weights)
            for twin in removable(other.weights)
        )
    ]


def _same_piece(run: Run, weight: Weight, other: Run, twin: Weight) -> bool:
    """A trial weight is moved from place to place. Any other weight stays where it was put."""
    moved = run.role is None and other.role is None and weight.mass_g == twin.mass_g
    return moved or weight == twin


def with_run(job: Job, number: int, mended: Run, corrected: Mapping[Weight, Weight]) -> Job:
    """Return the job with this run in place of the old one.

    `corrected` has old weights and their new figures, which the other runs with them take too.
    A trial weight that was placed anew keeps its own angle.
    """
    run = job.runs[number - 1]

    def as_corrected(other: Run, twin: Weight) -> Weight:
        for old, new in corrected.items():
            if not twin.permanent and _same_piece(run, old, other, twin):
                placed_anew = run.role is None and other.role is None
                return replace(twin, mass_g=new.mass_g) if placed_anew else new
        return twin

    runs = [replace(r, weights=tuple(as_corrected(r, w) for w in r.weights)) for r in job.runs]
    runs[number - 1] = mended
    # The trial runs that are still to come use that weight too.
    masses_g = {old.mass_g: new.mass_g for old, new in corrected.items() if run.role is None}
    planes = tuple(
        replace(plane, trial_mass_g=masses_g.get(plane.trial_mass_g or 0, plane.trial_mass_g))
        for plane in job.planes
    )
    return replace(job, runs=tuple(runs), planes=planes)


def with_change(job: Job, index: int, mended: Change | None) -> Job:
    """Return the job with this lasting correction in place of the old one. None takes it out."""
    # What a later drilling took out of the same hole follows from its depth.
    later = (
        replace(change, mass_g=None) if change.depth_mm and job.fitting.drill_mm else change
        for change in job.changes[index + 1 :]
    )
    changes = (*job.changes[:index], *filter(None, [mended]), *later)
    return replace(without_changes(job), changes=changes)


def with_discard_toggled(job: Job, number: int) -> Job:
    run = job.runs[number - 1]
    if not run.readings and run.recording is None:
        raise InputError(f"Run {number} recorded nothing, so it cannot count.")
    return with_run(job, number, replace(run, discarded=not run.discarded), {})


def gone_back(job: Job, earlier: Job) -> Job:
    """Return the earlier job. Runs that were made since stay in it as discarded, with their samples."""
    fixed = [weight for plane in earlier.planes for weight in fixed_weights(earlier, plane.name)]
    later = tuple(
        # A hole that is undone must not live on in the run that measured it.
        replace(
            run,
            discarded=True,
            weights=tuple(w for w in run.weights if not w.permanent or w in fixed),
        )
        for run in job.runs[len(earlier.runs) :]
    )
    # The port is noted by the program, and is no change of the operator's.
    stand = replace(earlier.stand, port=job.stand.port, simulated=job.stand.simulated)
    return replace(earlier, runs=earlier.runs + later, stand=stand)
