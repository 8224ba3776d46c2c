"""A linkage's analysis in words, for the command line and the screen alike."""

from collections.abc import Callable
from typing import Any

from analysis.linkage import Analysis, Counterweight
from analysis.linkage.analysis import Position, Turn
from analysis.quantities import degrees, figure

Row = tuple[str, str, str]


def balance_text(analysis: Analysis[Any]) -> str:
    if not analysis.counterweights:
        return "No counterweights"
    added = f"adding {figure(analysis.added_mass_kg, 4)} kg"
    if analysis.share is None:
        return f"Full balance, {added}"
    return f"Partial, share {analysis.share:.3f}, {added}"


def weight_text(weight: Counterweight) -> str:
    return (
        f"{weight.link}: {figure(weight.mass_kg, 4)} kg at {figure(weight.radius_mm, 4)} mm, "
        f"{degrees(weight.angle_deg)}"
    )


def _row(label: str, before: Any, after: Any, scale: float) -> list[Row]:
    """Nothing for what was not computed; zero for what is rounding error beside `scale`."""

    def text(value: float | tuple[float, ...] | None) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(text, value))
        return "-" if value is None else figure(value if abs(value) > 1e-9 * scale else 0, 4)

    return [] if before is None and after is None else [(label, text(before), text(after))]


def _rows_of(before: object, after: object) -> Callable[[str, str, float], list[Row]]:
    return lambda label, key, scale: _row(label, getattr(before, key), getattr(after, key), scale)


def turn_rows(before: Turn, after: Turn) -> list[Row]:
    row = _rows_of(before, after)
    force_n = max(before.peak_reactions_n.values())
    torque_nm, power_w = before.peak_torque_nm + force_n / 1000, before.peak_power_w + 1e-3
    rows = row("Peak shaking force, N", "peak_shaking_force_n", force_n)
    rows += row("Peak shaking moment, N·m", "peak_shaking_moment_nm", torque_nm)
    rows += row("Peak torque, N·m", "peak_torque_nm", torque_nm)
    rows += row("  by virtual power", "peak_virtual_torque_nm", torque_nm)
    rows += row("Peak tooth force, N", "peak_tooth_force_n", force_n)
    for joint, peak_n in before.peak_reactions_n.items():
        rows += _row(f"Peak at {joint}, N", peak_n, after.peak_reactions_n[joint], force_n)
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
    return rows + row("Efficiency over a turn", "efficiency", 1)


def position_rows(before: Position, after: Position) -> list[Row]:
    row = _rows_of(before, after)
    force_n = max(abs(complex(*force)) for force in before.reactions_n.values())
    torque_nm = abs(before.torque_nm) + force_n / 1000
    rows = row("Shaking force x, y, N", "shaking_force_n", force_n)
    rows += row("Shaking moment, N·m", "shaking_moment_nm", torque_nm)
    rows += row("Torque, N·m", "torque_nm", torque_nm)
    rows += row("  by virtual power", "virtual_torque_nm", torque_nm)
    rows += row("Tooth force, N", "tooth_force_n", force_n)
    for joint, force in before.reactions_n.items():
        rows += _row(f"At {joint} x, y, N", force, after.reactions_n[joint], force_n)
    for link, force in before.inertia_forces_n.items():
        rows += _row(f"Inertia of {link} x, y, N", force, after.inertia_forces_n[link], force_n)
        couples_nm = before.inertia_couples_nm[link], after.inertia_couples_nm[link]
        rows += _row("  its couple, N·m", *couples_nm, torque_nm)
    rows += row("Power, W", "power_w", torque_nm)
    if before.efficiency is not None or after.efficiency is not None:
        rows += row("  lost to friction", "friction_power_w", torque_nm)
    return rows + row("Efficiency", "efficiency", 1)
