"""What the screen of a folder says: of each row, of the rotor, and of the answer."""

from collections.abc import Sequence

from analysis import InputError, Notice
from analysis.files.attach import LoggedRun
from analysis.quantities import millimetres
from analysis.rotor import Job, Solution, Weight
from analysis.rotor.job import Sense
from analysis.rotor.words.figures import in_a_row
from analysis.workshop import Terms
from rig.procedure.instructions import weight_text
from tui.screens.logs.rows import PLANES, Row
from tui.screens.logs.table import ShownRow
from tui.text.log_cells import speed_cell, vector_cells


def shown_row(
    row: Row, planes: int, terms: Terms, number: int | None, found: Sequence[Notice], *, full: bool
) -> ShownRow:
    """`number` is its run's, and `found` is what the solver says of that run.

    A warning is written out only in the `full` row, or a few of them would fill the screen.
    """
    log, result = row.log, row.log.result
    warnings = {w.code: w.message for w in [*found, *(result.warnings if result else ())]}
    notes = [f"! {message}" for message in warnings.values()]
    if warnings and not full:
        notes = [f"! {', '.join(warnings)}"]
    if log.error:
        notes = [f"! It cannot be read: {log.error}"]
    run, on_rotor = "left out", list[str]()
    if row.counts:
        try:
            weights = row.weights(planes, terms)
            run = "?" if row.awaits_weights else f"{number or ''} {row.kind(weights)}".strip()
            on_rotor = ["?"] if row.awaits_weights else _listed(weights, planes > 1)
            notes = _against_the_name(row, weights, terms) + notes
        except InputError:
            run, on_rotor = "?", [f"? {text}" for text in row.typed if text.strip()]
    speed = [speed_cell(result)] if result else []
    vectors = vector_cells(result) if result else [] if log.error else ["reading…"]
    return ShownRow(([row.name], speed, vectors, [run], on_rotor), notes, row.counts)


def _listed(weights: Sequence[Weight], with_planes: bool) -> list[str]:
    return [f"{w.plane}: " * with_planes + weight_text(w) for w in weights] or ["nothing"]


def _against_the_name(row: Row, weights: Sequence[Weight], terms: Terms) -> list[str]:
    """Return what the name suggests, unless that is what the row says already."""
    suggestion = row.log.suggestion
    if suggestion is None or suggestion.weights is None:
        return []
    # A name that gives no plane agrees with the same weight in either plane.
    readings = [
        Row(row.log, row.suggested(plane) or []).weights(len(PLANES), terms)
        for plane in range(len(PLANES))
    ]
    if any(sorted(_listed(each, True)) == sorted(_listed(weights, True)) for each in readings):
        return ["The name suggests a check."] if suggestion.check and not row.check else []
    named = in_a_row(_listed(readings[0], readings[0] == readings[1]))
    return [
        f"The name suggests {named if readings[0] else 'bare'}{', a check' * suggestion.check}."
    ]


def hint_text(row: Row, planes: int, terms: Terms, plane_in_hand: int) -> tuple[str, bool]:
    """Return the line under the fields, and whether it tells of a mistake."""
    if row.log.error:
        return "This log is left out. F6 says how to read the logs.", False
    if row.left_out:
        return "This log is left out. F5 takes it back.", False
    try:
        row.weights(planes, terms)
    except InputError as error:
        return str(error), True
    if row.is_empty and (suggested := row.suggested(plane_in_hand)) and any(suggested):
        if planes > 1 and row.suggested(0) != row.suggested(1):
            where = f"F3 puts it in plane {PLANES[plane_in_hand]}"
            return f"The name gives no plane. {where}, and Tab goes to the other.", False
        return "F3 takes what the name suggests. Or type mass@angle, or none.", False
    bare = "Type none if it was bare." if row.awaits_weights else "Empty means bare."
    return f"Type all that was on the rotor, as 10@0 or 10@0; 2.5@90. {bare}", False


def rotor_text(job: Job, sense: Sense | None) -> str:
    radii = in_a_row([millimetres(plane.radius_mm) for plane in job.planes])
    way = "up" if sense == "against-rotation" else "down"
    scale = f" The scale counts {way} ({sense})." if sense else ""
    return f"Radius {radii}.{scale}"


def about_run(solution: Solution | None, number: int | None) -> list[Notice]:
    if solution is None or number is None:
        return []
    found = [notice for notice in solution.warnings if notice.figures.get("run") == number]
    if any(number in setup.suspect_runs for setup in solution.setups):
        found.append(Notice("disagrees", "It may be the wrong one. Look over its weights."))
    return found


def instruction_text(solution: Solution) -> str:
    return "\n".join(f"Plane {told.plane}: {told.text}." for told in solution.instructions)


def basis_text(solution: Solution, logged: Sequence[LoggedRun], warned_logs: int) -> str:
    """Return what stands against the answer, and what it takes the rotor to carry now."""
    lines = [f"! {notice.message}" for notice in solution.warnings if "run" not in notice.figures]
    if warned_logs:
        lines.append(f"! Read the warnings in {warned_logs} of the rows before you act on this.")
    bare = sum(not each.run.weights for each in logged)
    counted = f"From {len(logged)} runs, {bare} of them bare."
    return "\n".join([*lines, f"{counted} The rotor is taken to be as in run {len(logged)}."])
