"""From samples to readings."""

from typing import TYPE_CHECKING

from analysis.signals.recording import Channel, Recording

__all__ = ["Channel", "Recording", "inspect_recording"]

if TYPE_CHECKING:
    from analysis.signals.inspection.inspect import inspect_recording
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that a typed job does not wait for it.
        if name != "inspect_recording":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from analysis.signals.inspection.inspect import inspect_recording

        return inspect_recording
