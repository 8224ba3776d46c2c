"""Polar plots of a weight that went round the rotor."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from analysis.report.plots.dial import AMBER, GREEN, GREY, WIDTH_IN, dial
from analysis.report.plots.figure import new_figure
from analysis.rotor.correction import UMAR_SPREAD_PERCENT, ResidualCheck
from analysis.rotor.profile import Proof
from analysis.workshop import terms

_ROUND_RAD = np.linspace(0, 2 * np.pi, 181)


def proof_figure(proof: Proof) -> Figure:
    figure, count = new_figure(WIDTH_IN, 5.4), len(proof.planes)
    allowed = 100 - proof.claimed_reduction_percent
    for index, plane in enumerate(proof.planes, 1):
        title = f"Plane {plane.plane}: Umar test, {terms().unit('gmm').symbol}"
        axes = dial(figure, (2, count, index), title, plane.plane)
        _readings(axes, plane.places_deg, plane.shown_gmm, UMAR_SPREAD_PERCENT)
        title = f"Plane {plane.plane}: left of the known weight, %"
        axes = dial(figure, (2, count, count + index), title, plane.plane)
        axes.fill(_ROUND_RAD, np.full_like(_ROUND_RAD, allowed), color=GREEN, alpha=0.15, lw=0)
        colours = [GREEN if miss <= allowed else AMBER for miss in plane.misses_percent]
        axes.scatter(
            np.radians(plane.known_places_deg), plane.misses_percent, 14, colours, zorder=3
        )
        axes.set_rlim(0, 1.2 * max(allowed, *plane.misses_percent))
    return figure


def residual_figure(checks: Sequence[ResidualCheck]) -> Figure:
    figure = new_figure(WIDTH_IN, 2.7)
    for index, check in enumerate(checks, 1):
        title = f"Plane {check.plane}: with the test weight, {terms().unit('gmm').symbol}"
        axes = dial(figure, (1, len(checks), index), title, check.plane)
        size = terms().unit("gmm").size
        residual = check.residual_gmm * np.exp(1j * np.radians(check.angle_deg))
        fitted = np.abs(residual + check.test_gmm * np.exp(1j * _ROUND_RAD)) / size
        axes.plot(_ROUND_RAD, fitted, color=GREY, lw=0.9)
        _readings(axes, check.angles_deg, check.shown_gmm, None)
    return figure


def _readings(
    axes: PolarAxes,
    places_deg: Sequence[float],
    shown_gmm: Sequence[float],
    band_percent: float | None,
) -> None:
    shown = np.array(shown_gmm) / terms().unit("gmm").size
    mean, band = shown.mean(), (band_percent or 0) / 100
    if band:
        axes.fill_between(
            _ROUND_RAD, mean * (1 - band), mean * (1 + band), color=GREEN, alpha=0.15, lw=0
        )
    colours = [AMBER if band and abs(size - mean) > band * mean else GREEN for size in shown]
    axes.scatter(np.radians(places_deg), shown, 14, colours, zorder=3)
    axes.set_rlim(0, 1.15 * max(shown.max(), mean * (1 + band)) or 1)
    axes.set_rlabel_position(15)
