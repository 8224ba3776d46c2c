"""A linkage's analysis in words, for the command line and the screen alike."""

from collections.abc import Callable
from typing import Any

from analysis.linkage import Analysis, Counterweight, Linkage
from analysis.linkage.figures import Position, Turn
from analysis.quantities import degrees, figure

Row = tuple[str, str, str]


def number_text(value: float, scale: float) -> str:
    """Zero for what is rounding error beside `scale`."""
    return figure(value if abs(value) > 1e-9 * scale else 0, 4)


def fitted_lines(analysis: Analysis[Any], linkage: Linkage) -> list[str]:
    if not linkage.counterweights or analysis.balance_factor is None:
        return []
    return [f"As fitted, the balance factor is {analysis.balance_factor:.1%}"]


def balance_text(analysis: Analysis[Any]) -> str:
    if not analysis.counterweights:
        return "No counterweights" + " to add" * (analysis.balance != "none")
    mass_kg = analysis.added_mass_kg
    added = f"{'adding' if mass_kg >= 0 else 'taking off'} {figure(abs(mass_kg), 4)} kg"
    if analysis.share is None:
        return f"Full balance, {added}"
    return f"Partial, share {analysis.share:.3f}, {added}"


def weight_text(weight: Counterweight) -> str:
    plane = "" if weight.axial_mm is None else f", axial {weight.axial_mm:g} mm"
    return (
        f"{weight.link}{plane}: {'take off ' * weight.removed}{figure(weight.mass_kg, 4)} kg at "
        f"{figure(weight.radius_mm, 4)} mm, {degrees(weight.angle_deg)}"
    )


def _row(label: str, before: Any, after: Any, scale: float) -> list[Row]:
    """Nothing for what was not computed."""

    def text(value: float | tuple[float, ...] | None) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(text, value))
        return "-" if value is None else number_text(value, scale)

    return [] if before is None and after is None else [(label, text(before), text(after))]


def _rows_of(before: object, after: object) -> Callable[[str, str, float], list[Row]]:
    return lambda label, key, scale: _row(label, getattr(before, key), getattr(after, key), scale)


def _each(label: str, before: object, after: object, key: str, scale: float) -> list[Row]:
    """A row for each entry of a dict; `label` has {} for its name."""
    first, second = getattr(before, key), getattr(after, key)
    return [
        row
        for name in first | second
        for row in _row(label.format(name), first.get(name), second.get(name), scale)
    ]


def turn_rows(before: Turn, after: Turn, *, foundation: bool = False) -> list[Row]:
    row = _rows_of(before, after)
    force_n = max(before.peak_reactions_n.values())
    torque_nm, power_w = before.peak_torque_nm + force_n / 1000, before.peak_power_w + 1e-3
    rows = row("Peak shaking force, N", "peak_shaking_force_n", force_n)
    rows += row("Peak shaking moment, N·m", "peak_shaking_moment_nm", torque_nm)
    if max(before.peak_rocking_couple_nm, after.peak_rocking_couple_nm) > 1e-9 * torque_nm:
        rows += row("Peak rocking couple, N·m", "peak_rocking_couple_nm", torque_nm)
    if foundation:
        rows += row("Peak on the foundation, N", "peak_foundation_force_n", force_n)
        rows += row("  its moment, N·m", "peak_foundation_moment_nm", torque_nm)
    rows += row("Peak torque, N·m", "peak_torque_nm", torque_nm)
    rows += row("  by virtual power", "peak_virtual_torque_nm", torque_nm)
    rows += row("Peak tooth force, N", "peak_tooth_force_n", force_n)
    rows += _each("Peak at {}, N", before, after, "peak_reactions_n", force_n)
    rows += row("RMS shaking force, N", "rms_shaking_force_n", force_n)
    rows += row("Centre's travel x, y, mm", "centre_travel_mm", 1)
    rows += row("Moving mass, kg", "mass_kg", 0)
    rows += row("Mean torque, N·m", "mean_torque_nm", torque_nm)
    rows += row("Peak power, W", "peak_power_w", power_w)
    rows += row("Mean power, W", "mean_power_w", power_w)
    if before.motor_power_w != before.mean_power_w:
        rows += row("  at the motor", "motor_power_w", power_w)
    if before.efficiency is not None or after.efficiency is not None:
        rows += row("  lost to friction", "friction_power_w", power_w)
        rows += _each("    at {}", before, after, "joint_friction_w", power_w)
    if before.flywheel_kg_m2 is not None:
        rows += row("Swing of energy, J", "energy_swing_j", torque_nm)
        rows += row("Flywheel to add, kg·m²", "flywheel_kg_m2", 0)
    return rows + row("Efficiency over a turn", "efficiency", 1)


def position_rows(before: Position, after: Position, *, foundation: bool = False) -> list[Row]:
    row = _rows_of(before, after)
    force_n = max(abs(complex(*force)) for force in before.reactions_n.values())
    torque_nm = abs(before.torque_nm) + force_n / 1000
    rows = row("Shaking force x, y, N", "shaking_force_n", force_n)
    rows += row("Shaking moment, N·m", "shaking_moment_nm", torque_nm)
    if any(abs(complex(*each.rocking_couple_nm)) > 1e-9 * torque_nm for each in (before, after)):
        rows += row("Rocking couple xz, yz, N·m", "rocking_couple_nm", torque_nm)
    if foundation:
        rows += row("On the foundation x, y, N", "foundation_force_n", force_n)
        rows += row("  its moment, N·m", "foundation_moment_nm", torque_nm)
    rows += row("Torque, N·m", "torque_nm", torque_nm)
    rows += row("  by virtual power", "virtual_torque_nm", torque_nm)
    rows += _each("    for {}", before, after, "torque_shares_nm", torque_nm)
    rows += row("Tooth force, N", "tooth_force_n", force_n)
    for joint, force in before.reactions_n.items():
        rows += _row(f"At {joint} x, y, N", force, after.reactions_n[joint], force_n)
        parts_n = before.reaction_parts_n.get(joint), after.reaction_parts_n.get(joint)
        rows += _row("  normal, tangential", *parts_n, force_n)
        places_mm = before.slide_places_mm.get(joint), after.slide_places_mm.get(joint)
        rows += _row("  acts from the pin, mm", *places_mm, 1)
    for link, force in before.inertia_forces_n.items():
        rows += _row(f"Inertia of {link} x, y, N", force, after.inertia_forces_n[link], force_n)
        couples_nm = before.inertia_couples_nm[link], after.inertia_couples_nm[link]
        rows += _row("  its couple, N·m", *couples_nm, torque_nm)
    rows += row("Power, W", "power_w", torque_nm)
    if before.efficiency is not None or after.efficiency is not None:
        rows += row("  lost to friction", "friction_power_w", torque_nm)
        rows += _each("    at {}", before, after, "joint_friction_w", torque_nm)
    return rows + row("Efficiency", "efficiency", 1)
