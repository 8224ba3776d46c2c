"""Rate an inspection's levels for a class of machine."""

from msgspec.structs import replace

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.inspection.result import ChannelResult, Inspection
from analysis.signals.steady.diagnosis.levels import VELOCITY_UNIT
from analysis.signals.steady.diagnosis.words import NOT_UNBALANCE
from analysis.signals.steady.diagnosis.zones import MachineClass, zone_of


def rated(result: Inspection, machine_class: MachineClass | None) -> Inspection:
    """Return the inspection with each sensor's zone, now and after balancing."""
    if machine_class is None:
        return result
    channels = [_rated(channel, machine_class) for channel in result.channels]
    result = replace(result, channels=channels, machine_class=machine_class)
    zones = {c.levels.zone for c in channels if c.levels and c.levels.zone}
    if not zones:
        return replace(result, warnings=[*result.warnings, _no_zone(result)])
    if zones != {"A"}:
        return result
    # The machine is as quiet as a new one of its class, so there is no fault to look for.
    warnings = [warning for warning in result.warnings if warning.code != NOT_UNBALANCE]
    return replace(result, warnings=warnings, suspects=[])


def _rated(channel: ChannelResult, machine_class: MachineClass) -> ChannelResult:
    if (levels := channel.levels) is None or levels.unit != VELOCITY_UNIT:
        return channel
    now, after = (zone_of(rms, machine_class) for rms in (levels.overall_rms, levels.balanced_rms))
    return replace(channel, levels=replace(levels, zone=now, balanced_zone=after))


def _no_zone(result: Inspection) -> Notice:
    if any(channel.levels for channel in result.channels):
        advice = f"a level in mm/s. Give the sensor's unit with {option('unit')}."
    else:
        advice = "a steady speed. Record the running machine for twenty turns or more."
    return Notice("no-zone", f"no zone can be given, because that takes {advice}")
