"""Each step in the operator's words."""

from analysis.quantities import degrees, grams, millimetres
from analysis.rotor import Job, Weight
from rig.procedure.steps import Step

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
    "stuck": "Problem",
    "done": "Done",
}

_NEW_WEIGHTS = {
    "check": "a removable correction of",
    "trim": "a trim weight of",
    "probe": "a probe weight of",
}


def weight_text(weight: Weight) -> str:
    taken = " removed" if weight.removed else ""
    return f"{grams(weight.mass_g)}{taken} at {degrees(weight.angle_deg, None)}"


def weights_text(weights: tuple[Weight, ...]) -> str:
    return ", ".join(f"{w.plane}: {weight_text(w)}" for w in weights) or "nothing"


def instruction(job: Job, step: Step, *, from_scratch: bool = False) -> str:
    """What to do with the hands before the step, and why if it is not one of the usual ones."""
    reason = ""
    if step.kind == "repeat" and step.suspects:
        reason = f"Repeat run {step.repeats}. "
    elif step.kind == "extra":
        reason = "The answer needs another run. "
    return reason + _handling(job, step, from_scratch)


def _handling(job: Job, step: Step, from_scratch: bool) -> str:
    if step.kind == "done":
        return "The job is finished."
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
        return (
            "See that the rotor carries "
            f"{'only ' * bool(step.weights)}{weights_text(step.weights)}{mounting}."
        )
    actions = _weight_actions(job, step)
    if turned and any(run.measures == step.plane for run in job.runs):
        actions.insert(0, f"turn the rotor back, with {pivot}")
    if not actions:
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
    if len(off) == len(on) == 1 and (off[0].plane, off[0].mass_g) == (on[0].plane, on[0].mass_g):
        return [
            f"move the {grams(on[0].mass_g)} weight in plane {on[0].plane} "
            f"from {degrees(off[0].angle_deg, None)} to {degrees(on[0].angle_deg, None)}"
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
        radius_mm = weight.radius_mm or job.plane(weight.plane).radius_mm
        actions.append(
            f"fit {what}{weight_text(weight)} in plane {weight.plane}, radius {millimetres(radius_mm)}"
        )
    return actions
