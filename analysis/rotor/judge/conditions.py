"""Was the rotor measured under the conditions for which the stand's response is known?"""

from analysis.rotor.finding import Finding
from analysis.rotor.job import ASIDE, kept_runs
from analysis.rotor.judge.case import Case
from analysis.rotor.judge.values import NEVER, Ground, assumed, missing, shown
from analysis.signals.reading import SPEED_TOLERANCE

# Away from a resonance, a reading grows at most with this power of the speed.
_STEEPEST_POWER = 4
# At this share of the speed, unbalance shows a ninth as much. Faster runs are no slow roll.
_SLOW_ROLL_SHARE = 1 / 3


def same_conditions(case: Case) -> Ground:
    """Return whether the speed, the sensors' scale and the frame were those of the calibration."""
    job, mounting, setup = case.job, case.mounting, case.mounting.setup
    if job.profile and _by_profile(case):
        if drift := mounting.found("profile-drift"):
            return missing(drift, "runs", fails_over=NEVER)
        then, now = (
            [s.scale for s in own if s.scale != 1] for own in (job.profile.sensors, job.sensors)
        )
        if then != now:
            return missing(Finding("other-scale", case.names), "inspect", fails_over=NEVER)
    if setup.measured.estimator not in ("typed", "steady"):
        return shown("same-resonance")
    all_known = True
    for column in [n for n, level in enumerate(mounting.sensors) if level.number == 1]:
        speeds_rpm = _speeds_rpm(case, column)
        all_known &= None not in speeds_rpm.values()
        if ground := _odd_speed(case, column, {row: rpm for row, rpm in speeds_rpm.items() if rpm}):
            return ground
    if ground := _odd_helping_run(case):
        return ground
    if job.stand.readout:
        return assumed("machine-set-up")
    if setup.stated_influence and not job.stand.steady_rpm:
        return assumed("stated-speed")
    return shown("same-speed") if all_known else assumed("same-speed")


def _odd_helping_run(case: Case) -> Ground | None:
    """Return an index or slow-roll run at the wrong speed. Both are subtracted from the others."""
    setup = case.mounting.setup
    if case.mounting.several_speeds:
        return None
    run_rpm = setup.speed_rpm or case.job.stand.steady_rpm
    # Hardly a rotor is balanced above its service speed, so that also bounds a slow roll.
    if (wanted_rpm := run_rpm or case.job.rotor.service_rpm) is None:
        return None
    aside = setup.aside
    read_rpm = (
        dict(zip(aside.numbers, (r[0].rpm for r in aside.measured.readings), strict=True))
        if aside
        else {}
    )
    for number, run in kept_runs(case.job):
        rpm = read_rpm.get(number) or run.rpm
        if rpm is None or run.measures not in (None, *case.mounting.names):
            continue
        figures = {"rpm": rpm, "wanted_rpm": wanted_rpm}
        if run.role == "slow-roll" and rpm > _SLOW_ROLL_SHARE * wanted_rpm:
            finding = Finding("fast-slow-roll", case.names, (number,), figures)
            return missing(finding, "discard", fails_over=NEVER)
        if run_rpm and run.role in ASIDE and abs(rpm / wanted_rpm - 1) > SPEED_TOLERANCE:
            finding = Finding("odd-speed", case.names, (number,), figures)
            return missing(finding, "discard", fails_over=NEVER if run.role == "index" else 1.0)
    return None


def _by_profile(case: Case) -> bool:
    return case.mounting.answer.from_known and not case.mounting.setup.stated_influence


def _stored_rpm(case: Case) -> float | None:
    """Return the speed for which a response that was not measured in this job holds."""
    setup = case.mounting.setup
    if setup.stated_influence and not case.mounting.several_speeds:
        return case.job.stand.steady_rpm
    return setup.profile.speed_rpm if setup.profile and _by_profile(case) else None


def _speeds_rpm(case: Case, column: int) -> dict[int, float | None]:
    """Return the speed of each run that the verdict rests on, by its row."""
    setup = case.mounting.setup
    typed = setup.measured.estimator == "typed"
    usual_rpm = case.job.stand.steady_rpm if typed and not case.mounting.several_speeds else None
    return {
        row: setup.measured.readings[row][column].rpm or usual_rpm
        for row, fitted in enumerate(setup.fitted)
        if (fitted or row in case.judged_rows) and setup.present[row, column]
    }


def _odd_speed(case: Case, column: int, speeds_rpm: dict[int, float]) -> Ground | None:
    """Return the run that is furthest from the right speed, if the speeds are too far apart."""
    setup, speeds = case.mounting.setup, list(speeds_rpm.values())
    stored_rpm = _stored_rpm(case)
    if not speeds:
        return None

    def ratio(rpm: float, other_rpm: float) -> float:
        return max(rpm / other_rpm, other_rpm / rpm)

    def alike(rpm: float) -> list[int]:
        return [row for row, own in speeds_rpm.items() if ratio(rpm, own) <= 1 + SPEED_TOLERANCE]

    trials = [rpm for row, rpm in speeds_rpm.items() if setup.fitted[row]] or speeds
    wanted_rpm = stored_rpm or max(trials, key=lambda rpm: len(alike(rpm)))
    spread = max(*speeds, wanted_rpm) / min(*speeds, wanted_rpm)
    if spread <= 1 + SPEED_TOLERANCE:
        return None
    odd = max(speeds_rpm, key=lambda row: ratio(speeds_rpm[row], wanted_rpm))
    twins = setup.carrying(setup.runs[odd].weights) & (setup.fitted == setup.fitted[odd])
    repeated = any(twins[row] for row in alike(wanted_rpm) if row != odd)
    figures = {"rpm": speeds_rpm[odd], "wanted_rpm": wanted_rpm}
    finding = Finding("odd-speed", case.names, (setup.run_at(odd, column)[0],), figures)
    # Trial runs at two speeds give a response that can be wrong by any factor.
    fails_over = spread**_STEEPEST_POWER if stored_rpm or not setup.fitted[odd] else NEVER
    return missing(finding, "discard" if repeated else "repeat", fails_over=fails_over)
