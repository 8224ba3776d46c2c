"""Thin a sound card's samples to what a rotor needs, block by block."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.vectors import Floats

# Ten samples for each turn of a propeller at 12,000 rpm.
_KEPT_HZ = 2000
# The filter is flat up to the first frequency, and lets nothing above the second fold back.
_FLAT_HZ, _STOP_HZ = 500.0, 1000.0
# What is stopped keeps a ten-thousandth of its size, and what passes changes by as little.
_STOP_DB = 80.0


class Decimator:
    """A symmetric low-pass filter, of whose results one in `factor` is computed.

    A symmetric filter delays every frequency by the same time, which is half its length. So
    output sample m stands for the moment of input sample `delay + m * factor`.
    """

    def __init__(self, input_hz: int) -> None:
        from scipy.signal import firwin, kaiserord

        self.factor = input_hz // _KEPT_HZ
        self.rate_hz = input_hz / self.factor
        length, beta = kaiserord(_STOP_DB, (_STOP_HZ - _FLAT_HZ) / (input_hz / 2))
        self.delay = length // 2
        cutoff_hz = (_FLAT_HZ + _STOP_HZ) / 2
        self._taps = firwin(2 * self.delay + 1, cutoff_hz, window=("kaiser", beta), fs=input_hz)
        self._unused: Floats = np.zeros(0)

    def thin(self, values: Floats) -> Floats:
        """Return the output samples that these input samples complete."""
        self._unused = np.concatenate([self._unused, values])
        if len(self._unused) < len(self._taps):
            return np.zeros(0)
        windows = sliding_window_view(self._unused, len(self._taps))[:: self.factor]
        self._unused = self._unused[len(windows) * self.factor :]
        return np.asarray(windows @ self._taps)
