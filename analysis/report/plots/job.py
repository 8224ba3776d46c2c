"""The figures of a job's report."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from analysis.report.plots.dial import AMBER, GREEN, GREY, WIDTH_IN, dial
from analysis.report.plots.figure import literal, new_figure
from analysis.report.summary import PlaneSummary
from analysis.rotor import Job, Solution
from analysis.rotor.readings import scaled
from analysis.rotor.solution import SetupResult, corrected_gmm, readings_by_sensor, unspun_gmm
from analysis.signals import Recording
from analysis.signals.coastdown.peak import swing_envelope
from analysis.signals.coastdown.trace import even_trace
from analysis.signals.tach.shaft_angle import track_shaft
from analysis.vectors import vector
from analysis.workshop import terms


def _arrow(
    axes: Axes, start: complex, end: complex, colour: str, label: str = "", style: str = "-"
) -> None:
    ends = [(float(np.angle(point)), abs(point)) for point in (end, start)]
    look = {
        "arrowstyle": "-|>",
        "color": colour,
        "ls": style,
        "lw": 1.4,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    axes.annotate("", ends[0], ends[1], arrowprops=look)
    if label:
        away = 9 * np.exp(1j * ends[0][0])
        axes.annotate(
            label,
            ends[0],
            (away.imag, away.real),
            textcoords="offset points",
            color=colour,
            fontsize=8,
            ha="center",
            va="center",
        )


def dials(job: Job, planes: Sequence[PlaneSummary]) -> Figure:
    shown = [(plane, plane.correction) for plane in planes if plane.correction]
    columns = min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    figure = new_figure(WIDTH_IN, 2.7 * rows)
    for index, (plane, c) in enumerate(shown, 1):
        against = (plane.setup.angles if plane.setup else job.angles) == "against-rotation"
        sense = "counter-clockwise ↺" if against else "clockwise ↻"
        axes = dial(
            figure,
            (rows, columns, index),
            f"Plane {plane.plane}: {plane.headline}\nturning {sense}",
            plane.plane,
        )
        size, turn = terms().unit("g").size, 180 * job.fitting.remove_only
        tips = [vector(c.mass_g / size, c.angle_deg + turn)]
        if c.mirror_angle_deg is not None:
            tips.append(vector((c.mirror_mass_g or 0.0) / size, c.mirror_angle_deg + turn))
        colour = GREEN if len(tips) == 1 else AMBER
        for tip in tips:
            _arrow(axes, 0j, tip, colour, "?" * (len(tips) > 1))
            halo = tip + c.uncertainty_g / size * np.exp(2j * np.pi * np.linspace(0, 1, 200))
            axes.fill(np.angle(halo), np.abs(halo), color=colour, alpha=0.2, lw=0)
        axes.set_rlim(0, 1.2 * (max(map(abs, tips)) + min(c.uncertainty_g, c.mass_g) / size) or 1)
        axes.set_rlabel_position(c.angle_deg + 112)
    return figure


def measurements(
    job: Job, solution: Solution, setup: SetupResult, recordings: Mapping[str, Recording]
) -> Figure | None:
    """The vector diagram, beside the coast-downs or the vibration before and after."""
    drawable = (setup.before or len(setup.planes) == 1) and not job.stand.readout
    if not (drawable and any(c.plane in setup.planes for c in solution.corrections)):
        return None
    figure = new_figure(WIDTH_IN, 3.2)
    coasted = setup.estimator in ("peak", "whole-record") and setup.resonance_rpm is not None
    beside = coasted or len(setup.before) > 1
    if setup.before:
        _phasors(
            dial(figure, (1, 1 + beside, 1 + beside), f"Readings of sensor {setup.sensor}, by run"),
            job,
            setup,
        )
    else:
        _parallelogram(
            dial(figure, (1, 1 + beside, 1 + beside), "Swings as vectors on the dial"),
            job,
            solution,
            setup,
        )
    if beside:
        axes = figure.add_subplot(1, 2, 1)
        if any(row.curve for row in setup.runs):
            _fitted_curves(axes, job, setup)
        elif coasted:
            _coast_downs(axes, job, setup, recordings)
        else:
            _before_and_after(axes, job, solution, setup)
        axes.tick_params(labelsize=8)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(fontsize=7, frameon=False)
    return figure


def _phasors(axes: PolarAxes, job: Job, setup: SetupResult) -> None:
    rows = [row for row in setup.runs if setup.sensor in readings_by_sensor(row)]
    scale = setup.peak_per_reading or 1.0
    tips = [scale * readings_by_sensor(row)[setup.sensor].vector for row in rows]
    for index, (row, tip) in enumerate(zip(rows, tips, strict=True)):
        if abs(tip) > 0.08 * max(map(abs, tips)):
            _arrow(axes, 0j, tip, f"C{index}", str(row.run))
        if index and job.runs[row.run - 1].role is None:
            _arrow(axes, tips[0], tip, GREY, style=":")
    axes.set_rlim(0, 1.2 * max(map(abs, tips)) or 1)
    axes.set_rlabel_position(math.degrees(np.angle(tips[0])) + 160)


def _parallelogram(axes: PolarAxes, job: Job, solution: Solution, setup: SetupResult) -> None:
    """The bare swing and each trial's own swing are the sides; what was read is the diagonal."""
    plane = job.plane(setup.planes[0])
    c = next(c for c in solution.corrections if c.plane == plane.name)
    constant = (setup.peak_per_reading or 1.0) * setup.influence[setup.sensor - 1][0].amplitude
    bare_gmm = -c.needed_vector_gmm - corrected_gmm(solution, plane)
    bare, reach = constant * (bare_gmm - unspun_gmm(solution, plane.name)), 0.0
    for index, row in enumerate(setup.runs):
        run = job.runs[row.run - 1]
        if run.role is not None:
            continue
        trial = constant * plane.load_gmm(w for w in run.weights if not w.permanent)
        _arrow(axes, 0j, bare + trial, f"C{index}", f"A{row.run}")
        if trial:
            _arrow(axes, 0j, trial, GREY, "At")
            for corner in (bare, trial):
                side = np.array([corner, bare + trial])
                axes.plot(np.angle(side), np.abs(side), ":", color=GREY, lw=1)
        reach = max(reach, abs(bare + trial), abs(trial))
    if c.mirror_angle_deg is not None:
        axes.set_title("Swings as vectors, or their mirror image", fontsize=9)
    axes.set_rlim(0, 1.25 * reach or 1)
    axes.set_rlabel_position(c.angle_deg)


def _fitted_curves(axes: Axes, job: Job, setup: SetupResult) -> None:
    fitted = [(index, row.run, row.curve) for index, row in enumerate(setup.runs) if row.curve]
    for index, number, curve in fitted:
        label = f"{number} {job.runs[number - 1].role or ''}"
        axes.plot(curve.rpm, curve.measured, color=f"C{index}", lw=2.4, alpha=0.55, label=label)
    for order, (_, _, curve) in enumerate(fitted):
        axes.plot(curve.rpm, curve.fitted, "k--", lw=0.7, label=None if order else "fitted")
    axes.set_title("Coast-downs as measured, by run, and as fitted", fontsize=9)
    axes.set_xlabel("speed, rpm", fontsize=8)
    axes.set_ylabel(literal(f"swing, {setup.gauge_unit} 0-pk"), fontsize=8)
    axes.set_ylim(bottom=0)


def _coast_downs(
    axes: Axes, job: Job, setup: SetupResult, recordings: Mapping[str, Recording]
) -> None:
    near_hz = (setup.resonance_rpm or 0.0) / 60
    records = [scaled(job, recordings[job.runs[row.run - 1].recording or ""]) for row in setup.runs]
    shafts = [track_shaft(recording.edges_s) for recording in records]
    for index, (row, recording, shaft) in enumerate(zip(setup.runs, records, shafts, strict=True)):
        trace = even_trace(recording, (setup.sensor - 1) % len(recording.channels), shaft)
        start_s, end_s = recording.released_s or trace.time_s[0], trace.time_s[-1] - 3 / near_hz
        across = trace.time_s - start_s
        if shaft is not None and all(shafts):
            across, end_s = 60 * shaft.speed_hz(trace.time_s), min(end_s, shaft.edges_s[-1])
            start_s = max(start_s, trace.time_s[across.argmax()])
            # Edges known to one sample make the speed jitter; the coast itself is smooth.
            coasting = (trace.time_s >= start_s) & (trace.time_s <= end_s)
            if coasting.sum() > 100:
                across = np.polynomial.Polynomial.fit(trace.time_s[coasting], across[coasting], 5)(
                    trace.time_s
                )
        shown = np.flatnonzero((trace.time_s >= start_s + 3 / near_hz) & (trace.time_s <= end_s))
        shown = shown[:: max(1, len(shown) // 400)]
        label = f"{row.run} {job.runs[row.run - 1].role or ''}"
        axes.plot(
            across[shown],
            swing_envelope(trace, near_hz)[shown],
            color=f"C{index}",
            lw=1.1,
            label=label,
        )
    axes.set_title("Coast-downs, by run", fontsize=9)
    axes.set_xlabel("speed, rpm" if all(shafts) else "time, s", fontsize=8)
    axes.set_ylabel(literal(f"swing, {setup.gauge_unit} 0-pk"), fontsize=8)
    axes.set_ylim(bottom=0)


def _before_and_after(axes: Axes, job: Job, solution: Solution, setup: SetupResult) -> None:
    last = setup.runs[-1]
    checked = job.runs[last.run - 1].role == "check" and last.sensors is None
    after = (
        (f"after, run {last.run}", last.readings) if checked else ("after, predicted", setup.after)
    )
    corrected = any(corrected_gmm(solution, job.plane(name)) for name in setup.planes)
    before = setup.runs[0].readings if corrected else setup.before
    sensors = np.arange(1, len(setup.before) + 1)
    for shift, colour, (label, readings) in (
        (-0.2, GREY, ("before", before)),
        (0.2, GREEN, after),
    ):
        axes.bar(
            sensors + shift,
            [reading.amplitude for reading in readings],
            0.4,
            color=colour,
            label=label,
        )
    axes.set_title("Vibration before and after", fontsize=9)
    axes.set_xticks(sensors)
    axes.set_xlabel("sensor", fontsize=8)
    axes.set_ylabel(literal(f"{setup.unit} 0-pk".strip()), fontsize=8)
    axes.margins(y=0.25)
