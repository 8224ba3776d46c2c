"""Did the sensors see the whole rotor, and can the planes correct all that they show?"""

from analysis.rotor.estimate.values import SensorLevel, Solved
from analysis.rotor.finding import Finding
from analysis.rotor.grade import plane_limit_gmm
from analysis.rotor.judge.case import Case, at_tolerance
from analysis.rotor.judge.values import Grade, Ground, assumed, missing, shown
from analysis.rotor.unbalance import most_gmm


def whole_rotor_measured(case: Case) -> Ground:
    """Return whether the figures for the planes are all the unbalance that the rotor has.

    A couple on a rotor with one plane, or a shaft that bows, shows at the sensors and in no plane.
    """
    job, mounting = case.job, case.mounting
    for level in mounting.sensors:
        limited = job.sensors and mounting.setup.job.sensors[level.number - 1].limit
        if limited and not level.measured:
            return missing(Finding("speed-unchecked", case.names, (level.run,)), "other-speed")
    if case.limit_gmm is None and any(sensor.limit for sensor in job.sensors):
        return shown("limit-at-the-sensors")
    if case.limit_gmm is not None and (beyond := beyond_the_planes(mounting)):
        level, times = max(beyond, key=lambda pair: pair[1])
        bearing = bearing_of(level, mounting, case.margins)
        limit_gmm = case.limit_gmm
        if case.margins and bearing is not None:
            limit_gmm = case.margins.bearings[bearing].permissible_gmm
        figures = {"sensor": level.number, "like_gmm": times * limit_gmm, "limit_gmm": limit_gmm}
        # It takes two sensors to show a couple. One can differ only from itself at another speed.
        couple = len(job.planes) == 1 and mounting.several_sensors
        code = "couple-shown" if couple else "bow-shown"
        return missing(Finding(code, case.names, (level.run,), figures), "inspect")
    if unlocated := _couple_without_phase(case):
        return missing(unlocated, "inspect")
    if len(job.planes) > 1:
        return shown("all-planes")
    if job.rotor.disc:
        return shown("disc")
    if job.rotor.bearings_mm is None:
        return assumed("no-couple")
    if len({level.number for level in mounting.sensors if level.counts}) > 1:
        return shown("both-bearings")
    return missing(Finding("bearing-unmeasured", case.names), "fact", "disc")


def _couple_without_phase(case: Case) -> Finding | None:
    """Return the couple that two sensors show by asking for different corrections.

    With no phase it only widens the residual's uncertainty. At best, each is left with half of it.
    """
    disagree, limit_gmm = case.mounting.found("sensors-disagree"), case.limit_gmm
    if disagree is None or limit_gmm is None or most_gmm(case.plane.as_left) <= limit_gmm:
        return None
    wanted_gmm = disagree.loads_gmm.values()
    like_gmm = max(abs(one - other) for one in wanted_gmm for other in wanted_gmm) / 2
    if like_gmm <= limit_gmm:
        return None
    level = max(case.mounting.sensors, key=lambda each: each.counts * each.size)
    figures = {"sensor": level.number, "like_gmm": float(like_gmm), "limit_gmm": limit_gmm}
    code = "couple-shown" if case.mounting.several_sensors else "bow-shown"
    return Finding(code, case.names, (level.run,), figures)


def beyond_the_planes(mounting: Solved) -> list[tuple[SensorLevel, float]]:
    """Return the sensors that show more than a rotor within its tolerance could.

    Each comes with how many times as much it shows. What the residuals in the planes explain does
    not count, because the margins judge that.
    """
    job, found = mounting.setup.job, []
    most = [max(plane_limit_gmm(job, p.plane) or 0.0, most_gmm(p.as_left)) for p in mounting.planes]
    for level in mounting.sensors if mounting.judged_row is not None else ():
        allowed = float(level.response @ most)
        clearly_over = level.size > allowed > level.noise
        unexplained = level.size - level.explained > level.noise
        if level.counts and (clearly_over or (unexplained and level.size + level.noise > allowed)):
            found.append((level, level.size / (at_tolerance(mounting, level) or level.noise)))
    return found


def bearing_of(level: SensorLevel, mounting: Solved, margins: Grade | None) -> int | None:
    """Return the bearing that a sensor stands at, if the grade has two and so has the stand."""
    at_once = len(mounting.planes) == len(mounting.setup.job.planes)
    two_sensors = {each.number for each in mounting.sensors} == {1, 2}
    return level.number - 1 if margins and margins.bearings and at_once and two_sensors else None
