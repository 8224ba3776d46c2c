"""Single figures of a solution in words."""

from collections import Counter
from collections.abc import Sequence

from analysis.quantities import (
    figure,
    gram_mm,
    grams,
    one_of_two_grams,
    plus_minus_deg,
    plus_minus_g,
    position,
    position_within,
    under_gmm,
    with_doubt_gmm,
)
from analysis.rotor.job import Weight
from analysis.rotor.methods.suspects import runs_text
from analysis.rotor.solution import Check, Correction, SetupResult, too_small_to_place
from analysis.rotor.verdict import Verdict
from analysis.signals.reading import Estimator, Reading
from analysis.vectors import angle_doubt_deg

STRIPPED = "for the rotor with every removable weight taken off"
VERDICTS: dict[Verdict, str] = {"pass": "pass", "fail": "FAIL", "too-close": "too close to call"}

_ESTIMATORS = {
    "typed": "typed readings",
    "steady": "steady speed",
    "peak": "greatest swing",
    "whole-record": "whole coast-down",
}


def at_text(plane: str, mass_g: float, angle_deg: float, doubt_g: float = 0.0) -> str:
    """To the digits that the radius of doubt around the weight warrants."""
    doubt_deg = angle_doubt_deg(mass_g, doubt_g)
    return f"{grams(mass_g, doubt=doubt_g)} at {position_within(angle_deg, doubt_deg, plane)}"


def verb(remove: bool) -> str:
    return "remove" if remove else "add"


def add_text(c: Correction, remove: bool = False) -> str:
    turn = 180 * remove
    if c.mirror_angle_deg is None or c.mirror_mass_g is None:
        return f"{verb(remove)} {at_text(c.plane, c.mass_g, c.angle_deg + turn, c.uncertainty_g)}"
    own, other = (
        one_of_two_grams(mass_g, c.uncertainty_g) for mass_g in (c.mass_g, c.mirror_mass_g)
    )
    text = (
        f"{verb(remove)} {own} at {position_within(c.angle_deg + turn, c.uncertainty_deg, c.plane)}"
    )
    mass = "" if other == own else f"{other} "
    return f"{text} OR {mass}at {position_within(c.mirror_angle_deg + turn, c.uncertainty_deg, c.plane)}"


def weights_text(weights: Sequence[Weight], doubt_g: float = 0.0) -> str:
    """The masses follow the doubt; the places are those of holes, and stay as they are."""
    action = verb(any(weight.removed for weight in weights))
    return f"{action} {listed_text(weights, doubt_g)}" if weights else "add nothing"


def listed_text(weights: Sequence[Weight], doubt_g: float = 0.0) -> str:
    return " and ".join(
        f"{f'{count} × ' * (count > 1)}{grams(w.mass_g, doubt=doubt_g)} at "
        + position(w.angle_deg, w.plane)
        for w, count in Counter(weights).items()
    )


def sliding_text(weights: Sequence[Weight]) -> str:
    moves = (f"{grams(w.mass_g)} to {position(w.angle_deg, w.plane)}" for w in weights)
    return f"slide {' and '.join(moves)}"


def doubt_text(c: Correction) -> str:
    angle = "any angle" if c.uncertainty_deg >= 180 else plus_minus_deg(c.uncertainty_deg)
    return f"{plus_minus_g(c.mass_g, c.uncertainty_g)}, {angle} (95%)"


def unbalance_text(c: Correction) -> str:
    if c.status == "disputed":
        return "not known"
    if c.status != "sound":
        return under_gmm(c.needed_gmm + c.uncertainty_gmm)
    return gmm_text(c.needed_gmm, c.uncertainty_gmm)


def gmm_text(size_gmm: float, doubt_gmm: float) -> str:
    return gram_mm(size_gmm, doubt=doubt_gmm) if doubt_gmm else gram_mm(round(size_gmm, 6), 4)


def instead_text(
    c: Correction, setup: SetupResult | None, remove: bool = False
) -> tuple[str, str] | None:
    """What to do, and why, in place of a correction that is not to be fitted."""
    remedy = setup.remedy if setup else None
    if c.status == "disputed":
        why = "the runs disagree: fit nothing and do not drill yet"
    elif remedy and remedy.action == "repeat":
        why = "its reading is in doubt: fit nothing and do not drill yet"
    elif c.status == "weak":
        why = "the answer is under its own uncertainty: do not drill"
    elif c.status == "negligible":
        return f"nothing to {verb(remove)}", "balanced, as far as these runs can tell"
    else:
        return None
    if remedy is None:
        return "make more trial runs", why
    if (weight := remedy.weight) is not None:
        place = f"{grams(weight.mass_g, 3)} at {position(weight.angle_deg, weight.plane, 0)}"
        return f"make a trial run with only {place} in plane {weight.plane}", why
    if not remedy.runs:  # no run is at fault: the job leaves runout or magnet open
        return "state what else acts once a turn", why
    action = "look for the fault in" if remedy.action == "inspect" else remedy.action
    return f"{action} {runs_text(remedy.runs)}", why


def reading_label(estimator: Estimator) -> str:
    """The name, in every place, of the reading that the answer rests on."""
    return {"whole-record": "Fitted reading", "peak": "Greatest swing"}.get(estimator, "Reading")


def method_text(setup: SetupResult) -> str:
    method = setup.method.replace("influence-", "influence ")
    extras = ["known response"] * setup.from_known + ["min-max"] * (
        setup.optimum == "min-max" and bool(setup.after)
    )
    return ", ".join([method, *extras, _ESTIMATORS[setup.estimator]])


def sense_text(setup: SetupResult) -> str:
    return f"angles grow {setup.angles.replace('-', ' ')}"


def left_text(check: Check) -> str:
    if too_small_to_place(check) or check.needs_place:
        return under_gmm(check.at_most_gmm)
    return with_doubt_gmm(check.residual_gmm, check.at_most_gmm - check.residual_gmm)


def trim_text(trim: Correction, check: Check, remove: bool) -> str:
    if not check.located and trim.mirror_angle_deg is None:
        return "not known: without phase a check gives no angle"
    if trim.uncertainty_gmm >= trim.unbalance_gmm and trim.mirror_angle_deg is None:
        return "too small to place"
    return f"{add_text(trim, remove)}, {doubt_text(trim).removesuffix(' (95%)')}"


def reading_text(reading: Reading) -> str:
    phase = "" if reading.phase_deg is None else f"@{position(reading.phase_deg, decimals=0)}"
    return f"{figure(reading.amplitude)}{phase}"
