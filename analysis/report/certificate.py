"""The first page of a job's report: as found, what was done, as left, and the verdict."""

from analysis.quantities import amount, gram_mm, millimetres
from analysis.report import wording as words
from analysis.report.blocks import SIMULATED, ReportBlock, facts, signature
from analysis.report.standard_tests import proof_text
from analysis.report.verdict_rows import (
    Rows,
    evidence_rows,
    margin_rows,
    shown_planes,
    tolerance_rows,
    verdict_row,
)
from analysis.rotor import Job, Solution
from analysis.rotor.job import hole_places_deg
from analysis.rotor.solution import Record

_ABOUT_THE_RESULT = (
    "overall-over-limit",
    "slow-service",
    "couple-left",
    "unused-key",
    "dead-sensor",
)


def is_certified(solution: Solution) -> bool:
    """Return whether the rotor was measured and passes. Any other job gets a report."""
    return bool(solution.grade and solution.grade.verdict == "pass" and solution.setups)


def first_page(job: Job, solution: Solution) -> list[ReportBlock]:
    """Return a certificate, which holds no prompts, or a report, which says what to do next."""
    grade, certified = solution.grade, is_certified(solution)
    blocks = [SIMULATED] * solution.simulated + facts(_about(job, solution.record))
    blocks.append(ReportBlock("heading", "Result"))
    if grade is None:
        blocks.append(ReportBlock("text", "The job states no tolerance, so there is no verdict."))
    else:
        over = any(warning.code == "overall-over-limit" for warning in solution.warnings)
        plain_pass = grade.verdict == "pass" and not over
        blocks.append(
            ReportBlock("good" if plain_pass else "alert", "{}: {}.".format(*verdict_row(grade)))
        )
    blocks += [] if certified else instruction_blocks(solution)
    if not (solution.setups or solution.corrections):
        blocks += facts(tolerance_rows(solution))
    if solution.work:
        blocks.append(ReportBlock("table", rows=_work(job, solution)))
        blocks.append(
            ReportBlock(
                "text",
                "An unbalance has the angle of its heavy spot. Each ± holds 95 times in 100.",
            )
        )
    blocks += facts(margin_rows(grade)) if grade else []
    blocks += warning_blocks(solution, on_first_page=True)
    if evidence := evidence_rows(solution, "shown", "assumed", "missing"):
        blocks += [ReportBlock("heading", "Evidence"), *facts(evidence)]
    return [*blocks, signature(job.operator), ReportBlock("page-end")]


def instruction_blocks(solution: Solution) -> list[ReportBlock]:
    return facts([(f"Now, plane {each.plane}", each.text) for each in solution.instructions])


def warning_blocks(solution: Solution, *, on_first_page: bool) -> list[ReportBlock]:
    """Return the warnings for the first page, or the others.

    Whoever reads a certificate must see a warning about the result, but not one about a correction
    that is no longer needed.
    """
    return [
        ReportBlock("alert", f"Warning ({warning.code}): {warning.message}")
        for warning in solution.warnings
        if on_first_page == (warning.code in _ABOUT_THE_RESULT or not is_certified(solution))
    ]


def _about(job: Job, record: Record) -> Rows:
    """What a certificate must say is listed even where the job does not say it."""
    rotor, stand = job.rotor, job.stand
    traits = [
        rotor.mass_kg and amount(rotor.mass_kg, "kg"),
        rotor.service_rpm and f"{rotor.service_rpm:g} rpm in service",
    ]
    planes = [
        f"{p.name}: radius {millimetres(p.radius_mm)}"
        + f", {len(hole_places_deg(p))} holes" * bool(p.holes)
        for p in job.planes
    ]
    kind = "two supports" if stand.steady_rpm else "frame" * any(run.measures for run in job.runs)
    kind = "the machine, in place" if stand.in_place else kind
    days = dict.fromkeys(date[:10] for date in (record.first_run, record.last_run) if date)
    rows = [
        ("Rotor", ", ".join(str(part) for part in (rotor.name, *traits) if part)),
        ("Serial number", record.serial),
        ("Customer", record.customer),
        ("Planes", "; ".join(planes)),
    ]
    if job.runs:
        rows += [
            ("Operator", record.operator),
            ("Runs made", " to ".join(days)),
            (
                "Stand",
                ", ".join(filter(None, [record.stand or "simulator" * stand.simulated, kind])),
            ),
            *(
                [("Stand profile", f"{job.profile.name}, of {job.profile.date}")]
                if job.profile
                else []
            ),
            ("Last proved", proof_text(job.profile.proof) if job.profile else ""),
        ]
    return [(label, text or "not recorded") for label, text in rows]


def _work(job: Job, solution: Solution) -> list[list[str]]:
    grade = solution.grade
    limits = {margin.plane: margin for margin in shown_planes(grade)}
    rows = [
        [
            "Plane",
            "As found",
            "What was done",
            "As left",
            *["Permissible", "Verdict"] * bool(limits),
        ]
    ]
    for work in solution.work:
        rows.append(
            [
                work.plane,
                words.amount_text(work.as_found, work.plane) if work.as_found else "not known",
                words.done_text(work, job),
                words.amount_text(work.as_left, work.plane) if work.as_left else "not measured",
            ]
        )
        if grade and (limit := limits.get(work.plane)):
            rows[-1] += [
                gram_mm(limit.permissible_gmm, 3),
                words.verdict_text(limit.verdict, grade),
            ]
        elif limits:
            rows[-1] += ["", ""]
    return rows
