"""What was released keeps working. tests/surface.py wrote each list from a release's code."""

import os
import subprocess
import sys

import pytest

from tests.support import FIXTURES, ROOT

LISTS = {"514ce3d": "released.txt", "2fd0d71": "released-2fd0d71.txt"}
RELEASED = {
    release: set((FIXTURES / name).read_text("utf-8").splitlines())
    for release, name in LISTS.items()
}


def facts_of_today():
    script = [sys.executable, ROOT / "tests" / "surface.py"]
    # The path makes it this checkout that is examined, whichever one is installed.
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    printed = subprocess.run(
        script, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True, check=True
    )
    return set(printed.stdout.splitlines())


def broken_promises(released, today):
    """Return what is gone, and the parameters that a released function or class newly needs."""
    gone = [fact for fact in released - today if " needs " not in fact]
    # What was released may gain parameters, but only optional ones.
    newly_needed = [fact for fact in today - released if " needs " in fact]
    return sorted(
        gone + [fact for fact in newly_needed if fact.partition(" needs ")[0] in released]
    )


def outputs_not_listed(facts):
    """Return the --json and --csv flags of whose output no key or column is among the facts."""
    flags = {fact for fact in facts if fact.endswith((" --json", " --csv"))}
    return sorted(flags - {fact.partition(": ")[0] for fact in facts if ": " in fact})


# One test for all releases, because each process of a parallel run would make the list again.
def test_every_released_name_parameter_flag_key_and_column_is_still_there():
    today = facts_of_today()
    broken = {release: broken_promises(facts, today) for release, facts in RELEASED.items()}
    assert broken == {release: [] for release in RELEASED}


def test_the_latest_list_has_the_output_of_every_command():
    assert outputs_not_listed(RELEASED["2fd0d71"]) == []


@pytest.mark.parametrize(
    ("today", "broken"),
    [
        ({"f", "f takes a", "f takes b", "g", "g needs c"}, []),
        ({"f", "f needs a"}, ["f takes a"]),
        ({"f", "f takes a", "f needs a", "f needs b"}, ["f needs b"]),
    ],
)
def test_the_rule_finds_what_it_is_for(today, broken):
    assert broken_promises({"f", "f takes a", "f needs a"}, today) == broken
