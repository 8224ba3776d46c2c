"""What a job's report says."""

import datetime
from collections.abc import Mapping

from analysis.quantities import figure, grams, millimetres, position
from analysis.report import wording as words
from analysis.report.blocks import Document, ReportBlock, facts
from analysis.report.certificate import first_page, instruction_blocks, is_certified, warning_blocks
from analysis.report.plots import job as figures
from analysis.report.plots.circles import residual_figure
from analysis.report.proof_document import proof_blocks
from analysis.report.summary import PlaneSummary, plane_summaries, rotor_rows
from analysis.report.verdict_rows import Rows, margin_rows
from analysis.report.working import working
from analysis.rotor import Job, Run, Solution
from analysis.rotor.job import is_drawing, terms_of
from analysis.rotor.solution import SetupResult
from analysis.signals import Recording
from analysis.workshop import shown_in, terms


def compose(
    job: Job, solution: Solution, recordings: Mapping[str, Recording], *, details: bool = True
) -> Document:
    """The certificate, which ends in a line to sign, and then all that it rests on."""
    with shown_in(terms_of(job)):
        planes = plane_summaries(solution, remove_only=job.fitting.remove_only)
        blocks = first_page(job, solution)
        blocks += _details(job, solution, planes, recordings) if details else []
    title = "Balancing certificate" if is_certified(solution) else "Balancing report"
    rotor = ", serial number ".join(filter(None, [job.rotor.name or "Rotor", job.rotor.serial]))
    return Document(
        title + " (simulated)" * solution.simulated,
        f"{rotor} · printed {datetime.date.today()}",
        blocks,
    )


def _details(
    job: Job, solution: Solution, planes: list[PlaneSummary], recordings: Mapping[str, Recording]
) -> list[ReportBlock]:
    judged = margin_rows(solution.grade) if solution.grade else []
    blocks = [ReportBlock("heading", "Corrections")]
    blocks += instruction_blocks(solution) if is_certified(solution) else []
    blocks += warning_blocks(solution, on_first_page=False)
    blocks += [ReportBlock("text", advice) for advice in solution.advice]
    whole = rotor_rows(solution, remove_only=job.fitting.remove_only)
    blocks += facts([row for row in whole[solution.grade is not None :] if row not in judged])
    blocks.append(ReportBlock("text", f"Corrections are {words.STRIPPED}."))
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

    rows = [
        [
            "Run",
            "On the rotor",
            heading(words.reading_label(setup.estimator), words.reading_unit(setup)),
        ]
    ]
    rows[0] += [heading("A gauge would read", setup.gauge_unit)] * fitted
    for row in sorted(setup.runs + setup.other_runs, key=lambda row: row.run):
        run = job.runs[row.run - 1]
        marks = filter(None, [str(row.run), run.role, "suspect" * (row.run in setup.suspect_runs)])
        readings = "; ".join(map(words.reading_text, row.resonance or row.readings))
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
