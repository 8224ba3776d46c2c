"""A linkage to scale, its hodographs, and its curves before and after balancing."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from analysis.linkage import Counterweight, Forces
from analysis.linkage.balance import place_m
from analysis.linkage.chain import FRAME, Part
from analysis.linkage.dynamics import kinematics
from analysis.linkage.motion import Pose, spread
from analysis.quantities import figure
from analysis.report.plots.figure import literal, new_figure
from analysis.vectors import Complexes, Floats

_BEFORE, _AFTER, _LINK, _WEIGHT = "#8a8f98", "#1f6fd0", "#30343b", "#d9730d"
_ACROSS = 4


def linkage_figure(
    counterweights: Sequence[Counterweight], before: Forces, after: Forces, at_deg: float | None
) -> Figure:
    """`before` and `after` cover a whole turn."""
    states = (before, after)
    curves = {
        "Shaking force, N": [np.abs(s.shaking_force_n) for s in states],
        "Shaking moment, N·m": [s.shaking_moment_nm for s in states],
        "Torque on the crank, N·m": [s.torque_nm for s in states],
    }
    if before.efficiency is not None and after.efficiency is not None:
        curves["Efficiency"] = [before.efficiency, after.efficiency]
    else:
        curves["Power, W"] = [s.power_w for s in states]
    paths = {"Shaking force": [s.shaking_force_n for s in states]}
    paths |= {joint: [s.reactions_n[joint] for s in states] for joint in before.reactions_n}
    rows = math.ceil(len(paths) / (_ACROSS + 1))
    page = new_figure(13, 6 + 2.7 * rows)
    halves = page.add_gridspec(2, 1, height_ratios=[6, 2.7 * rows])
    top, bottom = page.add_subfigure(halves[0]), page.add_subfigure(halves[1])
    grid = top.add_gridspec(2, _ACROSS)
    _mechanism(top.add_subplot(grid[:, :2]), counterweights, before, after, at_deg)
    force_n = max(float(np.abs(force).max()) for force in before.reactions_n.values())
    for index, (title, pair) in enumerate(curves.items()):
        axes = top.add_subplot(grid[index // 2, 2 + index % 2])
        _pair(axes, title, [before.angles_deg + 1j * _quiet(values, force_n) for values in pair])
        axes.set(xlim=(0, 360), xticks=range(0, 361, 90), xlabel="Crank, degrees")
        if index == 0:
            axes.legend(fontsize="small")
    bottom.suptitle("Hodographs: y against x, N; the dot is the crank at 0°", fontsize="medium")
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
    chain, motion = kinematics(before)
    parts = chain.parts
    index = int(np.abs(before.angles_deg - (60 if at_deg is None else at_deg % 360)).argmin())

    halo = [withStroke(linewidth=3, foreground="white")]

    def path(pose: Pose, local_m: complex) -> Complexes:
        return 1000 * spread(pose.place(local_m), motion)

    def draw(points: Sequence[complex] | Complexes, style: str, **keys: object) -> None:
        axes.plot(np.real(points), np.imag(points), style, **keys)  # type: ignore[arg-type]

    def label(text: str, at: complex, colour: str) -> None:
        axes.annotate(literal(text), (at.real, at.imag), (7, 7), textcoords="offset points",
                      color=colour, fontsize="small", zorder=9, path_effects=halo)  # fmt: skip

    for part in parts:
        pose = motion.poses[part.name]
        pin = path(pose, 0)
        if pose.slide is not None:
            if part.parent == FRAME:
                draw(pin, "-", color=_BEFORE, lw=1)
            turn = float(np.angle(spread(pose.axis, motion)[index], deg=True))
            draw([pin[index]], "", marker=(4, 0, 45 + turn), ms=22, mfc="#dfe3e8", mec=_LINK)
            label(f"  {part.name}", pin[index], _LINK)
            continue
        ends = _ends(part, before)
        for end in ends:
            draw(path(pose, end), ":", color=_BEFORE, lw=0.8)
            line = [pin[index], path(pose, end)[index]]
            draw(line, "-o", color=_LINK, lw=3, ms=7, mfc="white", zorder=4)
        label(part.name, path(pose, ends[0] / 2)[index], _LINK)
        if part.parent == FRAME:
            draw([pin[index]], "", marker=6, ms=14, color=_BEFORE)
    for weight in weights:
        pose = motion.poses[weight.link]
        arm = [path(pose, 0)[index], path(pose, place_m(weight))[index]]
        draw(arm, "-o", color=_WEIGHT, lw=2, ms=15, markevery=[1], zorder=3)
        label(f" {figure(weight.mass_kg)} kg", arm[1], _WEIGHT)
    for state, name, colour in ((before, "before", _BEFORE), (after, "after", _AFTER)):
        draw(state.centre_mm, "-X", color=colour, lw=1.4, markevery=[index], zorder=5,
             label=f"centre of mass {name}")  # fmt: skip
    axes.set_title(f"To scale, in mm, with the crank at {before.angles_deg[index]:g}°")
    axes.set_aspect("equal", "datalim")
    axes.margins(0.16)
    axes.legend(fontsize="small")


def _ends(part: Part, state: Forces) -> list[complex]:
    """The far end of a link, and the pins that it carries."""
    chain, motion = kinematics(state)
    poses, length_m = motion.poses, part.length_m
    for dyad in chain.dyads:
        slide = poses[dyad.first.name].slide
        if dyad.second is part and slide is not None and not length_m:
            length_m = 1.1 * dyad.side * float(np.abs(slide[0]).max())
    carried = [other.at_m for other in chain.parts if other.parent == part.name]
    return list(dict.fromkeys([complex(length_m), *carried]))
