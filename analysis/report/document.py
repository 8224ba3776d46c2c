"""What a job's report says."""

import datetime
from collections.abc import Mapping

from analysis.quantities import amount, figure, gram_mm, grams, millimetres, position
from analysis.report import wording as words
from analysis.report.blocks import SIMULATED, Document, ReportBlock, facts, signature
from analysis.report.plots import job as figures
from analysis.report.plots.circles import residual_figure
from analysis.report.proof_document import proof_blocks
from analysis.report.standard_tests import proof_text
from analysis.report.summary import PlaneSummary, Rows, plane_summaries, rotor_rows
from analysis.report.verdict_rows import shown_planes
from analysis.report.working import working
from analysis.rotor import Job, Run, Solution
from analysis.rotor.job import hole_places_deg, is_drawing, terms_of
from analysis.rotor.solution import Record, SetupResult
from analysis.signals import Recording
from analysis.workshop import shown_in, terms


def compose(
    job: Job, solution: Solution, recordings: Mapping[str, Recording], *, details: bool = True
) -> Document:
    """The certificate, which ends in a line to sign, and then all that it rests on."""
    with shown_in(terms_of(job)):
        planes = plane_summaries(solution, remove_only=job.fitting.remove_only)
        blocks = [*_certificate(job, solution, planes), ReportBlock("page-end")]
        blocks += _details(job, solution, planes, recordings) if details else []
    title = "Balancing certificate" if solution.grade and solution.setups else "Balancing report"
    rotor = ", serial number ".join(filter(None, [job.rotor.name or "Rotor", job.rotor.serial]))
    return Document(
        title + " (simulated)" * solution.simulated,
        f"{rotor} · printed {datetime.date.today()}",
        blocks,
    )


def _certificate(job: Job, solution: Solution, planes: list[PlaneSummary]) -> list[ReportBlock]:
    blocks = [SIMULATED] * solution.simulated + facts(_about(job, solution.record))
    blocks.append(ReportBlock("heading", "Result"))
    blocks += facts([(f"Now, plane {plane.plane}", plane.now) for plane in planes])
    if (grade := solution.grade) is not None:
        label, verdict = rotor_rows(solution)[0]
        blocks.append(
            ReportBlock("good" if grade.verdict == "pass" else "alert", f"{label}: {verdict}.")
        )
    else:
        blocks.append(ReportBlock("text", "The job states no tolerance, so there is no verdict."))
    blocks += [ReportBlock("alert", f"Warning ({w.code}): {w.message}") for w in solution.warnings]
    blocks += [ReportBlock("text", advice) for advice in solution.advice]
    blocks.append(
        ReportBlock("text", f"Corrections are {words.STRIPPED}. Each ± holds 95 times in 100.")
    )
    blocks.append(ReportBlock("table", rows=_results(solution, planes)))
    whole = rotor_rows(solution, remove_only=job.fitting.remove_only)
    return [*blocks, *facts(whole[solution.grade is not None :]), signature(job.operator)]


def _details(
    job: Job, solution: Solution, planes: list[PlaneSummary], recordings: Mapping[str, Recording]
) -> list[ReportBlock]:
    blocks = []
    if any(plane.correction for plane in planes):
        unit = terms().unit("g").symbol
        caption = (
            f"Corrections on the rotor's dial, in {unit}. The shaded circle is the uncertainty."
        )
        blocks.append(ReportBlock("figure", figure=figures.dials(job, planes), text=caption))
    for plane in planes:
        blocks.append(ReportBlock("heading", f"Plane {plane.plane}"))
        blocks += facts(
            [
                ("Correction", f"{plane.headline}; {plane.alternative}"),
                *plane.figures,
                *plane.placing,
            ]
        )
    if solution.residual_checks:
        caption = "The residual check: each place's reading, and the curve fitted to them."
        blocks.append(
            ReportBlock("figure", caption, figure=residual_figure(solution.residual_checks))
        )
    for setup in solution.setups:
        shared = next(plane.working for plane in planes if plane.setup is setup)
        blocks += _measurements(job, solution, setup, recordings, shared)
    if job.masses:
        rows = [
            [
                grams(m.mass_g) + " removed" * m.removed,
                millimetres(m.radius_mm),
                position(m.angle_deg, decimals=None),
                "" if m.axial_mm is None else millimetres(m.axial_mm),
            ]
            for m in job.masses
        ]
        where = "on the drawing" if is_drawing(job) else "that come in service"
        blocks.append(ReportBlock("heading", f"Masses {where}"))
        blocks.append(
            ReportBlock("table", rows=[["Mass", "Radius", "Angle", "Axial place"], *rows])
        )
    if job.profile and job.profile.proof:
        blocks += [ReportBlock("heading", "The stand's proving"), *proof_blocks(job.profile.proof)]
    blocks.append(ReportBlock("heading", "Assumptions"))
    return [*blocks, ReportBlock("text", " ".join(solution.assumptions))]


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
        f"{w.plane}: {'−' * w.removed}{grams(w.mass_g)} at {position(w.angle_deg, w.plane, None)}"
        for w in run.weights
    ]
    return "; ".join(listed) or "bare"


def _measurements(
    job: Job,
    solution: Solution,
    setup: SetupResult,
    recordings: Mapping[str, Recording],
    shared: Rows,
) -> list[ReportBlock]:
    fitted = setup.estimator == "whole-record"

    def heading(what: str, unit: str) -> str:
        return f"{what}, {unit + ' ' if unit else ''}0-pk"

    rows = [["Run", "On the rotor", heading(words.reading_label(setup.estimator), setup.unit)]]
    rows[0] += [heading("Greatest swing", setup.gauge_unit)] * fitted
    for row in sorted(setup.runs + setup.other_runs, key=lambda row: row.run):
        run = job.runs[row.run - 1]
        marks = filter(None, [str(row.run), run.role, "suspect" * (row.run in setup.suspect_runs)])
        readings = "; ".join(map(words.reading_text, row.readings))
        readings += f" (speed {run.speed})" * (row.sensors is not None)
        rows.append([" ".join(marks), _run_label(run), readings])
        rows[-1] += ["; ".join(figure(reading.amplitude) for reading in row.gauge)] * fitted
    blocks = [ReportBlock("heading", f"Measurements, plane {', '.join(setup.planes)}")]
    blocks += facts(
        [row for row in shared if row[0] not in ("Textbook", "")]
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
