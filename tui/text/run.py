"""What the run screen says about a procedure."""

from textual.content import Content

from analysis.errors import Notice
from analysis.quantities import gram_mm
from analysis.report import wording as words
from analysis.rotor.instruct.table import LABELS
from analysis.rotor.solution import plane_result
from analysis.rotor.words.figures import runs_text
from rig.procedure.procedure import Procedure
from rig.procedure.trial_advice import after_trial, before_trial

STAGES = {
    None: "Starting the motor. Keep clear.",
    "searching": "Speeding up to find the resonance. Keep clear.",
    "spinning up": "Speeding up. Keep clear.",
    "recording": "Recording at a steady speed. Keep clear.",
    "coasting": "Released, and coasting down through the resonance. Keep clear.",
    "done": "Working out the reading. The rotor is still turning.",
}
CONFIRM = "Look at the rotor: has it stopped? A quiet signal does not prove it."

_KEYS = {
    "trial-size": " E changes the weight.",
    "towering-reading": " L lists the runs, to correct it.",
    "small-trial": " Z takes that run back.",
    "angle-direction": " Both are under V, and then F.",
}
# The steps themselves see to these.
_LED_THROUGH = ("mirror-ambiguous", "residual-unfinished", "arbor-unknown")
_SKIPS = {
    "opposite": "The answer is good enough to fit. K skips this run, which would sharpen it.",
    "check": "This check also proves the side. K leaves it out, and goes on to correct for good.",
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
        road[0].state == "done"
        and len(where) + sum(len(m.label) + 1 + (m.state == "done") for m in road) > _ROAD_WIDTH
    ):
        road = road[1:]
    own = {skip.step for skip in job.skips if skip.plane == step.plane}
    skipped = {label for kind, label in LABELS.items() if kind in own}
    for milestone in road:
        label = f" {LABELS[step.kind]} " if milestone.state == "now" else milestone.label
        left_out = milestone.state == "done" and milestone.label in skipped
        label += "–" if left_out else "✓" * (milestone.state == "done")
        parts += [(label, "dim" if left_out else _STYLES[milestone.state]), (" ", "")]
    return Content.assemble(*parts)


def readings(procedure: Procedure) -> dict[int, str]:
    """Return each run's readings by its number, also in a plane that has no answer yet."""
    found = {}
    for setup in procedure.setups.values():
        for part in filter(None, (setup, setup.aside)):
            for row, number in enumerate(part.numbers):
                own = part.measured.resonance(row) or part.measured.readings[row]
                found[number] = "\n".join(map(words.reading_text, own))
    for number, shown in procedure.shown.items():
        found[number] = "\n".join(gram_mm(abs(each), 3) for each in shown.unbalance_gmm.values())
    return found


def news(procedure: Procedure) -> tuple[str, str]:
    """Return the advice on this step, and what is wrong with the runs so far."""
    step = procedure.step
    lines = list(filter(None, [_with_keys(before_trial(procedure))]))
    if step.kind == "index":
        lines.append("The runs so far show the rotor and its arbor together.")
    if step.may_skip and step.kind in _SKIPS and step.fresh:
        lines.append(_SKIPS[step.kind])
    aside = procedure.set_aside
    discarded = (
        f"The repeat showed {runs_text(aside)} to be wrong: discarded. Z undoes that."
        if aside
        else ""
    )
    return "\n".join(lines), f"{discarded} {_problem(procedure)}".strip()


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
        dispute = (disputes or [described.remedy.message if described.remedy else ""])[0]
        return dispute and f"{dispute} If a figure was mistyped, L mends it."
    if procedure.step.kind in ("confirm", "question", "complete"):
        missing = [piece for piece in solution.evidence if piece.state == "missing"]
        because = plane_result(solution, procedure.step.plane).instruction.because
        return next((piece.message for piece in missing if piece.because == because), "")
    if problems := [_with_keys(notice) for notice in own if notice.code not in _LED_THROUGH]:
        return problems[-1] + (f" ({len(problems) - 1} more under W.)" if len(problems) > 1 else "")
    weak = [
        hint
        for hint in solution.hints
        if hint.code == "weak-answer" and hint.plane in described.planes
    ]
    return (
        f"{weak[-1].message} For such a run, repeat one under L, and press E."
        if weak and procedure.step.kind == "check"
        else ""
    )


def _with_keys(notice: Notice | None) -> str:
    return notice.message + _KEYS.get(notice.code, "") if notice else ""
