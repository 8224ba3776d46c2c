"""The host and the image against a DC motor's circuit. benchmarks/dc_motors.py runs every case."""

import json
import subprocess
import sys

import pytest

from rig.driver import Driver
from rig.link.wire import Wire
from rig.selftest import check_stand
from tests.campaigns import dc_motors
from tests.campaigns.dc_motors import COAST, GROUPS, STEADY, STEEP, STRONG, Case, config_of, run
from tests.firmware.dc_motor import NO_TACH, MotorPort
from tests.firmware.emulator import built
from tests.firmware.released import released_image, released_tree
from tests.support import ROOT

CASES = {f"{name}: {case.name}": case for name, group in GROUPS.items() for case in group()}
QUICK = (
    "steep: pulses missed",
    "steep: pulses missed, silent",
    "light: no tachometer, free 3500, limit 600",
    "tach: two marks, steady",
    "tach: steep, pulses missed from 1 rpm",
    "tach: no pulse at all",
    "tach: a lamp swamps the sensor",
    "belt: stalled at speed",
)
SLOW = (
    "light: free 6000, tau 0.1",
    "light: cap not measured, free 10000",
    "heavy: tau 20, steady",
    "tach: two marks, and a harmonic",
    "tach: chatter at the far edge of 0.19 turn",
    "tach: chatter at the far edge of 0.3 turn",
    "belt: stuck, and free after 2.7 s",
    "belt: tau 0.3, a belt slips at 0.012 and then grips",
    "belt: tau 0.3, supply off for 1 s",
    "usb: USB stalls for 2 s at 5 s",
    "quiet: a harmonic beside the unbalance",
    "quiet: only a harmonic, first run",
    "quiet: only a harmonic, later run",
    "quiet: two marks on a silent rotor",
)


def assert_safe(outcome):
    assert (outcome.dangers, outcome.as_expected) == ([], True), str(outcome)


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(n, marks=pytest.mark.slow) for n in SLOW)])
def test_each_case_ends_as_it_should_and_safely(name):
    assert_safe(run(CASES[name]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_random_sound_stand_finishes_with_no_warning(seed):
    assert_safe(outcome := run(dc_motors.sound(seed)))
    assert outcome.result.warnings == ()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cut_s", "within_s"),
    [
        ("belt: tau 1.5, friction 0.02, supply cut at 25 s", 25, 3),
        ("flywheel: tau 20", 10, 5),
        ("flywheel: tau 60", 10, 7),
        ("flywheel: tau 60, supply sensed", 10, 0.04),
    ],
)
def test_a_lost_supply_ends_the_drive_in_the_manuals_time(name, cut_s, within_s):
    assert_safe(outcome := run(CASES[name]))
    assert 0 < outcome.off_s - cut_s < within_s


BOTH_WAYS = {
    "coasting": Case("", COAST, STRONG),
    "steady": Case("", STEADY, STRONG),
    "no tachometer": Case("", COAST, STRONG | {"jumpers": NO_TACH}),
    "pulses missed": Case("", {"max_rpm": 600}, STEEP | {"skip_above_rpm": 350}, "jumped"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BOTH_WAYS)
def test_this_host_works_with_the_released_firmware(name):
    case = BOTH_WAYS[name]
    assert_safe(run(case, released_image(config_of(case))))


RELEASED_HOST = """
import json, pathlib, sys
sys.path[:0] = sys.argv[1:3]
import rig
from tests.campaigns.dc_motors import Case, run
assert rig.__file__.startswith(sys.argv[1])
outcome = run(Case("", *json.loads(sys.argv[3])), pathlib.Path(sys.argv[4]))
print(json.dumps([outcome.finished, outcome.dangers, outcome.result.message]))
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", BOTH_WAYS)
def test_the_released_host_works_with_this_firmware(name):
    case = BOTH_WAYS[name]
    given = [released_tree(), ROOT, json.dumps([case.plan, case.plant]), built(config_of(case))]
    done = subprocess.run([sys.executable, "-c", RELEASED_HOST, *given], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    finished, dangers, message = json.loads(done.stdout)
    assert (finished, dangers) == (case.says is None, [])
    assert case.says is None or "'pulses'" in message


def test_the_check_asks_for_the_released_firmware_to_be_replaced():
    found = []
    for image in (released_image(), built()):
        findings = check_stand(Driver(Wire(MotorPort(image))), 1)
        found.append([finding.status for finding in findings if finding.test == "firmware"])
    assert found == [["warning"], []]
