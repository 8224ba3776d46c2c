"""What was released keeps working. tests/surface.py wrote the fixture from the released code."""

import subprocess
import sys

from tests.support import FIXTURES, ROOT

RELEASED = set((FIXTURES / "released.txt").read_text("utf-8").splitlines())


def test_every_released_name_parameter_flag_and_key_is_still_there():
    script = [sys.executable, ROOT / "tests" / "surface.py"]
    printed = subprocess.run(script, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    today = set(printed.stdout.splitlines())
    assert sorted(fact for fact in RELEASED - today if " needs " not in fact) == []
    # What was released may gain parameters, but only optional ones.
    newly_needed = (fact for fact in today - RELEASED if " needs " in fact)
    assert [fact for fact in newly_needed if fact.partition(" needs ")[0] in RELEASED] == []
