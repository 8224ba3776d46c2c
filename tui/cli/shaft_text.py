"""A shaft's check as plain text."""

from collections.abc import Sequence

from analysis.machine import ShaftCheck
from analysis.machine.shafts.result import SectionResult
from analysis.quantities import figure
from tui.cli.output import say, say_warnings, say_wrapped
from tui.text.plain import lined_up

_ACTIONS = {
    "force_x_n": "x, N",
    "force_y_n": "y, N",
    "axial_n": "axial, N",
    "couple_xz_nm": "xz, N·m",
    "couple_yz_nm": "yz, N·m",
    "torque_nm": "torque, N·m",
}
_SPANS = {
    "axial_n": "axial, N",
    "axial_stress_mpa": "MPa",
    "elongation_mm": "longer, mm",
    "torque_nm": "torque, N·m",
    "twist_deg": "twist, °",
}
_PLANES = {
    "before_gmm": "before, g·mm",
    "before_n": "N",
    "after_gmm": "after, g·mm",
    "after_n": "N",
}
_PEAKS = {
    "axial_n": "Axial force, N",
    "shear_n": "Shear force, N",
    "bending_moment_nm": "Bending moment, N·m",
    "torque_nm": "Torque, N·m",
    "normal_stress_mpa": "Normal stress, MPa",
    "shear_stress_mpa": "Shear stress, MPa",
    "twist_deg_per_m": "Twist, °/m",
    "deflection_mm": "Deflection, mm",
}


def _n(value: float | None) -> str:
    return "-" if value is None else figure(value, 4)


def _block(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if rows:
        say(lined_up([(title, *heads), *((f"  {first}", *rest) for first, *rest in rows)]) + "\n")


def _table(title: str, labels: list[str], items: Sequence[object], keys: dict[str, str]) -> None:
    """Without the rows and columns that hold only zeros."""
    used = [key for key in keys if any(getattr(item, key) for item in items)]
    rows = [
        (label, *(_n(getattr(item, key)) for key in used))
        for label, item in zip(labels, items, strict=True)
    ]
    _block(title, [keys[key] for key in used], [row for row in rows if set(row[1:]) - {"0"}])


def say_shaft(check: ShaftCheck, theory: str) -> None:
    after = check.after_correction
    _table("Point loads", [f"at {a.at_mm:g} mm" for a in check.loads], check.loads, _ACTIONS)
    planes = [f"{plane.plane} at {plane.at_mm:g} mm" for plane in check.unbalance]
    _table(f"Unbalance at {check.speed_rpm or 0:g} rpm", planes, check.unbalance, _PLANES)
    supports = [f"at {reaction.at_mm:g} mm" for reaction in check.reactions]
    keys = _ACTIONS | {"rotating_n": "rotating, N", "radial_n": "radial, N"}
    _table("Reactions", supports, check.reactions, keys)
    _table("Spans", [f"{s.from_mm:g} to {s.to_mm:g} mm" for s in check.spans], check.spans, _SPANS)
    peaks = [(label, check.peaks[key]) for key, label in _PEAKS.items()]
    rows = [(label, _n(peak.value), f"{peak.at_mm:.5g}") for label, peak in peaks if peak.value]
    _block("Greatest", ("", "at, mm"), rows)
    critical = {
        "Bending moment, N·m": check.bending_moment_nm,
        "Torque, N·m": check.torque_nm,
        "Equivalent moment, N·m": check.equivalent_moment_nm,
        "Normal stress, MPa": check.normal_stress_mpa,
        "Shear stress, MPa": check.shear_stress_mpa,
        f"{'Tresca' if theory == 'tresca' else 'Von Mises'} stress, MPa": check.equivalent_stress_mpa,
        "Allowed, MPa": check.allowable_stress_mpa,
    }
    rows_there = [(label, _n(value)) for label, value in critical.items() if value]
    _block(f"Critical section at {check.critical_at_mm:.5g} mm", ("",), rows_there)
    if after is not None:
        _block(
            "Correction",
            ("before", "after"),
            list(zip(*_compared(check), _compared(after)[1], strict=True)),
        )
    for step in check.sections:
        say_wrapped(_step_text(step, check.holds is not False))
    if check.elongation_mm:
        say(f"Change of length: {_n(check.elongation_mm)} mm")
    if check.twist_deg:
        say(f"Twist from end to end: {_n(check.twist_deg)}°")
    if check.critical_speed_rpm:
        say(
            f"First critical speed: about {figure(check.critical_speed_rpm)} rpm, on rigid supports"
        )
    if check.holds is not None:
        say_wrapped(_verdict(check))
    whirl = "The unbalance's whirl counts, undamped. Otherwise this" if after else "This"
    say_wrapped(f"{whirl} is a static check, without fatigue, notches or buckling.")
    say_warnings(check.warnings)


def _verdict(check: ShaftCheck) -> str:
    if any(warning.code == "near-critical" for warning in check.warnings):
        return "It does NOT hold: it runs at a critical speed."
    verdict = "It holds" if check.holds else "It does NOT hold"
    when = "" if check.after_correction is None else " before correction"
    return f"{verdict}{when}. The load allowed is {_n(check.load_factor)} times the load given."


def _compared(check: ShaftCheck) -> tuple[list[str], list[str]]:
    rows: dict[str, float | None] = {
        f"Bearing at {r.at_mm:g} mm, N": r.radial_n for r in check.reactions
    }
    rows["Equivalent stress, MPa"] = check.equivalent_stress_mpa
    rows["Deflection, mm"] = check.peaks["deflection_mm"].value
    rows["Least diameter, mm"] = check.min_diameter_mm
    rows["Load allowed, times"] = check.load_factor
    return list(rows), [_n(value) for value in rows.values()]


def _step_text(step: SectionResult, holds: bool) -> str:
    size = f"{step.size_mm:g} mm in diameter"
    if step.width_mm:
        size = f"{step.size_mm:g} mm high and {step.width_mm:.4g} wide"
    if step.inner_mm:
        size += f", {step.inner_mm:.4g} inside"
    needs = {"strength": step.strength_mm, "shear": step.shear_mm, "stiffness": step.stiffness_mm}
    least = " and ".join(f"{_n(mm)} mm for {name}" for name, mm in needs.items() if mm)
    place = f"From {step.from_mm:g} to {step.to_mm:g} mm"
    verb = "given" if step.given else "take" if holds else "tried"
    return f"{place}: {verb} {size}" + (f"; needs {least}" if least else "")
