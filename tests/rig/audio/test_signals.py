"""The filter, the edges and the search for lost samples, with no PortAudio."""

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d
from scipy.signal import resample_poly

from rig.audio.address import Address
from rig.audio.capture import Arrival
from rig.audio.decimator import Decimator
from rig.audio.edges import JumpFinder
from rig.audio.faults import FaultWatch
from rig.audio.lost_samples import by_clock, by_tachometer
from tests.models.sound_card import NOISE, RATE_HZ, coupled, pulses

TIME_S = np.arange(RATE_HZ) / RATE_HZ


def in_pieces(values):
    return np.split(values, np.cumsum(np.random.default_rng(3).integers(900, 2500, 19)))


def edges_s(values, *, rising=True, noise=NOISE):
    finder = JumpFinder(RATE_HZ, rising=rising)
    noisy = np.random.default_rng(4).normal(values, noise)
    return np.array([edge for piece in in_pieces(noisy) for edge in finder.find(piece)]) / RATE_HZ


@pytest.mark.parametrize(("hz", "gain"), [(7, 1), (333, 1), (1010, 0), (1975, 0), (12_025, 0)])
def test_the_filter_keeps_a_rotor_in_place_and_folds_nothing_onto_it(hz, gain):
    decimator = Decimator(RATE_HZ)
    pieces = in_pieces(np.cos(2 * np.pi * hz * TIME_S))
    thinned = np.concatenate([decimator.thin(piece) for piece in pieces])
    time_s = decimator.delay / RATE_HZ + np.arange(len(thinned)) / decimator.rate_hz
    assert len(thinned) > 1970
    assert thinned == pytest.approx(gain * np.cos(2 * np.pi * hz * time_s), abs=2e-4)


@pytest.mark.parametrize("rpm", [310, 11_987])
@pytest.mark.parametrize("width", [0.02, 0.5, 0.95])
@pytest.mark.parametrize("height", [0.4, -0.01])
@pytest.mark.parametrize("corner_hz", [2, 100])
def test_each_edge_is_the_same_jump_whatever_the_pulse(rpm, width, height, corner_hz):
    # Made at four times the rate, so that the edges ring as they do behind a card's filter.
    turns = 0.37 + rpm / 60 * np.arange(4 * RATE_HZ) / (4 * RATE_HZ)
    level = height * pulses(turns, width)
    values = coupled(resample_poly(level - level[0], 1, 4), corner_hz=corner_hz)[:-40]
    for rising in (True, False):
        place = 0 if rising == (height > 0) else width
        found = 0.37 + rpm / 60 * edges_s(values, rising=rising, noise=NOISE / 4) - place
        assert np.abs(found - found.round()).max() < 0.5 / 360
        assert set(np.diff(found.round())) == {1}
        assert len(found) > rpm / 60 - 1.5


def test_a_slow_edge_is_timed_at_its_middle():
    turns = 0.37 + 10 * TIME_S
    found = 0.37 + 10 * edges_s(coupled(uniform_filter1d(0.4 * pulses(turns), 97)))
    assert found == pytest.approx(np.arange(1, 11), abs=0.5 / 360)


@pytest.mark.parametrize("rising", [True, False])
def test_a_coil_gives_one_edge_a_turn(rising):
    past = ((0.37 + 25 * TIME_S) % 1 - 0.8) / 0.01
    found = edges_s(coupled(0.5 * past * np.exp(-(past**2) / 2)), rising=rising)
    assert np.diff(found[-24:]) == pytest.approx([1 / 25] * 23, rel=1e-3)


def test_noise_and_hum_give_no_edges():
    assert not len(edges_s(0.3 * np.sin(2 * np.pi * 50 * TIME_S)))
    assert not len(edges_s(0 * TIME_S, noise=0.05))


def losses_s(edges_s, rest_s=0.0):
    """`rest_s` is how long the stream is without pulses, before the first and after the last."""
    return by_tachometer(edges_s + rest_s, RATE_HZ, edges_s[-1] + 2 * rest_s)


def marks_s(kind):
    """Return a tachometer's edges, each a little off its place."""
    periods_s = {
        "steady": np.full(300, 0.04),
        "fast": np.full(3000, 0.005),
        "coasting": 0.03 * 1.004 ** np.arange(300),
        "flicked": np.concatenate([start * 1.03 ** np.arange(12) for start in (0.3, 0.2, 0.12)]),
        "spun up": np.append(
            np.diff(np.sqrt((0.1 + np.arange(40)) / 8)), 0.028 * 1.01 ** np.arange(200)
        ),
    }[kind]
    return np.random.default_rng(5).normal(np.cumsum(periods_s), 2e-6)


@pytest.mark.parametrize("kind", ["steady", "fast", "coasting"])
def test_the_tachometer_shows_every_loss_that_moves_the_mark(kind):
    whole_s, chance = marks_s(kind), np.random.default_rng(6)
    for _ in range(60):
        at_s = chance.uniform(*whole_s[[10, -20]])
        turn_s = np.interp(at_s, whole_s[1:], np.diff(whole_s))
        lost_s = turn_s * (chance.integers(3) + chance.uniform(0.05, 0.95))
        joined_s = np.append(whole_s[whole_s < at_s], whole_s[whole_s > at_s + lost_s] - lost_s)
        assert losses_s(joined_s) == [pytest.approx(at_s, abs=2 * turn_s)]


@pytest.mark.parametrize("turn", [0, -1])
def test_a_loss_in_the_first_or_the_last_turn_shows_too(turn):
    periods_s = np.full(30, 0.04)
    periods_s[turn] = 0.055
    assert len(losses_s(np.cumsum([0, *periods_s]))) == 1
    # A rotor that starts or stops there may take any time for that turn.
    assert losses_s(np.cumsum([0, *periods_s]), rest_s=1) == []


def test_frequent_losses_do_not_pass_for_a_restless_tachometer():
    assert losses_s(np.cumsum([0.04, 0.04, 0.03] * 50))


@pytest.mark.parametrize("kind", ["steady", "fast", "coasting", "flicked", "spun up"])
def test_a_rotor_and_its_tachometers_own_faults_are_no_loss(kind):
    whole_s = marks_s(kind)
    false_s = np.insert(whole_s, 20, np.interp(19.3, range(len(whole_s)), whole_s))
    restless_s = np.random.default_rng(7).normal(whole_s, 0.003 * np.gradient(whole_s))
    for each_s in (whole_s, np.delete(whole_s, 18), false_s, restless_s):
        assert losses_s(each_s) == []


def test_the_clock_tells_a_loss_from_a_busy_computer():
    ends_s = 0.04 * np.arange(1, 300)
    arrivals_s = 1.0002 * ends_s + np.random.default_rng(8).exponential(0.02, len(ends_s))
    held_up_s = np.where(ends_s > 5, np.maximum(arrivals_s, 6.2), arrivals_s)
    assert by_clock(ends_s, held_up_s) == []
    assert by_clock(ends_s, arrivals_s + 0.08 * (ends_s > 5)) == [pytest.approx(5, abs=0.1)]


def test_chatter_at_the_marks_far_edge_is_no_loss():
    turns_s = np.arange(0.01, 3, 0.04)
    bounces_s = turns_s[np.random.default_rng(1).random(len(turns_s)) < 0.5] + 0.006
    watch = FaultWatch(Address.parse("audio://"), RATE_HZ)
    frames = np.random.default_rng(2).normal(0, 0.01, (3 * RATE_HZ, 2))
    watch.see(frames, 3.0, Arrival(time_s=3.0, flagged=False), sorted([*turns_s, *bounces_s]))
    assert watch.warnings(0, 3) == []
