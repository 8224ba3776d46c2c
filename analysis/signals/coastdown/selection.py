"""Which of a set-up's runs shape the frame, and which are only read by it."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.errors import Errors, fit_errors, lone_error
from analysis.signals.coastdown.frame_fit import FrameFit, RunFit, fit_frame
from analysis.signals.coastdown.frame_model import FrameModel
from analysis.signals.coastdown.mirrors import best_mirror, with_best_mirrors
from analysis.signals.coastdown.misfit import misfit_of, unexplained
from analysis.signals.coastdown.peak import Peak
from analysis.signals.coastdown.segment import Segment, segment_by_tach
from analysis.signals.coastdown.stored import prior_from
from analysis.signals.coastdown.tacholess import segment_by_swing
from analysis.signals.coastdown.trace import Trace
from analysis.signals.reading import Frame, OncePerTurn

# Shares of the greatest swing. A fainter run does not shape the frame; a stronger one must fit.
_FAINT, _STRONG = 0.1, 0.25
# A fit that leaves this share of the power has found no coast-down.
_MOSTLY_NOISE = 0.6
# A run whose speed was not found misses by this share, and leaves so many times what others do.
_LOST, _TIMES_THE_BEST = 0.15, 3.0
# A fitted speed must pass the resonance by this share on both sides.
PASSED = 0.05
# A tone must stand this many standard errors clear, or it may be fitted noise.
_CLEAR_TONE = 10.0
_RUNS_IN_A_JOB = 3
# A joint fit takes time as the cube of its runs, and so many leave little to learn of the frame.
_MOST_LEADING = 6


class Fitted(Struct, frozen=True, eq=False):
    frame: FrameFit
    errors: Errors
    runs: dict[int, RunFit]
    """Every run that could be fitted, by its place in the set-up."""
    sigmas: dict[int, float]
    leading: list[int]
    lost: list[int]
    """Strong runs whose speed could not be followed."""
    greatest: float
    """The unit of swing."""


def fit_runs(
    traces: Sequence[Trace],
    peaks: Sequence[Peak],
    quiet: Sequence[bool],
    near_hz: float,
    known: Frame | None,
    once_per_turn: OncePerTurn,
    *,
    faint: bool = False,
) -> Fitted | None:
    """None if no frame can be fitted. `quiet` runs are read by the frame but do not shape it."""
    sizes = [peak.reading.amplitude for peak in peaks]
    loud = [k for k in range(len(peaks)) if not quiet[k]] or list(range(len(peaks)))
    greatest = max(sizes[k] for k in loud) or 1.0
    models = {
        k: FrameModel(trace, segment, near_hz, greatest)
        for k, (trace, peak) in enumerate(zip(traces, peaks, strict=True))
        if (segment := _segment(trace, peak, near_hz))
    }
    tach = [k for k, model in models.items() if model.segment.tach]
    shared = terms.shared_terms(bool(tach), once_per_turn)
    strong = [k for k in loud if k in models and sizes[k] > _FAINT * greatest]
    # A rotor that is nearly balanced shows a `faint` resonance, or none. Its profile's frame serves.
    unseen = faint or not any(peaks[k].resonant for k in loud)
    held = known is not None and bool(tach) and unseen
    prior = prior_from(known, shared, near_hz, greatest, held=held)
    while leading := strong[:_MOST_LEADING]:
        frame = fit_frame([models[k] for k in leading], prior, once_per_turn)
        # One run that is an outlier must not bend the frame for the others.
        sound = [
            k
            for k, run, sigma in zip(leading, frame.runs, fit_errors(frame).own, strict=True)
            if (k in tach and (held or peaks[k].resonant)) or _followed(run, sigma, frame)
        ]
        if sound == leading:
            break
        strong = sound + strong[_MOST_LEADING:]
    else:
        return None
    frame = with_best_mirrors(frame, prior)
    errors = fit_errors(frame)
    runs = dict(zip(leading, frame.runs, strict=True))
    sigmas = dict(zip(leading, errors.own.tolist(), strict=True))
    for k in sorted(set(range(len(peaks))) - runs.keys()):
        model = (
            models.get(k) if traces[k].shaft else _found_again(traces[k], frame, near_hz, greatest)
        )
        if model is not None:
            alone = fit_frame([model], frame.posterior, once_per_turn)
            run = best_mirror(alone.runs[0], frame)
            if k in tach or _followed(run, fit_errors(alone).own[0], frame):
                runs[k], sigmas[k] = run, lone_error(alone)
    lost = [
        k for k in loud if k not in runs and sizes[k] > _STRONG * greatest and peaks[k].resonant
    ]
    # A strong run that cannot be fitted is better compared with the others' peaks, unless the
    # others make a job by themselves.
    if lost and (tach or len(runs.keys() & loud) < _RUNS_IN_A_JOB):
        return None
    return Fitted(frame, errors, runs, sigmas, leading, lost, greatest)


def passes_resonance(run: RunFit) -> bool:
    speed = run.model.speed(run.values) / run.values[terms.NATURAL]
    return bool(0 < speed[-1] < 1 - PASSED and speed[0] > 1 + PASSED)


def _segment(trace: Trace, peak: Peak, near_hz: float) -> Segment | None:
    if trace.shaft is None:
        found = segment_by_swing(trace, peak.time_s, near_hz)
    else:
        found = segment_by_tach(trace, near_hz)
    return found if found and found.long_enough(near_hz) else None


def _found_again(
    trace: Trace, frame: FrameFit, near_hz: float, greatest: float
) -> FrameModel | None:
    """A faint run's peak may be a kick's or the floor's, so its speed is sought with the frame."""
    natural, damping = (frame.posterior.centres[t][0] for t in (terms.NATURAL, terms.DAMPING))
    found = segment_by_swing(trace, None, natural * near_hz, damping)
    return (
        FrameModel(trace, found, near_hz, greatest)
        if found and found.long_enough(near_hz)
        else None
    )


def _followed(run: RunFit, sigma: float, frame: FrameFit) -> bool:
    """Whether the fit vouches for itself, as it must with no tachometer or with no clear peak."""
    clear = abs(run.forcing) > _CLEAR_TONE * sigma and unexplained(run) < _MOSTLY_NOISE
    return clear and passes_resonance(run) and not _lost(run, frame)


def _lost(run: RunFit, frame: FrameFit) -> bool:
    # A faint run is shaken as much by the floor as any other, and is no worse for that.
    least = min(np.linalg.norm(other.prediction.left) for other in frame.runs)
    worse = np.linalg.norm(run.prediction.left) > _TIMES_THE_BEST * least
    return bool(worse and misfit_of([run]).share > _LOST)
