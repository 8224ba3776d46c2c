"""Group a job's runs by how the rotor was mounted, and read them."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.rotor import readings
from analysis.rotor.job import ASIDE, PROVING, Job, Plane, balancing_runs, kept_runs
from analysis.rotor.readings import Numbered
from analysis.rotor.setup import Setup, profile_for, title_of
from analysis.signals.recording import Recording
from analysis.vectors import FEWEST_ON_A_CIRCLE, on_a_circle


def groups(job: Job) -> list[tuple[tuple[Plane, ...], list[int]]]:
    """The planes and the run numbers of each set-up."""
    kept = [(number, run) for number, run in kept_runs(job) if run.role not in PROVING]
    if planes_apart(job):
        return [((plane,), [number for number, _ in kept]) for plane in job.planes]
    if job.stand.steady_rpm or len(job.planes) == 1 or all(run.measures is None for _, run in kept):
        return [(job.planes, [number for number, _ in kept])]
    for number, run in kept:
        if run.measures is None:
            raise InputError(
                f"run {number} has no `measures`, though other runs have. "
                "Name the plane that was off the pivot in every run."
            )
    return [((p,), [n for n, run in kept if run.measures == p.name]) for p in job.planes]


def planes_apart(job: Job) -> bool:
    """Whether each reading is one plane's: as stated, or as the test of such a machine implies.

    In that test, all planes' weights go round together, and no other method could solve it.
    """
    runs = [run for _, run in balancing_runs(job)]
    if len(job.planes) < 2 or job.stand.readout or any(run.measures for run in runs):
        return False
    if job.stand.planes_separated:
        return True
    loaded = [run for run in runs if run.weights]
    if len(loaded) < FEWEST_ON_A_CIRCLE or {len(run.readings) for run in runs} != {len(job.planes)}:
        return False
    loads = np.array([[plane.load_gmm(run.weights) for plane in job.planes] for run in loaded])
    together = loads.all() and np.allclose(loads / loads[:, :1], loads[0] / loads[0, 0])
    return bool(together and on_a_circle(loads[:, 0]))


def taken_to_be_apart(job: Job) -> bool:
    """On an inference alone, no rotor passes or fails."""
    return not job.stand.planes_separated and planes_apart(job)


def read_setup(
    job: Job, planes: tuple[Plane, ...], numbers: list[int], recordings: Mapping[str, Recording]
) -> Setup:
    numbered = [(number, job.runs[number - 1]) for number in numbers]
    slow = [(number, run) for number, run in numbered if run.role == "slow-roll"]
    by_speed: dict[str, Numbered] = {}
    for number, run in numbered:
        if run.role != "slow-roll":
            by_speed.setdefault(run.speed, []).append((number, run))
    if all(run.role in ASIDE for runs in by_speed.values() for _, run in runs):
        raise InputError(
            f"There is no run for plane {planes[0].name}. Add the bare run and the trial runs."
        )
    runs, rows = _matched(list(by_speed.values()))
    readings.require_own_recordings(job, numbers, recordings)
    profile, title = profile_for(job, planes), title_of([plane.name for plane in planes])
    parts = [readings.read_runs(job, own, recordings, profile, title) for own in by_speed.values()]
    if slow:
        runout = readings.read_runs(job, slow, recordings, None, title)
        parts = [readings.without_runout(part, runout) for part in parts]
    measured = readings.side_by_side(parts, rows)
    setup = Setup(job, planes, [n for n, _ in runs], [run for _, run in runs], measured)
    if planes_apart(job):
        setup = _own_reading(setup, len(parts))
    aside = np.array([run.role in ASIDE for run in setup.runs])
    if not aside.any():
        return setup
    main, last = setup.only(~aside), setup.runs[-1]
    if {w for w in last.weights if w.permanent} - set(main.runs[-1].weights):
        raise InputError(
            f"run {setup.numbers[-1]} lists a permanent weight that run {main.numbers[-1]} had not. "
            "Make a check run with it."
        )
    return replace(main, aside=setup.only(aside))


def _matched(speeds: list[Numbered]) -> tuple[Numbered, list[list[int | None]]]:
    """One run for each state of the rotor, and its place among the runs of each speed."""
    states: dict[object, list[int | None]] = {}
    for column, runs in enumerate(speeds):
        seen = Counter[object]()
        for row, (_, run) in enumerate(runs):
            seen[state := (frozenset(Counter(run.weights).items()), run.role)] += 1
            states.setdefault((state, seen[state]), [None] * len(speeds))[column] = row

    def made(rows: list[int | None]) -> Numbered:
        return [runs[row] for runs, row in zip(speeds, rows, strict=True) if row is not None]

    ordered = sorted(states.values(), key=lambda rows: min(number for number, _ in made(rows)))
    for rows in ordered:
        number, run = made(rows)[0]
        if run.role is None and None in rows:
            raise InputError(
                f"The runs at speed {speeds[rows.index(None)][0][1].speed!r} have none like run "
                f"{number}. Make the same bare and trial runs at every speed; a check may have one."
            )
    return [made(rows)[0] for rows in ordered], ordered


def _own_reading(setup: Setup, speeds: int) -> Setup:
    job, count = setup.job, len(setup.job.planes)
    if setup.vectors.shape[1] != count * speeds:
        raise InputError(
            f"With `planes_separated`, every run needs {count} readings: one for each plane."
        )
    own = slice(job.planes.index(setup.planes[0]), None, count)
    return replace(
        setup,
        job=replace(job, sensors=job.sensors[own]),
        measured=readings.part_of(setup.measured, range(len(setup.runs)), own),
    )
