"""What the fit leaves beyond the sensor's noise, and its likeliest cause."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from msgspec import Struct

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.frame_fit import RunFit
from analysis.signals.coastdown.trace import moving_mean
from analysis.signals.speed.hum import HUMS_HZ
from analysis.vectors import Floats

Cause = Literal["floor", "second-resonance", "loose-part"]

# Hum is no fault of the frame's. Its skirts reach about this far.
_HUM_REACH_HZ = 1.5
# The sensor's noise is known only so well. This many standard errors of it are no misfit.
# That many also put a term beyond doubt.
_BEYOND_DOUBT = 3.5
# Forces that the model lacks ring the frame, within this share of its resonance.
_RINGING = 0.1
# A floor shakes alike at any swing and in every run, to within these factors of power.
_EVEN_IN_TIME, _EVEN_IN_RUNS = 1.4, 4.0
# The swing counts as large for this share of a run.
_LOUD = 0.25


class Misfit(Struct, frozen=True):
    share: float
    """Of the signal."""
    cause: Cause
    hz: float
    """Where most of it lies."""

    @property
    def unmodelled(self) -> float:
        """The share that biases the readings. A floor only scatters them, as the fit allows for."""
        return 0.0 if self.cause == "floor" else self.share


def unexplained(run: RunFit) -> float:
    """The share of the signal's power that the model leaves, noise included."""
    return float(_beyond(run, 0.0).sum() / (_power(run) + 1e-300))


def misfit_of(runs: Sequence[RunFit]) -> Misfit:
    excess = [_beyond(run, run.noise.sensor) for run in runs]
    margin = np.sqrt(sum(len(run.model.ratio) * run.noise.sensor**2 for run in runs))
    total = float(sum(part.sum() for part in excess))
    share = np.sqrt(max(total - _BEYOND_DOUBT * margin, 0) / (sum(map(_power, runs)) + 1e-300))
    ringing = sum(
        part[np.abs(run.model.ratio / run.values[terms.NATURAL] - 1) < _RINGING].sum()
        for run, part in zip(runs, excess, strict=True)
    )
    worst = int(np.argmax([part.sum() for part in excess]))
    hz = runs[worst].model.hz[moving_mean(excess[worst], 9).argmax()]
    cause: Cause = "floor" if _steady_forces(runs) else "loose-part"
    return Misfit(float(share), "second-resonance" if ringing < total / 2 else cause, float(hz))


def slack_of(run: RunFit) -> tuple[float, float]:
    """Play, and half the dry friction, as shares of this run's V, if they are beyond doubt."""
    play, friction = (
        float(size * (size > _BEYOND_DOUBT * run.sigmas[term][0]) / (abs(run.forcing) or 1e-300))
        for term in (terms.PLAY, terms.FRICTION)
        for size in run.values[term]
    )
    return play, friction / 2


def _power(run: RunFit) -> float:
    return float(
        np.sum(np.abs(run.model.spectrum - run.prediction.left) ** 2) + _beyond(run, 0.0).sum()
    )


def _beyond(run: RunFit, noise: float) -> Floats:
    hum = (np.abs(run.model.hz[:, None] - HUMS_HZ) < _HUM_REACH_HZ).any(axis=1)
    return np.asarray((np.abs(run.prediction.left) ** 2 - noise) * ~hum)


def _steady_forces(runs: Sequence[RunFit]) -> bool:
    """Whether the forces that would explain the residuals take no notice of the frame's swing."""
    loud, quiet, levels = 0.0, 0.0, []
    for run in runs:
        now, noise = run.prediction, run.noise
        shaken = now.left / (now.frame * now.pickup) * noise.shaken / noise.total
        power, swing = np.abs(run.model.in_time(shaken)) ** 2, np.abs(run.model.in_time(now.swing))
        large = swing >= np.quantile(swing, 1 - _LOUD)
        loud, quiet = (
            loud + power[large].mean(),
            quiet + power[~large].sum() / max((~large).sum(), 1),
        )
        levels.append(len(swing) * noise.shaken[0] / abs(now.frame[0] * now.pickup[0]) ** 2)
    in_time = loud < quiet * _EVEN_IN_TIME
    return bool(in_time and max(levels) < _EVEN_IN_RUNS * min(levels))
