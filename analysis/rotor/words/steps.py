"""The words of each step of the procedure, by the step's name in `instruct/table.py`."""

from typing import NamedTuple


class StepWords(NamedTuple):
    run: str = ""
    """How the step's run is asked for. It may name its new `weights`, and the run that it `repeats`."""
    weight: str = "a trial weight"
    """What its new weight is called."""


_TRIAL = StepWords("make a trial run with only {weights}")
_TEST = "make run {count} of the {name}, with a test weight of {weights}"
STEP_WORDS = {
    "mount": StepWords("mount the rotor for its bare run"),
    "bare": StepWords("make the bare run, with no removable weight"),
    "trial": _TRIAL,
    "opposite": _TRIAL,
    "side": StepWords("make a run with only {weights}, since two answers fit"),
    "repeat": StepWords("repeat run {repeats}"),
    "extra": StepWords("make a trial run with only {weights}, since the answer is weak"),
    "stuck": StepWords(),
    "index": StepWords("make an index run, with the rotor turned 180° on its arbor"),
    "question": StepWords(),
    "check": StepWords("make a check run", "a removable correction"),
    "confirm": StepWords("make a run with a known weight of {weights}", "a known weight"),
    "probe": StepWords(
        "make a probe run with a further {weights}, to find where the rest lies", "a probe weight"
    ),
    "trim": StepWords("make a check run", "a trim weight"),
    "recheck": StepWords("make a last check, now that the other plane is corrected"),
    "correct": StepWords("measure the rotor again, once the other plane is corrected too"),
    "verify": StepWords("measure the rotor again, with just the masses that stay on it"),
    "residual": StepWords(_TEST.replace("{name}", "residual check"), "a test weight"),
    "umar": StepWords(_TEST.replace("{name}", "Umar test"), "a test weight"),
    "known": StepWords("make run {count} with a known weight, of {weights}", "a known weight"),
    "complete": StepWords(),
    "done": StepWords(),
}
