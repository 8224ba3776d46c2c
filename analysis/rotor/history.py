"""What a job's runs and changes say is on the rotor, in each run and at the end."""

from collections import Counter
from collections.abc import Iterable

from msgspec.structs import replace

from analysis.rotor.job import Change, Job, Run, Weight, balancing_runs, kept_runs, was_cut_short
from analysis.rotor.placing.drilling import depth_at, weight_of_hole
from analysis.vectors import degrees_apart

Weights = tuple[Weight, ...]
# A run may list the weight of a change again by hand, and so with fewer digits.
_SAME_PLACE_DEG, _SAME_MASS_SHARE = 1.0, 0.05


def same_weights(first: Iterable[Weight], second: Iterable[Weight]) -> bool:
    """Return whether two runs list the same weights, in whatever order."""
    return Counter(first) == Counter(second)


def masses_in(job: Job, weights: Iterable[Weight]) -> Counter[tuple[str, bool, float, float]]:
    """Return the weights as a set that does not depend on how each was typed or is fastened."""
    loads = ((w, job.plane(w.plane).load_gmm([w])) for w in weights)
    return Counter(
        (w.plane, w.removed, round(load.real, 6), round(load.imag, 6)) for w, load in loads if load
    )


def in_plane(plane: str, weights: Iterable[Weight]) -> Weights:
    return tuple(weight for weight in weights if weight.plane == plane)


def removable(weights: Iterable[Weight]) -> Weights:
    return tuple(weight for weight in weights if not weight.permanent)


def stuck_on(weights: Iterable[Weight]) -> Weights:
    """Return the weights that are added to the rotor and can come off, as clay can."""
    return tuple(weight for weight in removable(weights) if not weight.removed)


def weight_of(job: Job, change: Change) -> Weight:
    """Return the permanent weight that a change has fixed to the rotor or drilled out of it."""
    assert change.angle_deg is not None
    weight = Weight(
        plane=change.plane,
        mass_g=change.mass_g or 0.0,
        angle_deg=change.angle_deg,
        radius_mm=change.radius_mm,
        removed=change.how == "drilled",
        permanent=True,
    )
    if change.depth_mm and job.fitting.drill_mm:
        earlier = [other for other in job.changes if other.after_run < change.after_run]
        from_mm = depth_at(change.angle_deg, _depths_mm(earlier, change.plane))
        plane = job.plane(change.plane)
        return weight_of_hole(weight, from_mm, change.depth_mm, plane, job.fitting)
    return weight


def drilled_holes(job: Job, plane: str) -> dict[float, float | None]:
    """Return the depth of each hole in a plane, by its angle. Only a change can state a depth."""
    gone = (weight.angle_deg for weight in fixed_weights(job, plane) if weight.removed)
    return {**dict.fromkeys(gone), **_depths_mm(job.changes, plane)}


def _depths_mm(changes: Iterable[Change], plane: str) -> dict[float, float | None]:
    drilled = sorted(
        (c for c in changes if (c.plane, c.how) == (plane, "drilled")), key=lambda c: c.after_run
    )
    return {change.angle_deg or 0.0: change.depth_mm for change in drilled}


def with_changes(job: Job) -> Job:
    """Return the job with every run listing the changes that were made before it.

    A job that has been cut short at an earlier run loses the changes that came later.
    """
    changes = (c for c in job.changes if c.after_run <= len(job.runs))
    job = replace(job, changes=tuple(each for c in changes for each in _spelt_out(job, c)))
    made = [(c.after_run + 1, weight_of(job, c)) for c in job.changes if c.how != "kept"]
    made += [each for change in job.changes for each in _built_on(job, change)]
    runs = tuple(
        replace(run, weights=_including(run.weights, [w for first, w in made if first <= number]))
        for number, run in enumerate(job.runs, 1)
    )
    job = replace(job, runs=_carried_on(runs))
    return replace(job, changes=job.changes + _made_for_discarded_runs(job))


def without_changes(job: Job) -> Job:
    """Return the job with no run listing what a change has made. `with_changes` puts that back."""
    made = [(c.after_run, weight_of(job, c)) for c in job.changes if c.how != "kept"]

    def was_made(number: int, listed: Weight) -> bool:
        return listed.permanent and any(n < number and _alike(listed, w) for n, w in made)

    runs = (
        replace(run, weights=tuple(w for w in run.weights if not was_made(number, w)))
        for number, run in enumerate(job.runs, 1)
    )
    return replace(job, runs=tuple(runs))


def _carried_on(runs: tuple[Run, ...]) -> tuple[Run, ...]:
    """Return the runs, each with the permanent weights of the planes in which it lists none."""
    standing: dict[tuple[str, str], list[Weight]] = {}
    completed = []
    for run in runs:
        listed = [weight for weight in run.weights if weight.permanent]
        own = {(run.speed, w.plane): list(in_plane(w.plane, listed)) for w in listed}
        # The runs of each speed may be typed together, whatever their order in time.
        unlisted = (ws for key, ws in standing.items() if key[0] == run.speed and key not in own)
        weights = _including(run.weights, [weight for each in unlisted for weight in each])
        completed.append(replace(run, weights=weights))
        standing |= {} if run.discarded else own
    return tuple(completed)


def _made_for_discarded_runs(job: Job) -> tuple[Change, ...]:
    """Return what a discarded last run lists as permanent and no other run has. It is still there."""
    if not (job.runs and job.runs[-1].discarded and kept_runs(job)):
        return ()
    known = Counter(w for plane in job.planes for w in fixed_weights(job, plane.name))
    new = Counter(weight for weight in job.runs[-1].weights if weight.permanent) - known
    return tuple(as_change(weight, len(job.runs) - 1) for weight in new.elements())


def as_change(weight: Weight, after_run: int) -> Change:
    return Change(
        after_run=after_run,
        plane=weight.plane,
        how="drilled" if weight.removed else "fixed",
        mass_g=weight.mass_g,
        angle_deg=weight.angle_deg,
        radius_mm=weight.radius_mm,
    )


def _last_check(job: Job, change: Change) -> tuple[int, Weights]:
    """Return the number and the removable weights of the plane's last check before a change."""
    for number, run in reversed(runs_of(job, change.plane)):
        if run.role == "check" and number <= change.after_run:
            return number, removable(in_plane(change.plane, run.weights))
    return 0, ()


def _built_on(job: Job, change: Change) -> list[tuple[int, Weight]]:
    """Return kept weights as permanent from their check on, once the work has gone on from there."""
    later = [number for number, _ in runs_of(job, change.plane) if number > change.after_run]
    if change.how != "kept" or not (later or changes_since(job, change.plane, change.after_run)):
        return []
    number, weights = _last_check(job, change)
    return [(number, replace(weight, permanent=True)) for weight in weights]


def _spelt_out(job: Job, change: Change) -> list[Change]:
    """Return the change. Kept weights that no check has measured are as good as newly fixed."""
    if change.how != "kept" or not change.after_run:
        return [change]
    run = job.runs[change.after_run - 1]
    kept = removable(in_plane(change.plane, run.weights))
    may_stay = run.role in (None, "check") and run.measures in (None, change.plane)
    if (
        not (kept and may_stay)
        or was_cut_short(run)
        or same_weights(kept, _last_check(job, change)[1])
    ):
        return [change]
    return [as_change(weight, change.after_run) for weight in kept]


def _including(listed: Weights, made: list[Weight]) -> Weights:
    """Return the listed weights with all that were made, each of them counted once."""
    weights, unmatched = list(listed), list(range(len(listed)))
    for weight in made:
        # A weight that can come off and is listed again is the one that has now been fixed.
        twins = [index for index in unmatched if _alike(listed[index], weight)]
        if twins:
            twin = max(twins, key=lambda index: listed[index].permanent)
            unmatched.remove(twin)
            weights[twin] = weight
        else:
            weights.append(weight)
    return tuple(weights)


def _alike(listed: Weight, made: Weight) -> bool:
    return (
        (listed.plane, listed.removed) == (made.plane, made.removed)
        and degrees_apart(listed.angle_deg, made.angle_deg) <= _SAME_PLACE_DEG
        and abs(listed.mass_g - made.mass_g) <= _SAME_MASS_SHARE * made.mass_g
    )


def runs_of(job: Job, plane: str) -> list[tuple[int, Run]]:
    """Return the runs that balance a plane, with their numbers. On two supports that is all."""
    return [
        (number, run)
        for number, run in balancing_runs(job)
        if run.role != "slow-roll" and (job.stand.steady_rpm or run.measures in (None, plane))
    ]


def changes_since(job: Job, plane: str, number: int) -> list[Change]:
    """Return what was fixed or drilled in a plane after the run of this number."""
    return [
        c for c in job.changes if c.plane == plane and c.after_run >= number and c.how != "kept"
    ]


def fixed_weights(job: Job, plane: str) -> Weights:
    """Return what cannot come off a plane: by the last run that lists any, and changes since."""
    for number, run in reversed(kept_runs(job)):
        if listed := tuple(w for w in in_plane(plane, run.weights) if w.permanent):
            return listed + tuple(weight_of(job, c) for c in changes_since(job, plane, number))
    return tuple(weight_of(job, change) for change in changes_since(job, plane, 0))


def checked_weights(job: Job, plane: str) -> Weights:
    """Return the removable weights of a plane's last check, unless a change has replaced them."""
    for number, run in reversed(runs_of(job, plane)):
        if run.role == "check":
            replaced = changes_since(job, plane, number)
            return () if replaced else removable(in_plane(plane, run.weights))
    return ()


def fitted_weights(job: Job, plane: str) -> Weights:
    """Return the corrections that are on the rotor in one plane, whether they stay or not."""
    return fixed_weights(job, plane) + checked_weights(job, plane)


def weights_that_stay(job: Job, plane: str) -> Weights:
    """Return all that the finished rotor carries in one plane.

    Trial, probe and test weights are taken to come off. Where metal may only be removed, so is
    every other weight that was stuck on.
    """
    loose = _left_on(job, plane)
    if job.fitting.remove_only:
        loose = tuple(weight for weight in loose if weight.removed)
    return fixed_weights(job, plane) + loose


def _left_on(job: Job, plane: str) -> Weights:
    """Return the removable weights in a plane that the job's last run leaves on as corrections."""
    own, checked = runs_of(job, plane), checked_weights(job, plane)
    if not own:
        return ()
    number, last = [(n, run) for n, run in balancing_runs(job) if run.role != "slow-roll"][-1]
    listed = removable(in_plane(plane, last.weights))
    if changes_since(job, plane, number):
        return ()
    if number == own[-1][0]:
        return tuple(weight for weight in listed if weight in checked)
    # A frame's job that never lists the plane over the pivot says nothing of it in later runs.
    if all(w.plane == run.measures for _, run in kept_runs(job) for w in removable(run.weights)):
        return checked
    # The plane lay over the pivot, where it carries no trial weight but one that was left on.
    tried = {weight for _, run in own if run.role is None for weight in run.weights}
    return tuple(weight for weight in listed if weight in checked or weight not in tried)
