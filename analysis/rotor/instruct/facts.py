"""All that a row of the table may ask about one mounting."""

import itertools
from functools import cached_property

from msgspec import Struct

from analysis.rotor.estimate.values import PlaneEstimate, RotorEstimate, Solved, Unsolved
from analysis.rotor.finding import Finding, Mend
from analysis.rotor.grade import suggested_trial_g
from analysis.rotor.grouping import groups, planes_apart
from analysis.rotor.history import Weights, fitted_weights, fixed_weights, runs_of
from analysis.rotor.instruct.advice import remedy_for
from analysis.rotor.instruct.rounding import on_a_hole, weighable_g
from analysis.rotor.instruct.values import Action, Due, MakeRun, NextRun, Nothing, Order
from analysis.rotor.job import Job, Plane, Run, Weight, is_drawing
from analysis.rotor.judge.values import Evidence, Judgement, Verdict

# Where the job gives no hint of the rotor's size.
_USUAL_TRIAL_G = 10
# A correction and two trims. A stand that is being proved must reach its very best.
_MOST_CHECKS, _MOST_CHECKS_TO_PROVE = 3, 5


def can_lead(job: Job) -> bool:
    """Return whether the job fits the steps of a frame stand or of a two-support stand."""
    special = any(run.role == "slow-roll" or run.speed for run in job.runs)
    stated = job.stand.readout or any(plane.influence for plane in job.planes)
    if special or stated or is_drawing(job) or planes_apart(job):
        return False
    at_once = any(len(planes) > 1 and runs for planes, runs in groups(job))
    return len(job.planes) <= 2 and (bool(job.stand.steady_rpm) or not at_once)


def is_planned(job: Job) -> bool:
    """Return whether the job was begun for the procedure: it has a port, a test or a trial mass."""
    tests = job.residual_places or job.proving
    return bool(job.stand.port or tests or any(plane.trial_mass_g for plane in job.planes))


def planned_trial_g(job: Job, plane: Plane) -> float:
    suggested_g = suggested_trial_g(job, plane) or _USUAL_TRIAL_G
    return plane.trial_mass_g or weighable_g(job, suggested_g, 2) or suggested_g


class Facts(Struct, frozen=True, eq=False, dict=True):
    rotor: RotorEstimate
    judgement: Judgement
    mounting: Solved | Unsolved

    @property
    def job(self) -> Job:
        return self.rotor.job

    @property
    def names(self) -> tuple[str, ...]:
        return self.mounting.names

    @property
    def planes(self) -> list[Plane]:
        return [self.job.plane(name) for name in self.names]

    @property
    def solved(self) -> Solved | None:
        return self.mounting if isinstance(self.mounting, Solved) else None

    @cached_property
    def answers(self) -> list[PlaneEstimate]:
        """The planes' estimates if every correction can be acted on, and otherwise none."""
        if not self.solved or self.solved.remedy:
            return []
        return self.solved.planes if all(plane.best for plane in self.solved.planes) else []

    @property
    def at_once(self) -> bool:
        """Whether all planes are measured in one mounting, as on two supports."""
        return bool(self.job.stand.steady_rpm) or len(self.names) > 1

    @cached_property
    def led(self) -> bool:
        """Whether the procedure is leading this job, which its Mount step and its plan show.

        Such a job is also asked for the steps that only make a good answer better. A job that was
        typed afterwards is given the answer that its runs allow.
        """
        job = self.job
        return is_planned(job) and any(plane.angles for plane in job.planes) and can_lead(job)

    @cached_property
    def numbered(self) -> list[tuple[int, Run]]:
        return runs_of(self.job, self.names[0])

    @property
    def runs(self) -> list[Run]:
        return [run for _, run in self.numbered]

    @property
    def trial_runs(self) -> list[Run]:
        """The bare run is one of them."""
        return [run for run in self.runs if run.role is None]

    @property
    def last_number(self) -> int:
        return self.numbered[-1][0] if self.numbered else 0

    @cached_property
    def checks(self) -> list[Run]:
        """The checks of the answer as it stands: those since the last trial run."""
        since = itertools.takewhile(lambda run: run.role is not None, reversed(self.runs))
        return [run for run in since if run.role == "check"]

    @property
    def out_of_checks(self) -> bool:
        """Whether the procedure has asked for so many checks that one more would not help.

        Those since the other plane was last corrected count, and a lasting correction starts anew.
        """
        if not (self.led and self.checks and self.runs[-1].role == "check"):
            return False

        def state(run: Run) -> tuple[set[Weight], bool]:
            others = {weight for weight in run.weights if weight.plane not in self.names}
            return others, any(weight.permanent for weight in run.weights)

        alike = [run for run in self.checks if state(run) == state(self.runs[-1])]
        return len(alike) >= (_MOST_CHECKS_TO_PROVE if self.job.proving else _MOST_CHECKS)

    @cached_property
    def elsewhere(self) -> Weights:
        """The corrections that are on the rotor in the planes of the other mounting."""
        others = [plane.name for plane in self.job.planes if plane.name not in self.names]
        return tuple(weight for name in others for weight in fitted_weights(self.job, name))

    @cached_property
    def stripped(self) -> Weights:
        """What is on the rotor in a bare run of this mounting."""
        return self.elsewhere + tuple(w for n in self.names for w in fixed_weights(self.job, n))

    @cached_property
    def corrected(self) -> Weights:
        """The same with the weights of its last check."""
        return self.elsewhere + tuple(w for n in self.names for w in fitted_weights(self.job, n))

    @cached_property
    def remedy(self) -> Mend | None:
        return remedy_for(self.solved, self.judgement.statuses) if self.solved else None

    @cached_property
    def missing(self) -> list[Evidence]:
        return self.judgement.missing_in(*self.names)

    def margins(self, *names: str) -> set[Verdict]:
        """Return what the figures alone say of these planes and of the mounting's vibration."""
        if (margins := self.judgement.margins) is None:
            return set()
        numbers = {level.run for level in self.solved.sensors} if self.solved else set()
        said = {plane.verdict for plane in margins.planes if plane.plane in names}
        return said | {v.verdict for v in margins.vibration if v.run in numbers and v.measured}

    @property
    def within_limits(self) -> bool:
        return self.margins(*self.names) == {"pass"}

    def skipped(self, step: str, *, for_good: bool = False) -> bool:
        """Return whether the operator has left a step out: since the last run, or at any time."""
        return any(
            skip.step == step and (for_good or skip.after_run >= self.last_number)
            for skip in self.job.skips
            if skip.plane in self.names
        )

    def trial_weight(self, plane: Plane, angle_deg: float) -> Weight:
        """Return the mass last used in this plane, or else the planned one, at a place."""
        used = [
            w.mass_g
            for run in self.trial_runs
            for w in run.weights
            if w.plane == plane.name and not w.permanent
        ]
        mass_g = used[-1] if used else planned_trial_g(self.job, plane)
        return Weight(plane=plane.name, mass_g=mass_g, angle_deg=on_a_hole(plane, angle_deg))

    def everywhere(self, action: Action, because: Finding | None = None) -> dict[str, Order]:
        return dict.fromkeys(self.names, Order(action, because))

    def run(self, run: NextRun, because: Finding | None = None) -> Due:
        """Return a run as due. A plane that gets none of its new weights waits for the other."""
        loaded = tuple(dict.fromkeys(weight.plane for weight in run.fresh))
        if not loaded or run.repeats:
            return Due(self.everywhere(MakeRun(), because), run)
        waiting = self.everywhere(Nothing(), Finding("waits", loaded))
        return Due(waiting | dict.fromkeys(loaded, Order(MakeRun(), because)), run)
