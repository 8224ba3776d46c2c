"""Was the rotor measured as it will leave the workshop?"""

from analysis.rotor.finding import Finding
from analysis.rotor.history import changes_since, in_plane, masses_in, stuck_on, weights_that_stay
from analysis.rotor.job import ASIDE, PROVING
from analysis.rotor.judge.case import Case
from analysis.rotor.judge.values import NEVER, Ground, missing, shown
from analysis.rotor.unbalance import least_gmm


def measured_as_finished(case: Case) -> Ground:
    """Return whether the plane was measured with exactly the masses that stay on the rotor.

    A check with clay tells the operator where to drill. It does not show that the drilling went
    right, so a rotor that is drilled has to be measured again. This is never assumed.
    """
    job, setup, name = case.job, case.mounting.setup, case.plane.name
    row, last = case.mounting.judged_row, (setup.numbers[-1],)
    if changes_since(job, name, setup.numbers[-1]):
        return missing(Finding("changed-since", case.names, last), "verify", fails_over=NEVER)
    staying = weights_that_stay(job, name)
    if row is None and _only_trial_weights_differ(case):
        return shown("measured-with-trials", *setup.numbers)
    if row is None or (case.plane.check and row != len(setup.runs) - 1):
        return missing(Finding("never-run-bare", case.names), "verify")
    run, number = setup.runs[row], setup.numbers[row]
    on = in_plane(name, run.weights)
    # A weight that was only a test may itself be what is over the tolerance.
    for_a_test = 1.0 if least_gmm(case.plane.as_found) > (case.limit_gmm or 0) else NEVER
    if run.role == "probe":
        return missing(Finding("probe-on", case.names, last), "verify", fails_over=NEVER)
    if run.role == "check" and job.fitting.remove_only and stuck_on(on):
        return missing(Finding("not-drilled", case.names, last), "correct", fails_over=for_a_test)
    if run.role is None:
        # Weights that cancel each other, as sliding ones may, leave the rotor bare.
        on = tuple(weight for weight in on if weight.permanent)
    if masses_in(job, on) != masses_in(job, staying) or _altered_after(case, number):
        finding = Finding("other-weights-since", case.names, (number,))
        return missing(finding, "verify", fails_over=NEVER)
    if not case.plane.checked and changes_since(job, name, 1):
        return missing(Finding("not-a-check", case.names, (number,)), "verify")
    if _discarded_with_other_weights(case, number):
        return shown("checked-before-a-discard", number)
    as_it_came = not case.plane.checked and masses_in(job, on) == masses_in(
        job, (w for w in in_plane(name, setup.runs[0].weights) if w.permanent)
    )
    return shown("measured-as-found" if as_it_came else "checked", number)


def _altered_after(case: Case, number: int) -> bool:
    """Return whether a later run, of any kind, shows that the rotor is no longer as in this one.

    Discarding a run takes back its readings, and not the hole that was drilled for it. A test weight
    goes on beside the corrections, so a run that lists it alone was made without them.
    """
    job, name = case.job, case.plane.name
    then = masses_in(job, in_plane(name, job.runs[number - 1].weights))
    for run in job.runs[number:]:
        on = in_plane(name, run.weights)
        if masses_in(job, (weight for weight in on if weight.permanent or weight.removed)) - then:
            return True
        tests = run.role in ASIDE + PROVING and run.measures in (None, name) and not run.discarded
        if tests and then - masses_in(job, on):
            return True
    return False


def _discarded_with_other_weights(case: Case, number: int) -> bool:
    job, name, last = case.job, case.plane.name, case.job.runs[-1]
    then, now = (masses_in(job, in_plane(name, r.weights)) for r in (job.runs[number - 1], last))
    return last.discarded and then != now


def _only_trial_weights_differ(case: Case) -> bool:
    """Return whether runs that all had a test weight on are as good as a bare one.

    They are if the rotor itself was the same in all of them, and the planes are all that is judged.
    """
    job, mounting, name = case.job, case.mounting, case.plane.name
    staying = masses_in(job, weights_that_stay(job, name))
    fixed = ([w for w in in_plane(name, run.weights) if w.permanent] for run in mounting.setup.runs)
    unchanged = all(masses_in(job, weights) == staying for weights in fixed)
    spare_sensors = sum(level.counts for level in mounting.sensors) > len(mounting.planes)
    by_sensors = spare_sensors or any(sensor.limit for sensor in job.sensors)
    return unchanged and not (by_sensors or mounting.answer.from_known)
