"""Slides, screws, bearings and pins."""

import math

from analysis.arguments import checked
from analysis.errors import (
    InputError,
    named,
    require_not_negative,
    require_positive,
    require_within,
)
from analysis.machine.elements.common import Figures, rad_s, require_one, wedged
from analysis.machine.standard_sizes import standard_mm


@checked
def slide(
    *, load_n: float, friction: float, groove_half_angle_deg: float = 90, load_angle_deg: float = 0
) -> Figures:
    """Friction of a flat slide or a V-groove."""
    require_not_negative(load_n=load_n, friction=friction)
    require_within(0, 90, load_angle_deg=load_angle_deg)
    effective, slant = wedged(friction, groove_half_angle_deg), math.radians(load_angle_deg)
    return {
        "effective_friction": effective,
        "friction_angle_deg": math.degrees(math.atan(effective)),
        "friction_force_n": effective * load_n * math.cos(slant),
        "driving_force_n": load_n * math.sin(slant),
        "moves": load_n > 0 and slant > math.atan(effective),
    }


@checked
def screw(
    *,
    load_n: float,
    mean_diameter_mm: float,
    lead_mm: float,
    friction: float,
    thread_angle_deg: float = 0,
) -> Figures:
    """Torque, efficiency and self-locking of a screw.

    The lowering torque is negative where the load runs down by itself.
    """
    require_not_negative(load_n=load_n, friction=friction)
    require_positive(mean_diameter_mm=mean_diameter_mm, lead_mm=lead_mm)
    require_within(0, 120, thread_angle_deg=thread_angle_deg)
    lead = math.atan(lead_mm / (math.pi * mean_diameter_mm))
    rub = math.atan(friction / math.cos(math.radians(thread_angle_deg / 2)))
    if lead + rub >= math.pi / 2:
        raise InputError(
            f"No torque can raise the load: the screw jams. Lower {named('lead_mm')} or friction."
        )
    lever_nm = load_n * mean_diameter_mm / 2000
    return {
        "lead_angle_deg": math.degrees(lead),
        "friction_angle_deg": math.degrees(rub),
        "raising_torque_nm": lever_nm * math.tan(lead + rub),
        "lowering_torque_nm": lever_nm * math.tan(rub - lead),
        "efficiency": math.tan(lead) / math.tan(lead + rub),
        "back_efficiency": max(0.0, math.tan(lead - rub) / math.tan(lead)),
        "self_locking": lead < rub,
    }


@checked
def journal(
    *,
    load_n: float,
    diameter_mm: float,
    length_mm: float,
    friction: float,
    speed_rpm: float | None = None,
    wear_um_per_h: float | None = None,
    allowed_wear_mm: float | None = None,
    pressure_exponent: float = 1,
    speed_exponent: float = 1,
) -> Figures:
    """Friction, pressure and wear life of a plain bearing."""
    require_not_negative(friction=friction)
    require_positive(load_n=load_n, diameter_mm=diameter_mm, length_mm=length_mm)
    require_positive(
        speed_rpm=speed_rpm, wear_um_per_h=wear_um_per_h, allowed_wear_mm=allowed_wear_mm
    )
    require_within(0, 3, pressure_exponent=pressure_exponent, speed_exponent=speed_exponent)
    if (wear_um_per_h and not speed_rpm) or (allowed_wear_mm and not wear_um_per_h):
        raise InputError(
            f"{named('allowed_wear_mm')} needs {named('wear_um_per_h')}, and that needs {named('speed_rpm')}."
        )
    circle_mm = diameter_mm / 2 * math.sin(math.atan(friction))
    mean_mpa = load_n / (diameter_mm * length_mm)
    found = {
        "friction_circle_radius_mm": circle_mm,
        "torque_nm": load_n * circle_mm / 1000,
        "mean_pressure_mpa": mean_mpa,
        "peak_pressure_mpa": 4 / math.pi * mean_mpa,
    }
    if speed_rpm:
        found["power_w"] = found["torque_nm"] * rad_s(speed_rpm)
        found["sliding_speed_m_s"] = speed_m_s = rad_s(speed_rpm) * diameter_mm / 2000
        if wear_um_per_h:
            rate = wear_um_per_h * mean_mpa**pressure_exponent * speed_m_s**speed_exponent
            found["wear_rate_um_per_h"] = rate
            if allowed_wear_mm:
                found["life_h"] = 1000 * allowed_wear_mm / rate
    return found


@checked
def rolling(
    *,
    load_n: float,
    rolling_friction_mm: float,
    diameter_mm: float | None = None,
    speed_rpm: float | None = None,
) -> Figures:
    """Resistance of a wheel or roller."""
    require_not_negative(load_n=load_n, rolling_friction_mm=rolling_friction_mm)
    require_positive(diameter_mm=diameter_mm, speed_rpm=speed_rpm)
    found = {"torque_nm": load_n * rolling_friction_mm / 1000}
    if diameter_mm:
        found["pull_at_axle_n"] = 2 * load_n * rolling_friction_mm / diameter_mm
    if speed_rpm:
        found["power_w"] = found["torque_nm"] * rad_s(speed_rpm)
    return found


@checked
def bearing(
    *,
    load_n: float,
    speed_rpm: float,
    life_h: float | None = None,
    rating_n: float | None = None,
    rollers: bool = False,
) -> Figures:
    """Rating or life of a ball or roller bearing."""
    require_positive(load_n=load_n, speed_rpm=speed_rpm, life_h=life_h, rating_n=rating_n)
    require_one(life_h=life_h, rating_n=rating_n)
    power, per_hour = 10 / 3 if rollers else 3, 60 * speed_rpm / 1e6
    millions = (rating_n / load_n) ** power if rating_n else per_hour * (life_h or 0)
    return {
        "rating_n": load_n * millions ** (1 / power),
        "life_h": millions / per_hour,
        "million_turns": millions,
    }


@checked
def pin(
    *,
    load_n: float,
    width_mm: float,
    allowable_shear_mpa: float,
    allowable_pressure_mpa: float | None = None,
    allowable_bending_mpa: float | None = None,
    overhung: bool = False,
) -> Figures:
    """Size of a pin for shear, bearing pressure and bending."""
    require_not_negative(load_n=load_n)
    require_positive(
        width_mm=width_mm,
        allowable_shear_mpa=allowable_shear_mpa,
        allowable_pressure_mpa=allowable_pressure_mpa,
        allowable_bending_mpa=allowable_bending_mpa,
    )
    planes, moment_nmm = (1, load_n * width_mm / 2) if overhung else (2, load_n * width_mm / 8)
    least = {"for_shear_mm": math.sqrt(4 * load_n / (planes * math.pi * allowable_shear_mpa))}
    if allowable_pressure_mpa:
        least["for_pressure_mm"] = load_n / (width_mm * allowable_pressure_mpa)
    if allowable_bending_mpa:
        least["for_bending_mm"] = math.cbrt(32 * moment_nmm / (math.pi * allowable_bending_mpa))
    least_mm = max(least.values())
    # A pin that carries next to nothing still has to be made.
    diameter_mm = standard_mm(max(least_mm, 1))
    return {"load_n": load_n, **least, "min_diameter_mm": least_mm, "diameter_mm": diameter_mm}
