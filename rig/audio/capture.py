"""Take blocks of samples from PortAudio, and offer them as a serial port offers its bytes."""

import contextlib
import queue
import threading
import time
from typing import Any, NamedTuple

import numpy as np

from rig.audio.address import SIDES, USUAL_RATE_HZ, Address
from rig.audio.inputs import choose, portaudio, sound_inputs
from rig.errors import StandError

SAMPLE_TYPE = np.float32
"""PortAudio adds dither when it converts to whole numbers, and that would hide silence."""
# Half the interval of the live gauges.
_BLOCK_S = 0.04
# The callback waits for Python's lock while a screen is drawn. The system's buffer bridges that.
_LATENCY_S = 0.25
# So much may wait unread, for example while a job is solved.
_QUEUE_S = 10.0
# A read waits no longer than this, so that the stop key acts at once.
_WAIT_S = 0.05


class Arrival(NamedTuple):
    time_s: float
    """When PortAudio handed the block over, by the computer's clock."""
    flagged: bool
    """Whether PortAudio says that samples were lost before the block."""


class Capture:
    """It uses a callback, because DirectSound and WDM-KS have no blocking read."""

    baudrate = 0

    def __init__(self, address: Address) -> None:
        self.port = address.url
        self._library = portaudio()
        self._input = choose(sound_inputs(), address.input_name)
        self.name = self._input.label
        # Take both sides even if one is enough. Asked for one channel, some systems mix the two.
        self.channels = min(len(SIDES), self._input.channels)
        if self.channels < address.channels:
            raise StandError(
                f"The sound input {self.name} is mono: it has one channel only. Use a stereo line "
                f"input, or do without the tachometer: audio://{self._input.number}?tach=none."
            )
        self.rate_hz = address.rate_hz or self._best_rate_hz()
        self.arrival = Arrival(0.0, flagged=False)
        """Of the block that was read last."""
        self._blocks: queue.Queue[tuple[bytes, Arrival]] = queue.Queue()
        self._stream: Any = None
        self._ending = threading.Event()

    def _settings(self, rate_hz: int) -> dict[str, object]:
        return {
            "device": self._input.number,
            "channels": self.channels,
            "dtype": np.dtype(SAMPLE_TYPE).name,
            "samplerate": rate_hz,
        }

    def _best_rate_hz(self) -> int:
        """Return the usual rate. WASAPI takes only the rate that is set in Windows."""
        try:
            self._library.check_input_settings(**self._settings(USUAL_RATE_HZ))
        except self._library.PortAudioError:
            return self._input.own_rate_hz
        return USUAL_RATE_HZ

    def start(self) -> None:
        """Begin a new stream, so that no sample from before this moment is read."""
        self.close()
        self._blocks = queue.Queue(round(_QUEUE_S / _BLOCK_S))
        self._ending.clear()
        try:
            self._stream = self._library.RawInputStream(
                **self._settings(self.rate_hz),
                blocksize=round(_BLOCK_S * self.rate_hz),
                latency=_LATENCY_S,
                callback=self._take,
            )
            self._stream.start()
        except self._library.PortAudioError as error:
            self.close()
            raise StandError(
                f"The sound input {self.name} cannot record at {self.rate_hz} Hz ({error.args[0]}). "
                f"Its own rate is {self._input.own_rate_hz} Hz. Close other programs that record. "
                "If the card was unplugged, plug it in and start rotorbal again."
            ) from None

    def _take(self, samples: Any, _frames: int, _times: object, status: Any) -> None:
        """PortAudio calls this from its own thread."""
        arrival = Arrival(time.monotonic(), status.input_overflow or status.input_underflow)
        block = bytes(samples), arrival
        # If nobody reads, wait here. What the card then loses shows like any other loss.
        while not self._ending.is_set():
            with contextlib.suppress(queue.Full):
                self._blocks.put(block, timeout=_WAIT_S)
                return
        raise self._library.CallbackAbort

    def read(self, _size: int, /) -> bytes:
        """Return one whole block with its channels interleaved, or nothing if none has come."""
        try:
            samples, self.arrival = self._blocks.get(timeout=_WAIT_S)
        except queue.Empty:
            return b""
        return samples

    def write(self, _data: bytes, /) -> int:
        raise OSError("a sound input takes no commands")

    def close(self) -> None:
        self._ending.set()
        stream, self._stream = self._stream, None
        if stream is not None:
            stream.abort()
            stream.close()
