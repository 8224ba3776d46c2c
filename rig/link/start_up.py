"""What a device sends while it starts. Opening a port resets most boards. No I/O."""

import re

from rig.link.line_parser import LineParser

# Two seconds of boot loader, a sensor that calibrates itself for eight, and some to spare.
START_UP_S = 12.0
# A stream that breaks off this soon after the port was opened came from before the reset.
OPENING_S = 3.0
# Longer than USB or a network holds lines back, and shorter than a boot loader takes.
RESTART_S = 0.5

# What a board's USB chip keeps from before the reset, and hands over in one piece.
_STALE_BYTES = 128
# After those alone, a shorter pause is a restart too: an ESP32 boots in a third of a second.
_QUICK_RESTART_S = 0.2
# Slower than any device that is at work.
_QUIET_S = 2.0
# At a wrong baud rate about half of all bytes are no text. Noise on a sound link spoils far fewer.
_UNREADABLE_SHARE = 0.1
_JUDGED_BYTES = 400
_NO_TEXT = re.compile(rb"[^\t\r\n -~]")


class StartUp:
    """Tells a device that is still starting from one that is at work and not understood."""

    def __init__(self, now_s: float) -> None:
        self.rows = LineParser()
        self.bytes_heard = 0
        self._now_s = self._heard_s = self._row_s = now_s
        self._heard_early = False
        self._latest = b""
        """The last bytes since the last pause."""

    def feed(self, data: bytes, now_s: float, since_opening_s: float) -> None:
        self._now_s = now_s
        if not data:
            return
        before = self._latest if now_s - self._heard_s < RESTART_S else b""
        self._latest = (before + data)[-_JUDGED_BYTES:]
        self._heard_s, self._heard_early = now_s, since_opening_s < OPENING_S
        self.bytes_heard += len(data)
        if any(self.rows.feed(data)):
            self._row_s = now_s

    @property
    def only_stale(self) -> bool:
        """Whether all that came so far would fit into a USB chip."""
        return self.bytes_heard <= _STALE_BYTES

    @property
    def false_start(self) -> bool:
        """Whether the stream has broken off so early that a restart is likely."""
        pause_s = _QUICK_RESTART_S if self.only_stale else RESTART_S
        return self._heard_early and self._now_s - self._heard_s > pause_s

    @property
    def quiet(self) -> bool:
        return self._now_s - self._heard_s > _QUIET_S

    @property
    def unreadable(self) -> bool:
        return len(_NO_TEXT.findall(self._latest)) > _UNREADABLE_SHARE * len(self._latest)

    @property
    def at_work(self) -> bool:
        """Samples or a flood of unreadable bytes are coming now, so waiting would change nothing."""
        printing = bool(self.rows.labels) and self._now_s - self._row_s < RESTART_S
        flooding = self.unreadable and len(self._latest) == _JUDGED_BYTES
        return printing or (flooding and self._now_s - self._heard_s < RESTART_S)

    @property
    def last_line(self) -> bytes:
        return (self.rows.recent[-1] if self.rows.recent else self.rows.first) or self._latest

    def why_quiet(self) -> str:
        """Completes a sentence that begins with the device."""
        words = "" if self.unreadable else f" after {self.last_line[:60].decode('latin-1')!r}"
        return (
            f"has stopped sending{words}. It may still be starting, which must not take over "
            f"{START_UP_S:g} s. Shorten its start-up, or check its power and its sensor"
        )
