"""A rotor passes only on evidence: no spoilt job passes, and nearly every sound one does."""

from collections import Counter

import pytest

from tests.campaigns.sound_jobs import OPTIONS
from tests.campaigns.spoilt_jobs import WAYS, campaign, sound_job

EVIDENCE = (
    "finished-rotor", "whole-rotor", "same-conditions", "calibration", "sensors-alive", "facts-stated",
)  # fmt: skip
SIZES = [
    pytest.param(1, id="quick"),
    pytest.param(15, id="many", marks=[pytest.mark.slow, pytest.mark.statistical]),
]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("count", SIZES)
def test_a_spoilt_job_gets_no_pass_and_says_what_it_needs(way, count):
    counts, faults = campaign(way, count, seed=count)
    assert faults == []
    assert counts["fail"] + counts["too-close"] == count


@pytest.mark.parametrize("count", SIZES)
def test_nine_in_ten_sound_jobs_that_are_well_within_their_tolerance_pass(count):
    counts, faults = campaign("sound", 15 * count, seed=count)
    assert faults == []
    assert counts["well-within"] >= 0.9 * counts["jobs"]
    assert counts["well-within-and-passed"] >= 0.9 * counts["well-within"]


def test_each_piece_of_evidence_is_spoilt_in_at_least_two_ways():
    ways = Counter(way.evidence for way in WAYS.values())
    assert set(ways) == set(EVIDENCE)
    assert min(ways.values()) >= 2


def test_the_sound_jobs_are_of_every_kind_and_truly_within_their_tolerance():
    jobs = [sound_job(15, number) for number in range(225)]
    assert {key: {job.kind[key] for job in jobs} for key in OPTIONS} == {
        key: set(values) for key, values in OPTIONS.items()
    }
    assert max(job.usage() for job in jobs) < 0.6
