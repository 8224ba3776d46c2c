"""A linkage to scale, its hodographs, and its curves before and after balancing."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from analysis.linkage import Counterweight, Forces
from analysis.linkage.dynamics import kinematics, working_loads
from analysis.linkage.motion import clear_of_line, spread
from analysis.linkage.outline import outline_of
from analysis.quantities import figure
from analysis.report.plots.figure import arrow, literal, new_figure
from analysis.vectors import Complexes, Floats

_BEFORE, _AFTER, _LINK, _WEIGHT = "#8a8f98", "#1f6fd0", "#30343b", "#d9730d"
_LOAD = "#c62828"
_ACROSS = 4
# More links, as an engine has, would bury the drawing in names and the page in hodographs.
_MOST_NAMED, _MOST_HODOGRAPHS = 6, 10


def linkage_figure(
    counterweights: Sequence[Counterweight], before: Forces, after: Forces, at_deg: float | None
) -> Figure:
    """`before` and `after` cover a whole cycle."""
    states, (chain, motion) = (before, after), kinematics(before)
    curves = {
        "Shaking force, N": [np.abs(s.shaking_force_n) for s in states],
        "Shaking moment, N·m": [s.shaking_moment_nm for s in states],
        "Torque on the crank, N·m": [s.torque_nm for s in states],
    }
    if chain.axial.planes_mm:
        curves["Rocking couple, N·m"] = [np.abs(s.rocking_couple_nm) for s in states]
    elif before.efficiency is not None and after.efficiency is not None:
        curves["Efficiency"] = [before.efficiency, after.efficiency]
    else:
        curves["Power, W"] = [s.power_w for s in states]
    paths = {"Shaking force": [s.shaking_force_n for s in states]}
    clear = np.where(clear_of_line(chain, motion), 1, np.nan)
    joints = list(before.reactions_n)[: _MOST_HODOGRAPHS - 1]
    paths |= {joint: [clear * s.reactions_n[joint] for s in states] for joint in joints}
    cycle_deg = np.arange(len(clear)) * chain.cycle_deg / len(clear)
    along = "Swing and back, degrees of its cycle" if chain.swing_deg else "Crank, degrees"
    rows = math.ceil(len(paths) / (_ACROSS + 1))
    page = new_figure(13, 6 + 2.7 * rows)
    halves = page.add_gridspec(2, 1, height_ratios=[6, 2.7 * rows])
    top, bottom = page.add_subfigure(halves[0]), page.add_subfigure(halves[1])
    grid = top.add_gridspec(2, _ACROSS)
    _mechanism(top.add_subplot(grid[:, :2]), counterweights, before, after, at_deg)
    force_n = max(float(np.nanmax(np.abs(clear * force))) for force in before.reactions_n.values())
    for index, (title, pair) in enumerate(curves.items()):
        axes = top.add_subplot(grid[index // 2, 2 + index % 2])
        _pair(axes, title, [cycle_deg + 1j * _quiet(values, force_n) for values in pair])
        axes.set(xlim=(0, chain.cycle_deg), xticks=np.linspace(0, chain.cycle_deg, 5), xlabel=along)
    top.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False)
    bottom.suptitle("Hodographs: y against x, N; the dot is the cycle's start", fontsize="medium")
    for index, (title, loops) in enumerate(paths.items(), 1):
        axes = bottom.add_subplot(rows, _ACROSS + 1, index)
        loops = [_quiet(z.real, force_n) + 1j * _quiet(z.imag, force_n) for z in loops]
        _pair(axes, literal(title), loops, marker="o", markevery=[0])
        axes.plot(0, 0, "+", color=_LINK)
        axes.set_aspect("equal", "datalim")
    return page


def _quiet(values: Floats, force_n: float) -> Floats:
    """Without rounding error, which an axis would magnify into a curve."""
    return np.where(np.abs(values) < 1e-11 * force_n, 0, values)


def _pair(
    axes: Axes,
    title: str,
    pair: list[Complexes],
    marker: str = "",
    markevery: list[int] | None = None,
) -> None:
    for z, label, colour, width in zip(
        pair, ("before", "after"), (_BEFORE, _AFTER), (2.4, 1.4), strict=True
    ):
        axes.plot(z.real, z.imag, color=colour, lw=width, label=label, marker=marker, ms=4,
                  markevery=markevery)  # fmt: skip
    axes.set_title(title, fontsize="medium")
    axes.tick_params(labelsize="small")
    axes.grid(alpha=0.3)


def _mechanism(
    axes: Axes,
    weights: Sequence[Counterweight],
    before: Forces,
    after: Forces,
    at_deg: float | None,
) -> None:
    chain = kinematics(before)[0]
    outline = outline_of(before, [*chain.fitted, *weights])
    off_deg = (before.angles_deg - (60 if at_deg is None else at_deg) + 180) % chain.cycle_deg - 180
    index = int(np.abs(off_deg).argmin())
    halo = [withStroke(linewidth=3, foreground="white")]

    def draw(points: Sequence[complex] | Complexes, style: str, **keys: object) -> None:
        axes.plot(np.real(points), np.imag(points), style, **keys)  # type: ignore[arg-type]

    def label(text: str, at: complex, colour: str, rise: int = 7) -> None:
        axes.annotate(literal(text), (at.real, at.imag), (7, rise), textcoords="offset points",
                      color=colour, fontsize="small", zorder=9, path_effects=halo)  # fmt: skip

    names: dict[str, complex] = {}
    for bar in outline.bars:
        draw(bar.end, ":", color=_BEFORE, lw=0.8)
        draw(
            [bar.start[index], bar.end[index]], "-o", color=_LINK, lw=3, ms=7, mfc="white", zorder=4
        )
        names.setdefault(bar.name, 0.62 * bar.start[index] + 0.38 * bar.end[index])
    for slider in outline.sliders:
        draw(slider.start, "-", color=_BEFORE, lw=1)
        turn = float(np.angle(slider.end[index] - slider.start[index], deg=True))
        draw([slider.start[index]], "", marker=(4, 0, 45 + turn), ms=22, mfc="#dfe3e8", mec=_LINK)
        names[f"  {slider.name}"] = slider.start[index]
    for name, at in names.items() if len(names) <= _MOST_NAMED else ():
        label(name, at, _LINK)
    draw(outline.pivots, " ", marker=6, ms=14, color=_BEFORE)
    for number, (weight, arm) in enumerate(outline.weights):
        fitted = number < len(chain.fitted)
        colour, verb = (_BEFORE, "fitted ") if fitted else (_WEIGHT, "take off " * weight.removed)
        draw([arm.start[index], arm.end[index]], "-o", color=colour, lw=2, ms=9 if weight.removed else 15,
             markevery=[1], zorder=3, mfc="white" if weight.removed else colour)  # fmt: skip
        label(f" {verb}{figure(weight.mass_kg)} kg", arm.end[index], colour, -16 if fitted else 7)
    size_mm = 0.18 * max(axes.dataLim.size)
    for pin, at, force_n, couple_nm in _loads(before, index):
        if force_n or couple_nm:
            draw([pin, at], "--", color=_LOAD, lw=0.7)
        if force_n:
            tail = at - size_mm * force_n / abs(force_n)
            draw([tail], "")
            arrow(axes, tail, at, _LOAD)
            label(f"{figure(abs(force_n))} N", tail, _LOAD)
        if couple_nm:
            label(f"{'↺↻'[couple_nm < 0]} {figure(abs(couple_nm))} N·m", at, _LOAD, -18)
    for state, name, colour in ((before, "before", _BEFORE), (after, "after", _AFTER)):
        draw(state.centre_mm, "-X", color=colour, lw=1.4, markevery=[index], zorder=5,
             label=f"centre of mass {name}")  # fmt: skip
    axes.set_title(f"To scale, in mm, with the crank at {before.angles_deg[index]:.4g}°")
    axes.set_aspect("equal", "datalim")
    axes.margins(0.16)
    axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=2)


def _loads(state: Forces, index: int) -> list[tuple[complex, complex, complex, float]]:
    """Each working load's link's pin, and its own place, force and couple at one position."""
    motion = kinematics(state)[1]
    return [
        (
            complex(1000 * spread(motion.poses[load.link].place(0), motion)[index]),
            complex(1000 * spread(motion.poses[load.link].place(load.at_m), motion)[index]),
            complex(spread(load.force_n, motion)[index]),
            float(spread(load.couple_nm, motion)[index].real),
        )
        for load in working_loads(state)
    ]
