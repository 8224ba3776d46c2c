"""Addresses, and what PortAudio does only with hardware. A stand-in plays PortAudio here."""

import itertools
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from rig import RunPlan, StandError
from rig.audio.sound_card import SoundCard
from rig.run.record import record_run
from rig.selftest import check_stand
from tests.models.sound_card import steady

DEVICES = [("Speakers", 0, 0), ("Line In", 0, 2), ("Line In", 1, 2), ("Headset", 0, 1)]


class PortAudioError(Exception):
    pass


class Library:
    """It hands over all its blocks when a stream starts, by a clock of its own."""

    PortAudioError = PortAudioError
    default = SimpleNamespace(device=(1, 0))

    def __init__(self):
        self.rates_hz, self.flagged_block, self.seconds = [48_000], None, 6
        self.time_s, self.arrival_s = 0.0, lambda end_s: end_s

    def query_hostapis(self):
        return [{"name": "MME"}, {"name": "Windows WASAPI"}]

    def query_devices(self):
        keys = ("name", "hostapi", "max_input_channels", "default_samplerate")
        return [dict(zip(keys, (*device, self.rates_hz[0]), strict=True)) for device in DEVICES]

    def check_input_settings(self, samplerate, **_):
        if samplerate not in self.rates_hz:
            raise PortAudioError("Invalid sample rate")

    def RawInputStream(self, samplerate, channels, blocksize, callback, **_):
        def start():
            frames = steady(1483, 0.3, self.seconds, rate_hz=samplerate)[:, :channels]
            for number, block in enumerate(frames.reshape(-1, blocksize, channels)):
                self.time_s = self.arrival_s((number + 1) * blocksize / samplerate)
                flagged = number == self.flagged_block
                status = SimpleNamespace(input_overflow=flagged, input_underflow=False)
                callback(block.astype(np.float32).tobytes(), blocksize, None, status)

        self.check_input_settings(samplerate)
        return SimpleNamespace(start=start, abort=list, close=list)


@pytest.fixture
def library(monkeypatch):
    library = Library()
    monkeypatch.setitem(sys.modules, "sounddevice", library)
    monkeypatch.setattr("rig.audio.capture.time", SimpleNamespace(monotonic=lambda: library.time_s))
    return library


def run(url="audio://?tach=none"):
    with SoundCard.at(url) as card:
        return record_run(card, RunPlan(seconds=5))


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["audio://?speed=3"], "there is no option 'speed'"),
        (["audio://?rate=48k"], "rate must be a whole number"),
        (["audio://?rate=100"], "from 8000 to 192000"),
        (["audio://?rate=96000"], "cannot record at 96000 Hz (Invalid sample rate)"),
        (["audio://?edge=up"], "edge must be rising or falling, not 'up'"),
        (["audio://?edge=rising&edge=falling"], "edge is given twice"),
        (["audio://?tach=none&edge=rising"], "with no tachometer there is no edge"),
        (["audio://?tach=left&vibration=left"], "cannot share the left channel"),
        (["audio://0"], "No sound input matches '0'"),
        (["audio://line"], "audio://1 is Line In (MME); audio://2 is Line In (Windows WASAPI)."),
        (["audio://headset"], "is mono: it has one channel only"),
        (["audio://", "--log", "traffic.log"], "a sound card has none"),
        (["audio://", "--rate", 44100], "settings go into its address"),
    ],
)
def test_a_bad_address_or_flag_says_what_to_do(cli, library, arguments, words):
    check = cli("check", "--port", *arguments)
    assert check.status and words in " ".join(check.err.split())


def test_words_choose_the_input_and_its_own_rate_serves_if_the_usual_one_does_not(library):
    library.rates_hz = [44_100]
    result = run("audio://line%20wasapi")
    assert result.recording.parameters["input"] == "Line In (Windows WASAPI)"
    assert np.diff(result.recording.edges_s) == pytest.approx(60 / 1483, rel=1e-3)
    assert codes(result) == []


def test_an_overflow_flag_is_a_warning(library):
    library.flagged_block = 50
    assert codes(run()) == ["lost-samples"]


def test_with_no_flag_and_no_tachometer_the_clock_shows_a_loss(library):
    library.arrival_s = lambda end_s: end_s + 0.1 * (end_s > 2)
    assert codes(run()) == ["lost-samples"]


@pytest.mark.parametrize(("true_hz", "status"), [(48_000, "ok"), (52_000, "failed")])
def test_the_check_times_the_rate(library, true_hz, status):
    library.arrival_s = lambda end_s: end_s * 48_000 / true_hz
    with SoundCard.at("audio://") as card:
        (rate,) = [finding for finding in check_stand(card, 3) if finding.test == "rate"]
    assert rate.status == status
    assert ("at 108% of the stated rate" in rate.message) == (status == "failed")


def test_a_card_that_is_unplugged_fails_the_run_and_keeps_its_samples(library, monkeypatch):
    library.seconds = 2
    monkeypatch.setattr("rig.audio.capture._WAIT_S", 0.001)
    clock = SimpleNamespace(monotonic=itertools.count(step=0.05).__next__)
    monkeypatch.setattr("rig.link.wire.time", clock)
    result = run()
    assert (result.outcome, result.recording is None) == ("failed", False)
    assert "has stopped sending samples" in result.message


def test_a_mono_input_is_offered_without_a_tachometer(cli, library, monkeypatch):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    ports = [port["port"] for port in cli("ports", "--json").json]
    assert ports == ["audio://", "audio://2", "audio://3?tach=none", "sim://"]


def test_without_portaudio_the_way_out_is_named(cli, tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    with pytest.raises(StandError, match="apt install libportaudio2"):
        SoundCard.at("audio://")
    ports = cli("ports")
    assert not ports.status and "libportaudio2" in ports.out and "sim://" in ports.out
