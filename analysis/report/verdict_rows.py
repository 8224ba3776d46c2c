"""The verdict as labelled lines: on the rotor, at each bearing and sensor, and its evidence."""

from collections import defaultdict

from analysis.quantities import amount, figure, gram_mm, grams, millimetres, with_doubt_gmm
from analysis.report.wording import verdict_text
from analysis.rotor.job import FOUR_W_N
from analysis.rotor.judge.values import Grade, PlaneVerdict, State
from analysis.rotor.solution import Solution
from analysis.rotor.words.evidence import SCOPES, TITLES
from analysis.rotor.words.figures import in_a_row

Rows = list[tuple[str, str]]


def shown_planes(grade: Grade | None) -> list[PlaneVerdict]:
    """Where the bearings decide, a plane's share of the grade is only something to aim for."""
    return [p for p in grade.planes if p.own_tolerance or not grade.bearings] if grade else []


def verdict_row(grade: Grade) -> tuple[str, str]:
    """Return the limit's name, and the verdict with what it is limited to."""
    checked = [p.checked for p in grade.planes] + [v.checked for v in grade.vibration]
    text = verdict_text(grade.verdict, grade)
    if grade.proven or grade.verdict == "fail":
        text += " after balancing" if any(checked) else " as found"
    if grade.scope:
        text += f" ({', '.join(SCOPES[scope] for scope in grade.scope)})"
    if not grade.permissible_gmm:
        return "Vibration limit", text
    if not grade.standard:
        whole_gmm = sum(p.permissible_gmm for p in grade.planes) or grade.permissible_gmm
        return "Tolerance", f"{text}; {gram_mm(whole_gmm, 4)} is permissible"
    return f"{'Tolerance' if grade.standard == FOUR_W_N else 'Grade'} {grade.standard}", (
        f"{text}; {gram_mm(grade.permissible_gmm, 4)} is permissible for "
        f"{amount(grade.mass_kg or 0.0, 'kg')} at {grade.service_rpm:g} rpm"
    )


def margin_rows(grade: Grade) -> Rows:
    """Return a line for each bearing and each sensor that is judged, and the grade reached."""
    rows = []
    for b in grade.bearings:
        size = (
            with_doubt_gmm(b.residual_gmm, b.uncertainty_gmm)
            if b.uncertainty_gmm
            else gram_mm(round(b.residual_gmm, 6), 3)
        )
        limit = f"{gram_mm(b.permissible_gmm, 3)} permissible: {verdict_text(b.verdict, grade)}"
        rows.append(("Bearing", f"at {millimetres(b.at_mm)}: {size}, {limit}"))
    for v in grade.vibration:
        if not v.measured:
            rows.append(("Vibration", f"sensor {v.sensor}: not checked at speed {v.speed}"))
            continue
        size = f"{figure(round(v.amplitude, 9))} ±{figure(v.uncertainty, 2)} {v.unit}".strip()
        limit = f"limit {figure(v.limit)}: {verdict_text(v.verdict, grade)}"
        if v.overall and v.overall > v.limit and v.verdict != "fail":
            limit += ", but the overall level is over the limit"
        rows.append(("Vibration", f"sensor {v.sensor} in run {v.run}: {size} 0-pk, {limit}"))
    if grade.reached_mm_s is not None and grade.proven:
        met = f", surely within G{grade.reached_grade:g}" if grade.reached_grade else ""
        rows.append(("Grade reached", f"{figure(grade.reached_mm_s, 2)} mm/s{met}"))
    return rows


def tolerance_rows(solution: Solution) -> Rows:
    """Return what may be left in each plane, also as a mass at its radius."""
    return [
        (
            f"In plane {limit.plane}",
            f"{gram_mm(limit.permissible_gmm, 4)} is permissible, which is "
            f"{grams(limit.mass_g, 3)} at {millimetres(limit.radius_mm)}",
        )
        for limit in solution.tolerances
    ]


def evidence_rows(solution: Solution, *states: State) -> Rows:
    """Return the pieces of evidence in these states. One that all planes share stands once."""
    planes = defaultdict[tuple[str, State, str], list[str]](list)
    for piece in sorted(solution.evidence, key=lambda piece: list(TITLES).index(piece.name)):
        if piece.state in states and solution.grade:
            planes[piece.name, piece.state, piece.message].append(piece.plane)
    rows = []
    for (name, state, message), names in planes.items():
        where = "" if len(names) == len(solution.instructions) else f" in plane {in_a_row(names)}"
        rows.append((TITLES[name], f"{state.capitalize()}{where}: {message}"))
    return rows
