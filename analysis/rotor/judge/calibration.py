"""Can the stand's response be trusted, and were its sensors alive?"""

import numpy as np

from analysis.rotor.estimate.values import SensorLevel
from analysis.rotor.finding import Finding
from analysis.rotor.job import was_cut_short
from analysis.rotor.judge.case import Case, at_any_limit
from analysis.rotor.judge.values import NEVER, Ground, Need, assumed, missing, shown
from analysis.rotor.methods.influence_fit import design_matrix
from analysis.rotor.methods.suspects import TOWERING
from analysis.rotor.unbalance import least_gmm

# A run with a greater leverage is fitted whatever it reads, so nothing bears it out. A second run
# with a quarter of its weight brings it under this, and a repeat brings it to a half.
_ALONE = 0.965
# Hardly a rotor comes in with under this share of its tolerance, but a dead sensor reads so.
_NEXT_TO_NOTHING = 0.05
# Warnings of a recording whose fault is mended, is allowed for in the uncertainty, or has its own
# piece of evidence. Any other one, and so any that is added later, withholds the pass.
_HARMLESS = (
    "coarse-time", "cut-short", "decimal-mark", "edges-locked", "flat", "gap", "many-peaks", "marks-alike",
    "joined-blocks",
    "missing-values", "model-misfit", "once-per-turn", "part-steady", "readings-scatter",
    "reference-doubtful", "runout", "sensors-in-turn", "several-runs", "skipped-lines",
    "speed-mismatch", "spikes", "tach-glitch", "time-unit", "unread-column", "unsteady-phase",
    # Other vibration stays after balancing, but the tolerance is one of unbalance alone.
    "not-unbalance",
)  # fmt: skip
_NEEDS: dict[str, Need] = {"repeat": "repeat", "discard": "discard"}


def calibration_sound(case: Case) -> Ground:
    """Return whether the runs that give the stand's response agree, and bear each other out."""
    mounting, setup = case.mounting, case.mounting.setup
    if mounting.dispute and (remedy := mounting.remedy):
        finding = Finding("runs-in-dispute", case.names, remedy.runs)
        needs = _NEEDS.get(remedy.action, "inspect")
        return missing(finding, needs, fails_over=1.0 if _over_either_way(case) else NEVER)
    if differs := mounting.found("residual-differs"):
        return missing(differs, "repeat")
    if failed := mounting.found("stand-failed"):
        return missing(failed, "inspect")
    if mounting.answer.from_known:
        return assumed("machine-calibrated" if case.job.stand.readout else "known-response")
    if lone := _lone_trial(case):
        return missing(lone, "repeat")
    if mounting.answer.worst_miss is None and not case.plane.checked:
        return assumed("no-run-to-spare")
    return shown("runs-agree", *setup.numbers)


def _over_either_way(case: Case) -> bool:
    """Return whether the plane is over its tolerance by the trial runs too, if a check is in doubt."""
    mounting = case.mounting
    assert mounting.dispute is not None
    if mounting.dispute.finding.code != "surprising-check" or not mounting.predicted:
        return False
    predicted = mounting.predicted[mounting.planes.index(case.plane)]
    return case.limit_gmm is not None and least_gmm(predicted) > case.limit_gmm


def _lone_trial(case: Case) -> Finding | None:
    """Return a trial run that reads several times the bare one, if no other run bears it out.

    A reading that has lost its decimal point looks so, and makes any rotor seem well balanced.
    """
    setup, levels = case.mounting.setup, case.mounting.sensors
    rows = np.flatnonzero(setup.fitted)
    design, sizes = design_matrix(setup.loads_gmm[rows]), np.abs(setup.vectors[rows])
    inverse = np.linalg.pinv(design)
    alone = np.abs(np.diag(design @ inverse)) > _ALONE
    bare = sizes[np.abs(setup.loads_gmm[rows]).sum(axis=1).argmin()]
    doubtful = alone[:, None] & (sizes > TOWERING * bare) & (setup.sensor_weights > 0)
    if case.plane.checked:
        # A check bears a reading out if a far smaller one would have predicted it clearly worse.
        shares = np.abs(design_matrix(setup.loads_gmm[-1:]) @ inverse).T
        doubtful &= shares * sizes < [TOWERING * level.miss + level.noise for level in levels]
    if not doubtful.any():
        return None
    row, column = np.unravel_index(
        np.argmax(doubtful * sizes / (bare + setup.sigmas[rows])), sizes.shape
    )
    return Finding("lone-trial", case.names, (setup.run_at(int(rows[row]), int(column))[0],))


def sensors_alive(case: Case) -> Ground:
    """Return whether the sensors worked in the run that is judged. A dead one reads like balance."""
    mounting, setup = case.mounting, case.mounting.setup
    if case.job.stand.readout:
        return assumed("machine-sensors")
    if fault := _faulty_recording(case):
        return fault
    tested = any(check.runs[-1] > setup.numbers[-1] for check in mounting.residual_checks)
    for level in mounting.sensors:
        limit, runs = at_any_limit(mounting, level), (level.run,)
        if limit == np.inf or not level.measured:
            continue
        figures: dict[str, float] = {"sensor": level.number}
        has_own_limit = setup.job.sensors and setup.job.sensors[level.number - 1].limit
        dead = setup.faint[mounting.sensors.index(level)]
        if (level.counts and level.silent) or (dead and has_own_limit):
            return missing(Finding("silent-sensor", case.names, runs, figures), "inspect")
        if tested or not level.counts:
            continue
        if level.expected is not None and level.expected > limit:
            return missing(
                Finding("too-quiet", case.names, (level.quiet_run,), figures), "known-weight"
            )
        if ground := _quiet_index_run(case, level, _NEXT_TO_NOTHING * limit):
            return ground
        nothing = max(_NEXT_TO_NOTHING * limit, level.noise * mounting.answer.from_known)
        never_more = mounting.answer.from_known and _loudest(case, level) < nothing
        if level.spun < nothing and (never_more or _one_state_decides(case)):
            return missing(Finding("shows-nothing", case.names, runs, figures), "known-weight")
        if mounting.answer.from_known and _one_state_decides(case) and _any_discarded(case):
            return missing(Finding("after-a-discard", case.names, runs, figures), "known-weight")
    if setup.measured.estimator == "typed":
        return assumed("typed-readings")
    return shown("live-recording", setup.numbers[case.judged_rows[-1]])


def _quiet_index_run(case: Case, level: SensorLevel, nothing: float) -> Ground | None:
    """Return the index run if it shows next to nothing. Turning a rotor can knock a sensor off."""
    setup, column = case.mounting.setup, case.mounting.sensors.index(level)
    if (aside := setup.aside) is None or setup.arbor is None:
        return None
    rows = [row for row, run in enumerate(aside.runs) if run.role == "index"]
    if not rows or not aside.present[rows[-1], column]:
        return None
    runs, figures = (aside.numbers[rows[-1]],), {"sensor": float(level.number)}
    if abs(aside.vectors[rows[-1], column]) >= nothing:
        return None
    if runs[0] > setup.numbers[-1]:
        return missing(Finding("shows-nothing", case.names, runs, figures), "known-weight")
    # An arbor that matters, and happens to cancel the turned rotor, needs a second witness.
    if len(rows) == 1 and level.response @ np.abs(setup.arbor.unbalance_gmm) > TOWERING * nothing:
        return missing(Finding("quiet-index", case.names, runs, figures), "repeat")
    return None


def _loudest(case: Case, level: SensorLevel) -> float:
    return float(np.abs(case.mounting.setup.vectors[:, case.mounting.sensors.index(level)]).max())


def _any_discarded(case: Case) -> bool:
    """Return whether a whole run of this mounting was set aside. It may have been the right one."""
    own = (run for run in case.job.runs if run.measures in (None, case.plane.name))
    return any(run.discarded and not was_cut_short(run) for run in own)


def _one_state_decides(case: Case) -> bool:
    """Return whether the rotor is judged bare, and no run with other weights bears that out."""
    setup, answer = case.mounting.setup, case.mounting.answer
    states = len(np.unique(setup.loads_gmm.round(6), axis=0))
    fewest = 1 if answer.from_known else 1 + len(setup.planes)
    return states <= fewest


def _faulty_recording(case: Case) -> Ground | None:
    setup, columns = case.mounting.setup, range(len(case.mounting.sensors))
    judged = {setup.run_at(row, column)[0] for row in case.judged_rows for column in columns}
    for notice in setup.measured.warnings:
        number = int(notice.figures.get("run", setup.numbers[-1]))
        if notice.code not in _HARMLESS and number in judged:
            # What is cut off a signal can only make the reading too small.
            fails_over = 1.0 if notice.code == "clipped" and case.plane.checked else NEVER
            finding = Finding("faulty-recording", case.names, (number,))
            return missing(finding, "inspect", fails_over=fails_over)
    return None
