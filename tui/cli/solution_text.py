"""A solution as plain text."""

from analysis.quantities import millimetres
from analysis.report.summary import plane_summaries, rotor_rows, usable
from analysis.report.verdict_rows import Rows, evidence_rows
from analysis.report.wording import STRIPPED, sense_text
from analysis.rotor import Job, Solution
from analysis.rotor.job import terms_of
from analysis.workshop import shown_in
from tui.cli.output import say, say_warnings, say_wrapped


def say_rows(rows: Rows) -> None:
    for label, text in rows:
        say_wrapped(f"  {label:<16} {text}", " " * 19)


def say_solution(solution: Solution, job: Job) -> None:
    with shown_in(terms_of(job)):
        _say_solution(solution, job.fitting.remove_only)


def _say_solution(solution: Solution, remove_only: bool) -> None:
    planes = plane_summaries(solution, remove_only=remove_only)
    for each in solution.instructions:
        say_wrapped(f"Now, in plane {each.plane}: {each.text}.")
    if solution.simulated:
        say("Simulated job.")
    if solution.setups and (missing := evidence_rows(solution, "missing")):
        failed = solution.grade and solution.grade.verdict == "fail"
        say("\nA pass will also need this:" if failed else "\nThe result is not proven:")
        say_rows(missing)
    if usable(solution):
        say(f"\nCorrections, {STRIPPED}:")
    for plane in planes:
        radius = f", radius {millimetres(plane.correction.radius_mm)}" if plane.correction else ""
        say(f"\nPlane {plane.plane}: {plane.headline}{radius}")
        say(f"  {plane.alternative}" + (f"; {sense_text(plane.setup)}" if plane.setup else ""))
        last = plane.setup is not None and plane.plane == plane.setup.planes[-1]
        say_rows(plane.figures + plane.placing + (plane.working if last else []))
    if rows := rotor_rows(solution, remove_only=remove_only):
        say("\nThe rotor:")
        say_rows(rows)
    if evidence := evidence_rows(solution, "shown", "assumed"):
        say("\nEvidence:")
        say_rows(evidence)
    if solution.assumptions:
        say()
        say_wrapped(f"Assumed: {' '.join(solution.assumptions)}")
    for advice in solution.advice:
        say()
        say_wrapped(f"Advice: {advice}")
    say_warnings(solution.warnings)
