"""The few facts about scatter that the fits share."""

import math

# A circle of this many standard deviations holds 95% of a round normal distribution.
RADIUS_95 = math.sqrt(-2 * math.log(0.05))
# Of two rival explanations, the worse is dropped when its chi-square is this much greater.
DECISIVE_CHI2 = 12.0


def too_scattered(chi2: float, degrees_of_freedom: int) -> bool:
    """Whether sound runs would scatter this much less than once in 1,000 (Wilson and Hilferty)."""
    degrees_of_freedom = max(degrees_of_freedom, 1)
    spread = 2 / (9 * degrees_of_freedom)
    return chi2 > degrees_of_freedom * (1 - spread + 3.09 * math.sqrt(spread)) ** 3


def widening(chi2: float, degrees_of_freedom: int) -> float:
    """Factor on the assumed errors when the runs scatter more. The assumption counts as 2 runs."""
    return math.sqrt(max(1.0, (2 + chi2) / (2 + max(degrees_of_freedom, 0))))
