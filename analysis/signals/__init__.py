"""From samples to readings."""

from analysis.signals._recording import Channel, Recording

__all__ = ["Channel", "Recording"]
