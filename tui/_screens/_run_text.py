"""What the run screen says about a procedure."""

from textual.content import Content

from analysis._numbers import figure
from analysis.rotor import Run
from rig._instructions import STEP_NAMES
from rig._meter import Sight
from rig._procedure import Procedure
from rig._steps import runs_of
from tui import _words as words

STAGES = {
    None: "Starting the motor. Keep clear.",
    "searching": "Speeding up to find the resonance. Keep clear.",
    "spinning up": "Spinning up above the resonance. Keep clear.",
    "recording": "Recording at a steady speed. Keep clear.",
    "coasting": "Released, and coasting down through the resonance. Keep clear.",
    "done": "Working out the reading. The rotor is still turning.",
}
CONFIRM = "Look at the rotor: has it stopped? A quiet signal does not prove it."

_ORDER = ("mount", "bare", "trial", "opposite", "check")


def progress(procedure: Procedure) -> Content:
    """The steps of the plane in hand, between the planes before and after it."""
    step, job = procedure.step, procedure.job
    names = [plane.name for plane in job.planes]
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
        kinds = list(_ORDER)
        if step.kind not in kinds:
            kinds.insert(len(kinds) - (step.role is None), step.kind)
        parts.append((f"Plane {name}: ", "bold"))
        for place, kind in enumerate(kinds):
            behind = kinds.index(step.kind) - place
            style = "reverse bold" if behind == 0 else "$success" if behind > 0 else "dim"
            parts += [
                (f" {STEP_NAMES[kind]} " if behind == 0 else STEP_NAMES[kind], style),
                (" ", ""),
            ]
        parts.append((" ", ""))
    if len(names) > 1 and step.kind != "done":
        parts.append((" Last check ", "reverse bold") if final else ("Last check", "dim"))
    if step.kind == "done":
        parts.append((" Done ", "reverse bold"))
    return Content.assemble(*parts)


def gauges(sight: Sight | None, unit: str) -> str:
    if sight is None:
        return "Speed      no signal\nVibration  no signal"
    source = "" if sight.tach_rpm else " by swing"
    speed = f"{sight.rpm:.0f} rpm{source}" if sight.rpm else "none seen"
    return f"Speed      {speed}\nVibration  {figure(sight.amplitude, 2)} {unit} peak"


def run_row(procedure: Procedure, number: int, run: Run) -> list[Content]:
    plane = run.measures or procedure.job.planes[0].name
    own = [weight for weight in run.weights if weight.plane == plane]
    what = f"{own[-1].mass_g:.3g}g {own[-1].angle_deg:.0f}°" if own else "bare"
    setup = procedure.setups.get(plane)
    reading = "discarded" if run.discarded else "?"
    if setup is not None and number in setup.numbers:
        reading = words.reading_text(setup.measured.gauge[setup.numbers.index(number)][0])
    cells = (str(number), plane, "check" if run.role == "check" else what, reading)
    return [Content.styled(cell, "dim strike" if run.discarded else "") for cell in cells]


def news(procedure: Procedure) -> tuple[str, str]:
    """What the last run found, and what is wrong with it."""
    job = procedure.job
    plane = (job.runs[-1].measures if job.runs else None) or job.planes[0].name
    result, setup = procedure.results[plane], procedure.setups.get(plane)
    if isinstance(result, str):
        return "", " ".join(n.message for n in setup.measured.warnings[-1:]) if setup else ""
    problems = [notice.message for notice in result.warnings if notice.code != "mirror-ambiguous"]
    more = f" ({len(problems) - 1} more under V.)" if len(problems) > 1 else ""
    full = result.corrections[0]
    found = f"Plane {plane} needs: {words.add_text(full)}, {words.doubt_text(full)}."
    if result.checks:
        found = f"Plane {plane} had {figure(full.unbalance_gmm)} g·mm; {words.check_text(result.checks[0])}."
    return found, problems[-1] + more if problems else ""
