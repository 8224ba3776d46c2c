"""An inspected log in words, for the command line and the screen alike."""

from analysis.files.logs.columns import ColumnUse
from analysis.quantities import degrees, figure
from analysis.signals.inspection.result import ChannelResult, Inspection

_KINDS = {"peak": "zero to peak", "peak-to-peak": "peak to peak", "rms": "RMS"}


def _sized(value: float, unit: str) -> str:
    return f"{figure(value)} {unit}".strip()


def _at(phase_deg: float | None) -> str:
    return "" if phase_deg is None else f" at {degrees(phase_deg)}"


def samples_text(result: Inspection) -> str:
    return f"{result.samples} samples, {figure(result.duration_s)} s at {result.rate_hz:.5g} Hz"


def speed_text(result: Inspection) -> str:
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
    which = "Greatest 1X" if result.motion == "sweep" else "1X"
    phased = any(channel.phase_deg is not None for channel in result.channels)
    return f"{which}, {_KINDS[result.amplitude_kind]}{', with its phase lag' * phased}"


def vector_text(result: Inspection, c: ChannelResult) -> str:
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
