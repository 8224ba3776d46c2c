"""What comes next in a job on a frame stand. Follows from the job alone, so any job can resume."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from analysis._vectors import angle_of, degrees_apart
from analysis.rotor import Job, Plane, Run, Solution, Weight
from analysis.rotor._grade import suggested_trial_g
from analysis.rotor._job import Role
from analysis.rotor._placing import hole_places_deg, split_weight

Kind = Literal[
    "mount", "bare", "trial", "opposite", "side", "check", "trim", "probe", "recheck", "repeat",
    "stuck", "done",
]  # fmt: skip

# A residual under this share of the unbalance is left. Without phase a trim costs two more runs.
_GOOD_ENOUGH = {True: 0.02, False: 0.05}
_MOST_CHECKS = 3


@dataclass(frozen=True)
class Step:
    kind: Kind
    plane: str = ""
    kept: tuple[Weight, ...] = ()
    """Weights that are on the rotor for this run besides the new one."""
    new: Weight | None = None
    role: Role | None = None
    problem: str = ""
    also: tuple[Weight, ...] = ()
    """New weights in the other planes, where all are corrected at once."""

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
        return [run for _, run in job._kept()]
    return [run for _, run in job._kept() if (run.measures or job.planes[0].name) == plane]


def fitted_weights(job: Job, plane: str) -> tuple[Weight, ...]:
    """The corrections that are on the rotor in one plane: those of its last check run."""
    runs = runs_of(job, plane)
    if checks := [run for run in runs if run.role == "check"]:
        return tuple(w for w in checks[-1].weights if w.plane == plane)
    return tuple(w for run in runs[-1:] for w in run.weights if w.plane == plane and w.permanent)


def next_step(job: Job, results: Mapping[str, Solution | str]) -> Step:
    """`results` has each plane's solution so far, or the reason why it has none."""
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
    later = [run for _, run in job._kept()][-1]
    # The other plane leaked into the first one's readings, and now that leak has gone.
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
    return Weight(plane=plane.name, mass_g=mass_g, angle_deg=_on_a_hole(plane, angle_deg))


def _measure(job: Job, plane: Plane, result: Solution | str) -> Step | None:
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
        return None

    def tried(angle_deg: float) -> bool:
        return any(degrees_apart(_on_a_hole(plane, angle_deg), place) <= 45 for place in places)

    # The first trial may lie anywhere; the others follow from it.
    start = 0.0 if tried(0) or tried(180) or not places else places[0]
    if not tried(start):
        return Step("trial", plane.name, kept, trial_weight(job, plane, start))
    if not tried(start + 180):
        return Step("opposite", plane.name, kept, trial_weight(job, plane, start + 180))
    if isinstance(result, str):
        return Step("stuck", plane.name, problem=result)
    undecided = result.corrections[0].mirror_angle_deg is not None
    # At 0° or 180° the mirror answers meet, but there the angle is weakest.
    if undecided or result.method == "three-run":
        for side in (start + 90, start + 270):
            if not tried(side):
                return Step("side", plane.name, kept, trial_weight(job, plane, side))
    return None


def _correct(job: Job, plane: Plane, result: Solution | str) -> Step | None:
    assert not isinstance(result, str)
    if not result.corrections:
        return None
    runs, full = runs_of(job, plane.name), result.corrections[0]
    elsewhere, fitted = _elsewhere(job, plane), fitted_weights(job, plane.name)
    fixed = tuple(w for w in fitted if w.permanent)
    if runs[-1].accepted:
        return None
    if runs[-1].role is None:
        return _fit(job, "check", plane.name, elsewhere + fixed, {plane: full.vector_gmm})
    lately = [
        r for r in runs if r.role == "check" and _made_with(r, plane, _others(runs[-1], plane))
    ]
    check, trim = result.checks[0], result.trim[0]
    if runs[-1].role == "check":
        if _good_enough(result):
            return None
        if len(lately) >= _MOST_CHECKS:
            return None
        if _misplaced(result, [plane.load_gmm(fitted) - plane.load_gmm(fixed)]):
            return _fit(job, "check", plane.name, elsewhere + fixed, {plane: full.vector_gmm})
    if check.located:
        # After a probe run the probe comes off, and the trim must stand in for it.
        add = trim.vector_gmm + plane.load_gmm(runs[-1].weights) - plane.load_gmm(fitted)
        return _fit(job, "trim", plane.name, elsewhere + fitted, {plane: add})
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
    probe_g = float(f"{min(3 * residual_g, trial_weight(job, plane, 0).mass_g):.2g}")
    probe = Weight(plane=plane.name, mass_g=probe_g, angle_deg=_on_a_hole(plane, 120.0 * probes))
    return Step("probe", plane.name, elsewhere + fitted, probe, "probe")


def _known_will_do(result: Solution | str) -> bool:
    """Whether a profile spares the trial runs: it gives the angle, or the rotor passes as it is."""
    if isinstance(result, str) or any(w.code == "profile-drift" for w in result.warnings):
        return False
    passed = result.grade is not None and all(p.verdict == "pass" for p in result.grade.planes)
    return bool(result.corrections) or passed


def _good_enough(result: Solution) -> bool:
    share = _GOOD_ENOUGH[result.method == "influence-coefficients"]
    verdicts = {p.plane: p.verdict for p in result.grade.planes} if result.grade else {}
    for check, full in zip(result.checks, result.corrections, strict=True):
        unplaceable = check.residual_gmm <= check.at_most_gmm - check.residual_gmm
        small = check.residual_gmm <= share * full.unbalance_gmm
        if not (
            unplaceable or (verdicts[check.plane] == "pass" if check.plane in verdicts else small)
        ):
            return False
    return True


def _on_two_supports(job: Job, result: Solution | str) -> Step:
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
    if isinstance(result, str):
        return Step("stuck", first.name, problem=result)
    checks = sum(run.role == "check" for run in runs)
    if (
        runs[-1].accepted
        or not result.corrections
        or (runs[-1].role and (checks >= _MOST_CHECKS or _good_enough(result)))
    ):
        return Step("done")
    full = [c.vector_gmm for c in result.corrections]
    on = [plane.load_gmm(fitted) - plane.load_gmm(fixed) for plane in job.planes]
    if runs[-1].role is None or _misplaced(result, on):
        return _fit(job, "check", first.name, fixed, dict(zip(job.planes, full, strict=True)))
    trims = {plane: trim.vector_gmm for plane, trim in zip(job.planes, result.trim, strict=True)}
    return _fit(job, "trim", first.name, fitted, trims)


def _misplaced(result: Solution, on_gmm: list[complex]) -> bool:
    """Whether the weights are on the wrong side, and should be moved rather than fought."""
    wanted = [c.vector_gmm for c in result.corrections]
    off_target = max(abs(on - want) for on, want in zip(on_gmm, wanted, strict=True))
    return min(max(check.residual_gmm for check in result.checks), off_target) > 0.3 * max(
        map(abs, wanted)
    )


def _others(run: Run, plane: Plane) -> tuple[Weight, ...]:
    return tuple(w for w in run.weights if w.plane != plane.name)


def _fit(
    job: Job, kind: Kind, plane: str, kept: tuple[Weight, ...], adds_gmm: Mapping[Plane, complex]
) -> Step:
    """A check run with these loads added: on the holes, and as finely as a person can weigh and place."""
    weights = []
    for where, add in adds_gmm.items():
        whole = Weight(plane=where.name, mass_g=abs(add) / where.radius_mm, angle_deg=angle_of(add))
        parts = split_weight(whole, hole_places_deg(where)) if (where.holes or 0) > 2 else [whole]
        weights += [
            Weight(
                plane=where.name,
                mass_g=float(f"{w.mass_g:.3g}"),
                angle_deg=round(w.angle_deg, 1) % 360,
            )
            for w in parts
        ]
    return Step(kind, plane, kept, weights[-1], "check", also=tuple(weights[:-1]))


def _on_a_hole(plane: Plane, angle_deg: float) -> float:
    places = hole_places_deg(plane) if (plane.holes or 0) > 2 else [angle_deg % 360]
    return min(places, key=lambda place: degrees_apart(place, angle_deg))
