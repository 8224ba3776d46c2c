"""What each plane still wants, with the rotor as it was last run."""

from collections import Counter

from analysis.rotor.correction import too_small_to_place
from analysis.rotor.estimate.cautions import side_is_proved
from analysis.rotor.estimate.values import PlaneEstimate
from analysis.rotor.history import (
    Weights,
    changes_since,
    checked_weights,
    fitted_weights,
    fixed_weights,
    in_plane,
    masses_in,
    removable,
    stuck_on,
)
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.values import Fit, Order
from analysis.rotor.instruct.ways import way_to_add, way_to_remove, way_to_slide
from analysis.rotor.unbalance import Located

# With no tolerance, a residual under this share of the unbalance is left as it is. Without phase
# the share is greater, since a trim then costs two more runs.
_GOOD_ENOUGH, _GOOD_ENOUGH_WITHOUT_PHASE = 0.02, 0.05
# To prove a stand, its rotor is trimmed to this share of the Umar claimed.
_PROVING_SHARE = 0.5


def awaits_verify(facts: Facts, plane: PlaneEstimate) -> bool:
    return bool(changes_since(facts.job, plane.name, facts.last_number))


def good_enough(facts: Facts, plane: PlaneEstimate) -> bool:
    """Return whether the plane is within its limits or, with none, has little enough left."""
    if said := facts.margins(plane.name):
        return said == {"pass"}
    if not (plane.checked and plane.check and facts.solved):
        return False
    if facts.job.proving:
        return plane.check.residual_gmm <= _PROVING_SHARE * facts.job.proving.umar_gmm
    share = _GOOD_ENOUGH if facts.solved.setup.has_phase else _GOOD_ENOUGH_WITHOUT_PHASE
    return plane.check.residual_gmm <= share * plane.as_found.size_gmm


def wants_more(facts: Facts, plane: PlaneEstimate) -> bool:
    """Return whether the plane has unbalance that is worth correcting, wherever it lies."""
    if awaits_verify(facts, plane):
        return False
    if facts.runs[-1].role == "probe":
        return not (plane.check and plane.check.located) or trim_of(facts, plane) is not None
    if good_enough(facts, plane):
        return False
    if plane.checked and plane.check:
        return not too_small_to_place(plane.check)
    return facts.judgement.statuses[plane.name] == "sound"


def worth_correcting(facts: Facts) -> list[PlaneEstimate]:
    """Return the planes to correct. Weights go into all that are measured at once, if any wants one.

    Metal is taken only from a plane that wants it, since that cannot be undone.
    """
    wanting = [plane for plane in facts.answers if wants_more(facts, plane)]
    if facts.job.fitting.remove_only or not wanting:
        return wanting
    return [plane for plane in facts.answers if not awaits_verify(facts, plane)]


def trim_of(facts: Facts, plane: PlaneEstimate) -> Located | None:
    """Return what to add to the weights of the last check, if the runs locate it."""
    if not (plane.check and plane.check.located and plane.trim):
        return None
    # After a probe run the probe comes off, and the trim must stand in for it.
    fitted = fitted_weights(facts.job, plane.name)
    probe_gmm = plane.plane.load_gmm(facts.runs[-1].weights) - plane.plane.load_gmm(fitted)
    trim = Located(plane.trim.vector_gmm + probe_gmm, plane.trim.uncertainty_gmm)
    return trim if trim.size_gmm > trim.uncertainty_gmm else None


def whole_of(facts: Facts, plane: PlaneEstimate) -> Located | None:
    """Return the one load that corrects the plane, once the weights that are stuck on are off."""
    assert plane.best is not None and plane.correction is not None
    if not plane.checked:
        return plane.best if facts.judgement.statuses[plane.name] == "sound" else None
    checked = checked_weights(facts.job, plane.name)
    if plane.check and plane.check.located:
        gone_gmm = plane.plane.load_gmm(weight for weight in checked if weight.removed)
        whole = Located(plane.best.vector_gmm - gone_gmm, plane.best.uncertainty_gmm)
    else:
        # The check showed a good load, and what has been fixed since is a part of that load.
        run = next(run for run in reversed(facts.runs) if run.role == "check")
        then_gmm = plane.plane.load_gmm(weight for weight in run.weights if weight.permanent)
        since_gmm = plane.plane.load_gmm(fixed_weights(facts.job, plane.name)) - then_gmm
        stuck_gmm = plane.plane.load_gmm(stuck_on(checked))
        whole = Located(stuck_gmm - since_gmm, plane.as_left.uncertainty_gmm)
    return whole if whole.size_gmm > whole.uncertainty_gmm else None


def anew(facts: Facts, plane: PlaneEstimate, load: Located | None) -> Order | None:
    """Return the order to make a load in the job's own way, with the stuck-on weights off."""
    if load is None or facts.solved is None:
        return None
    job, off = facts.job, run_with_weights(facts, plane)
    if job.fitting.remove_only:
        proved = side_is_proved(facts.solved.answer)
        return Order(way_to_remove(job, plane.plane, load, side_proved=proved), weights_off=off)
    if slide := way_to_slide(job, plane.plane, load):
        return Order(slide, weights_off=off if _others_on(facts, plane, slide) else None)
    return Order(
        way_to_add(job, plane.plane, load, fixed_weights(job, plane.name)), weights_off=off
    )


def _others_on(facts: Facts, plane: PlaneEstimate, slide: Fit) -> bool:
    """Return whether the last run had other weights on in the plane than just those that slide."""
    on = Counter(w.mass_g for w in stuck_on(in_plane(plane.name, facts.runs[-1].weights)))
    return on != Counter(weight.mass_g for weight in slide.weights)


def on_top(facts: Facts, plane: PlaneEstimate) -> tuple[Order, Weights] | None:
    """Return the order to trim a plane, and the removable weights in it that stay on."""
    job, staying = facts.job, checked_weights(facts.job, plane.name)
    if (trim := trim_of(facts, plane)) is None:
        return None
    whole = Located(trim.vector_gmm + plane.plane.load_gmm(staying), trim.uncertainty_gmm)
    if slide := way_to_slide(job, plane.plane, whole):
        # Weights that slide are moved, and not joined by others.
        moved = masses_in(job, slide.weights) != masses_in(job, staying)
        return (Order(slide), ()) if moved else None
    number = next(n for n, run in reversed(facts.numbered) if run.role != "probe")
    probed = number != facts.last_number
    if probed and not facts.led and plane.trim:
        # Whoever typed the job afterwards has the rotor as it was last run, with its probe on.
        trim = Located(plane.trim.vector_gmm, trim.uncertainty_gmm)
        staying = removable(in_plane(plane.name, facts.runs[-1].weights))
        number, probed = facts.last_number, False
    add = way_to_add(job, plane.plane, trim, fixed_weights(job, plane.name) + staying)
    order = Order(
        add,
        weights_off=facts.last_number if probed else None,
        weights_on=number if staying else None,
    )
    return order, staying


def does_something(order: Order | None) -> bool:
    return order is not None and isinstance(order.action, Fit) and bool(order.action.weights)


def run_with_weights(facts: Facts, plane: PlaneEstimate) -> int | None:
    """Return the last run's number, if it left a weight in the plane that can come off."""
    last = facts.runs[-1]
    # What was taken off for a trial goes back on. What was taken off for a check stays off.
    loose = stuck_on if last.role else removable
    return facts.last_number if loose(in_plane(plane.name, last.weights)) else None
