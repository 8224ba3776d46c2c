"""Standard sizes."""

import math
from collections.abc import Sequence

from analysis.errors import InputError

# The rounded R40 series of preferred numbers, over one decade.
_R40 = (
    10, 10.5, 11, 11.5, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 24, 25, 26, 28, 30, 32, 34, 36,
    38, 40, 42, 45, 48, 50, 53, 56, 60, 63, 67, 71, 75, 80, 85, 90, 95, 100,
)  # fmt: skip


def standard_mm(least_mm: float, sizes_mm: Sequence[float] = ()) -> float:
    """The next size up, from those given or else from the preferred numbers."""
    decade = math.floor(math.log10(least_mm)) - 1
    sizes_mm = sizes_mm or [float(f"{size}e{decade}") for size in _R40]
    if fits := [size for size in sizes_mm if size >= least_mm * (1 - 1e-9)]:
        return min(fits)
    raise InputError(f"standard_sizes_mm has none of {least_mm:.4g} mm or more. Add a larger size.")
