"""Crests that are cut off, and those that only look so."""

import numpy as np
import pytest

from analysis.signals import Channel
from tests.analysis.signals.waves import NOISE, TIME, WAVE


@pytest.mark.parametrize("steps", [0.4, 1, 3, 12, 25, 60, 2000])
@pytest.mark.parametrize("noise", [0, 0.3, 2])
def test_rounding_is_not_clipping(steps, noise):
    for hz in (2, 23.7, 25, 100):
        for shape in (
            np.sin(2 * np.pi * hz * TIME),
            np.sin(2 * np.pi * hz * TIME) * np.exp(-3 * TIME),
        ):
            assert (
                not Channel(name="a", values=np.round(steps * shape + noise * NOISE))
                .clipped()
                .any()
            )


@pytest.mark.parametrize("limit", [0.45, 0.2])
def test_clipping_is_found(limit):
    cut = np.clip(WAVE, -limit, limit)
    assert np.array_equal(Channel(name="a", values=cut).clipped(), abs(WAVE) >= limit)


def test_sharp_crests_that_lose_a_sample_each_are_found():
    knocks = np.cos(np.pi * 24.6 * TIME) ** 80 * (1 + 0.1 * NOISE)
    assert [
        Channel(name="a", values=np.minimum(knocks, top)).clipped().any() for top in (1.15, 9)
    ] == [True, False]
