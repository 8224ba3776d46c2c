"""Readings from every sample of the coast-downs, for one sensor."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis._vectors import angle_of
from analysis.signals._frame_fit import Belief, FrameFit, RunFit, fit_frame
from analysis.signals._frame_model import FrameModel
from analysis.signals._passage import find_passage
from analysis.signals._peak import Peak
from analysis.signals._reading import Frame, Reading
from analysis.signals._trace import Trace

# No frame is quite its model, even where the noise hides that.
_MODEL_FLOOR = 2e-4
_ERROR_PER_MISFIT = 0.4
# These two terms also soak up loose parts, which they describe only roughly.
_ERROR_PER_PLAY, _ERROR_PER_FRICTION = 0.05, 0.03
# For a run in which the model had to stand in for lost or clipped samples.
_MENDED_FLOOR = 2e-3
_MM_PER_UNIT = {
    "mm": 1,
    "um": 1e-3,
    "µm": 1e-3,
    "mil": 0.0254,
    "mm/s": 1,
    "m/s2": 1e3,
    "g": 9806.65,
}


class WholeRecord(Struct, frozen=True):
    frame: Frame
    readings: list[Reading]
    unit: str
    per_swing: float
    """Reading for each unit of greatest swing."""
    slack_share: float


def read_whole_records(
    traces: Sequence[Trace],
    peaks: Sequence[Peak],
    quiet: Sequence[bool],
    near_hz: float,
    unit: str,
    known: Frame | None,
) -> WholeRecord | None:
    """None if no frame can be fitted. `quiet` runs are read by the frame but do not shape it."""
    passages = [find_passage(t, peak, near_hz) for t, peak in zip(traces, peaks, strict=True)]
    models = {k: FrameModel(traces[k], p, near_hz) for k, p in enumerate(passages) if p is not None}
    greatest = max(peak.reading.amplitude for peak in peaks)
    # With no tachometer, the speed of a faint run is too uncertain to teach anything.
    clear = [k for k in models if peaks[k].resonant and peaks[k].reading.amplitude > 0.1 * greatest]
    leading = [k for k in clear if not quiet[k]] or clear
    belief = _belief(near_hz, greatest or 1.0, traces[0], known)
    if leading:
        fit = fit_frame([models[k] for k in leading], belief)
        # One run whose speed was not found must not bend the frame for the others.
        sound = [k for k, run in zip(leading, fit.runs, strict=True) if not _astray(run, fit)]
        if sound != leading:
            leading, fit = sound, fit_frame([models[k] for k in sound], belief)
    elif known is not None and models:
        fit = FrameFit(belief.values, [], 0.0)
    else:
        return None
    fits = dict(zip(leading, fit.runs, strict=True))
    held = Belief(fit.shared, belief.sigmas * 1e-6)
    for k in models.keys() - fits.keys():
        run = fit_frame([models[k]], held).runs[0]
        if not (models[k].blind and (run.explained < 0.6 or _astray(run, fit))):
            fits[k] = run
    # A strong run that cannot be fitted is better compared with the others' peaks.
    strong = [
        k
        for k, peak in enumerate(peaks)
        if not quiet[k] and peak.reading.amplitude > 0.25 * greatest
    ]
    if not fits or (leading and any(k not in fits for k in strong)):
        return None
    natural, damping, hardening, friction, play, tilt, lag = map(float, fit.shared)
    # As a displacement, the reading of any pickup is free of the natural frequency.
    scale = _MM_PER_UNIT.get(unit, 1.0) / natural ** traces[0].order
    loudest = max(fits, key=lambda k: peaks[k].reading.amplitude)
    per_swing = abs(fits[loudest].throw) / (peaks[loudest].reading.amplitude or 1.0)
    slack_share = (
        math.hypot(play, friction / 2) / (abs(fits[loudest].throw) or 1.0) if leading else 0.0
    )
    # The more there is of friction, the less likely it is to be only that.
    rough = math.hypot(
        _ERROR_PER_PLAY * play, (_ERROR_PER_FRICTION + 5 * min(slack_share, 0.1)) * friction
    )
    readings = []
    for k, peak in enumerate(peaks):
        reading = _reading(fits[k], models[k]) if k in fits else _from_peak(peak, per_swing)
        # Dry friction can hold the frame still against a small unbalance.
        stuck = 0.0 if k in leading else max(friction, 0.0) / 2
        sigma = scale * math.hypot(reading.sigma or 0.0, stuck, rough)
        readings.append(replace(reading, amplitude=scale * reading.amplitude, sigma=sigma))
    weights = [abs(run.throw) ** 2 for run in fit.runs]
    frame = Frame(
        natural_hz=natural / (2 * math.pi),
        damping_ratio=damping,
        misfit=float(np.sqrt(np.average([run.misfit**2 for run in fit.runs], weights=weights)))
        if weights
        else 0.0,
        gain_sigma=fit.gain_sigma,
        hardening=hardening,
        friction=friction,
        play=play,
        tilt=tilt,
        lag_rad=lag,
    )
    seconds = ("", "·s", "·s²")[traces[0].order]
    unit = "mm" if unit in _MM_PER_UNIT else unit + seconds
    return WholeRecord(frame, readings, unit, scale * per_swing, slack_share)


def _belief(near_hz: float, swing: float, trace: Trace, known: Frame | None) -> Belief:
    """Wide enough to decide nothing that the records can decide."""
    rad_s, blind = 2 * math.pi * near_hz, trace.shaft is None
    tilt = 2.0 if trace.kind == "unknown" else 0.3
    sigmas = np.array(
        [rad_s, 1.0, 0.1 / swing**2, 0.02 * swing, 0.02 * swing, tilt, 1e-6 if blind else 1.0]
    )
    if known is None:
        return Belief(np.array([1.01 * rad_s, 0.03, 0, 0, 0, 0, 0]), sigmas)
    # A stand constant holds only with the pickup's shape that it was measured with.
    sigmas[5:] = 1e-6
    values = [
        rad_s,
        known.damping_ratio,
        known.hardening,
        known.friction,
        known.play,
        known.tilt,
        known.lag_rad,
    ]
    return Belief(np.array(values), sigmas)


def _astray(run: RunFit, fit: FrameFit) -> bool:
    best = min((other.misfit for other in fit.runs), default=0.0)
    return run.misfit > 0.15 + 3 * best


def _reading(run: RunFit, model: FrameModel) -> Reading:
    size, mended = abs(run.throw), _MENDED_FLOOR * model.incomplete
    # An error of angle lies all in one direction; as a round one it needs this much for 95%.
    turned = 0.8 * model.angle_sigma_rad
    share = math.hypot(_MODEL_FLOOR, _ERROR_PER_MISFIT * run.misfit, mended, turned)
    phase_deg = None if model.blind else angle_of(run.throw)
    return Reading(amplitude=size, phase_deg=phase_deg, sigma=math.hypot(run.sigma, size * share))


def _from_peak(peak: Peak, per_swing: float) -> Reading:
    """A run that could not be fitted, on the scale of those that could."""
    size, sigma = peak.reading.amplitude, peak.reading.sigma or 0.0
    return Reading(amplitude=per_swing * size, sigma=1.5 * per_swing * sigma)
