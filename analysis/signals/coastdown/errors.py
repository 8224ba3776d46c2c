"""How far a fit's V may be from the truth: each run's own error, and those that all runs share."""

import math

import numpy as np
from msgspec import Struct

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.frame_fit import FrameFit, RunFit
from analysis.signals.coastdown.frame_model import complex_of
from analysis.signals.coastdown.misfit import Misfit
from analysis.vectors import Floats

# The rest are shares of V, as one standard deviation. No frame is quite its model.
_MODEL_FLOOR = 1e-4
# For a run in which the model had to stand in for lost or clipped samples.
_FILLED_FLOOR = 2e-3
_PER_MISFIT = 0.4
# Shares of the term's size. These also soak up loose parts, which they describe only roughly.
_PER_PLAY, _PER_FRICTION = 0.1, 0.1
# Runout follows no power of speed exactly.
_PER_RUNOUT = 0.003
# Runout is beyond doubt at this many standard errors.
_SURE_RUNOUT = 3.5
# The pickup's own power of the speed is known to about this.
_POWER_SLACK = 0.3


class Errors(Struct, frozen=True, eq=False):
    """Standard deviations, of each part of a vector."""

    own: Floats
    gain: float
    """Relative, and the same in all runs. It cancels unless a profile is used."""
    common: float
    """One vector in all runs, which passes for unbalance and which no scatter shows."""


def fit_errors(fit: FrameFit) -> Errors:
    """What the noise leaves open, through the shared terms too."""
    forcings = np.array([run.forcing for run in fit.runs])
    tach = np.array([run.model.segment.tach for run in fit.runs])
    headings = np.exp(1j * np.angle(forcings))[:, None]
    follows = np.array([run.by_shared[0] + 1j * run.by_shared[1] for run in fit.runs])
    # With no tachometer only the size means anything.
    follows[~tach] = (headings * (headings.conj() * follows).real)[~tach]
    alike = np.column_stack([forcings, np.full(len(tach), tach.all() and len(tach) > 1)])
    together = np.linalg.lstsq(alike, follows)[0]
    parts = np.vstack([follows - alike @ together, together])
    *apart, gain, common = np.einsum("ki,ij,kj->k", parts, fit.covariance, parts.conj()).real.clip(
        0
    )
    own = [
        (np.trace(run.covariance) + shared) / 2 if run.model.segment.tach else _radial(run) + shared
        for run, shared in zip(fit.runs, apart, strict=True)
    ]
    return Errors(
        np.sqrt(own),
        math.sqrt(gain),
        math.hypot(math.sqrt(common / 2), _PER_RUNOUT * runout_of(fit)),
    )


def lone_error(fit: FrameFit) -> float:
    """All that the noise leaves open in a run that was fitted alone."""
    errors = fit_errors(fit)
    return math.hypot(errors.own[0], errors.gain * abs(fit.runs[0].forcing), errors.common)


def model_error(run: RunFit, frame: FrameFit, misfit: Misfit) -> float:
    """What the model itself may have got wrong."""
    share = math.hypot(
        _MODEL_FLOOR, _FILLED_FLOOR * run.model.incomplete, _PER_MISFIT * misfit.unmodelled
    )
    play, friction, damping = (
        run.values[term][0] for term in (terms.PLAY, terms.FRICTION, terms.DAMPING)
    )
    # With no tachometer, runout a quarter turn from V hardly shows, and yet it moves V.
    unseen = 0.0 if run.model.segment.tach else damping * runout_of(frame)
    return math.hypot(share * abs(run.forcing), _PER_PLAY * play, _PER_FRICTION * friction, unseen)


def hidden_by_slack(frame: FrameFit) -> float:
    """The greatest V that could go unseen: friction holds the frame, and in play it has no spring."""
    centres = frame.posterior.centres
    return 4 / math.pi * float(centres[terms.FRICTION][0] + centres[terms.PLAY][0])


def runout_of(fit: FrameFit) -> float:
    """With no tachometer some runs show only a part of it, so the greatest counts."""
    return max((abs(complex_of(run.values, terms.RUNOUT)) for run in fit.runs), default=0.0)


def runout_is_sure(fit: FrameFit) -> bool:
    return any(
        abs(complex_of(run.values, terms.RUNOUT)) > _SURE_RUNOUT * run.sigmas[terms.RUNOUT].min()
        for run in fit.runs
        if terms.RUNOUT in run.values
    )


def could_be_force(fit: FrameFit) -> float:
    """How much V is too great or too small if the runout found is a constant force instead.

    Such a force, and an unbalance of the same size, together leave a constant swing. That reaches
    the signal through the pickup, so it cannot be runout that grows far less with speed, or more.
    """
    if not fit.runs or terms.RUNOUT not in fit.runs[0].values:
        return 0.0
    run, size = fit.runs[0], runout_of(fit)
    power, doubt = run.values[terms.RUNOUT_POWER][0], 2 * run.sigmas[terms.RUNOUT_POWER][0]
    forces_power = run.model.order + run.values[terms.TILT][0]
    slope = abs(complex_of(run.values, terms.RUNOUT_SLOPE))
    if power - doubt > forces_power + _POWER_SLACK:
        # A bench that gives way shows like this.
        return min(size, slope)
    steepest = power + doubt
    if (spare := forces_power - steepest) < 1:
        return size
    # A stray field grows at most in proportion to the speed. What grows more may be a force.
    return min(size, float((size * max(steepest - 1, 0) + slope) / spare))


def _radial(run: RunFit) -> float:
    heading = np.array([np.cos(np.angle(run.forcing)), np.sin(np.angle(run.forcing))])
    return float(heading @ run.covariance @ heading)
