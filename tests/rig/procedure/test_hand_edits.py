"""A job that was edited by hand gives a step or a message."""

import pytest

from analysis import InputError
from rig.procedure.procedure import Procedure
from tests.campaigns.hand_edits import edited_job, work_on
from tests.support import EXAMPLES
from tui.text import run as text
from tui.text.panels import panels


def show(procedure):
    assert procedure.instruction
    assert text.progress(procedure)
    text.news(procedure)
    assert text.readings(procedure).keys() <= set(range(1, len(procedure.job.runs) + 1))
    stages = procedure.stages
    for step in (procedure.step, None):
        assert all(panel.verb for panel in panels(stages.rotor.job, stages.solution, step))


def test_no_edit_crashes_the_procedure(tmp_path):
    kinds = []
    for seed in range(15):
        (file := tmp_path / f"{seed}.toml").write_text(edited_job(seed))
        try:
            kinds += work_on(file, seed, show)
        except InputError:
            kinds.append("refused")
    assert {"check", "correct", "stuck"} <= set(kinds)


@pytest.mark.parametrize(
    ("readings", "kind"),
    [("[150, 50]", "repeat"), ("[12, 9]", "check"), ('["12@305", 9]', "check")],
)
def test_a_check_with_no_phase_on_two_supports_asks_for_no_trim(tmp_path, readings, kind):
    job = (EXAMPLES / "two-plane.toml").read_text("utf-8").replace('["4@305", "2@270"]', readings)
    (tmp_path / "job.toml").write_text(f"{job}\n[stand]\nsteady_rpm = 1200\n", "utf-8")
    procedure = Procedure.open(tmp_path)
    with procedure.folder:
        step = procedure.step
        assert (step.kind, step.weights) == (kind, procedure.job.runs[-1].weights)
        show(procedure)
        procedure.enter(["12@305", "9@270"])
        assert procedure.step.kind != "check"
