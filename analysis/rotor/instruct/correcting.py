"""The rules of the steps that correct a rotor: Check, Probe, Trim, Correct and Verify."""

import itertools
from collections.abc import Mapping

from msgspec.structs import replace

from analysis.rotor.estimate.cautions import side_is_proved
from analysis.rotor.estimate.values import PlaneEstimate
from analysis.rotor.finding import Finding
from analysis.rotor.history import (
    Weights,
    checked_weights,
    fixed_weights,
    same_weights,
    stuck_on,
    weights_that_stay,
)
from analysis.rotor.instruct.ending import nothing_in
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.rounding import on_a_hole, weighable_g
from analysis.rotor.instruct.values import Due, Fit, Keep, MakeRun, NextRun, Order, Remove
from analysis.rotor.instruct.wanted import (
    anew,
    awaits_verify,
    does_something,
    on_top,
    wants_more,
    whole_of,
    worth_correcting,
)
from analysis.rotor.instruct.ways import changes_for, way_to_add, way_to_remove
from analysis.rotor.job import Change, How, Weight, balancing_runs
from analysis.rotor.unbalance import Located

# A probe under so many times the weighing limit would tell more of the scales than of the rotor.
LIGHTEST_PROBE = 5
# A probe some times the residual lifts the amplitude clear of friction and noise.
_PROBE_PER_RESIDUAL = 3
_MOST_PROBES, _PROBES_APART_DEG = 3, 120.0
# Weights that leave this share of the unbalance, and lie this far off, are on the wrong side.
_MISPLACED_SHARE = 0.3


def check(facts: Facts) -> Due | None:
    """The correction goes on as weights that can come off, which proves its side."""
    if in_series(facts) or not facts.answers or facts.runs[-1].accepted:
        return None
    planes = worth_correcting(facts)
    if facts.runs[-1].role is None:
        orders = {plane.name: anew(facts, plane, whole_of(facts, plane)) for plane in planes}
    elif planes and not facts.out_of_checks and _misplaced(facts):
        orders = {plane.name: anew(facts, plane, _by_trial_runs(facts, plane)) for plane in planes}
    else:
        return None
    return _checking(facts, orders, facts.stripped)


def in_series(facts: Facts) -> bool:
    """Return whether the side is known from earlier rotors, so that no check need prove it.

    Weights that slide, and those on a rotor that only proves a stand, are never fixed for good.
    """
    job = facts.job
    known = facts.solved.answer.from_known if facts.solved else job.profile is not None
    return known and not (job.proving or _slides(facts))


def may_skip_check(facts: Facts) -> bool:
    """Nobody drills on a side that no run has proved."""
    proved = facts.solved is not None and side_is_proved(facts.solved.answer)
    return proved or not facts.job.fitting.remove_only


def probe(facts: Facts) -> Due | None:
    """Without phase, a small weight at two or three places finds where the residual lies."""
    if len(facts.answers) != 1 or not _unlocated(facts) or facts.solved is None:
        return None
    made = len(list(itertools.takewhile(lambda run: run.role == "probe", reversed(facts.runs))))
    if made >= _MOST_PROBES:
        return None
    setup, answer, plane = facts.solved.setup, facts.solved.answer, facts.planes[0]
    row = max(row for row, run in enumerate(setup.runs) if run.role != "probe")
    residual_gmm = float(
        abs(setup.vectors[row, answer.sensor] / answer.influence[answer.sensor, 0])
    )
    wanted_g = max(
        _PROBE_PER_RESIDUAL * residual_gmm / plane.radius_mm,
        LIGHTEST_PROBE * facts.job.accuracy.trial_mass_g,
    )
    trial_g = facts.trial_weight(plane, 0).mass_g
    weight = Weight(
        plane=plane.name,
        mass_g=weighable_g(facts.job, min(wanted_g, trial_g), digits=2) or trial_g,
        angle_deg=on_a_hole(plane, _PROBES_APART_DEG * made),
    )
    return facts.run(NextRun(facts.corrected, (weight,), "probe"), Finding("unlocated"))


def trim(facts: Facts) -> Due | None:
    """Weights that can still come off get a small one beside them, and another check."""
    if facts.job.fitting.remove_only or not _may_go_on(facts) or _for_good(facts):
        return None
    orders, kept = {}, facts.corrected
    for plane in worth_correcting(facts):
        if (found := on_top(facts, plane)) and does_something(found[0]):
            orders[plane.name], staying = found
            others = tuple(w for w in kept if w.plane != plane.name or w.permanent)
            kept = others + staying
    return _checking(facts, orders, kept)


def check_again(facts: Facts) -> Due | None:
    """The last check once more: with the probe off, or read with its phase."""
    if facts.solved is None or all(awaits_verify(facts, plane) for plane in facts.answers):
        return None
    run = NextRun(facts.corrected, role="check")
    if facts.runs[-1].role == "probe":
        corrects_next = _for_good(facts) or facts.job.fitting.remove_only
        located = all(plane.check and plane.check.located for plane in facts.answers)
        if not (corrects_next and located and worth_correcting(facts)):
            return facts.run(run, Finding("probe-on", facts.names, (facts.last_number,)))
    elif len(facts.answers) > 1 and facts.solved.setup.has_phase and _unlocated(facts):
        return facts.run(run, Finding("needs-phase", facts.names, (facts.last_number,)))
    return None


def recheck(facts: Facts) -> Due | None:
    """The other plane showed in the first one's readings, and now that cross-effect has gone."""
    job = facts.job
    if (
        not (facts.led and facts.answers and facts.elsewhere)
        or facts.names[0] != job.planes[0].name
    ):
        return None
    others = tuple(w for w in facts.runs[-1].weights if w.plane not in facts.names)
    is_latest = facts.last_number == balancing_runs(job)[-1][0]
    if is_latest or same_weights(others, facts.elsewhere) or job.changes:
        return None
    return facts.run(NextRun(facts.corrected, role="check"))


def correct(facts: Facts) -> Due | None:
    """The correction is made for good: the weights stay, one is fixed, or metal is drilled out."""
    if facts.job.proving or (_slides(facts) and facts.checks):
        return None
    orders, ways = {}, dict[How, tuple[Change, ...]]()
    for plane in facts.answers:
        if order := _lasting(facts, plane):
            orders[plane.name] = order
            for how, changes in _ways(facts, plane, order).items():
                ways[how] = ways.get(how, ()) + changes
    return Due(_with_the_rest(facts, orders), ways=ways) if orders else None


def verify(facts: Facts) -> Due | None:
    """A rotor that has changed since its last run is measured again."""
    job = facts.job
    for piece in facts.missing if facts.solved and not facts.solved.remedy else ():
        because = piece.ground.because
        matters = facts.judgement.margins or because.code == "changed-since"
        if piece.ground.needs == "verify" and matters:
            staying = tuple(w for plane in job.planes for w in _to_verify(facts, plane.name))
            return facts.run(NextRun(staying, role="check"), because)
    return None


def decide(facts: Facts) -> Due | None:
    """A verdict that is too close to call gets the check that is missing, which is far sharper."""
    if not (facts.solved and facts.answers) or "too-close" not in facts.margins(*facts.names):
        return None
    run = NextRun(facts.corrected, role="check")
    if facts.runs[-1].role is None and not worth_correcting(facts):
        return facts.run(run, Finding("undecided", facts.names))
    if not all(level.measured for level in facts.solved.sensors):
        return facts.run(run, Finding("speed-unchecked", facts.names))
    return None


def _to_verify(facts: Facts, name: str) -> Weights:
    """Return what stays in a plane. A correction that later runs did not list goes back on."""
    job, staying = facts.job, weights_that_stay(facts.job, name)
    unlisted = not (job.fitting.remove_only or stuck_on(staying))
    return staying + stuck_on(checked_weights(job, name)) if unlisted else staying


def _lasting(facts: Facts, plane: PlaneEstimate) -> Order | None:
    """Return the lasting correction that a plane still needs, if any."""
    job = facts.job
    if awaits_verify(facts, plane):
        return None
    stuck = stuck_on(checked_weights(job, plane.name)) if plane.checked else ()
    if stuck and not job.fitting.remove_only and not _for_good(facts):
        number = next(n for n, run in reversed(facts.numbered) if run.role == "check")
        return Order(Keep(number)) if facts.led else None
    declined = plane.checked and (facts.runs[-1].accepted or facts.skipped("probe"))
    wanted = wants_more(facts, plane) and not (declined or facts.out_of_checks)
    if job.fitting.remove_only or not plane.checked:
        order = anew(facts, plane, whole_of(facts, plane)) if stuck or wanted else None
    else:
        order = found[0] if wanted and (found := on_top(facts, plane)) else None
    return order if does_something(order) else None


def _ways(facts: Facts, plane: PlaneEstimate, order: Order) -> dict[How, tuple[Change, ...]]:
    """Return each way in which the operator may carry the order out, the one it asks for first."""
    job, action, after_run = facts.job, order.action, len(facts.job.runs)
    if isinstance(action, Remove):
        return {"drilled": changes_for(action, after_run)}
    ways: dict[How, tuple[Change, ...]] = {}
    if isinstance(action, Fit):
        ways["fixed"] = changes_for(action, after_run)
        load: Located | None = Located(action.load_gmm, action.uncertainty_gmm)
    else:
        ways["kept"] = (Change(after_run=after_run, plane=plane.name, how="kept"),)
        if load := whole_of(facts, plane):
            add = way_to_add(job, plane.plane, load, fixed_weights(job, plane.name))
            ways["fixed"] = changes_for(add, after_run)
    if load and facts.solved and side_is_proved(facts.solved.answer):
        ways["drilled"] = changes_for(way_to_remove(job, plane.plane, load), after_run)
    return ways


def _checking(facts: Facts, wanted: Mapping[str, Order | None], kept: Weights) -> Due | None:
    """Return a check run with these orders carried out. Clay stands in for metal to be removed."""
    orders = {name: order for name, order in wanted.items() if order and does_something(order)}
    fresh = tuple(
        replace(w, angle_deg=round(w.angle_deg + 180, 6) % 360, removed=False) if w.removed else w
        for order in orders.values()
        if isinstance(order.action, Fit)
        for w in order.action.weights
    )
    return Due(_with_the_rest(facts, orders), NextRun(kept, fresh, "check")) if orders else None


def _with_the_rest(facts: Facts, orders: dict[str, Order]) -> dict[str, Order]:
    """Return the orders, with one for each plane of the mounting that has none."""
    return {
        plane.name: orders.get(plane.name)
        or (Order(MakeRun(), Finding("changed-since")) if awaits_verify(facts, plane) else None)
        or nothing_in(facts, plane)
        for plane in facts.answers
    }


def _slides(facts: Facts) -> bool:
    fitting = facts.job.fitting
    return bool(fitting.sliding_g or fitting.slot_g) and not fitting.remove_only


def _for_good(facts: Facts) -> bool:
    """Return whether the weights of the last check are no longer a test, or there were none."""
    job, number = facts.job, max((n for n, r in facts.numbered if r.role == "check"), default=0)
    decided = any(
        change.plane in facts.names for change in job.changes if change.after_run >= number
    )
    loose = any(stuck_on(checked_weights(job, name)) for name in facts.names)
    return (decided or not loose) and not (job.proving or _slides(facts))


def _may_go_on(facts: Facts) -> bool:
    """Return whether there is a check, and the operator has not had enough of them."""
    last = facts.runs[-1] if facts.answers else None
    if last is None or last.role is None or last.accepted:
        return False
    return not (facts.out_of_checks or facts.skipped("probe") or facts.skipped("trim"))


def _unlocated(facts: Facts) -> bool:
    return _may_go_on(facts) and any(
        wants_more(facts, plane) and plane.check and not plane.check.located
        for plane in facts.answers
    )


def _by_trial_runs(facts: Facts, plane: PlaneEstimate) -> Located | None:
    full = plane.correction
    if full is None or facts.judgement.statuses[plane.name] != "sound":
        return None
    return Located(full.vector_gmm, full.uncertainty_gmm)


def _misplaced(facts: Facts) -> bool:
    """Return whether the weights are on the wrong side, and should be moved rather than fought."""
    if not facts.led or facts.runs[-1].role != "check" or _for_good(facts):
        return False
    wanted_gmm, off_gmm = [], []
    for plane in facts.answers:
        order = anew(facts, plane, _by_trial_runs(facts, plane))
        asked = order.action.weights if order and isinstance(order.action, Fit) else ()
        on = checked_weights(facts.job, plane.name)
        wanted_gmm.append(abs(plane.plane.load_gmm(asked)))
        off_gmm.append(abs(plane.plane.load_gmm(on) - plane.plane.load_gmm(asked)))
    weak = any(facts.judgement.statuses[name] == "weak" for name in facts.names)
    left_gmm = max(plane.as_left.size_gmm for plane in facts.answers)
    return not weak and min(left_gmm, max(off_gmm)) > _MISPLACED_SHARE * max(wanted_gmm) > 0
