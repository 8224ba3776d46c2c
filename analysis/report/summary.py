"""A solution as labelled lines, which the command line, the screens and the report all show."""

import math

from msgspec import Struct

from analysis.quantities import (
    amount,
    figure,
    gram_mm,
    grams,
    millimetres,
    per_gram_mm,
    position_within,
    under_gmm,
)
from analysis.report import wording as words
from analysis.report.standard_tests import residual_rows
from analysis.report.verdict_rows import (
    Rows,
    margin_rows,
    shown_planes,
    tolerance_rows,
    verdict_row,
)
from analysis.rotor.correction import Correction
from analysis.rotor.instruct.ways import FINEST_DEPTH_MM
from analysis.rotor.placing.ways import Placing
from analysis.rotor.solution import SetupResult, Solution, plane_result, unfit_reason, unspun_gmm
from analysis.rotor.words.figures import at_text, left_text, runs_text, verb

_WHY_NOT = {
    "disputed": "the runs disagree: fit nothing and do not drill yet",
    "doubted": "its reading is in doubt: fit nothing and do not drill yet",
    "alike": "the planes act almost alike: do not drill",
    "weak": "the answer is under its own uncertainty: do not drill",
    "negligible": "balanced, as far as these runs can tell",
    "corrected": "there is nothing more to fit",
}


class PlaneSummary(Struct, frozen=True, kw_only=True):
    plane: str
    correction: Correction | None
    """None if the runs give a size but no angle, or an answer that is not to be fitted."""
    setup: SetupResult | None
    now: str
    """The plane's instruction."""
    headline: str
    alternative: str
    figures: Rows
    placing: Rows
    working: Rows
    readings: Rows


def usable(solution: Solution) -> list[Correction]:
    """The corrections that may be shown as weights to fit."""
    return [c for c in solution.corrections if unfit_reason(solution, c) is None]


def _instead_of(solution: Solution, c: Correction, remove: bool) -> tuple[str, str] | None:
    """Return what stands in the place of a correction that is not to be fitted, and why."""
    if (reason := unfit_reason(solution, c)) is None:
        return None
    found = plane_result(solution, c.plane)
    if reason == "corrected" and found.work:
        unverified = "it has not been measured since" if found.work.as_left is None else ""
        return words.done_text(found.work), unverified or _WHY_NOT[reason]
    return (
        f"nothing to {verb(remove)}" if reason == "negligible" else found.instruction.text,
        _WHY_NOT[reason],
    )


def plane_summaries(solution: Solution, *, remove_only: bool = False) -> list[PlaneSummary]:
    names = [name for setup in solution.setups for name in setup.planes]
    return [
        _plane(solution, name, remove_only)
        for name in names or [c.plane for c in solution.corrections]
    ]


def _plane(solution: Solution, name: str, remove_only: bool) -> PlaneSummary:
    c, trim, check, setup, work, instruction = plane_result(solution, name)
    figures: Rows = []
    headline, alternative = (
        f"{left_text(check)} of unbalance" if check else "",
        "its angle is not known",
    )
    instead = _instead_of(solution, c, remove_only) if c else None
    disputed = c is not None and c.status == "disputed"
    corrected = c is not None and unfit_reason(solution, c) == "corrected"
    if work and work.as_found and any(weight.permanent for weight in work.done):
        figures.append(("As found", words.amount_text(work.as_found, name)))
    if c is not None and instead is not None:
        headline, alternative = instead
        if setup and setup.suspect_runs:
            figures.append(("Suspect", runs_text(setup.suspect_runs)))
        elif corrected and work and work.as_left:
            figures.append(("As left", words.amount_text(work.as_left, name)))
        elif not corrected:
            figures.append(("Unbalance", words.unbalance_text(c)))
    elif c is not None:
        headline = words.add_text(c, remove_only)
        alternative = (
            f"or remove it at {position_within(c.remove_angle_deg, c.uncertainty_deg, name)}"
        )
        if c.mirror_angle_deg is not None:
            alternative = "side not settled: do not drill yet"
        elif remove_only:
            alternative = "metal may only be taken away"
        figures += [("Uncertainty", words.doubt_text(c))] if setup else []
        if setup and setup.repeatability_assumed:
            figures.append(("", "assumes that runs repeat; repeat the bare run to measure it"))
        figures.append(("Unbalance", words.unbalance_text(c)))
        if c.force_n is not None:
            figures.append(("Rotating force", f"{amount(c.force_n, 'n', 3)} at the service speed"))
    if setup is not None and not disputed:
        constant = (
            c.stand_constant
            if c and c.stand_constant
            else setup.influence[setup.sensor - 1][0].amplitude
        )
        figures.append(
            (
                "Stand constant",
                per_gram_mm(constant * (setup.peak_per_reading or 1), words.reading_unit(setup)),
            )
        )
    if check and trim and not (disputed or corrected):
        circled = any(
            circle.plane == name and circle.runs[-1] > check.run
            for circle in solution.residual_checks
        )
        figures.append(("Left" if circled else f"Left in run {check.run}", left_text(check)))
        figures.append(("Trim, on top", words.trim_text(trim, check, remove_only)))
    for label, loads, fate in (
        ("Arbor", solution.arbor, "left out of the correction"),
        ("In service", solution.in_service, "taken into the correction"),
    ):
        for load in (load for load in loads if load.plane == name):
            size = _part_text(load.unbalance_gmm, load.angle_deg, load.uncertainty_gmm, name)
            figures.append((label, f"{size}, {fate}"))
    for circle in solution.residual_checks:
        if circle.plane == name:
            figures += residual_rows(circle, as_spun=bool(unspun_gmm(solution, name)))
    for verdict in shown_planes(solution.grade):
        if verdict.plane == name and solution.grade:
            said = "now" if verdict.checked or corrected else "as found"
            said += f": {words.verdict_text(verdict.verdict, solution.grade)}"
            figures.append(("Permissible", f"{gram_mm(verdict.permissible_gmm, 3)}; {said}"))
    c = None if instead else c
    located = trim if check and check.located else None
    placing = [
        row
        for found in solution.placing
        if found.plane == name and c
        for row in _placing(found, c, located, remove_only)
    ]
    settled = c is not None and c.mirror_angle_deg is None and check is None and not remove_only
    if settled and c and trim and setup and _weights_were_on(c, trim):
        text = f"with those of run {setup.runs[-1].run} on, {words.add_text(trim)}"
        placing.append(("Weights left on", text))
    return PlaneSummary(
        plane=name,
        correction=c,
        setup=setup,
        now=instruction.text,
        headline=headline,
        alternative=alternative,
        figures=figures,
        placing=placing,
        working=[] if setup is None else _working(setup),
        readings=[] if setup is None else _readings(setup),
    )


def _weights_were_on(c: Correction, trim: Correction) -> bool:
    """Return whether the last run had removable weights, so that its trim is not the correction."""
    return abs(trim.vector_gmm - c.vector_gmm) > 1e-9 * c.unbalance_gmm


def _placing(placing: Placing, c: Correction, trim: Correction | None, remove: bool) -> Rows:
    """`trim` is that of a check run, which has then gone into the placing."""
    rows: Rows = []
    total, doubt_g = placing.total, (trim or c).uncertainty_g
    whole = at_text(c.plane, total.mass_g, total.angle_deg + 180 * remove, doubt_g)
    if trim and whole != at_text(c.plane, c.mass_g, c.angle_deg + 180 * remove, doubt_g):
        rows.append(("With the trim", f"{verb(remove)} {whole} in all"))
    if placing.holes:
        rows.append(("On the holes", words.weights_text(placing.holes, doubt_g)))
    if placing.drawer_leaves_gmm is not None:
        leaves = gram_mm(round(placing.drawer_leaves_gmm, 6), 2)
        rows.append(("From the drawer", f"{words.weights_text(placing.drawer)}; leaves {leaves}"))
    share = doubt_g / total.mass_g if total.mass_g else 0.0
    for hole in placing.drill:
        # On blades or side by side, drillings have their own places and not the answer's.
        bound = len(placing.drill) > 1 or any(hole.angle_deg == w.angle_deg for w in placing.holes)
        place = position_within(hole.angle_deg, 0.0 if bound else math.degrees(share), c.plane)
        depth = millimetres(hole.depth_mm, doubt=max(share * hole.depth_mm, FINEST_DEPTH_MM))
        label = "Drill" if hole is placing.drill[0] else "and drill"
        rows.append((label, f"⌀{millimetres(hole.diameter_mm)} at {place}, {depth} to the tip"))
    if placing.sliding:
        rows.append(("In the groove", words.sliding_text(placing.sliding)))
    for weight in placing.slot:
        radius_mm = weight.radius_mm or 0.0
        place = position_within(weight.angle_deg, math.degrees(share), c.plane)
        radius = millimetres(radius_mm, doubt=share * radius_mm)
        label = "In the slot" if weight is placing.slot[0] else "or"
        rows.append((label, f"{grams(weight.mass_g)} at {place}, radius {radius}"))
    return rows


def _readings(setup: SetupResult) -> Rows:
    """Each run's reading, as the run screen and the report give it."""

    fitted = setup.estimator == "whole-record"
    title = f"{words.reading_label(setup.estimator).lower()}, {words.reading_unit(setup)} 0-pk"
    title += f" (a gauge would read, {setup.gauge_unit} 0-pk)" * fitted
    rows = [("Each run's", title.replace("  ", " "))]
    for row in sorted(setup.runs + setup.other_runs, key=lambda row: row.run):
        text = "; ".join(map(words.reading_text, row.resonance or row.readings))
        swings = "; ".join(figure(reading.amplitude) for reading in row.gauge)
        rows.append((f"Run {row.run}", f"{text} ({swings})" if fitted else text))
    return rows


def _working(setup: SetupResult) -> Rows:
    rows = [("Method", words.method_text(setup))]
    if (frame := setup.frame) is not None:
        rows.append(("Frame", f"{frame.natural_hz:.3f} Hz, damping {frame.damping_ratio:.2%}"))
        rows.append(("Fit", f"misses {frame.misfit:.1%} beyond the noise"))
    elif rpm := setup.speed_rpm or setup.resonance_rpm:
        rows.append(("Speed" if setup.speed_rpm else "Resonance", f"{rpm:.0f} rpm"))
    if setup.cross_effect_percent is not None:
        rows.append(
            ("Cross-effect", f"{setup.cross_effect_percent:+.1f}% of the other plane, taken out")
        )
    if len(setup.after) > len(setup.planes) and not setup.suspect_runs:
        before, after = (
            [reading.amplitude for reading in state] for state in (setup.before, setup.after)
        )
        spread = [figure(math.hypot(*sizes) / math.sqrt(len(sizes))) for sizes in (before, after)]
        rows.append(
            (
                "Predicted",
                f"worst sensor {figure(max(before))} → {figure(max(after))}, "
                f"RMS of all {' → '.join(spread)} (0-pk)",
            )
        )
    if (book := setup.textbook) is not None and not setup.suspect_runs:
        swings = f"A1 {figure(book.a1)}, A2 {figure(book.a2)}, A3 {figure(book.a3)}, At {figure(book.at)}"
        rows.append(("Textbook", f"{swings} {setup.gauge_unit} 0-pk".replace("  ", " ")))
        rows.append(
            (
                "",
                f"C {per_gram_mm(book.stand_constant)}, U {gram_mm(book.unbalance_gmm, 4)}, "
                f"α ±{book.alpha_deg:.1f}°",
            )
        )
    return rows


def rotor_rows(solution: Solution, *, remove_only: bool = False) -> Rows:
    """What concerns the rotor as a whole."""
    known = not any(s.suspect_runs for s in solution.setups)
    rows = [verdict_row(solution.grade), *margin_rows(solution.grade)] if solution.grade else []
    rows += [] if solution.setups or solution.corrections else tolerance_rows(solution)
    if not known or any(c.status == "weak" for c in solution.corrections):
        return rows
    # Once the rotor has been corrected for good, these would describe only what is left.
    as_found = not any(unfit_reason(solution, c) == "corrected" for c in solution.corrections)
    if (parts := solution.parts) is not None and as_found:
        doubt_gmm = math.hypot(*(c.uncertainty_gmm for c in solution.corrections))
        couple = _part_text(parts.couple_gmm, parts.couple_angle_deg, doubt_gmm / 2)
        if parts.couple_gmm >= doubt_gmm / 2:
            couple += f" in plane {solution.corrections[0].plane}, and opposite in the other"
        rows += [
            ("Kind", "too small to name" if parts.kind == "none" else f"{parts.kind} unbalance"),
            ("Static part", _part_text(parts.static_gmm, parts.static_angle_deg, doubt_gmm)),
            ("Couple part", couple),
        ]
    for bearing in solution.bearings:
        after = "" if bearing.after_n is None else f", now {amount(bearing.after_n, 'n', 2)}"
        rows.append(
            (
                "Bearing force",
                f"at {millimetres(bearing.at_mm)}: {amount(bearing.before_n, 'n', 3)} as found{after}",
            )
        )
    for c in solution.moved if as_found else ():
        what = (
            words.add_text(c, remove_only)
            if c.status == "sound"
            else f"nothing to {verb(remove_only)}"
        )
        rows.append(("Or instead", f"in {c.plane}, {what}, radius {millimetres(c.radius_mm)}"))
        for placing in solution.moved_placing:
            rows += _placing(placing, c, None, remove_only) if placing.plane == c.plane else []
    return rows


def _part_text(size_gmm: float, angle_deg: float, doubt_gmm: float, plane: str = "") -> str:
    if size_gmm < doubt_gmm:
        return under_gmm(size_gmm + doubt_gmm)
    place = position_within(angle_deg, math.degrees(doubt_gmm / (size_gmm or 1)), plane)
    return f"{gram_mm(round(size_gmm, 6), doubt=doubt_gmm)} at {place}"
