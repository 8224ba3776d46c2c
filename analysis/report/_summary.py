"""A solution as labelled lines, which the command line, the screens and the report all show."""

import math

from msgspec import Struct
from msgspec.structs import replace

from analysis._numbers import degrees, figure
from analysis.report import _wording as words
from analysis.rotor._placing import Placing
from analysis.rotor._solution import Correction, SetupResult, Solution

Rows = list[tuple[str, str]]


class PlaneSummary(Struct, frozen=True, kw_only=True):
    plane: str
    correction: Correction | None
    """None if the runs give a size but no angle."""
    setup: SetupResult | None
    headline: str
    alternative: str
    figures: Rows
    placing: Rows
    working: Rows


def plane_summaries(solution: Solution, *, remove_only: bool = False) -> list[PlaneSummary]:
    names = [name for setup in solution.setups for name in setup.planes]
    return [
        _plane(solution, name, remove_only)
        for name in names or [c.plane for c in solution.corrections]
    ]


def _plane(solution: Solution, name: str, remove_only: bool) -> PlaneSummary:
    c = next((c for c in solution.corrections if c.plane == name), None)
    trim = next((c for c in solution.trim if c.plane == name), None)
    check = next((check for check in solution.checks if check.plane == name), None)
    setup = next((setup for setup in solution.setups if name in setup.planes), None)
    figures: Rows = []
    headline, alternative = (
        f"{words.left_text(check)} of unbalance" if check else "",
        "its angle is not known",
    )
    if c is not None:
        headline, alternative = words.add_text(c), f"or remove it at {degrees(c.remove_angle_deg)}"
        if c.mirror_angle_deg is not None:
            alternative = "side not settled: do not drill yet"
        elif c.uncertainty_deg >= 180 and c.unbalance_gmm:
            alternative = "under its own uncertainty: do not drill"
        elif remove_only:
            headline, alternative = (
                words.add_text(c, remove=True),
                "nothing may be added",
            )
        figures += [("Uncertainty", words.doubt_text(c))] if setup else []
        figures.append(("Unbalance", f"{figure(c.needed_gmm, 4)} g·mm"))
    if setup is not None:
        constant = (
            c.stand_constant
            if c and c.stand_constant
            else setup.influence[setup.sensor - 1][0].amplitude
        )
        figures.append(
            ("Stand constant", f"{figure(constant)} {setup.unit} per g·mm".replace("  ", " "))
        )
    if check and trim:
        figures.append((f"Left in run {check.run}", words.left_text(check)))
        figures.append(("Trim, on top", words.trim_text(trim, check, remove_only)))
    for verdict in solution.grade.planes if solution.grade else ():
        if verdict.plane == name:
            when = "now" if verdict.checked else "as found"
            figures.append(
                (
                    "Permissible",
                    f"{figure(verdict.permissible_gmm)} g·mm; {when}: {words.VERDICTS[verdict.verdict]}",
                )
            )
    placing = [
        row
        for found in solution.placing
        if found.plane == name and c
        for row in _placing(found, c, check is not None, remove_only)
    ]
    settled = c is not None and c.mirror_angle_deg is None and check is None and not remove_only
    if (
        settled
        and c
        and trim
        and setup
        and abs(trim.vector_gmm - c.vector_gmm) > 1e-9 * c.unbalance_gmm
    ):
        placing.append(
            (
                "Weights left on",
                f"with those of run {setup.runs[-1].run} on, {words.add_text(trim)}",
            )
        )
    return PlaneSummary(
        plane=name,
        correction=c,
        setup=setup,
        headline=headline,
        alternative=alternative,
        figures=figures,
        placing=placing,
        working=[] if setup is None else _working(setup),
    )


def _placing(placing: Placing, c: Correction, checked: bool, remove: bool) -> Rows:
    rows: Rows = []
    total = placing.total
    if checked and words.at_text(total.mass_g, total.angle_deg) != words.at_text(
        c.mass_g, c.angle_deg
    ):
        whole = replace(total, angle_deg=(total.angle_deg + 180 * remove) % 360, removed=remove)
        rows.append(("With the trim", f"{words.weights_text([whole])} in all"))
    if placing.holes:
        rows.append(("On the holes", words.weights_text(placing.holes)))
    if placing.drawer_leaves_gmm is not None:
        leaves = figure(round(placing.drawer_leaves_gmm, 6), 2)
        rows.append(
            ("From the drawer", f"{words.weights_text(placing.drawer)}; leaves {leaves} g·mm")
        )
    rows += [
        (
            "Drill",
            f"⌀{hole.diameter_mm:g} mm at {degrees(hole.angle_deg)}, {hole.depth_mm:.2f} mm to the tip",
        )
        for hole in placing.drill
    ]
    return rows


def _working(setup: SetupResult) -> Rows:
    rows = [("Method", words.method_text(setup))]
    if (frame := setup.frame) is not None:
        rows.append(("Frame", f"{frame.natural_hz:.3f} Hz, damping {frame.damping_ratio:.2%}"))
        rows.append(("Fit", f"misses {frame.misfit:.1%} beyond the noise"))
    elif setup.resonance_rpm or setup.speed_rpm:
        rows.append(
            (
                "Speed" if setup.speed_rpm else "Resonance",
                f"{setup.speed_rpm or setup.resonance_rpm:.0f} rpm",
            )
        )
    if len(setup.after) > len(setup.planes):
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
    if (book := setup.textbook) is not None:
        swings = f"A1 {figure(book.a1)}, A2 {figure(book.a2)}, A3 {figure(book.a3)}, At {figure(book.at)}"
        rows.append(("Textbook", f"{swings} {setup.gauge_unit} 0-pk".replace("  ", " ")))
        rows.append(
            (
                "",
                f"C {figure(book.stand_constant)}, U {figure(book.unbalance_gmm, 4)} "
                f"g·mm, α ±{book.alpha_deg:.1f}°",
            )
        )
    return rows


def rotor_rows(solution: Solution, *, remove_only: bool = False) -> Rows:
    """What concerns the rotor as a whole."""
    rows: Rows = []
    if (grade := solution.grade) is not None:
        when = "after balancing" if all(plane.checked for plane in grade.planes) else "as found"
        limit = f"{figure(grade.permissible_gmm, 4)} g·mm"
        rows.append(
            (
                f"Grade G{grade.grade:g}" if grade.grade else "Tolerance",
                f"{words.VERDICTS[grade.verdict]} {when}; {limit} is permissible",
            )
        )
        if grade.reached_mm_s is not None:
            met = f", surely within G{grade.reached_grade:g}" if grade.reached_grade else ""
            rows.append(("Grade reached", f"{figure(grade.reached_mm_s, 2)} mm/s{met}"))
    if (parts := solution.parts) is not None:
        rows += [
            ("Kind", "too small to name" if parts.kind == "none" else f"{parts.kind} unbalance"),
            (
                "Static part",
                f"{figure(round(parts.static_gmm, 6))} g·mm at {degrees(parts.static_angle_deg)}",
            ),
            (
                "Couple part",
                f"{figure(round(parts.couple_gmm, 6))} g·mm at "
                f"{degrees(parts.couple_angle_deg)} in plane {solution.corrections[0].plane}, "
                "and opposite in the other",
            ),
        ]
    for bearing in solution.bearings:
        after = "" if bearing.after_n is None else f", now {figure(bearing.after_n, 2)} N"
        rows.append(
            (
                "Bearing force",
                f"at {bearing.at_mm:g} mm: {figure(bearing.before_n)} N as found{after}",
            )
        )
    rows += [
        ("Or instead", f"in {c.plane}, {words.add_text(c, remove_only)}, radius {c.radius_mm:g} mm")
        for c in solution.moved
    ]
    return rows
