"""What the operator should know about the fit of a set-up's coast-downs."""

import math

from analysis.errors import Notice
from analysis.signals.coastdown.readings import SensorReadings
from analysis.signals.reading import OncePerTurn

# Misfits, as shares of the signal, that are worth a warning. A soft frame on an ordinary floor
# reaches 10%, and the radius allows for that.
_NOTABLE_LOOSE, _NOTABLE_RESONANCE, _NOTABLE_FLOOR = 0.016, 0.03, 0.12
# Play and half the dry friction, as a share of the greatest reading, that is worth a warning.
_NOTABLE_SLACK = 0.025
# Runout under this share of the reading is less than hands can place, though the radius has it.
_NOTABLE_RUNOUT = 0.005


def cannot_fit(title: str) -> Notice:
    return Notice(
        "model-misfit",
        f"{title}: the coast-downs cannot be fitted, so the greatest swings are used. Most likely "
        "the coast is too short or its speed cannot be followed: release the rotor at 1.5 times "
        "the resonance, let it coast for a hundred turns or more, or fit a tachometer.",
    )


def lost_run(title: str, label: str) -> Notice:
    return Notice(
        "model-misfit",
        f"{title}: the speed in {label.lower()} cannot be followed, so that run counts only roughly. "
        "Most likely a jolt at release hides its swing. Repeat it, and let go gently.",
    )


def misfit_notices(title: str, fit: SensorReadings, *, used: bool) -> list[Notice]:
    misfit = fit.misfit
    then = "the uncertainty is wider" if used else "the greatest swings are used"
    missed = f"the coast-downs miss the model by {misfit.share:.0%}, so {then}. Most likely"
    if misfit.cause == "second-resonance" and misfit.share > _NOTABLE_RESONANCE:
        found = (
            f"{missed} there is a second resonance, or another machine runs, near "
            f"{60 * misfit.hz:.0f} rpm. Stiffen whatever swings at that speed."
        )
    elif _slack(fit):
        found = f"the frame acts differently at small and large swings, so {then}. Most likely " + (
            "the pivot or a spring has play. Tighten it."
            if fit.play_share > fit.rubbing_share
            else "the frame rubs, or a part on it rattles. Free the pivot and tie down loose parts."
        )
    elif _loose(fit):
        found = f"{missed} a part is loose. Look for one on the frame and on the rotor."
    elif misfit.share > _NOTABLE_FLOOR:
        found = (
            f"{missed} the floor trembles, a bearing is rough or a part rattles. Stop machines "
            "nearby, or set the stand on something heavy."
        )
    else:
        return []
    return [Notice("model-misfit", f"{title}: {found}")]


def once_per_turn_notices(
    title: str, fit: SensorReadings, stated: OncePerTurn | None
) -> list[Notice]:
    doubt = fit.once_per_turn / (fit.readings[0].amplitude or math.inf)
    # A loose part passes for runout too, and has been named already.
    if stated or _slack(fit) or _loose(fit) or min(fit.runout_share, doubt) < _NOTABLE_RUNOUT:
        return []
    message = (
        f"{title}: something that is not unbalance acts once a turn, at {fit.runout_share:.0%} of "
        "the first reading. The answer takes it for a signal (runout, a stray field, cross-talk). "
        "The ± also covers a force (a magnetised rotor), which no check run would show. Clamp the "
        "frame and turn the rotor: a signal stays, a force goes. Then state which it is, in the job's "
        'details or as `once_per_turn = "signal"` or "force" under [stand].'
    )
    return [Notice("once-per-turn", message)]


def _slack(fit: SensorReadings) -> bool:
    return math.hypot(fit.play_share, fit.rubbing_share) > _NOTABLE_SLACK


def _loose(fit: SensorReadings) -> bool:
    return fit.misfit.cause == "loose-part" and fit.misfit.share > _NOTABLE_LOOSE
