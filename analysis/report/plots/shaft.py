"""A sketch of a shaft, with its diagrams beneath."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from analysis.machine.shafts.beam import Beam
from analysis.machine.shafts.check import Study
from analysis.machine.shafts.diagrams import at
from analysis.machine.shafts.result import Action
from analysis.quantities import figure
from analysis.report.plots.figure import arrow, literal, new_figure
from analysis.vectors import Floats

_INK, _LOAD, _REACTION = "#30343b", "#c62828", "#2e7d32"
_COLOURS = {"x": "#d9730d", "y": "#1f6fd0", "": "#1f6fd0", "after correction": _REACTION}


def shaft_figure(study: Study) -> Figure:
    beam, check = study.beam, study.check
    into_mm = beam.lengths_mm[:, None] * np.linspace(0, 1, 61)
    places_mm = (beam.nodes_mm[:-1, None] + into_mm).ravel()
    panels = _panels(beam, study.corrected, into_mm)
    page = new_figure(9, 3.2 + 1.35 * len(panels))
    grid = page.add_gridspec(1 + len(panels), 1, height_ratios=[2.4] + [1] * len(panels))
    axes = sketch = page.add_subplot(grid[0])
    _sketch(sketch, study)
    for row, (title, (key, curves)) in enumerate(panels.items(), 1):
        axes = page.add_subplot(grid[row], sharex=sketch)
        for label, values in curves.items():
            colour = _COLOURS.get(label, _INK)
            axes.plot(places_mm, values.ravel(), color=colour, lw=1.4, label=label)
            axes.fill_between(places_mm, values.ravel(), color=colour, alpha=0.1, lw=0)
        if peak := check.peaks.get(key):
            title += f": greatest {figure(peak.value, 4)} at {peak.at_mm:.5g} mm"
        if len(curves) > 1 or "" not in curves:
            axes.legend(fontsize="x-small", loc="center left", bbox_to_anchor=(1, 0.5))
        axes.set_title(title, fontsize="small", loc="left", pad=3)
        axes.axhline(0, color=_INK, lw=0.6)
        axes.axvline(check.critical_at_mm, color=_LOAD, lw=0.8, ls=":")
        axes.tick_params(labelsize="small", labelbottom=row == len(panels))
        axes.grid(alpha=0.3)
    if check.allowable_stress_mpa and panels:
        axes.axhline(check.allowable_stress_mpa, color=_LOAD, lw=1, ls="--")
    axes.set_xlabel(
        "Along the shaft, mm. Dotted: the critical section. Dashed: the stress allowed."
    )
    return page


def _panels(
    beam: Beam, corrected: Beam | None, into_mm: Floats
) -> dict[str, tuple[str, dict[str, Floats]]]:
    """By title: the key of the peak, and the curves that are not zero."""

    def planes(curve: np.ndarray, diagram: str, unit: float = 1) -> dict[str, Floats]:
        values = at(curve, into_mm) / unit
        least = 1e-12 * np.abs(values).max()
        found = {
            k: v for k, v in (("x", values.real), ("y", values.imag)) if np.abs(v).max() > least
        }
        return found | (whole(diagram, unit, "resultant") if corrected or len(found) > 1 else {})

    def whole(diagram: str, unit: float, label: str) -> dict[str, Floats]:
        beams = (
            {"before correction": beam, "after correction": corrected}
            if corrected
            else {label: beam}
        )
        return {name: getattr(one, diagram)(into_mm) / unit for name, one in beams.items()}

    steady = beam.steady
    panels = {
        "Axial force, N": ("axial_n", {"": at(steady.axial_n[:, None], into_mm)}),
        "Shear force, N": ("shear_n", planes(steady.shear_n, "shear_n")),
        "Bending moment, N·m": (
            "bending_moment_nm",
            planes(steady.bending_nmm, "bending_nmm", 1000),
        ),
        "Torque, N·m": ("torque_nm", {"": at(steady.torque_nmm[:, None], into_mm) / 1000}),
        "Twist, degrees": ("", {"": beam.twist_deg(into_mm)}),
        "Deflection, mm": ("deflection_mm", planes(beam.lines_mm[0], "deflection_mm")),
        "Equivalent stress, MPa": ("", whole("equivalent_mpa", 1, "")),
    }
    return {title: panel for title, panel in panels.items() if any(map(np.any, panel[1].values()))}


def _sketch(axes: Axes, study: Study) -> None:
    shaft, check = study.beam.shaft, study.check
    largest_mm = max(step.size_mm for step in check.sections)
    for step in check.sections:
        for size_mm, fill in ((step.size_mm, "#dfe3e8"), (step.inner_mm or 0, "white")):
            half, length = 0.25 * size_mm / largest_mm, step.to_mm - step.from_mm
            if half:
                axes.add_patch(Rectangle((step.from_mm, -half), length, 2 * half, fc=fill, ec=_INK))
        mark = "h" if step.width_mm else "⌀"
        middle_mm = (step.from_mm + step.to_mm) / 2
        axes.text(middle_mm, 0, f"{mark}{step.size_mm:g}", ha="center", va="center", size="small")
    for load in shaft.loads:
        if load.to_mm is not None:
            parts = (("x", load.spread_x_n_per_m), ("y", load.spread_y_n_per_m))
            words = [
                f"{k} {' to '.join(f'{v:g}' for v in np.atleast_1d(q))} N/m" for k, q in parts if q
            ]
            axes.fill_between([load.at_mm, load.to_mm], 0.27, 0.52, color=_LOAD, alpha=0.15, lw=0)
            axes.text(
                load.at_mm, 0.54, " " + ", ".join(words), color=_LOAD, size="small", va="bottom"
            )
            upward = np.sum(load.spread_y_n_per_m)
            for place_mm in np.linspace(load.at_mm, load.to_mm, 9) if upward else ():
                ends = (place_mm + 0.27j, place_mm + 0.52j)
                arrow(axes, ends[int(upward < 0)], ends[int(upward > 0)], _LOAD)
    notes: dict[float, list[str]] = {}
    for action in check.loads:
        notes.setdefault(action.at_mm, []).extend(_words(action))
    for plane in check.unbalance:
        notes.setdefault(plane.at_mm, []).append(
            f"{literal(plane.plane)}: {figure(plane.before_n)} N rotating"
        )
    for action in check.loads:
        _arrows(axes, action, 0.27, 0.62, _LOAD)
    for plane in check.unbalance:
        arrow(axes, plane.at_mm + 0.27j, plane.at_mm + 0.62j, _LOAD, "<|-|>")
    last_mm, free = -np.inf, 0.0
    for place_mm, lines in sorted(item for item in notes.items() if item[1]):
        # A label goes above a near neighbour's, while there is room.
        base = free if place_mm - last_mm < 0.2 * shaft.length_mm and free < 1.3 else 0.66
        axes.plot([place_mm] * 2, [0.25, base - 0.04], color=_LOAD, lw=0.6, ls=":")
        axes.text(place_mm, base, "\n".join(lines), color=_LOAD, size="small", ha="center")
        last_mm, free = place_mm, base + 0.22 * len(lines)
    for reaction in check.reactions:
        if shaft.clamped_at_mm is None:
            axes.plot(reaction.at_mm, -0.25, marker=6, ms=13, color=_REACTION)
        else:
            axes.plot([reaction.at_mm] * 2, [-0.5, 0.5], color=_REACTION, lw=5)
        _arrows(axes, reaction, -0.85, -0.5, _REACTION)
        lines = _words(reaction) + [f"{figure(reaction.rotating_n)} N rotating"] * bool(
            reaction.rotating_n
        )
        axes.text(
            reaction.at_mm,
            -0.92,
            "\n".join(lines),
            color=_REACTION,
            size="small",
            ha="center",
            va="top",
        )
    axes.set(xlim=(-0.07 * shaft.length_mm, 1.07 * shaft.length_mm), ylim=(-1.7, 1.8))
    axes.set_title(
        "Loads and reactions. ⊗ points along +x, and ↠ is a torque about +z.", fontsize="medium"
    )
    axes.set_axis_off()


def _arrows(axes: Axes, action: Action, low: float, high: float, colour: str) -> None:
    """y is up and x points away from the eye, so a force along x is a cross or a dot."""
    at, middle = action.at_mm, (low + high) / 2
    if action.force_y_n:
        ends = (complex(at, low), complex(at, high))
        arrow(axes, ends[action.force_y_n < 0], ends[action.force_y_n > 0], colour)
    # Each sign, and where it stands beside the place, in points.
    signs = (
        (action.force_x_n, "⊗⊙", -11),
        (action.axial_n, "→←", 12),
        (action.couple_yz_nm, "↺↻", -24 if action.force_x_n else -11),
        (action.torque_nm, "↠↞", 25 if action.axial_n else 12),
    )
    for value, pair, beside in signs:
        if value:
            axes.annotate(pair[value < 0], (at, middle), (beside, 0), textcoords="offset points",
                          color=colour, size="large", ha="center", va="center")  # fmt: skip


def _words(action: Action) -> list[str]:
    parts = (
        ("x", action.force_x_n, "N"),
        ("y", action.force_y_n, "N"),
        ("axial", action.axial_n, "N"),
        ("couple xz", action.couple_xz_nm, "N·m"),
        ("couple yz", action.couple_yz_nm, "N·m"),
        ("torque", action.torque_nm, "N·m"),
    )
    return [f"{name} {figure(value)} {unit}" for name, value, unit in parts if value]
