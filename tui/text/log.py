"""An inspected log in words, for the command line and the screen alike."""

from analysis.files.logs.columns import ColumnUse
from analysis.quantities import degrees, figure
from analysis.signals.columns import option
from analysis.signals.inspection.bump import MARGIN, nearest_mode, separation
from analysis.signals.inspection.result import ChannelResult, Inspection
from analysis.signals.steady.diagnosis.levels import VELOCITY_UNIT, Levels
from analysis.signals.steady.diagnosis.zones import Zone

_KINDS = {"peak": "zero to peak", "peak-to-peak": "peak to peak", "rms": "RMS"}
# If 1X has more than this share of the power, it hardly matters what the rest is.
_NOISE_MATTERS = 0.9
_ZONES: dict[Zone, str] = {
    "A": "as a new machine",
    "B": "fit for long service",
    "C": "not fit for long service",
    "D": "may cause damage",
}


def _sized(value: float, unit: str) -> str:
    return f"{figure(value)} {unit}".strip()


def _at(phase_deg: float | None) -> str:
    return "" if phase_deg is None else f" at {degrees(phase_deg)}"


def samples_text(result: Inspection) -> str:
    return f"{result.samples} samples, {figure(result.duration_s)} s at {result.rate_hz:.5g} Hz"


def speed_text(result: Inspection) -> str:
    if result.modes:
        return "none, because this is a bump test"
    if result.rpm is None:
        return "unknown"
    if result.motion == "sweep":
        return f"{result.min_rpm:.0f} to {result.max_rpm:.0f} rpm, from the {result.speed_from}"
    return f"{figure(result.rpm, 5)} rpm, from the {result.speed_from}"


def column_lines(columns: list[ColumnUse]) -> list[str]:
    names = [f"{c.number} {c.name}".removesuffix(f" column {c.number}") for c in columns]
    width = max(map(len, names))
    return [
        f"{name:<{width}}  {c.role}{', ' * bool(c.detail)}{c.detail}"
        for name, c in zip(names, columns, strict=True)
    ]


def amplitude_heading(result: Inspection) -> str:
    if result.modes:
        return "Natural frequencies"
    which = "Greatest 1X" if result.motion == "sweep" else "1X"
    phased = any(channel.phase_deg is not None for channel in result.channels)
    return f"{which}, {_KINDS[result.amplitude_kind]}{', with its phase lag' * phased}"


def vector_text(result: Inspection, c: ChannelResult) -> str:
    if modes := [mode for mode in result.modes if mode.channel == c.name]:
        return "; ".join(
            f"{figure(mode.natural_hz)} Hz ({60 * mode.natural_hz:.0f} rpm) with "
            f"{figure(100 * mode.damping_ratio, 2)}% damping"
            for mode in modes
        )
    if c.amplitude is None:
        return "none found"
    text = _sized(c.amplitude, c.unit) + _at(c.phase_deg)
    if result.motion == "sweep":
        return f"{text}, {c.rpm:.0f} rpm"
    angle = "" if c.phase_sigma_deg is None else f", ±{c.phase_sigma_deg:.1f}°"
    return f"{text} (scatter ±{figure(c.amplitude_sigma or 0, 2)}{angle})"


def rest_text(c: ChannelResult) -> str:
    parts = [f"{h.order}X {figure(h.amplitude, 2)}" for h in c.harmonics]
    return "  ".join([f"overall RMS {_sized(c.overall_rms, c.overall_unit)}", *parts])


def resonance_lines(result: Inspection) -> list[str]:
    units = {channel.name: channel.unit for channel in result.channels}
    width = max(map(len, units))
    return [
        f"{r.channel:<{width}}  {r.direction:<4} {r.rpm:6.0f} rpm  "
        f"{_sized(r.amplitude, units[r.channel])}{_at(r.phase_deg)}"
        for r in result.resonances
    ]


def diagnosis_lines(result: Inspection) -> list[str]:
    """Return what balancing can do for each sensor, or what a bump test means for the speed."""
    if result.modes:
        return [_separation_text(result)]
    judged = [(c.name, c.levels) for c in result.channels if c.levels and c.levels.overall_rms]
    if not judged:
        return []
    band, width = judged[0][1], max(len(name) for name, _ in judged)
    lines = [f"What balancing can do, from {band.from_hz:.3g} to {band.to_hz:.0f} Hz:"]
    for name, levels in judged:
        first, *more = _level_sentences(levels)
        lines += [f"  {name:<{width}}  {first}", *(f"  {'':<{width}}  {text}" for text in more)]
    return lines


def _level_sentences(levels: Levels) -> list[str]:
    share = levels.once_per_turn_share
    mostly = "Mostly once per turn" if share >= 0.5 else "Mostly not once per turn"
    now, after = figure(levels.overall_rms, 2), figure(levels.balanced_rms, 2)
    unit = f"{levels.unit} RMS".strip()
    change = f"stay at {now}" if now == after else f"fall from {now} to about {after}"
    sentences = [
        f"{mostly}: 1X has {share:.0%} of the power.",
        f"The overall level should {change} {unit}.",
    ]
    if levels.mostly_noise and share < _NOISE_MATTERS:
        sentences.append("What stays is mostly noise, which may be the sensor's own.")
    if levels.zone and levels.balanced_zone:
        sentences.append(f"Now: zone {levels.zone} ({_ZONES[levels.zone]}).")
        sentences.append(f"Balanced: zone {levels.balanced_zone} ({_ZONES[levels.balanced_zone]}).")
    if not levels.as_velocity:
        sentences.append("The unit is not known, so this is not a velocity.")
    elif levels.unit != VELOCITY_UNIT:
        sentences.append("This is weighted as a velocity, but its scale is not known.")
    return sentences


def _separation_text(result: Inspection) -> str:
    if (rpm := result.running_rpm) is None:
        return (
            f"Give the running speed with {option('rpm')} to see whether it is near one of these."
        )
    share = separation(rpm, nearest_mode(rpm, result.modes))
    side = "above" if share > 0 else "below"
    verdict = "too near" if abs(share) < MARGIN else "far enough"
    return f"{rpm:.0f} rpm is {abs(share):.0%} {side} the nearest natural frequency, which is {verdict}."
