"""Why nothing more is to be done in a plane."""

from analysis.rotor.correction import too_small_to_place
from analysis.rotor.estimate.values import PlaneEstimate
from analysis.rotor.finding import Finding
from analysis.rotor.instruct.facts import Facts
from analysis.rotor.instruct.values import Due, Fit, Nothing, Order
from analysis.rotor.instruct.wanted import anew, good_enough, on_top, run_with_weights, whole_of


def done(facts: Facts) -> Due:
    """The last row, which is always due."""
    if facts.solved is None:
        return Due(facts.everywhere(Nothing(), Finding("no-answer", facts.names)))
    return Due({plane.name: _at_the_end(facts, plane) for plane in facts.solved.planes})


def _at_the_end(facts: Facts, plane: PlaneEstimate) -> Order:
    grade = facts.judgement.grade
    if grade and grade.verdict == "pass":
        code = "passes" if plane.checked else "passes-as-found"
        rough = any(finding.code == "overall-over-limit" for finding in facts.judgement.findings)
        return _leaving(facts, plane, Finding("passes-once-per-turn" if rough else code))
    lacking = facts.judgement.missing_in(plane.name)
    if lacking and grade and grade.verdict != "fail":
        return Order(Nothing(), Finding("not-proven"))
    return nothing_in(facts, plane)


def nothing_in(facts: Facts, plane: PlaneEstimate) -> Order:
    """Return the order to leave a plane alone, with the reason."""
    names, runs = (plane.name,), (facts.last_number,)
    if facts.margins(plane.name) == {"pass"}:
        return _leaving(facts, plane, Finding("within-limits", names))
    if plane not in facts.answers:
        return Order(Nothing(), Finding("no-answer", names))
    if not plane.checked and facts.judgement.statuses[plane.name] == "negligible":
        return _leaving(facts, plane, Finding("negligible", names))
    if plane.check and too_small_to_place(plane.check):
        return _leaving(facts, plane, Finding("too-small-to-place", names, runs))
    if good_enough(facts, plane):
        return _leaving(facts, plane, Finding("good-enough", names, runs))
    if plane.check and not plane.check.located and len(facts.answers) > 1:
        return Order(Nothing(), Finding("cannot-place", names, runs))
    if facts.out_of_checks:
        return Order(
            Nothing(), Finding("out-of-checks", names, runs, {"checks": len(facts.checks)})
        )
    return Order(Nothing(), _what_stands_in_the_way(facts, plane))


def _what_stands_in_the_way(facts: Facts, plane: PlaneEstimate) -> Finding:
    names, runs = (plane.name,), (facts.last_number,)
    if plane.checked and not facts.job.fitting.remove_only:
        order = found[0] if (found := on_top(facts, plane)) else None
    else:
        order = anew(facts, plane, whole_of(facts, plane))
    fit = order.action if order and isinstance(order.action, Fit) else None
    unlocated = plane.check is not None and not plane.check.located
    if (fit and fit.weights) or unlocated:
        return Finding("left-as-it-is", names, runs)
    if fit and fit.left_gmm:
        figures = {"uncertainty_gmm": fit.uncertainty_gmm}
        return Finding("beyond-the-holes", names, figures=figures, loads_gmm={0: fit.left_gmm})
    return Finding("too-small-to-weigh" if fit else "at-the-limit", names, runs)


def _leaving(facts: Facts, plane: PlaneEstimate, because: Finding) -> Order:
    """Return the order, saying what becomes of the weights that were on in the last run."""
    number = run_with_weights(facts, plane)
    if plane.checked:
        return Order(Nothing(), because, weights_on=number)
    return Order(Nothing(), because, weights_off=number)
