"""Which further run would sharpen an answer, and what else is worth saying about it."""

import math

import numpy as np

from analysis.rotor.correction import Status
from analysis.rotor.estimate.common_errors import mostly_once_per_turn
from analysis.rotor.estimate.values import PlaneEstimate, Solved
from analysis.rotor.finding import Finding, Mend
from analysis.rotor.instruct.deciding_run import deciding_run
from analysis.rotor.job import Weight
from analysis.rotor.methods.answer import Answer, trial_gmm
from analysis.rotor.setup import Setup
from analysis.vectors import Complexes, vector

# An uncertainty over this share of the answer is worth another run.
WEAK = 0.1


def remedy_for(mounting: Solved, statuses: dict[str, Status]) -> Mend | None:
    """Return what to do about an answer that is disputed, or is under its own uncertainty."""
    setup, answer = mounting.setup, mounting.answer
    if mounting.remedy:
        return mounting.remedy
    for index, plane in enumerate(mounting.planes):
        if plane.correction and statuses[plane.name] == "weak":
            if mostly_once_per_turn(setup, answer, plane.correction):
                return Mend("inspect")
            # After a check run it is the trim that mends a weak answer.
            if not (plane.checked or answer.dropped):
                return Mend("add-run", weight=_most_helpful(setup, answer, index)[0])
            break
    return None


def advice_on(mounting: Solved, plane: PlaneEstimate, statuses: dict[str, Status]) -> list[Finding]:
    """Return the findings about one plane's correction and the runs that would improve it."""
    setup, index, full = mounting.setup, mounting.planes.index(plane), plane.correction
    if full is None:
        return [Finding("no-angle", (plane.name,))]
    if statuses[plane.name] in ("negligible", "disputed"):
        return []
    found = [deciding_run(setup, mounting.answer.planes[index], full)]
    if (cap_g := plane.plane.max_mass_g) and full.mass_g > cap_g * (1 - 1e-4):
        found.append(Finding("held-at-the-cap", (plane.name,), figures={"limit_g": cap_g}))
    sharp = full.uncertainty_gmm <= WEAK * full.unbalance_gmm
    if not (sharp or plane.check or full.mirror_angle_deg is not None or mounting.remedy):
        found.append(_sharpening_run(mounting, plane))
    return [finding for finding in found if finding]


def _sharpening_run(mounting: Solved, plane: PlaneEstimate) -> Finding | None:
    setup, answer = mounting.setup, mounting.answer
    assert plane.correction is not None
    if mostly_once_per_turn(setup, answer, plane.correction):
        return None
    if answer.from_known:
        by_profile = not (setup.stated_influence or setup.job.stand.readout)
        return Finding("weak-by-profile", (plane.name,)) if by_profile else None
    weight, gain = _most_helpful(setup, answer, mounting.planes.index(plane))
    figures = {"mass_g": weight.mass_g, "angle_deg": weight.angle_deg, "gain": gain}
    return Finding("weak-answer", (plane.name,), figures=figures)


def _most_helpful(setup: Setup, answer: Answer, index: int) -> tuple[Weight, float]:
    """Of the runs with the trial weight or twice it: the best, and the share of the radius it cuts."""
    plane = setup.planes[index]
    loads, trial = setup.loads_gmm[setup.fitted], trial_gmm(setup, plane)
    answers = np.array([found.needed_gmm for found in answer.planes]) + setup.fixed_gmm
    answers, phased = answers + setup.service_gmm, answer.before is not None or len(answers) > 1

    def spread(extra: list[Complexes]) -> float:
        runs = np.vstack([loads, *extra]) / trial
        if phased:
            design, at = np.column_stack([np.ones(len(runs)), runs]), np.append(1, answers / trial)
            return float(np.linalg.norm(at @ np.linalg.pinv(design)))
        total = runs[:, 0] - answers[0] / trial
        slopes = np.column_stack([np.cos(np.angle(total)), np.sin(np.angle(total)), np.abs(total)])
        return float(np.sqrt(np.trace(np.linalg.inv(slopes.T @ slopes + 1e-3 * np.eye(3))[:2, :2])))

    def with_weight(choice: tuple[int, int]) -> float:
        load = setup.fixed_gmm + np.eye(len(answers))[index] * vector(choice[0] * trial, choice[1])
        just_made = np.allclose(load, setup.loads_gmm[-1], atol=0.01 * trial)
        return math.inf if just_made else spread([load])

    same, double = (
        min(((n, angle) for angle in range(0, 360, 15)), key=with_weight) for n in (1, 2)
    )
    # A heavier weight shakes the stand more, so it must earn that.
    best = double if with_weight(double) < 0.7 * with_weight(same) else same
    weight = Weight(plane=plane.name, mass_g=best[0] * trial / plane.radius_mm, angle_deg=best[1])
    return weight, 1 - with_weight(best) / spread([])
