"""What each plane's panel says: one thing to do, where, and how the plane stands to its tolerance."""

from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from analysis.quantities import gram_mm, grams, position, with_doubt_gmm
from analysis.report.verdict_rows import shown_planes
from analysis.report.wording import verdict_text
from analysis.rotor import Job, Solution, Weight
from analysis.rotor.history import fixed_weights, in_plane, removable
from analysis.rotor.instruct.values import Step
from analysis.rotor.job import Sense, hole_places_deg
from analysis.rotor.judge.values import Verdict
from analysis.rotor.solution import Instruction, plane_result
from analysis.rotor.words.figures import in_a_row
from analysis.rotor.words.places import finding_text, sense_is_known
from rig.procedure.instructions import CLAY, called, weight_text

MarkKind = Literal["add", "remove", "stays", "gone"]
SIGNS: dict[Verdict, str] = {"pass": "✓", "fail": "✗", "too-close": "?"}
_VERBS = {
    "add": "ADD", "remove": "REMOVE", "slide": "SLIDE THE WEIGHTS", "keep": "THE WEIGHTS ARE RIGHT",
    "run": "ONE MORE RUN", "state": "A QUESTION", "discard": "DISCARD A RUN",
    "inspect": "LOOK FOR THE CAUSE", "nothing": "NOTHING TO DO",
}  # fmt: skip
_WITHIN = {"pass": "WITHIN TOLERANCE", "fail": "OVER TOLERANCE"}
_WHOLE = {"pass": "THE ROTOR PASSES", "fail": "THE ROTOR FAILS"}


class Standing(NamedTuple):
    """A plane against its tolerance."""

    verdict: Verdict | None = None
    title: str = ""
    figures: str = ""
    share: float | None = None
    """The unbalance over the tolerance."""
    heavy_deg: float | None = None


class Panel(Struct, frozen=True, kw_only=True):
    plane: str
    verb: str
    large: tuple[str, ...] = ()
    """Each weight, to be shown in large digits."""
    text: str = ""
    sense: Sense
    marks: tuple[tuple[float, MarkKind], ...] = ()
    holes_deg: tuple[float, ...] = ()
    standing: Standing = Standing()


def panels(job: Job, solution: Solution, step: Step | None = None) -> list[Panel]:
    """Return one for each plane. Before a run, that is what the hands must do for it."""
    return [_panel(job, solution, each, step) for each in solution.instructions]


def _panel(job: Job, solution: Solution, told: Instruction, step: Step | None) -> Panel:
    plane, found = job.plane(told.plane), plane_result(solution, told.plane)
    verb, text = _VERBS[told.action], f"{told.text[0].upper()}{told.text[1:]}."
    weights, staying = tuple(told.weights), tuple[Weight, ...]()
    places_deg = [hole.angle_deg for hole in told.drill]
    if step is not None and step.kind == "mount":
        verb, text, weights = _over_the_pivot(job, step, plane.name) or "MOUNT THE ROTOR", "", ()
    elif step is not None and step.run is not None:
        weights, places_deg = in_plane(plane.name, step.fresh), []
        staying = removable(in_plane(plane.name, step.run.kept))
        verb, text = _before_a_run(job, step, told, text)
    elif told.action == "remove" and told.text.startswith("prove the side"):
        verb, weights, places_deg = "DO NOT DRILL YET", (), []
    elif told.drill:
        verb = f"DRILL {len(told.drill)} HOLES, TO REMOVE" if len(told.drill) > 1 else "DRILL"
        if plane.holes:
            # The whole correction lies between two of the rotor's own places, where no drill goes.
            made = Weight(plane=plane.name, mass_g=0, angle_deg=0, removed=True)
            weights = tuple(
                replace(made, mass_g=float(f"{h.mass_g:.3g}"), angle_deg=h.angle_deg)
                for h in told.drill
            )
    elif told.action == "run":
        verb = "DO NOT CORRECT YET"
    places_deg = places_deg or [weight.angle_deg for weight in weights]
    removes = bool(weights) and weights[0].removed
    marks: list[tuple[float, MarkKind]] = [
        (weight.angle_deg, "gone" if weight.removed else "stays")
        for weight in fixed_weights(job, plane.name) + staying
    ]
    marks += [(place_deg, "remove" if removes else "add") for place_deg in places_deg]
    # A weight in a slot has a radius of its own, at which the distance would be another.
    findable = places_deg and not any(weight.radius_mm for weight in weights)
    places, known = list(dict.fromkeys(places_deg)), sense_is_known(solution)
    finding = finding_text(job, plane, places, sense_known=known) if findable else ""
    return Panel(
        plane=plane.name,
        verb=verb,
        large=tuple(
            f"{grams(w.mass_g)} at {position(w.angle_deg, w.plane, None)}" for w in weights
        ),
        text=f"{text} {finding}".strip(),
        sense=found.setup.angles if found.setup else plane.angles or job.angles,
        marks=tuple(marks),
        holes_deg=tuple(hole_places_deg(plane)),
        standing=_standing(solution, told),
    )


def _over_the_pivot(job: Job, step: Step, plane: str) -> str:
    return "OVER THE PIVOT" * (plane != step.plane and not job.stand.steady_rpm)


def _before_a_run(job: Job, step: Step, told: Instruction, text: str) -> tuple[str, str]:
    """Return the panel's heading and its text. No mass but the one to fit is named."""
    assert step.run is not None
    last = removable(in_plane(told.plane, job.runs[-1].weights)) if job.runs else ()
    staying = removable(in_plane(told.plane, step.run.kept))
    listed = in_a_row([weight_text(weight) for weight in staying] or ["no removable weight"])
    carries = f"In this run it must carry {listed}."
    if in_plane(told.plane, step.fresh):
        if (name := called(job, step)) == CLAY:
            return "STICK ON CLAY", "Do not drill yet."
        # The operator may have chosen another weight than the instruction's.
        if told.weights and in_plane(told.plane, step.fresh) != tuple(told.weights):
            text = ""
        beside = f" It goes on beside {listed}." * (bool(staying) and told.action == "run")
        return f"FIT {name.upper()}", text + beside
    if last and not staying:
        return "TAKE THE WEIGHTS OFF", carries
    verb = _over_the_pivot(job, step, told.plane) or "LEAVE IT AS IT IS"
    why = told.plane == step.plane and not step.fresh and step.kind != "bare"
    return verb, text if why else carries


def _standing(solution: Solution, told: Instruction) -> Standing:
    grade = solution.grade
    own = next((p for p in grade.planes if p.plane == told.plane), None) if grade else None
    if grade is None or (own is None and plane_result(solution, told.plane).setup is None):
        return Standing()
    if told.step == "verify":
        return Standing("too-close", "NOT MEASURED SINCE IT CHANGED")
    judged = own is not None and own in shown_planes(grade)
    verdict = own.verdict if own and judged else grade.verdict
    titles = _WITHIN if judged else _WHOLE
    title = titles.get(verdict) or verdict_text(verdict, grade).upper()
    if own is None or own.disputed:
        return Standing(verdict, title)
    size_gmm, doubt_gmm, heavy_deg = own.residual_gmm, own.uncertainty_gmm, own.residual_angle_deg
    if told.weights_off and told.mass_g and told.angle_deg is not None:
        # The last run's weights come off, so what they left says nothing of the rotor now.
        size_gmm, doubt_gmm = (told.radius_mm * g for g in (told.mass_g, told.uncertainty_g or 0))
        heavy_deg = told.angle_deg + (0 if told.action == "remove" else 180)
        over = judged and size_gmm - doubt_gmm > own.permissible_gmm
        verdict, title = ("fail", _WITHIN["fail"]) if over else ("too-close", "NOT YET CORRECTED")
    if own.mirror_gmm is not None:
        heavy_deg = None
    allowed = f"; {gram_mm(own.permissible_gmm, 3).partition(' ')[0]} allowed" * judged
    share = size_gmm / own.permissible_gmm if judged else None
    return Standing(verdict, title, with_doubt_gmm(size_gmm, doubt_gmm) + allowed, share, heavy_deg)
