"""From a job to its solution, in three stages that each run once: estimate, judge, instruct."""

from collections.abc import Mapping
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from analysis.arguments import checked
from analysis.errors import require_positive
from analysis.rotor.estimate.rotor import Reader, estimate
from analysis.rotor.estimate.values import RotorEstimate, Unsolved
from analysis.rotor.grouping import read_setup
from analysis.rotor.instruct.plan import instruct
from analysis.rotor.instruct.values import Plan
from analysis.rotor.job import Job, Plane, Run, Weight, kept_runs, terms_of
from analysis.rotor.judge.judgement import judge
from analysis.rotor.judge.values import Judgement
from analysis.rotor.methods.optimise import Method
from analysis.rotor.publish.solution import publish, refusal_of
from analysis.rotor.solution import Solution
from analysis.signals.recording import Recording
from analysis.workshop import shown_in


class Stages(Struct, frozen=True, eq=False):
    """What each stage has found, and the solution that is built from them."""

    rotor: RotorEstimate
    judgement: Judgement
    plan: Plan
    solution: Solution


def run_stages(job: Job, read: Reader) -> Stages:
    """Return the stages of any job. A plane that has no answer yet gets its instruction too."""
    with shown_in(terms_of(job)):
        rotor = estimate(job, read)
        judgement = judge(rotor)
        plan = instruct(rotor, judgement)
        return Stages(rotor, judgement, plan, publish(rotor, judgement, plan))


@checked
def solve(
    job: Job, recordings: Mapping[str, Recording] | None = None, *, method: Method | None = None
) -> Solution:
    """Corrections for every plane. `recordings` holds those that the runs name."""
    return _solved(replace(job, method=method or job.method), recordings or {}, every_plane=True)


def solve_so_far(job: Job, recordings: Mapping[str, Recording]) -> Solution:
    """As `solve`, but a frame job's planes that have no answer yet are left out."""
    return _solved(job, recordings, every_plane=False)


def _solved(job: Job, recordings: Mapping[str, Recording], *, every_plane: bool) -> Solution:
    stages = run_stages(job, partial(read_setup, recordings=recordings))
    # Before any run, a job that states a tolerance is asking what that comes to.
    asks_for_tolerance = stages.solution.tolerances and not kept_runs(job)
    if not asks_for_tolerance and (every_plane or not stages.rotor.solved):
        for mounting in stages.rotor.mountings:
            if isinstance(mounting, Unsolved):
                raise refusal_of(mounting)
    return stages.solution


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
