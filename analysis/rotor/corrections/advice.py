"""What to run next, and what the uncertainty rests on."""

import math

import numpy as np

from analysis.errors import Notice, about_plane
from analysis.quantities import grams, position
from analysis.rotor.corrections.common_errors import mostly_once_per_turn
from analysis.rotor.grouping import planes_apart
from analysis.rotor.job import Weight, mark_on, repeatability, stated_once_per_turn
from analysis.rotor.methods.answer import Answer, trial_gmm
from analysis.rotor.methods.suspects import unverified_reading
from analysis.rotor.setup import Setup
from analysis.rotor.solution import Correction, Remedy, Status
from analysis.rotor.verdict import judge
from analysis.vectors import Complexes, vector

# A radius over this share of the answer is worth another run.
WEAK = 0.1
# A radius under this share of the trial weight is what sound runs give, so more would find no more.
_RESOLVED = 0.25
# Shaking by this share of the swing adds about a percent to the radius.
_SHAKEN = 0.04


def status_of(setup: Setup, answer: Answer, full: Correction, index: int) -> Status:
    if answer.disputed:
        return "disputed"
    plane, radius = setup.planes[index], full.uncertainty_gmm
    if (
        max(full.needed_gmm, full.unbalance_gmm, (full.mirror_mass_g or 0) * plane.radius_mm)
        > radius
    ):
        return "sound"
    # Planes that act alike, or a force once a turn, hide a large unbalance under their radius.
    if answer.dropped or mostly_once_per_turn(setup, answer, full):
        return "weak"
    if answer.from_known or radius <= _RESOLVED * trial_gmm(setup, plane):
        return "negligible"
    verdict = judge(setup.job, plane, full.needed_gmm, radius, checked=False)
    return "negligible" if verdict and verdict.verdict == "pass" else "weak"


def remedy_for(setup: Setup, answer: Answer, corrections: list[Correction]) -> Remedy | None:
    if answer.dispute and answer.dispute.remedy:
        return answer.dispute.remedy
    if setup.fitted.all() and not answer.from_known and (remedy := unverified_reading(setup)):
        return remedy
    weak = next((index for index, c in enumerate(corrections) if c.status == "weak"), None)
    if weak is not None and mostly_once_per_turn(setup, answer, corrections[weak]):
        message = "Find out whether a signal or a force acts once a turn, and state it in the job."
        return Remedy(action="inspect", message=message)
    # After a check run it is the trim that mends a weak answer.
    if weak is None or not setup.fitted[-1] or answer.dropped:
        return None
    weight, _ = _most_helpful(setup, answer, weak)
    message = f"Make a run with only {_trial_text(weight)} in plane {weight.plane}."
    return Remedy(action="add-run", weight=weight, message=message)


def next_run(setup: Setup, answer: Answer, full: Correction, index: int) -> list[Notice]:
    sharp = full.uncertainty_gmm <= WEAK * full.unbalance_gmm
    if sharp or full.mirror_angle_deg is not None or full.status in ("negligible", "disputed"):
        return []
    if mostly_once_per_turn(setup, answer, full):
        return []
    plane = setup.planes[index]
    if answer.from_known:
        text = "the answer is weak. A run with a trial weight would help most."
        return [] if setup.stated_influence else [about_plane(plane.name, "weak-answer", text)]
    weight, gain = _most_helpful(setup, answer, index)
    cut = 5 * max(0, math.floor(20 * gain))
    text = (
        f"the answer is weak. A run with only {_trial_text(weight)} "
        f"would help most{f', and cut the uncertainty by about {cut}%' * bool(cut)}."
    )
    figures = {"mass_g": weight.mass_g, "angle_deg": weight.angle_deg}
    return [about_plane(plane.name, "weak-answer", text, **figures)]


def _trial_text(weight: Weight) -> str:
    return f"{grams(weight.mass_g, 3)} at {position(weight.angle_deg, weight.plane, 0)}"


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


def before_drilling(setup: Setup, answer: Answer) -> list[Notice]:
    advice = {}
    if not answer.side_proved and not setup.stated_influence:
        advice["side-unproved"] = (
            "the side rests on the stated sense of rotation, which no run has "
            "proved. Check with a removable weight before you drill."
        )
    frame, named = setup.measured.frame, {notice.code for notice in setup.measured.warnings}
    if frame is not None and frame.misfit > _SHAKEN and "model-misfit" not in named:
        advice["random-forces"] = (
            f"random forces make {frame.misfit:.0%} of the swing, and widen the ±. "
            "They come from a trembling floor, a rough bearing or a part that rattles."
        )
    if not setup.has_phase and setup.phased[setup.fitted].any() and not answer.from_known:
        advice["phase-missing"] = (
            "not every run has a phase, so none was used. Add the missing ones."
        )
    return [Notice(code, f"{setup.title}: {text}") for code, text in advice.items()]


def cautions(setup: Setup) -> list[Notice]:
    """Of sensors that were left out, and of metal that may be gone already."""
    notices = [
        Notice(
            "dead-sensor",
            f"{setup.title}: sensor {n + 1} shows next to nothing, and was left out. Check its cable.",
            figures={"sensor": int(n) + 1},
        )
        for n in np.flatnonzero(setup.dead)
    ]
    job = setup.job
    drilling = job.fitting.drill_mm or job.fitting.remove_only
    for plane, fixed in zip(setup.planes, setup.fixed_gmm, strict=True):
        number, last = next(
            (n, r)
            for n, r in reversed(list(enumerate(job.runs, 1)))
            if r.measures in (None, plane.name) or job.stand.steady_rpm
        )
        gone = [w for w in last.weights if w.permanent or (w.removed and (drilling or last.role))]
        if any(w.plane == plane.name for w in gone) and abs(plane.load_gmm(gone) - fixed) > 1e-9:
            message = (
                f"run {number} lists material that the correction takes to be "
                "put back. If it is gone for good, list it with `permanent = true` in a run that counts."
            )
            notices.append(about_plane(plane.name, "not-permanent", message, run=number))
    return notices


def assumptions(setup: Setup, answer: Answer) -> list[str]:
    accuracy = setup.job.accuracy
    readings = {
        "typed": f"Typed readings repeat within {accuracy.repeatability_percent:g}% (one standard "
        "deviation) and are rounded to "
        + (f"{accuracy.resolution:g}." if accuracy.resolution else "the digits typed."),
        "steady": "Steady runs repeat within 1%, besides the noise seen in each record.",
        "peak": "The greatest swing moves by 3% with the bearings' drag.",
        "whole-record": (
            "Noise and misfit are as seen in the records, and the gain drifts no more than the "
            "scatter of the runs allows."
        ),
    }
    weights = "Weights are exactly as heavy, and exactly where, the job says."
    if accuracy.trial_mass_g or accuracy.trial_angle_deg:
        digits = 0 if setup.job.units == "metric" else 2
        weights = (
            f"Each weight is right within ±{grams(accuracy.trial_mass_g, digits)} "
            f"and ±{accuracy.trial_angle_deg:g}°."
        )
    job, estimator = setup.job, setup.measured.estimator
    stated = [readings[estimator], weights]
    if (proved := repeatability(job, estimator)) is not None:
        rest = "the rounding" if estimator == "typed" else "the noise in each record"
        stated[0] = (
            f"Runs repeat within {100 * proved:.2g}%, as the stand's proving allows, besides {rest}."
        )
    if job.masses:
        stated.append("The masses of [[mass]] were off in every run, and are on in service.")
    if setup.indexed is not None:
        stated.append(
            f"The tachometer's mark is on the {mark_on(job) or 'arbor'}, and only in an index "
            "run was the rotor turned on its arbor."
        )
    elif setup.arbor is not None:
        stated.append("The arbor is the profile's, and the rotor sits on it mark to mark.")
    if answer.from_known:
        stated.append(
            "The rotor and its mounting are those for which the stand's response was found."
        )
    if once_per_turn := stated_once_per_turn(setup.job):
        stated.append(f"Whatever else acts once a turn is a {once_per_turn}, as the job states.")
    if len(setup.planes) < len(setup.job.planes):
        stated.append(_pivot_assumption(setup))
    return stated


def _pivot_assumption(setup: Setup) -> str:
    if planes_apart(setup.job):
        leak = f"{setup.job.accuracy.cross_effect_percent:g}% of the other"
        return f"Each reading shows its own plane, and {f'at most {leak}' if setup.cross else 'no other'}."
    if setup.cross is None:
        return "The other plane lies exactly over the pivot; the ± allows for it once that is measured."
    if setup.cross.share is None:
        most = setup.job.accuracy.cross_effect_percent
        return (
            f"At most {most:g}% of the plane over the pivot shows, unless a last check measures it."
        )
    return f"{setup.title} showed {setup.cross.share:+.1%} of the other, which has been taken out."
