"""Single figures of a solution in words."""

from collections import Counter
from collections.abc import Sequence

from analysis.quantities import (
    figure,
    gram_mm,
    grams,
    millimetres,
    one_of_two_grams,
    plus_minus_deg,
    plus_minus_g,
    position,
    position_within,
    under_gmm,
    with_doubt_gmm,
)
from analysis.rotor.correction import Check, Correction
from analysis.rotor.history import weight_of
from analysis.rotor.job import Job, Weight
from analysis.rotor.judge.values import Grade, Verdict
from analysis.rotor.solution import Amount, SetupResult, Work
from analysis.rotor.words.figures import at_text, in_a_row, verb
from analysis.signals.reading import Estimator, Reading
from analysis.vectors import angle_doubt_deg

STRIPPED = "for the rotor with every removable weight taken off"
VERDICTS: dict[Verdict, str] = {"pass": "pass", "fail": "FAIL", "too-close": "too close to call"}
NOT_PROVEN = "not proven"

_ESTIMATORS = {
    "typed": "typed readings",
    "steady": "steady speed",
    "peak": "greatest swing",
    "whole-record": "whole coast-down",
}


def verdict_text(verdict: Verdict, grade: Grade) -> str:
    return NOT_PROVEN if verdict == "too-close" and not grade.proven else VERDICTS[verdict]


def amount_text(amount: Amount, plane: str) -> str:
    size_gmm, doubt_gmm = amount.unbalance_gmm, amount.uncertainty_gmm
    if size_gmm <= doubt_gmm:
        return under_gmm(size_gmm + doubt_gmm)
    if amount.angle_deg is None:
        return with_doubt_gmm(size_gmm, doubt_gmm)
    place = position_within(amount.angle_deg, angle_doubt_deg(size_gmm, doubt_gmm), plane)
    return f"{with_doubt_gmm(size_gmm, doubt_gmm)} at {place}"


def done_text(work: Work, job: Job | None = None) -> str:
    """Return what was added to a plane and removed from it. The job knows each hole's depth."""
    holes = [change for change in job.changes if change.depth_mm] if job else []
    depths_mm = {weight_of(job, hole): hole.depth_mm for hole in holes} if job else {}

    def one(weight: Weight, count: int) -> str:
        text = f"{f'{count} × ' * (count > 1)}{grams(float(f'{weight.mass_g:.4g}'))} at "
        text += position(round(weight.angle_deg, 1), weight.plane, None)
        if depth_mm := depths_mm.get(weight):
            return f"{text} ({millimetres(depth_mm)} deep)"
        return text + (f", radius {millimetres(weight.radius_mm)}" if weight.radius_mm else "")

    parts = []
    for removed, said in ((True, "removed"), (False, "added")):
        own = Counter(weight for weight in work.done if weight.removed == removed and weight.mass_g)
        parts += [f"{said} {in_a_row([one(*pair) for pair in own.items()])}"] if own else []
    return "; ".join(parts) or "nothing"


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
    # A part that is lost in the last digit of the whole is rounding, and no weight.
    finest_g = doubt_g or 0.003 * sum(weight.mass_g for weight in weights)
    shown = (w for w in weights if grams(w.mass_g, doubt=finest_g) != grams(0, doubt=finest_g))
    weights = list(shown)
    return f"{action} {listed_text(weights, doubt_g)}" if weights else f"{action} nothing"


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


def reading_label(estimator: Estimator) -> str:
    """The name, in every place, of the reading that the answer rests on."""
    return {"whole-record": "Resonance amplitude", "peak": "Greatest swing"}.get(
        estimator, "Reading"
    )


def reading_unit(setup: SetupResult) -> str:
    """The unit of the readings as they are printed. A fitted one is on the scale of its peak."""
    return setup.gauge_unit if setup.peak_per_reading else setup.unit


def method_text(setup: SetupResult) -> str:
    method = setup.method.replace("influence-", "influence ")
    extras = ["known response"] * setup.from_known + ["min-max"] * (
        setup.optimum == "min-max" and bool(setup.after)
    )
    return ", ".join([method, *extras, _ESTIMATORS[setup.estimator]])


def sense_text(setup: SetupResult) -> str:
    return f"angles grow {setup.angles.replace('-', ' ')}"


def trim_text(trim: Correction, check: Check, remove: bool) -> str:
    if not check.located and trim.mirror_angle_deg is None:
        return "not known: without phase a check gives no angle"
    if trim.uncertainty_gmm >= trim.unbalance_gmm and trim.mirror_angle_deg is None:
        return "too small to place"
    return f"{add_text(trim, remove)}, {doubt_text(trim).removesuffix(' (95%)')}"


def reading_text(reading: Reading) -> str:
    phase = "" if reading.phase_deg is None else f"@{position(reading.phase_deg, decimals=0)}"
    return f"{figure(reading.amplitude)}{phase}"
