"""What the run screen says about a procedure."""

from textual.content import Content

from analysis import InputError
from analysis.errors import Notice
from analysis.quantities import figure, gram_mm, grams, position
from analysis.report import wording as words
from analysis.report.summary import instead_of, usable
from analysis.rotor import Correction, Run, Solution, Weight
from analysis.rotor.corrections.advice import WEAK
from analysis.rotor.job import PROVING
from analysis.rotor.methods.suspects import runs_text
from rig.procedure.instructions import STEP_NAMES
from rig.procedure.procedure import Procedure
from rig.procedure.step import runs_of
from rig.procedure.trial_advice import after_trial, before_trial
from rig.run.meter import LiveReading

STAGES = {
    None: "Starting the motor. Keep clear.",
    "searching": "Speeding up to find the resonance. Keep clear.",
    "spinning up": "Spinning up above the resonance. Keep clear.",
    "recording": "Recording at a steady speed. Keep clear.",
    "coasting": "Released, and coasting down through the resonance. Keep clear.",
    "done": "Working out the reading. The rotor is still turning.",
}
CONFIRM = "Look at the rotor: has it stopped? A quiet signal does not prove it."

_KEYS = {
    "trial-size": " E changes the weight.",
    "towering-reading": " D discards the run.",
    "small-trial": " D discards the run.",
}
# The steps themselves see to these.
_LED_THROUGH = ("mirror-ambiguous", "residual-unfinished", "arbor-unknown")
_ORDER = ("mount", "bare", "trial", "opposite", "check")


def progress(procedure: Procedure) -> Content:
    """The steps of the plane in hand, between the planes before and after it."""
    step, job = procedure.step, procedure.job
    names = [plane.name for plane in job.planes]
    if step.count is not None:
        where = "" if step.also else f"Plane {step.plane}: "
        label = "{} {} of {}".format(STEP_NAMES[step.kind], *step.count)
        return Content.assemble(
            ("Balanced ✓  ", "$success"), (where, "bold"), (f" {label} ", "reverse bold")
        )
    if job.stand.steady_rpm:
        trials = [*(f"Trial {name}" for name in names), *["Rotated"] * bool(job.stand.port)]
        spared = job.profile is not None and step.kind not in ("trial", "opposite")
        labels = ["Mount", "Bare", *([] if spared else trials), "Check", "Done"]
        label = f"Trial {step.plane}" if step.kind == "trial" else STEP_NAMES[step.kind]
        if label not in labels:
            labels.insert(-1 - (step.kind == "index"), label)
        return Content.assemble(*_trail(labels, label, "   "))
    final = step.kind in ("recheck", "done") or (
        step.role is not None
        and step.plane == names[0]
        and len(names) > 1
        and runs_of(job, names[1])
    )
    here = len(names) if final else names.index(step.plane)
    parts: list[tuple[str, str]] = []
    for index, name in enumerate(names):
        if index != here:
            parts.append(
                (f"Plane {name} ✓  ", "$success") if index < here else (f"Plane {name}  ", "dim")
            )
            continue
        spared = job.profile is not None and step.kind not in ("trial", "opposite", "side")
        kinds = [kind for kind in _ORDER if not (spared and kind in ("trial", "opposite"))]
        if step.kind not in kinds:
            kinds.insert(len(kinds) - (step.role in (None, "index")), step.kind)
        parts.append((f"Plane {name}: ", "bold"))
        parts += _trail([STEP_NAMES[kind] for kind in kinds], STEP_NAMES[step.kind])
        parts.append((" ", ""))
    if len(names) > 1 and step.kind != "done":
        parts.append((" Last check ", "reverse bold") if final else ("Last check", "dim"))
    if step.kind == "done":
        parts.append((" Done ", "reverse bold"))
    return Content.assemble(*parts)


def _trail(labels: list[str], current: str, gap: str = " ") -> list[tuple[str, str]]:
    here = labels.index(current)
    styled = [
        (f" {label} ", "reverse bold")
        if place == here
        else (label, "$success" if place < here else "dim")
        for place, label in enumerate(labels)
    ]
    return [part for item in styled for part in (item, (gap, ""))]


def gauges(live: LiveReading | None, unit: str) -> str:
    if live is None:
        return "Speed      no signal\nVibration  no signal"
    source = "" if live.tach_rpm else " by swing"
    speed = f"{live.rpm:.0f} rpm{source}" if live.rpm else "none seen"
    return f"Speed      {speed}\nVibration  {f'{figure(live.amplitude, 2)} {unit}'.strip()} peak"


def reading_heading(procedure: Procedure) -> str:
    """The report's name for the readings in the table, which are the first sensor's."""
    if any(setup.vectors.shape[1] > 1 for setup in procedure.setups.values()):
        return "Reading 1"
    labels = {words.reading_label(s.measured.estimator) for s in procedure.setups.values()}
    return labels.pop() if len(labels) == 1 else "Reading"


def _briefly(weight: Weight) -> str:
    """For a column of eleven."""
    place = position(weight.angle_deg, weight.plane, 0).replace("hole ", "#").replace(" ", "")
    mass = grams(weight.mass_g, 3)
    if len(mass) + len(place) > 10:
        mass = grams(weight.mass_g, 2).replace(" ", "").removeprefix("0")
    return f"{mass} {place}"


def run_row(procedure: Procedure, number: int, run: Run) -> list[Content]:
    own = [weight for weight in run.weights if run.measures in (None, weight.plane)]
    plane = run.measures or (own[-1].plane if own else procedure.job.planes[0].name)
    what = _briefly(own[-1]) if own else "bare"
    setup = procedure.setups.get(plane)
    reading = "discarded" if run.discarded else "?"
    for part in filter(None, (setup, setup and setup.aside)):
        if number in part.numbers:
            reading = words.reading_text(part.measured.readings[part.numbers.index(number)][0])
            reading += " ?" * (number in procedure.step.suspects)
    if shown := procedure.shown.get(number):
        reading = gram_mm(abs(next(iter(shown.unbalance_gmm.values()))), 3)
    cells = (
        str(number),
        plane if run.measures or len(own) == 1 else "",
        run.role if run.role in ("check", "index") else what,
        reading,
    )
    return [Content.styled(cell, "dim strike" if run.discarded else "") for cell in cells]


def news(procedure: Procedure) -> tuple[str, str]:
    """What the last run found, and what is wrong with it."""
    job = procedure.job
    plane = (job.runs[-1].measures if job.runs else None) or job.planes[0].name
    result, setup = procedure.results[plane], procedure.setups.get(plane)
    found = _with_keys(before_trial(procedure))
    aside = procedure.set_aside
    discarded = (
        f"The repeat showed {runs_text(aside)} to be wrong: discarded. D takes it back."
        if aside
        else ""
    )
    if isinstance(result, InputError):
        faults = [notice.message for notice in setup.measured.warnings[-1:]] if setup else []
        return found, " ".join(
            [discarded, *faults, _with_keys(after_trial(procedure, plane))]
        ).strip()
    problems = [notice.message for notice in result.warnings if notice.code not in _LED_THROUGH]
    more = f" ({len(problems) - 1} more under V.)" if len(problems) > 1 else ""
    if (described := result.setups[0]).suspect_runs:
        disputes = [w.message for w in result.warnings if w.code == "inconsistent-runs"]
        return "", (disputes or [described.remedy.message if described.remedy else ""])[0]
    verdicts = (
        {p.plane: f": {words.VERDICTS[p.verdict]}" for p in result.grade.planes}
        if result.grade
        else {}
    )
    lines = [
        f"Plane {check.plane} has {words.left_text(check)}{verdicts.get(check.plane, '')}."
        for check in result.checks
    ]
    lines = lines or [_needs(c, result) for c in result.corrections]
    if procedure.step.kind == "index":
        lines = ["The runs so far show the rotor and its arbor together."]
    if procedure.step.kind in PROVING:
        lines = []
    weak = any(c.uncertainty_gmm > WEAK * c.unbalance_gmm for c in usable(result))
    if not problems and procedure.step.kind == "check" and weak:
        problems, more = result.advice, " R and E make such a run."
    if procedure.step.kind == "opposite" and procedure.can_skip:
        lines.append("That is good enough to fit. K skips the rotated run, which would sharpen it.")
    problem = problems[-1] + more if problems else ""
    return found or "\n".join(lines), f"{discarded} {problem}".strip()


def _with_keys(notice: Notice | None) -> str:
    return notice.message + _KEYS.get(notice.code, "") if notice else ""


def _needs(c: Correction, result: Solution) -> str:
    if instead := instead_of(result, c):
        return f"Plane {c.plane}: {instead[1]}."
    return f"Plane {c.plane} needs: {words.add_text(c)}, {words.doubt_text(c)}."
