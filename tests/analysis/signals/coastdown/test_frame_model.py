import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from analysis.signals.coastdown import nonlinear, terms
from analysis.signals.coastdown.frame_model import FrameModel
from analysis.signals.coastdown.noise import EdgeNoise, even_noise, spectrum_noise
from analysis.signals.coastdown.segment import segment_by_tach
from analysis.signals.coastdown.trace import even_trace
from analysis.signals.tach.shaft_angle import track_shaft
from tests.models.stand_jobs import loaded, made


@pytest.mark.parametrize("once_per_turn", ["signal", "force"])
def test_every_slope_is_the_models_own(once_per_turn):
    stand = made("speaker-soundcard", 5)[0]
    recording, hz = loaded(stand)[1]["run0.csv"], stand.drawn["f0_hz"]
    trace = even_trace(recording, 0, track_shaft(recording.edges_s))
    model = FrameModel(trace, segment_by_tach(trace, hz), hz, np.abs(trace.values).max())
    random = np.random.default_rng(1)
    listed = terms.shared_terms(True, once_per_turn) + terms.own_terms(True, once_per_turn)
    values = {term: term.start + 0.005 * random.random(term.count) for term in listed}
    values[terms.FORCING] += 0.04
    now = model.predict(values)
    model.renew(values, now, even_noise(np.abs(now.left) ** 2))
    now = model.predict(values, slopes=True)
    for term in listed:
        for index, step in enumerate(1e-6 * np.eye(term.count)):
            less, more = (model.predict(values | {term: values[term] + s}) for s in (-step, step))
            slope = (less.left - more.left) / 2e-6
            # The lesser terms' slopes by the speed are left out.
            assert np.linalg.norm(now.slopes[term][index] - slope) <= 0.02 * np.linalg.norm(slope)


@pytest.mark.parametrize("size", [0.005, 0.03, 1.0])
def test_forces_are_the_first_harmonics_of_their_laws(size):
    play, forces = 0.01, nonlinear.frame_forces(np.array([size, 1j * size]), 1e-9, 0.01)

    def harmonic(law):
        return quad(lambda a: law(size * np.cos(a)) * np.cos(a), 0, 2 * np.pi, limit=200)[0] / np.pi

    assert forces[terms.HARDENING][0] == pytest.approx(harmonic(lambda x: -(x**3)))
    assert play * forces[terms.PLAY][0] == pytest.approx(
        harmonic(lambda x: np.clip(x, -play, play))
    )
    # At a quarter turn the frame moves backwards fastest, and friction pushes forwards.
    assert forces[terms.FRICTION][1] == pytest.approx(harmonic(np.sign), rel=1e-4)


def test_noise_is_parted_into_the_sensors_and_the_floors():
    ratio = np.linspace(0.4, 2, 4000)
    response = 1 / np.abs(1 - ratio**2 + 0.05j * ratio)
    powers = np.random.default_rng(2).exponential(3 + 0.5 * response**2)
    found = spectrum_noise(powers, response)
    assert found.sensor == pytest.approx(3, rel=0.1)
    assert found.shaken == pytest.approx(0.5 * response**2, rel=0.2)


def test_an_edge_is_even_within_a_sample_and_blurred_by_jitter():
    left = np.array([0.0, 0.7, -1.0, 1.3])
    edges = EdgeNoise(np.ones(4), np.full(4, 0.2))
    density = [quad(norm(at, 0.2).pdf, -1, 1)[0] / 2 for at in left]
    assert np.exp(-edges.cost(left)) == pytest.approx(density)
    slope = (edges.cost(left + 1e-6) - edges.cost(left - 1e-6)) / 2e-6
    assert edges.pull(left)[0] == pytest.approx(slope, abs=1e-4)
