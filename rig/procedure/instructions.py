"""Each step in the operator's words."""

from analysis.quantities import grams, millimetres, position
from analysis.rotor import Job, Weight
from analysis.rotor.job import PROVING, terms_of
from analysis.workshop import shown_in
from rig.procedure.step import Step

STEP_NAMES = {
    "mount": "Mount",
    "bare": "Bare",
    "trial": "Trial",
    "opposite": "Rotated",
    "side": "Side",
    "check": "Check",
    "trim": "Trim",
    "probe": "Probe",
    "recheck": "Last check",
    "repeat": "Repeat",
    "extra": "Extra run",
    "index": "Index",
    "residual": "Residual check",
    "umar": "Umar",
    "known": "Known weight",
    "stuck": "Problem",
    "done": "Done",
}

_NEW_WEIGHTS = {
    "check": "a removable correction of",
    "trim": "a trim weight of",
    "probe": "a probe weight of",
    "residual": "a test weight of",
    "umar": "a test weight of",
    "known": "a known weight of",
}
_PASSING = {"against-rotation": "up", "with-rotation": "down"}


def weight_text(weight: Weight) -> str:
    taken = " removed" if weight.removed else ""
    return f"{grams(weight.mass_g)}{taken} at {_place(weight)}"


def _place(weight: Weight) -> str:
    radius = f", radius {millimetres(weight.radius_mm)}" if weight.radius_mm else ""
    return position(weight.angle_deg, weight.plane, None) + radius


def weights_text(weights: tuple[Weight, ...]) -> str:
    return ", ".join(f"{w.plane}: {weight_text(w)}" for w in weights) or "nothing"


def instruction(job: Job, step: Step, *, from_scratch: bool = False) -> str:
    """What to do with the hands before the step, and why if it is not one of the usual ones."""
    reason = ""
    if step.kind == "repeat" and step.suspects:
        reason = f"Repeat run {step.repeats}. "
    elif step.kind == "extra":
        reason = "The answer needs another run. "
    with shown_in(terms_of(job)):
        return reason + _handling(job, step, from_scratch)


def _handling(job: Job, step: Step, from_scratch: bool) -> str:
    if step.kind == "done":
        tested = job.runs and job.runs[-1].role in ("residual", *PROVING)
        return "The job is finished." + " Take the test weight off." * bool(tested)
    if step.kind == "stuck":
        return step.problem
    if step.kind == "mount" and job.stand.steady_rpm:
        return "Lay the rotor on the two supports."
    others = [plane.name for plane in job.planes if plane.name != step.plane]
    pivot = f"plane {others[0]} over the pivot" if others else f"plane {step.plane} off the pivot"
    turned = bool(job.runs) and (job.runs[-1].measures or step.plane) != step.plane
    if step.kind == "mount":
        return (
            f"Turn the rotor end for end, with {pivot}."
            if turned
            else f"Mount the rotor with {pivot}."
        )
    if from_scratch:
        mounting = f", with {pivot}" if others and not job.stand.steady_rpm else ""
        seat = "turned 180° on its arbor" if step.role == "index" else "mark to mark on its arbor"
        mounting += f", and sits {seat}" if job.stand.mark_on else ""
        return (
            "See that the rotor carries "
            f"{'only ' * bool(step.weights)}{weights_text(step.weights)}{mounting}."
        )
    actions = _weight_actions(job, step)
    if turned and any(run.measures == step.plane for run in job.runs):
        actions.insert(0, f"turn the rotor back, with {pivot}")
    elif job.profile and step.kind == "bare" and (turned or not job.runs):
        # The next rotor of a series is not asked for its sense, so it is told.
        sense = _PASSING[job.plane(step.plane).angles or job.angles]
        how = "" if job.stand.steady_rpm else f" with {pivot}"
        actions.insert(
            0,
            f"mount the rotor{' end for end' * turned}{how}, so that its dial counts {sense}",
        )
    if (step.role == "index") != bool(job.runs and job.runs[-1].role == "index"):
        actions.append(
            "turn the rotor 180° on its arbor"
            if step.role == "index"
            else "turn the rotor back on its arbor, mark to mark"
        )
    if not actions:
        if step.kind == "known":
            return "Lift the rotor out and lay it in again, with its weights as they are."
        if step.suspects and step.weights:
            return f"See that the rotor really carries {weights_text(step.weights)}."
        bare = step.kind == "bare"
        what = "the rotor" if job.stand.steady_rpm else f"plane {step.plane}"
        return f"Leave {what} bare." if bare else "Leave the rotor as it is."
    sentence = ", then ".join(actions)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _weight_actions(job: Job, step: Step) -> list[str]:
    # A discarded run counts here: its weights are what is on the rotor now.
    off = list(job.runs[-1].weights) if job.runs else []
    on = []
    for weight in step.weights:
        if weight in off:
            off.remove(weight)
        else:
            on.append(weight)
    if on and [(w.plane, w.mass_g) for w in off] == [(w.plane, w.mass_g) for w in on]:
        return [
            f"move the {grams(new.mass_g)} weight in plane {new.plane} from {_place(old)} to {_place(new)}"
            for old, new in zip(off, on, strict=True)
        ]
    actions = []
    kind = step.role if step.kind == "repeat" and step.role else step.kind
    for weight in off:
        same = on and all(w.plane == weight.plane for w in on)
        actions.append(
            f"take off the {weight_text(weight)}" + ("" if same else f" in plane {weight.plane}")
        )
    for weight in on:
        what = f"{_NEW_WEIGHTS.get(kind, 'a trial weight of')} " if weight in step.fresh else ""
        radius = (
            "" if weight.radius_mm else f", radius {millimetres(job.plane(weight.plane).radius_mm)}"
        )
        actions.append(f"fit {what}{weight_text(weight)} in plane {weight.plane}{radius}")
    return actions
