"""Runout and a magnet look alike, and only the job can say which it is."""

import numpy as np
import pytest
from msgspec.structs import replace

from analysis.report.summary import plane_summaries
from analysis.rotor import solve
from calibration import make_profile, use_profile
from tests.models.stand_jobs import loaded, made, shares
from tests.support import codes


def stating(job, which):
    return replace(job, stand=replace(job.stand, once_per_turn=which))


def as_unbalance_gmm(drawn):
    """The unbalance that pulls as hard as the magnet at resonance, or swings as far as the runout."""
    pull_kgm = drawn["pull_n"] / (2 * np.pi * drawn["f0_hz"]) ** 2
    return 1e6 * pull_kgm + drawn["runout_um"] * drawn["mass_kg"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "which"), [("runout", "signal"), ("magnet-pull", "force")])
def test_both_explanations_are_covered_until_one_is_stated(name, which):
    for stand in made(name, 3):
        job, recordings = loaded(stand)
        unsure, sure = solve(job, recordings), solve(stating(job, which), recordings)
        assert (codes(unsure), codes(sure)) == (["once-per-turn"], [])
        assert unsure.warnings[0].message.startswith("Plane I: ")
        assert unsure.setups[0].once_per_turn_gmm == pytest.approx(
            as_unbalance_gmm(stand.drawn), rel=0.1
        )
        left, radius = shares(unsure, stand)
        assert left < radius
        left, radius = shares(sure, stand)
        assert left < 0.003
        assert radius < 0.015


def test_a_check_run_cannot_confirm_what_a_magnet_has_shifted():
    asked = tuple(solve(*loaded(job)).corrections[0].vector_gmm for job in made("magnet-pull", 3))
    for stand, on in zip(made("magnet-pull", 3, 0.0, asked), asked, strict=True):
        (check,) = solve(*loaded(stand, check_gmm=on)).checks
        left_gmm = abs(stand.unbalance_gmm + on)
        assert check.residual_gmm < left_gmm / 3
        assert left_gmm < 1.02 * check.at_most_gmm


def test_an_answer_that_the_doubt_swamps_is_not_to_be_fitted():
    job, recordings = loaded(made("ideal", 4)[0])
    for name, recording in recordings.items():
        turns = np.interp(recording.time_s, recording.edges_s, np.arange(len(recording.edges_s)))
        (channel,) = recording.channels
        values = channel.values + 0.25 * np.cos(2 * np.pi * turns)
        recordings[name] = replace(recording, channels=(replace(channel, values=values),))
    unsure = solve(job, recordings)
    assert (unsure.corrections[0].status, unsure.setups[0].remedy.action) == ("weak", "inspect")
    assert "state what else acts once a turn" in plane_summaries(unsure)[0].headline.lower()
    assert solve(stating(job, "signal"), recordings).corrections[0].status == "sound"


def test_a_profile_remembers_which_it_is():
    stand = made("magnet-pull", 3)[0]
    job, recordings = loaded(stand)
    known = stating(job, "force")
    profile = make_profile(known, solve(known, recordings), "armatures")
    solution = solve(use_profile(replace(job, runs=job.runs[:1]), profile), recordings)
    assert (codes(solution), shares(solution, stand)[0] < 0.005) == ([], True)
