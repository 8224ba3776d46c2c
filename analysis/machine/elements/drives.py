"""Belts, gears and whole drive trains."""

import math
import re
from collections.abc import Sequence

from analysis.arguments import checked
from analysis.errors import (
    InputError,
    named,
    require_finite,
    require_not_negative,
    require_positive,
    require_within,
)
from analysis.machine.elements.common import Figures, rad_s, require_one, require_together, wedged
from analysis.quantities import parse_number


@checked
def belt(
    *,
    friction: float,
    wrap_deg: float,
    pretension_n: float | None = None,
    pull_n: float | None = None,
    groove_half_angle_deg: float = 90,
    diameter_mm: float | None = None,
    speed_rpm: float | None = None,
) -> Figures:
    """Pull and pretension of a belt as it begins to slip."""
    require_positive(
        friction=friction, wrap_deg=wrap_deg, diameter_mm=diameter_mm, speed_rpm=speed_rpm
    )
    require_not_negative(pretension_n=pretension_n, pull_n=pull_n)
    grip = wedged(friction, groove_half_angle_deg) * math.radians(wrap_deg)
    if grip > 100:
        raise InputError(
            f"{named('friction')} and {named('wrap_deg')} give a ratio beyond all use. Check them."
        )
    found = {"tension_ratio": math.exp(grip)}
    if pretension_n is None and pull_n is None and not diameter_mm and not speed_rpm:
        return found
    require_one(pretension_n=pretension_n, pull_n=pull_n)
    if speed_rpm and not diameter_mm:
        raise InputError(f"{named('speed_rpm')} needs {named('diameter_mm')}.")
    carried = 2 * math.tanh(grip / 2)
    rest_n = pretension_n or (pull_n or 0) / carried
    slack_n = 2 * rest_n / (math.exp(grip) + 1)
    tight_n, wrap = slack_n * math.exp(grip), math.radians(wrap_deg)
    found |= {
        "pretension_n": rest_n,
        "pull_n": rest_n * carried,
        "tight_side_n": tight_n,
        "slack_side_n": slack_n,
        "shaft_load_n": math.hypot(tight_n - slack_n * math.cos(wrap), slack_n * math.sin(wrap)),
    }
    if diameter_mm:
        found["torque_nm"] = found["pull_n"] * diameter_mm / 2000
        if speed_rpm:
            found["power_w"] = found["torque_nm"] * rad_s(speed_rpm)
    return found


@checked
def gears(
    *,
    torque_nm: float,
    teeth: Sequence[tuple[int, int]],
    module_mm: Sequence[float],
    friction: float = 0,
    pressure_angle_deg: float = 20,
    contact_ratio: float | None = None,
    span_share: float = 0.5,
    speed_rpm: float | None = None,
) -> Figures:
    """Forces and losses of spur gears, stage by stage.

    The bearing loads are those from one mesh; `rotorbal shaft` adds up a shaft with two gears.
    """
    require_not_negative(torque_nm=torque_nm, friction=friction)
    require_positive(contact_ratio=contact_ratio, speed_rpm=speed_rpm)
    require_within(5, 45, pressure_angle_deg=pressure_angle_deg)
    require_finite(span_share=span_share)
    if not teeth or len(module_mm) not in (1, len(teeth)):
        raise InputError(
            f"Give teeth for each stage, and one {named('module_mm')} for all or one for each."
        )
    pressure, stages = math.radians(pressure_angle_deg), []
    ratio = efficiency = 1.0
    for index, (driver, driven) in enumerate(teeth):
        module = module_mm[index % len(module_mm)]
        require_positive(module_mm=module)
        require_within(5, 10_000, teeth=abs(driver))
        require_within(5, 10_000, teeth=abs(driven))
        if min(driver, driven) < 0 <= driver + driven or max(driver, driven) < 0:
            raise InputError(
                f"{named('teeth')}: one gear of a pair may be internal, and it is the larger."
            )
        overlap = contact_ratio or _contact_ratio((driver, driven), pressure)
        loss = math.pi * friction * overlap / 2 * (1 / driver + 1 / driven)
        if loss >= 1:
            raise InputError("The mesh would take all the power. Check friction.")
        tangential_n = 2000 * torque_nm * ratio * efficiency / (module * abs(driver))
        tooth_n = tangential_n / math.cos(pressure)
        ratio, efficiency = ratio * abs(driven / driver), efficiency * (1 - loss)
        stages.append(
            {
                "ratio": abs(driven / driver),
                "tooth_force_n": tooth_n,
                "tangential_force_n": tangential_n,
                "radial_force_n": tooth_n * math.sin(pressure),
                "first_bearing_n": tooth_n * abs(1 - span_share),
                "second_bearing_n": tooth_n * abs(span_share),
                "contact_ratio": overlap,
                "efficiency": 1 - loss,
                "output_torque_nm": torque_nm * ratio * efficiency,
            }
        )
    return _geared(torque_nm, ratio, efficiency, speed_rpm) | {"stages": stages}


def _contact_ratio(pair: tuple[int, int], pressure: float) -> float:
    """Of standard teeth. A ring's tips may lie inside its base circle, where contact must end."""
    path = 0.0
    for count in pair:
        radius = count / 2
        reach = math.sqrt(max(0, (radius + 1) ** 2 - (radius * math.cos(pressure)) ** 2))
        path += math.copysign(reach, count) - radius * math.sin(pressure)
    return path / (math.pi * math.cos(pressure))


def _geared(torque_nm: float, ratio: float, efficiency: float, speed_rpm: float | None) -> Figures:
    found = {
        "ratio": ratio,
        "efficiency": efficiency,
        "output_torque_nm": torque_nm * ratio * efficiency,
    }
    if speed_rpm:
        found["output_speed_rpm"] = speed_rpm / ratio
        found["loss_w"] = torque_nm * rad_s(speed_rpm) * (1 - efficiency)
    return found


@checked
def planetary(
    *,
    torque_nm: float,
    efficiency: float,
    ratio: float | None = None,
    sun_teeth: int | None = None,
    ring_teeth: int | None = None,
    speed_rpm: float | None = None,
) -> Figures:
    """Output and housing torque of a planetary gear.

    With teeth in place of a ratio, the sun drives, the ring is held and the carrier is driven.
    """
    require_not_negative(torque_nm=torque_nm)
    require_within(0, 1, efficiency=efficiency)
    require_positive(sun_teeth=sun_teeth, ring_teeth=ring_teeth, speed_rpm=speed_rpm)
    require_together(sun_teeth=sun_teeth, ring_teeth=ring_teeth)
    require_one(ratio=ratio, sun_teeth=sun_teeth)
    if sun_teeth and ring_teeth:
        if ring_teeth <= sun_teeth:
            raise InputError(f"{named('sun_teeth')} must be under {named('ring_teeth')}.")
        ratio = 1 + ring_teeth / sun_teeth
    require_positive(ratio=abs(ratio or 0))
    found = _geared(torque_nm, ratio or 0, efficiency, speed_rpm)
    return found | {"housing_torque_nm": found["output_torque_nm"] - torque_nm}


@checked
def train(*, layout: str, power_kw: float | None = None) -> Figures:
    """Efficiency of parts in series and in parallel."""
    require_not_negative(power_kw=power_kw)
    tokens = re.findall(r"[*+%()]|[^*+%()\s]+", layout.replace("×", "*"))[::-1]
    try:
        efficiency = _branches(tokens)
        if tokens:
            raise InputError(f"{tokens[-1]!r} is out of place.")
    except (InputError, RecursionError) as error:
        problem = error if isinstance(error, InputError) else "it is nested too deeply."
        raise InputError(
            f"{named('layout')}: {problem} A layout looks like 0.98 * (60% 0.9 + 40% 0.8 * 0.95)."
        ) from None
    found = {"efficiency": efficiency}
    if power_kw is not None:
        found |= {"output_kw": power_kw * efficiency, "loss_kw": power_kw * (1 - efficiency)}
    return found


def _take(tokens: list[str], token: str) -> bool:
    return tokens[-1:] == [token] and bool(tokens.pop())


def _branches(tokens: list[str]) -> float:
    branches: list[tuple[float, float]] = []
    while not branches or _take(tokens, "+"):
        share = 100.0
        if tokens[-2:-1] == ["%"]:
            share = parse_number(tokens.pop())
            tokens.pop()
            require_within(0, 100, share=share)
        efficiency = _part(tokens)
        while _take(tokens, "*"):
            efficiency *= _part(tokens)
        branches.append((share, efficiency))
    total = sum(share for share, _ in branches)
    if abs(total - 100) > 0.2:
        raise InputError(f"the shares of parallel branches add up to {total:g}%, not 100%.")
    return sum(share * efficiency for share, efficiency in branches) / total


def _part(tokens: list[str]) -> float:
    if _take(tokens, "("):
        inner = _branches(tokens)
        if not _take(tokens, ")"):
            raise InputError("a bracket is not closed.")
        return inner
    if not tokens:
        raise InputError("an efficiency is missing at its end.")
    efficiency = parse_number(tokens.pop())
    require_within(0, 1, efficiency=efficiency)
    return efficiency
