"""What a job's report says, apart from whether it becomes HTML or PDF."""

import datetime
from collections.abc import Mapping
from typing import Literal

from matplotlib.figure import Figure
from msgspec import Struct

from analysis.quantities import degrees, figure, gram_mm, grams, millimetres
from analysis.report import wording as words
from analysis.report.plots import job as figures
from analysis.report.summary import PlaneSummary, Rows, plane_summaries, rotor_rows
from analysis.report.verdict_rows import shown_planes
from analysis.report.working import working
from analysis.rotor import Job, Run, Solution
from analysis.rotor.solution import SetupResult
from analysis.signals import Recording


class ReportBlock(Struct, frozen=True):
    """All its text is plain: each format escapes it."""

    kind: Literal["heading", "text", "good", "alert", "facts", "table", "formulas", "figure"]
    text: str = ""
    rows: list[list[str]] = []
    figure: Figure | None = None


class Document(Struct, frozen=True):
    title: str
    subtitle: str
    blocks: list[ReportBlock]


def _facts(rows: Rows) -> list[ReportBlock]:
    return [ReportBlock("facts", rows=[list(row) for row in rows])] if rows else []


def compose(job: Job, solution: Solution, recordings: Mapping[str, Recording]) -> Document:
    planes = plane_summaries(solution, remove_only=job.fitting.remove_only)
    blocks = []
    if solution.simulated:
        blocks.append(
            ReportBlock("alert", "SIMULATED: these runs come from the simulator, not from a rotor.")
        )
    blocks += _facts(_about(job))
    blocks.append(ReportBlock("heading", "Result"))
    blocks += _facts([(f"Now, plane {plane.plane}", plane.now) for plane in planes])
    if (grade := solution.grade) is not None:
        label, verdict = rotor_rows(solution)[0]
        blocks.append(
            ReportBlock("good" if grade.verdict == "pass" else "alert", f"{label}: {verdict}.")
        )
    blocks += [ReportBlock("alert", f"Warning ({w.code}): {w.message}") for w in solution.warnings]
    blocks += [ReportBlock("text", advice) for advice in solution.advice]
    blocks.append(
        ReportBlock("text", f"Corrections are {words.STRIPPED}. Each ± holds 95 times in 100.")
    )
    blocks.append(ReportBlock("table", rows=_results(solution, planes)))
    if any(plane.correction for plane in planes):
        caption = "Corrections on the rotor's dial, in grams. The shaded circle is the uncertainty."
        blocks.append(ReportBlock("figure", figure=figures.dials(job, planes), text=caption))
    blocks += _facts(
        rotor_rows(solution, remove_only=job.fitting.remove_only)[solution.grade is not None :]
    )
    for plane in planes:
        blocks.append(ReportBlock("heading", f"Plane {plane.plane}"))
        blocks += _facts(
            [
                ("Correction", f"{plane.headline}; {plane.alternative}"),
                *plane.figures,
                *plane.placing,
            ]
        )
    for setup in solution.setups:
        shared = next(plane.working for plane in planes if plane.setup is setup)
        blocks += _measurements(job, solution, setup, recordings, shared)
    if job.masses:
        rows = [
            [
                f"{m.mass_g:g}{' removed' * m.removed}",
                f"{m.radius_mm:g}",
                f"{m.angle_deg:g}",
                "" if m.axial_mm is None else f"{m.axial_mm:g}",
            ]
            for m in job.masses
        ]
        blocks.append(ReportBlock("heading", "Masses on the drawing"))
        blocks.append(
            ReportBlock(
                "table", rows=[["Mass, g", "Radius, mm", "Angle, °", "Axial place, mm"], *rows]
            )
        )
    blocks.append(ReportBlock("heading", "Assumptions"))
    blocks.append(ReportBlock("text", " ".join(solution.assumptions)))
    simulated = " (simulated)" if solution.simulated else ""
    return Document(
        f"Balancing report{simulated}",
        f"{job.rotor.name or 'Rotor'} · printed {datetime.date.today()}",
        blocks,
    )


def _about(job: Job) -> Rows:
    rotor, stand = job.rotor, job.stand
    traits = [
        f"{value:g} {unit}"
        for value, unit in ((rotor.mass_kg, "kg"), (rotor.service_rpm, "rpm in service"))
        if value
    ]
    planes = [
        f"{p.name}: radius {millimetres(p.radius_mm)}" + (f", {p.holes} holes" if p.holes else "")
        for p in job.planes
    ]
    kind = "two supports" if stand.steady_rpm else "frame" * any(run.measures for run in job.runs)
    rows = [
        ("Rotor", ", ".join(filter(None, [rotor.name, *traits]))),
        ("Planes", "; ".join(planes)),
        ("Stand", ", ".join(filter(None, [stand.name or "simulator" * stand.simulated, kind]))),
        ("Stand profile", f"{job.profile.name}, of {job.profile.date}" if job.profile else ""),
    ]
    return [row for row in rows if row[1]]


def _results(solution: Solution, planes: list[PlaneSummary]) -> list[list[str]]:
    limits = {p.plane: p for p in shown_planes(solution.grade)}
    checks = {check.plane: words.left_text(check) for check in solution.checks}
    rows = [["Plane", "Correction", "Before", "After", *["Permissible", "Verdict"] * bool(limits)]]
    for plane in planes:
        c = next((c for c in solution.corrections if c.plane == plane.plane), None)
        limit = limits.get(plane.plane)
        row = [plane.plane, "angle not known", checks.get(plane.plane, ""), "not checked"]
        if c is not None:
            doubt = f", {words.doubt_text(c).removesuffix(' (95%)')}" if plane.setup else ""
            after = checks.get(plane.plane, "not checked")
            row[1:] = [
                plane.headline + (doubt if plane.correction else ""),
                words.unbalance_text(c),
                "not known" if c.status == "disputed" else after,
            ]
        if limits:
            row += (
                [gram_mm(limit.permissible_gmm, 3), words.VERDICTS[limit.verdict]]
                if limit
                else ["", ""]
            )
        rows.append(row)
    return rows


def _run_label(run: Run) -> str:
    listed = [
        f"{w.plane}: {'−' * w.removed}{grams(w.mass_g)} at {degrees(w.angle_deg, None)}"
        for w in run.weights
    ]
    return "; ".join(listed) or "bare"


def _measurements(
    job: Job,
    solution: Solution,
    setup: SetupResult,
    recordings: Mapping[str, Recording],
    facts: Rows,
) -> list[ReportBlock]:
    fitted = setup.estimator == "whole-record"

    def heading(what: str, unit: str) -> str:
        return f"{what}, {unit + ' ' if unit else ''}0-pk"

    rows = [["Run", "On the rotor", heading(words.reading_label(setup.estimator), setup.unit)]]
    rows[0] += [heading("Greatest swing", setup.gauge_unit)] * fitted
    for row in setup.runs:
        run = job.runs[row.run - 1]
        marks = filter(None, [str(row.run), run.role, "suspect" * (row.run in setup.suspect_runs)])
        readings = "; ".join(map(words.reading_text, row.readings))
        rows.append([" ".join(marks), _run_label(run), readings])
        rows[-1] += ["; ".join(figure(reading.amplitude) for reading in row.gauge)] * fitted
    blocks = [ReportBlock("heading", f"Measurements, plane {', '.join(setup.planes)}")]
    blocks += _facts(
        [row for row in facts if row[0] not in ("Textbook", "")]
        + [("Dial", f"{words.sense_text(setup)}; phase is lag")]
    )
    blocks.append(ReportBlock("table", rows=rows))
    left_out = [
        str(n)
        for n, run in enumerate(job.runs, 1)
        if run.discarded and run.measures in (None, *setup.planes)
    ]
    if left_out:
        blocks.append(ReportBlock("text", f"Discarded: run {', '.join(left_out)}."))
    # The figures draw the answer among the runs.
    drawn = None if setup.remedy else figures.measurements(job, solution, setup, recordings)
    if drawn is not None:
        blocks.append(ReportBlock("figure", figure=drawn))
    blocks += [
        ReportBlock("formulas", title, rows=[[line] for line in lines])
        for title, lines in working(job, solution, setup)
    ]
    return blocks
