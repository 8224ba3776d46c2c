"""Without phase, each sensor gives an answer of its own. This makes them one."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.rotor.finding import Finding
from analysis.rotor.methods.amplitude_only import solve_by_sensor
from analysis.rotor.methods.amplitude_planes import solve_planes_at_once
from analysis.rotor.methods.answer import Answer, Estimate, PlaneAnswer
from analysis.rotor.methods.optimise import cancel
from analysis.rotor.setup import Setup
from analysis.vectors import Floats


def solve_without_phase(setup: Setup) -> Answer:
    """The clearest sensor's answer if the others agree with it, and otherwise their compromise."""
    if len(setup.planes) > 1:
        return solve_planes_at_once(setup)
    clearest = solve_by_sensor(setup)
    if clearest.from_known or clearest.disputed:
        return clearest
    answers, findings = [clearest], list(clearest.findings)
    for sensor in map(int, np.flatnonzero(setup.sensor_weights)):
        if sensor == clearest.sensor:
            continue
        if answer := _sound_answer(setup, sensor):
            answers.append(answer)
        else:
            findings.append(Finding("sensor-unused", setup.names, figures={"sensor": sensor + 1}))
    found = clearest.planes[0]
    if not all(_agree(found, answer.planes[0]) for answer in answers):
        found = _compromise(setup, answers)
        wanted: dict[int | str, complex] = {a.sensor + 1: a.planes[0].needed_gmm for a in answers}
        findings.append(Finding("sensors-disagree", setup.names, loads_gmm=wanted))
    return replace(clearest, planes=[found], findings=findings)


def _sound_answer(setup: Setup, sensor: int) -> Answer | None:
    try:
        answer = solve_by_sensor(setup, sensor)
    except InputError:
        return None
    return None if answer.findings or answer.disputed else answer


def _stripped(found: PlaneAnswer) -> Estimate:
    assert found.stripped is not None
    return found.stripped


def _apart_gmm(one: PlaneAnswer, other: PlaneAnswer) -> float:
    """From the first answer to the nearest that fits the other sensor."""
    mirror = _stripped(other).mirror_gmm
    own = _stripped(one).add_gmm
    return min(
        abs(one.needed_gmm - other.needed_gmm), math.inf if mirror is None else abs(own - mirror)
    )


def _agree(one: PlaneAnswer, other: PlaneAnswer) -> bool:
    return _apart_gmm(one, other) <= _stripped(one).radius_gmm + _stripped(other).radius_gmm


def _compromise(setup: Setup, answers: Sequence[Answer]) -> PlaneAnswer:
    """A sensor reads C |W - its own answer|, so its phase plays no part in what is least."""
    plane, planes = setup.planes[0], [answer.planes[0] for answer in answers]
    gains = setup.sensor_weights[[a.sensor for a in answers]] * [p.constant for p in planes]
    shares = gains**2 / np.sum(gains**2)
    first = replace(planes[0], trim=None, left_gmm=None, residual=_residual(setup, planes, shares))
    if any(_stripped(p).mirror_gmm is not None for p in planes):
        # Each sensor has a side of its own to settle. Until then the radius reaches them all.
        reach = max(_apart_gmm(first, p) + _stripped(p).radius_gmm for p in planes)
        return replace(first, stripped=replace(_stripped(first), radius_gmm=reach))
    own = np.array([p.needed_gmm for p in planes])
    needed = complex(shares @ own)
    cap = np.array([(plane.max_mass_g or math.inf) * plane.radius_mm])
    add = complex(cancel(gains[:, None].astype(complex), -gains * own, cap, setup.job.method)[0])
    # A constant that is off by two deviations moves its sensor's share by twice that.
    errors = np.array([a.influence_sigmas[a.sensor, 0] / a.planes[0].constant for a in answers])
    sharing = float(np.linalg.norm(4 * errors * shares * np.abs(own - needed)))
    radius = math.hypot(shares @ [_stripped(p).radius_gmm for p in planes], sharing)
    first = replace(
        first,
        stripped=Estimate(add, radius),
        needed_gmm=needed,
        as_run_radius_gmm=math.hypot(shares @ [p.as_run_radius_gmm for p in planes], sharing),
    )
    trims = [p.trim for p in planes if p.trim is not None]
    if len(trims) < len(planes):
        return first
    rest = complex(shares @ [trim.add_gmm for trim in trims])
    doubt = math.hypot(shares @ [trim.radius_gmm for trim in trims], sharing)
    return replace(first, trim=Estimate(rest, doubt), residual=(abs(rest), doubt), left_gmm=-rest)


def _residual(
    setup: Setup, planes: Sequence[PlaneAnswer], shares: Floats
) -> tuple[float, float] | None:
    """What the sensors see may add up or cancel. At a speed with no check, it is as predicted."""
    if planes[0].residual is None:
        return None
    on = complex(setup.removable_gmm[0])
    found = [p.residual or (abs(p.needed_gmm - on), p.as_run_radius_gmm) for p in planes]
    sizes, doubts = shares * np.array(found).T
    least, most = max(0.0, 2 * sizes.max() - sizes.sum()), sizes.sum()
    return float(least + most) / 2, float((most - least) / 2 + doubts.sum())
