"""What the run screen says about a procedure."""

from textual.content import Content

from analysis.errors import Notice
from analysis.quantities import figure, gram_mm, grams, position
from analysis.report import wording as words
from analysis.rotor import Run, Solution, Weight
from analysis.rotor.history import removable
from analysis.rotor.instruct.table import LABELS
from analysis.rotor.solution import plane_result
from analysis.rotor.words.figures import left_text, runs_text
from rig.procedure.procedure import Procedure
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
_SKIPS = {
    "opposite": "The answer is good enough to fit. K skips this run, which would sharpen it.",
    "check": "K leaves this check out, and goes on to the lasting correction.",
}
# What an 80-column screen leaves. The earliest steps give way first.
_ROAD_WIDTH = 76
_STYLES = {"done": "$success", "now": "reverse bold", "to-come": "dim"}


def progress(procedure: Procedure) -> Content:
    """Return the job's road, from the table of steps, with the step in hand marked."""
    step, job = procedure.step, procedure.job
    one_plane = (
        step.run and len(step.fresh) == 1 if job.stand.steady_rpm else step.planes == (step.plane,)
    )
    where = f"Plane {step.plane}: " if one_plane and len(job.planes) > 1 else ""
    if step.run and step.run.count:
        label = "{} {} of {}".format(LABELS[step.kind], *step.run.count)
        return Content.assemble(
            ("Balanced ✓  ", "$success"), (where, "bold"), (f" {label} ", _STYLES["now"])
        )
    parts, road = [(where, "bold")], procedure.stages.plan.road
    while (
        road[0].state == "done" and len(where) + sum(len(m.label) + 1 for m in road) > _ROAD_WIDTH
    ):
        road = road[1:]
    for milestone in road:
        label = f" {LABELS[step.kind]} " if milestone.state == "now" else milestone.label
        parts += [(label, _STYLES[milestone.state]), (" ", "")]
    return Content.assemble(*parts)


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
    own = [weight for weight in removable(run.weights) if run.measures in (None, weight.plane)]
    plane = run.measures or (own[-1].plane if own else procedure.job.planes[0].name)
    what = _briefly(own[-1]) if own else "bare"
    setup = procedure.setups.get(plane)
    reading = "discarded" if run.discarded else "?"
    for part in filter(None, (setup, setup and setup.aside)):
        if number in part.numbers:
            row = part.numbers.index(number)
            shown_readings = part.measured.resonance(row) or part.measured.readings[row]
            reading = words.reading_text(shown_readings[0])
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
    """Return each plane's instruction with what the last run found, and what is wrong with it."""
    step, solution = procedure.step, procedure.stages.solution
    lines = (
        [] if step.kind in ("mount", "stuck") else [_plane_line(solution, n) for n in step.planes]
    )
    lines += filter(None, [_with_keys(before_trial(procedure))])
    if step.kind == "index":
        lines.append("The runs so far show the rotor and its arbor together.")
    if step.may_skip and step.kind in _SKIPS and step.fresh:
        lines.append(_SKIPS[step.kind])
    aside = procedure.set_aside
    discarded = (
        f"The repeat showed {runs_text(aside)} to be wrong: discarded. D takes it back."
        if aside
        else ""
    )
    return "\n".join(lines), f"{discarded} {_problem(procedure)}".strip()


def _plane_line(solution: Solution, plane: str) -> str:
    """Return the plane's instruction, after what its last check left if that still holds."""
    found = plane_result(solution, plane)
    left = ""
    if (
        found.check
        and found.instruction.step != "verify"
        and found.setup
        and not found.setup.remedy
    ):
        left = f" (run {found.check.run} left {left_text(found.check)})"
    return f"Plane {plane}{left}: {found.instruction.text}."


def _problem(procedure: Procedure) -> str:
    job, solution = procedure.job, procedure.stages.solution
    plane = (job.runs[-1].measures if job.runs else None) or job.planes[0].name
    described = plane_result(solution, plane).setup
    if described is None:
        setup = procedure.setups.get(plane)
        faults = [notice.message for notice in setup.measured.warnings[-1:]] if setup else []
        return " ".join([*faults, _with_keys(after_trial(procedure, plane))])
    own = [notice for notice in solution.warnings if notice.plane in (None, *described.planes)]
    if described.suspect_runs:
        disputes = [notice.message for notice in own if notice.code == "inconsistent-runs"]
        return (disputes or [described.remedy.message if described.remedy else ""])[0]
    if procedure.step.kind in ("confirm", "question", "complete"):
        missing = [piece for piece in solution.evidence if piece.state == "missing"]
        because = plane_result(solution, procedure.step.plane).instruction.because
        return next((piece.message for piece in missing if piece.because == because), "")
    if problems := [notice.message for notice in own if notice.code not in _LED_THROUGH]:
        return problems[-1] + (f" ({len(problems) - 1} more under V.)" if len(problems) > 1 else "")
    weak = [
        hint
        for hint in solution.hints
        if hint.code == "weak-answer" and hint.plane in described.planes
    ]
    return (
        f"{weak[-1].message} R and E make such a run."
        if weak and procedure.step.kind == "check"
        else ""
    )


def _with_keys(notice: Notice | None) -> str:
    return notice.message + _KEYS.get(notice.code, "") if notice else ""
