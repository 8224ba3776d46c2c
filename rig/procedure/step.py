"""One step of a procedure, and what a job's runs say is on the rotor."""

from typing import Literal

from msgspec import Struct

from analysis.rotor import Job, Plane, Run, Weight
from analysis.rotor.grade import suggested_trial_g
from analysis.rotor.job import Role, balancing_runs
from rig.procedure.weights import on_a_hole, weighable_g

Kind = Literal[
    "mount", "bare", "trial", "opposite", "side", "check", "trim", "probe", "recheck", "repeat",
    "extra", "index", "residual", "umar", "known", "stuck", "done",
]  # fmt: skip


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
    count: tuple[int, int] | None = None
    """Which of how many runs of a test this is."""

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
    """The runs that balance a plane. On two supports that is all of them."""
    if job.stand.steady_rpm:
        return [run for _, run in balancing_runs(job)]
    return [run for _, run in balancing_runs(job) if (run.measures or job.planes[0].name) == plane]


def fitted_weights(job: Job, plane: str) -> tuple[Weight, ...]:
    """The corrections that are on the rotor in one plane: those of its last check run."""
    runs = runs_of(job, plane)
    if checks := [run for run in runs if run.role == "check"]:
        return tuple(w for w in checks[-1].weights if w.plane == plane)
    return tuple(w for run in runs[-1:] for w in run.weights if w.plane == plane and w.permanent)


def trial_weight(job: Job, plane: Plane, angle_deg: float) -> Weight:
    """The mass last used in this plane, or else the planned one."""
    used = [
        w.mass_g
        for run in runs_of(job, plane.name)
        for w in run.weights
        if run.role is None and w.plane == plane.name and not w.permanent
    ]
    suggested_g = suggested_trial_g(job, plane) or 10
    planned_g = plane.trial_mass_g or weighable_g(job, suggested_g, digits=2) or suggested_g
    mass_g = used[-1] if used else planned_g
    return Weight(plane=plane.name, mass_g=mass_g, angle_deg=on_a_hole(plane, angle_deg))


def repeat_of(job: Job, number: int) -> Step:
    """A copy of an earlier run."""
    run = job.runs[number - 1]
    own = [w for w in run.weights if w.plane == (run.measures or w.plane) and not w.permanent]
    new = own[-1] if own else None
    fixed = tuple(w for w in job.runs[-1].weights if w.permanent and w not in run.weights)
    kept = tuple(w for w in run.weights if w is not new) + fixed
    return Step("repeat", run.measures or job.planes[0].name, kept, new, run.role, repeats=number)
