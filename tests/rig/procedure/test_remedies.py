"""The procedure with wrong readings, weak answers and inexact hands."""

import numpy as np
import pytest

from analysis.files.job_folder import JobFolder
from analysis.rotor import Accuracy, Job, Plane
from analysis.rotor.job import StandInfo
from rig.procedure.procedure import Procedure
from tests.support import polar, typed

MATRIX = np.array([[polar(0.05, 20), polar(0.02, 140)], [polar(0.01, 300), polar(0.06, 75)]])
KINDS = ("phase", "amplitude", "two-support")
LONGEST_JOB = 25


class Operator:
    """Types what a gauge shows. `spoil` takes a run's number and readings, and may change them."""

    def __init__(self, path, kind, hidden, spoil=lambda _, seen: seen, trial_g=10, **keys):
        steady = kind == "two-support"
        planes = tuple(
            Plane(name=name, radius_mm=80, trial_mass_g=trial_g) for name in "AB"[: 1 + steady]
        )
        job = Job(planes=planes, stand=StandInfo(steady_rpm=1200 if steady else None), **keys)
        self.kind, self.hidden, self.spoil = kind, np.array(hidden[: len(planes)]), spoil
        self.steps = []
        with JobFolder.create(path, job) as folder:
            self.procedure = Procedure(folder)
            self.procedure.mount("against-rotation")
            while self.procedure.step.run:
                self.run()
            if kept := self.procedure.step.ways.get("kept"):
                self.procedure.correct(kept)

    def left(self, weights):
        return self.hidden + [plane.load_gmm(weights) for plane in self.procedure.job.planes]

    def run(self):
        procedure, count = self.procedure, len(self.hidden)
        self.steps.append(step := procedure.step)
        assert len(self.steps) < LONGEST_JOB
        if step.kind in ("check", "trim") and step.fresh:
            solution = procedure.solution
            asked = solution.corrections if step.kind == "check" else solution.trim
            assert {w.plane for w in step.fresh} <= {c.plane for c in asked if c.status == "sound"}
            assert solution.setups[0].remedy is None
        seen = self.spoil(len(self.steps), MATRIX[:count, :count] @ self.left(step.weights))
        procedure.enter(
            [float(abs(v)) if self.kind == "amplitude" else typed(complex(v)) for v in seen]
        )

    @property
    def kinds(self):
        return [step.kind for step in self.steps]

    @property
    def share_left(self):
        left = self.left(self.procedure.job.runs[-1].weights)
        return float(np.abs(left).max() / np.abs(self.hidden).max())


HIDDEN = [polar(900, 70), polar(600, 200)]


@pytest.mark.parametrize("wrong", [1, 2, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_a_lost_point_is_repeated_and_discarded(tmp_path, kind, wrong):
    operator = Operator(tmp_path / "job", kind, HIDDEN, lambda n, v: v * (10 if n == wrong else 1))
    procedure = operator.procedure
    assert [n for n, run in enumerate(procedure.job.runs, 1) if run.discarded] == [wrong]
    assert procedure.step.kind == "done"
    assert operator.share_left < 0.02


@pytest.mark.parametrize("kind", KINDS)
def test_a_wrong_check_is_repeated_and_not_trimmed(tmp_path, kind):
    check = 5 if kind == "amplitude" else 4
    operator = Operator(tmp_path / "job", kind, HIDDEN, lambda n, v: v + 40 * (n == check))
    assert operator.kinds[check - 1 :] == ["check", "repeat"]
    assert operator.procedure.set_aside == [check]


def test_a_run_that_is_taken_back_stays_and_is_named(tmp_path):
    operator = Operator(tmp_path / "job", "phase", HIDDEN, lambda n, v: v * (10 if n == 2 else 1))
    procedure = Procedure.open(tmp_path / "job")
    procedure.toggle_discard(2)
    procedure.folder.close()
    assert operator.steps[3].run.repeats == 2
    assert (procedure.step.kind, procedure.step.suspects) == ("stuck", (2,))
    assert "Discard run 2" in procedure.instruction


@pytest.mark.parametrize("kind", KINDS)
def test_a_loose_part_ends_the_procedure(tmp_path, kind):
    rng = np.random.default_rng(2)
    operator = Operator(
        tmp_path / "job", kind, HIDDEN, lambda _, v: v + 40 * (rng.normal(size=2) @ [1, 1j])
    )
    assert operator.procedure.step.kind == "stuck"


@pytest.mark.parametrize("kind", KINDS)
def test_a_balanced_rotor_gets_no_weight(tmp_path, kind):
    operator = Operator(tmp_path / "job", kind, [polar(5, 70), polar(3, 200)])
    assert operator.procedure.step.kind == "done"
    assert not {"check", "repeat", "extra"} & set(operator.kinds)


def test_a_weak_answer_gets_another_run_before_any_correction(tmp_path):
    operator = Operator(tmp_path / "job", "two-support", HIDDEN, trial_g=0.8)
    assert operator.kinds[3] == "extra"
    assert max(step.fresh[-1].mass_g for step in operator.steps if step.kind == "extra") <= 1.6


@pytest.mark.parametrize(
    ("limits", "asked"),
    [((0, 0), (11.5, 250.4)), ((0.1, 1), (11.5, 250)), ((2, 5), (12, 250))],
)
def test_weights_are_asked_for_as_finely_as_the_hands_can_fit_them(tmp_path, limits, asked):
    accuracy = Accuracy(repeatability_percent=1, trial_mass_g=limits[0], trial_angle_deg=limits[1])
    operator = Operator(tmp_path / "job", "phase", [polar(923, 70.43)], accuracy=accuracy)
    assert (operator.steps[3].fresh[-1].mass_g, operator.steps[3].fresh[-1].angle_deg) == asked
