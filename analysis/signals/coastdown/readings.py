"""One sensor's fitted coast-downs as readings, in the sensor's own units."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.signals.coastdown import errors
from analysis.signals.coastdown.frame_fit import RunFit
from analysis.signals.coastdown.misfit import Misfit, misfit_of, slack_of
from analysis.signals.coastdown.peak import Peak
from analysis.signals.coastdown.selection import Fitted, passes_resonance
from analysis.signals.coastdown.stored import frame_of, to_plain_pickup
from analysis.signals.coastdown.trace import moving_mean
from analysis.signals.reading import FitCurve, Frame, Reading
from analysis.units import mm_per
from analysis.vectors import Complexes, angle_of

# The peak of a small swing for a given V differs by this share from that of a large one.
_PEAK_DOUBT = 0.2
# Enough for a smooth line on a page. The first and last cycles ring with the segment's ends.
_CURVE_POINTS, _CURVE_MARGIN_CYCLES = 120, 3


class SensorReadings(Struct, frozen=True, kw_only=True):
    frame: Frame
    misfit: Misfit
    readings: list[Reading]
    curves: list[FitCurve | None]
    passed: list[bool]
    """Whether the fit shows that the run went through the resonance."""
    lost: list[int]
    """Strong runs that could not be fitted, and are only bounded."""
    unit: str
    per_swing: float
    """Reading for each unit of greatest swing."""
    peak_per_reading: float
    """The height of the fitted curves' peaks over their readings, as the runs share it."""
    common_sigma: float
    once_per_turn: float
    """What the readings are off by if the runout found is a force instead."""
    runout_share: float
    """Runout that is beyond doubt, over the first run's reading."""
    play_share: float
    rubbing_share: float
    """These two are over the greatest reading."""


def read_fit(
    fit: Fitted, peaks: Sequence[Peak], near_hz: float, unit: str, known: Frame | None
) -> SensorReadings:
    misfit, order = misfit_of(fit.frame.runs), fit.frame.runs[0].model.order
    frame = frame_of(fit.frame.posterior, near_hz, fit.greatest, misfit.share, fit.errors.gain)
    # As a displacement, the reading of any pickup is free of the natural frequency.
    scale = fit.greatest * (mm_per(unit) or 1) / (2 * math.pi * frame.natural_hz) ** order
    loudest = max(fit.leading, key=lambda k: peaks[k].reading.amplitude)
    per_peak = abs(fit.runs[loudest].forcing) / (peaks[loudest].reading.amplitude or 1.0)
    factor = 1 + 0j
    if known is not None and not known.gain_curve:
        factor = to_plain_pickup(fit.runs[loudest], known)
        scale *= abs(factor)
        # What the plain model lacks need not bend this run as it bent the profile's.
        frame = replace(frame, gain_sigma=math.hypot(frame.gain_sigma, abs(factor - 1) / 2))
    readings = []
    for k, peak in enumerate(peaks):
        size, sigma = _fitted(fit, k, misfit) if k in fit.runs else _bounded(fit, peak, per_peak)
        phased = k in fit.runs and fit.runs[k].model.segment.tach
        phase_deg = angle_of(factor * fit.runs[k].forcing) if phased else None
        readings.append(Reading(amplitude=scale * size, phase_deg=phase_deg, sigma=scale * sigma))
    runs = [fit.runs.get(k) for k in range(len(peaks))]
    # In one run alone, runout cannot be told from the shape of an unknown pickup's response.
    sure = errors.runout_is_sure(fit.frame) and (len(fit.leading) > 1 or known is not None)
    runout = scale * errors.runout_of(fit.frame) * sure
    play_share, rubbing_share = slack_of(fit.runs[loudest])
    curves = [_curve(run, near_hz, fit.greatest) if run else None for run in runs]
    pairs = [(max(c.fitted), readings[k].amplitude) for k in fit.leading if (c := curves[k])]
    heights, sizes = np.array(pairs).T
    return SensorReadings(
        frame=frame,
        misfit=misfit,
        readings=readings,
        curves=curves,
        passed=[run is not None and passes_resonance(run) for run in runs],
        lost=fit.lost,
        unit="mm" if mm_per(unit) else unit + ("", "·s", "·s²")[order],
        per_swing=scale * per_peak,
        peak_per_reading=float(heights @ sizes / (sizes @ sizes or 1.0)),
        common_sigma=scale * fit.errors.common,
        once_per_turn=scale * errors.could_be_force(fit.frame),
        runout_share=runout / (readings[0].amplitude or math.inf),
        play_share=play_share,
        rubbing_share=rubbing_share,
    )


def _fitted(fit: Fitted, k: int, misfit: Misfit) -> tuple[float, float]:
    run, stuck = fit.runs[k], errors.hidden_by_slack(fit.frame)
    stuck *= k not in fit.leading
    sigma = math.hypot(fit.sigmas[k], errors.model_error(run, fit.frame, misfit), stuck / 2)
    return abs(run.forcing) * run.blend, sigma


def _bounded(fit: Fitted, peak: Peak, per_peak: float) -> tuple[float, float]:
    """V of a run that could not be fitted. Noise, runout or a kick may make all of its peak."""
    noise = np.median(
        [np.abs(run.model.in_time(run.prediction.left)).max() for run in fit.frame.runs]
    )
    other = per_peak * fit.greatest * (float(noise) + errors.runout_of(fit.frame))
    seen = per_peak * peak.reading.amplitude
    size = math.sqrt(max(seen**2 - other**2, 0)) if peak.resonant else 0.0
    most = (1 + _PEAK_DOUBT) * seen + other / 2 + errors.hidden_by_slack(fit.frame)
    return size, max(most - size, size) / 2


def _curve(run: RunFit, near_hz: float, greatest: float) -> FitCurve:
    model = run.model
    per_cycle = round(1 / near_hz / (model.time_s[1] - model.time_s[0]))
    margin = _CURVE_MARGIN_CYCLES * per_cycle
    shown = np.linspace(margin, len(model.time_s) - margin - 1, _CURVE_POINTS).astype(int)

    def envelope(spectrum: Complexes) -> list[float]:
        sizes = greatest * moving_mean(np.abs(model.in_time(spectrum)), per_cycle)
        return [float(f"{size:.4g}") for size in sizes[shown]]

    return FitCurve(
        rpm=np.round(60 * near_hz * model.speed(run.values)[shown], 1).tolist(),
        measured=envelope(model.spectrum),
        fitted=envelope(model.spectrum - run.prediction.left),
    )
