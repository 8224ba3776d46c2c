"""Single figures of a solution in words."""

from collections.abc import Sequence

from analysis._numbers import degrees, figure
from analysis.rotor._grade import Verdict
from analysis.rotor._job import Weight
from analysis.rotor._solution import Check, Correction, SetupResult
from analysis.signals._reading import Reading

STRIPPED = "for the rotor with every removable weight taken off"
VERDICTS: dict[Verdict, str] = {"pass": "pass", "fail": "FAIL", "too-close": "too close to call"}

_ESTIMATORS = {
    "typed": "typed readings",
    "steady": "steady speed",
    "peak": "greatest swing",
    "whole-record": "whole coast-down",
}


def at_text(mass_g: float, angle_deg: float) -> str:
    return f"{figure(mass_g)} g at {degrees(angle_deg)}"


def add_text(c: Correction, remove: bool = False) -> str:
    if remove and c.mirror_angle_deg is None:
        return f"remove {at_text(c.mass_g, c.remove_angle_deg)}"
    text = f"add {at_text(c.mass_g, c.angle_deg)}"
    if c.mirror_angle_deg is None or c.mirror_mass_g is None:
        return text
    mass = "" if figure(c.mirror_mass_g) == figure(c.mass_g) else f"{figure(c.mirror_mass_g)} g "
    return f"{text} OR {mass}at {degrees(c.mirror_angle_deg)}"


def weights_text(weights: Sequence[Weight]) -> str:
    verb = "remove" if any(weight.removed for weight in weights) else "add"
    listed = " and ".join(at_text(weight.mass_g, weight.angle_deg) for weight in weights)
    return f"{verb} {listed}" if weights else "add nothing"


def doubt_text(c: Correction) -> str:
    angle = "any angle" if c.uncertainty_deg >= 180 else f"±{figure(c.uncertainty_deg, 2)}°"
    return f"±{figure(c.uncertainty_g, 2)} g, {angle} (95%)"


def method_text(setup: SetupResult) -> str:
    method = setup.method.replace("influence-", "influence ")
    extras = ["known response"] * setup.from_known + ["min-max"] * (
        setup.optimum == "min-max" and bool(setup.after)
    )
    return ", ".join([method, *extras, _ESTIMATORS[setup.estimator]])


def sense_text(setup: SetupResult) -> str:
    return f"angles grow {setup.angles.replace('-', ' ')}"


def left_text(check: Check) -> str:
    if 2 * check.residual_gmm < check.at_most_gmm:
        return f"under {figure(check.at_most_gmm, 2)} g·mm"
    return (
        f"{figure(check.residual_gmm, 2)} ±{figure(check.at_most_gmm - check.residual_gmm, 2)} g·mm"
    )


def trim_text(trim: Correction, check: Check, remove: bool) -> str:
    if not check.located and trim.mirror_angle_deg is None:
        return "not known: without phase a check gives no angle"
    if trim.uncertainty_gmm >= trim.unbalance_gmm and trim.mirror_angle_deg is None:
        return "too small to place"
    return add_text(trim, remove)


def reading_text(reading: Reading) -> str:
    phase = "" if reading.phase_deg is None else f"@{degrees(reading.phase_deg, 0)}"
    return f"{figure(reading.amplitude)}{phase}"
