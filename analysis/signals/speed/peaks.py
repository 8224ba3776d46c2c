"""The tops of a spectrum."""

import numpy as np
from numpy.typing import NDArray

from analysis.vectors import Floats


def tops_of(sizes: Floats, least: float | Floats = 0.0) -> NDArray[np.intp]:
    """Return the places of the local maxima that reach `least`, the greatest first."""
    from scipy.signal import find_peaks

    places = find_peaks(sizes, height=least)[0]
    return np.asarray(places[np.argsort(-sizes[places], kind="stable")], np.intp)
