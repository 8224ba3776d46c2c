"""The verdict as labelled lines: on the rotor, at each bearing and at each sensor."""

from analysis.quantities import amount, figure, gram_mm, millimetres, with_doubt_gmm
from analysis.report.wording import VERDICTS
from analysis.rotor.job import FOUR_W_N
from analysis.rotor.verdict import Grade, PlaneVerdict


def shown_planes(grade: Grade | None) -> list[PlaneVerdict]:
    """Where the bearings decide, a plane's share of the grade is only something to aim for."""
    return [p for p in grade.planes if p.own_tolerance or not grade.bearings] if grade else []


def verdict_rows(grade: Grade, *, reached: bool) -> list[tuple[str, str]]:
    checked = [p.checked for p in grade.planes] + [v.checked for v in grade.vibration]
    text = f"{VERDICTS[grade.verdict]} {'after balancing' if all(checked) else 'as found'}"
    label = "Tolerance" if grade.planes else "Vibration limit"
    if grade.standard and grade.permissible_gmm:
        label = f"{'Tolerance' if grade.standard == FOUR_W_N else 'Grade'} {grade.standard}"
        text += (
            f"; {gram_mm(grade.permissible_gmm, 4)} is permissible for "
            f"{amount(grade.mass_kg or 0.0, 'kg')} at {grade.service_rpm:g} rpm"
        )
    elif grade.planes:
        text += f"; {gram_mm(sum(p.permissible_gmm for p in grade.planes), 4)} is permissible"
    rows = [(label, text)]
    for b in grade.bearings:
        size = (
            with_doubt_gmm(b.residual_gmm, b.uncertainty_gmm)
            if b.uncertainty_gmm
            else gram_mm(round(b.residual_gmm, 6), 3)
        )
        limit = f"{gram_mm(b.permissible_gmm, 3)} permissible: {VERDICTS[b.verdict]}"
        rows.append(("Bearing", f"at {millimetres(b.at_mm)}: {size}, {limit}"))
    for v in grade.vibration:
        if not v.measured:
            rows.append(("Vibration", f"sensor {v.sensor}: not checked at speed {v.speed}"))
            continue
        size = f"{figure(round(v.amplitude, 9))} ±{figure(v.uncertainty, 2)} {v.unit}".strip()
        limit = f"limit {figure(v.limit)}: {VERDICTS[v.verdict]}"
        rows.append(("Vibration", f"sensor {v.sensor} in run {v.run}: {size} 0-pk, {limit}"))
    if grade.reached_mm_s is not None and reached:
        met = f", surely within G{grade.reached_grade:g}" if grade.reached_grade else ""
        rows.append(("Grade reached", f"{figure(grade.reached_mm_s, 2)} mm/s{met}"))
    return rows
