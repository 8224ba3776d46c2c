"""Digital accelerometers whose clocks are off, and buses that fail, on each kind of board."""

import numpy as np
import pytest

from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane
from rig import StandError
from rig.driver import Driver
from rig.link.wire import Wire
from rig.procedure.procedure import Procedure
from rig.protocol import Block, Edge, Fault, Garbled
from rig.run.meter import Meter
from rig.selftest import check_stand
from rig.simulator.options import Options
from rig.simulator.physics import Machine
from tests.firmware.board import Board, on_terminal
from tests.firmware.dc_motor import MotorPort
from tests.firmware.parts import ADDRESSES, CHIPS, FULL_G, accelerometers
from tests.firmware.test_chip import MOST_RAM_SHARE, RAM_BYTES, changed
from tests.firmware.test_conformance import Bench, Puppet
from tui.cli.commands.demo import operate

SWING_G = FULL_G / Puppet.full_scale
each_chip = pytest.mark.parametrize("chip", CHIPS)
each_board = pytest.mark.parametrize("board", ["firmware", "portable"])


def bench_with(chip, *clocks, board="firmware", flags="", **values):
    fitted = {"sensors": accelerometers(chip, *clocks or (1.03,), **values)}
    fitted |= (
        {"accelerometer": chip} if board == "portable" else {"config": f"SENSOR={chip} {flags}"}
    )
    return Bench(board, len(clocks) or 1, **fitted)


def streamed(bench, seconds, rpm=1500):
    bench.machine.rpm = rpm
    bench.wait(0.04)
    bench.say("STREAM 1")
    bench.wait(seconds)
    return bench


def samples_of(bench):
    """Return the samples' numbers, and a row of values for each."""
    blocks, width = bench.all(Block), len(bench.greeting.sensors)
    numbers = np.concatenate([b.first + np.arange(len(b.counts) // width) for b in blocks])
    return numbers, bench.greeting.in_units(np.concatenate([b.counts for b in blocks]))


def vectors_of(bench, turns_each=12):
    """Return a row for each stretch of turns, with each sensor's amplitude and lag."""
    numbers, values = samples_of(bench)
    edges_s = [bench.greeting.time_s(edge) for edge in bench.all(Edge)]
    turns = np.interp(numbers / 1000, edges_s, range(len(edges_s)), left=-1, right=-1)
    found = []
    for first in range(0, len(edges_s) - turns_each - 1, turns_each):
        inside = (turns >= first) & (turns < first + turns_each)
        angles = 2 * np.pi * turns[inside]
        design = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(angles))])
        along, across, _ = np.linalg.lstsq(design, values[inside])[0]
        found.append(along + 1j * across)
    return np.array(found)


def lost(bench):
    numbers, _ = samples_of(bench)
    return numbers[-1] + 1 - numbers[0] - len(numbers)


@pytest.mark.slow
@each_board
@each_chip
@pytest.mark.parametrize("clocks", [(1.03, 0.97), (1.00002,)])
def test_the_phase_moves_by_under_a_degree_in_thirty_seconds(board, chip, clocks):
    bench = streamed(bench_with(chip, *clocks, board=board), 30)
    vectors = vectors_of(bench) / [1, -0.5][: len(clocks)]
    lags_deg = np.degrees(np.angle(vectors))
    assert np.ptp(lags_deg, axis=0).max() < 1
    assert lags_deg == pytest.approx(90, abs=2)
    assert np.abs(vectors) == pytest.approx(SWING_G, rel=0.02)
    assert (lost(bench), bench.all(Garbled | Fault)) == (0, [])


def test_a_clock_that_is_not_fitted_would_show():
    image = changed("i2c_resample.c", "stream->made -= miss;", "miss = 0;", "SENSOR=mpu6050")
    bench = streamed(Bench("firmware", config=image, sensors=accelerometers("mpu6050", 1.001)), 3)
    assert lost(bench) or np.ptp(np.degrees(np.angle(vectors_of(bench)))) > 3


@each_chip
def test_the_gain_at_a_propellers_speed_does_not_depend_on_where_the_two_clocks_stand(chip):
    """The clocks slip past each other by one sample in four seconds."""
    spinning = {"free_rpm": 6000, "v": 1, "coulomb": 0, "viscous": 0, "zeta": 0.5, "ecc": 100}
    port = MotorPort(f"SENSOR={chip}", sensors=accelerometers(chip, 1.00025), **spinning)
    stand, sizes = Driver(Wire(port)), []
    meter = Meter(stand.greeting, 6000)
    stand.start_stream()
    while port.plant.t < 6:
        sizes += [
            abs(live.vectors[0]) for live in meter.readings(stand.poll()) if live.time_s > 1.5
        ]
    # A straight line between the samples would give 5%.
    assert np.ptp(sizes) < 0.01 * np.mean(sizes)


@each_chip
@pytest.mark.parametrize(("axis", "range_g"), [("Y", 2), ("Z", 16)])
def test_the_axis_and_the_range_are_the_builders(chip, axis, range_g):
    flags = f"-DAXIS={axis} -DRANGE_G={range_g}"
    bench = streamed(bench_with(chip, flags=flags, axis="XYZ".index(axis)), 0.6)
    assert bench.greeting.sensors[0].per_count * 2048 == range_g
    assert np.abs(vectors_of(bench)) == pytest.approx(SWING_G, rel=0.02)
    assert samples_of(bench)[1][:400].mean() == pytest.approx(float(axis == "Z"), abs=0.01)


@each_chip
def test_a_sensor_at_the_end_of_its_range_cuts_the_motor(chip):
    bench = bench_with(chip, flags="-DRANGE_G=2 -DMAX_SWING=1023")
    bench.spin()
    bench.machine.swing = 2.1 / SWING_G
    assert bench.seconds_to_cut() < 0.14
    bench.wait(0.04)
    assert bench.all(Fault) == [Fault("swing")]


@pytest.mark.parametrize("identity", [0x70, 0x71, 0x72, 0x73, 0x74, 0x98])
def test_the_usual_clones_are_accepted_and_get_their_filter(identity):
    bench = streamed(bench_with("mpu6050", identity=identity), 0.6)
    assert np.degrees(np.angle(vectors_of(bench))) == pytest.approx(90, abs=2)


@each_board
@each_chip
def test_a_lone_sensor_may_have_either_address_and_may_hold_the_data_line(board, chip):
    bench = bench_with(chip, board=board, address=ADDRESSES[chip][1])
    bench.stand.bus.owed_clocks = 9
    bench.wait(0.1)
    assert np.abs(vectors_of(streamed(bench, 0.6))) == pytest.approx(SWING_G, rel=0.02)


@each_chip
@pytest.mark.parametrize(
    ("values", "jumpers", "words"),
    [
        ({"powered": 0}, 0, "no accelerometer answers"),
        ({"identity": 0xEA}, 0, "not the accelerometer"),
        ({}, 1 << 7, "second accelerometer does not answer"),
    ],
)
def test_a_missing_sensor_is_named_and_the_motor_is_refused(chip, values, jumpers, words):
    port = MotorPort(f"SENSOR={chip}", sensors=accelerometers(chip, 1, **values), jumpers=jumpers)
    stand = Driver(Wire(port))
    with pytest.raises(StandError, match=words):
        check_stand(stand, 2)
    stand.stop()
    with pytest.raises(StandError, match=words):
        stand.spin(600)
    assert port.plant.starts == 0


@each_board
@each_chip
@pytest.mark.parametrize("hung_s", [0.04, 0.3])
def test_an_overflow_is_a_gap_and_the_phase_is_the_same_after_it(board, chip, hung_s):
    bench = streamed(bench_with(chip, 0.97, 1.02, board=board), 1.5)
    bench.stand.bus.hung = 1
    bench.wait(hung_s)
    bench.stand.bus.hung = 0
    bench.wait(1.5)
    assert bench.stand.sensors[0].overflowed or hung_s < 0.05
    assert 1000 * hung_s <= lost(bench) < 1000 * hung_s + 90
    vectors = vectors_of(bench, 20) / [1, -0.5]
    assert vectors == pytest.approx(vectors[0, 0], rel=0.035)


@each_chip
@pytest.mark.parametrize(("trouble", "code"), [("hung", "bus"), ("unplugged", "nosensor")])
def test_a_bus_that_gives_no_samples_cuts_the_motor_for_good(chip, trouble, code):
    bench = bench_with(chip)
    bench.spin()
    bench.stand.bus.hung, bench.stand.sensors[0].powered = trouble == "hung", trouble == "hung"
    assert bench.seconds_to_cut() < 0.101
    bench.stand.bus.hung, bench.stand.sensors[0].powered = 0, 1
    bench.wait(0.3, ping=True)
    assert (bench.all(Fault), bench.say("SPIN 600")) == ([Fault(code)], f"ERR SPIN {code}")
    bench.spin()


@each_board
@each_chip
def test_a_sensor_that_resets_unnoticed_gives_a_gap_and_no_made_up_samples(board, chip):
    bench = streamed(bench_with(chip, board=board), 1)
    bench.stand.sensors[0].was_powered = 0
    bench.wait(1.5)
    numbers, values = samples_of(bench)
    edge_s = bench.greeting.time_s(bench.all(Edge)[0])
    true_g = SWING_G * np.sin(2 * np.pi * 25 * (numbers / 1000 - edge_s))
    assert np.sum(np.abs(values[:, 0] - true_g) > 0.1 * SWING_G) <= 3
    assert (100 < lost(bench) < 130, bench.all(Fault)) == (True, [Fault("bus")])


@each_chip
def test_a_short_gap_does_not_cut_the_motor(chip):
    bench = bench_with(chip)
    bench.spin()
    for hung in (1, 0):
        bench.stand.bus.hung = hung
        bench.wait(0.04 if hung else 0.3, ping=True)
    assert bench.stand.motor_on


@each_chip
def test_a_reset_in_the_middle_of_a_read_does_no_harm(chip):
    bench, held = bench_with(chip, 1.03, 0.98), 0
    for _ in range(12):
        bench.stand.reset()
        held += bench.stand.bus.owed_clocks > 0
        bench.wait(0.16)
    assert held
    assert np.abs(vectors_of(streamed(bench, 0.6))[:, 0]) == pytest.approx(SWING_G, rel=0.02)


@each_chip
def test_two_sensors_and_an_esc_fit_the_ram_and_lose_nothing(chip):
    bench = bench_with(chip, 1.05, 0.95, flags="MOTOR=esc -DMAX_RPM=7000")
    streamed(bench, 0.1, rpm=6000).spin(6000, limit_rpm=7000)
    for line in ("HELLO", "DUTY", "SPIN 6100", "GUARD", "LIMIT 7000") * 8:
        bench.say("PING")
        bench.say(line)
    assert (bench.stand.motor_on, lost(bench), bench.stand.losses) == (True, 0, 0)
    assert bench.stand.ram_bytes < MOST_RAM_SHARE * RAM_BYTES


def left_by_a_job(tmp_path, chip, clock, seed=1):
    """Return the share of the unbalance that is left, and the job's warnings."""
    machine = Machine(Options(seed=seed, pickup="acceleration"))
    job = Job(planes=(Plane(name="I", radius_mm=80, trial_mass_g=10),))
    board = Board(machine, config=f"SENSOR={chip}", sensors=accelerometers(chip, clock))
    with (
        on_terminal(board, machine) as (port, hands),
        JobFolder.create(tmp_path / "job", job) as folder,
        Driver.open(port) as stand,
    ):
        operate(procedure := Procedure(folder), stand, hands)
    return abs(hands.residual_gmm()[0] / hands.reveal_gmm()[0]), list(procedure.solution.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("chip", "clock"), [("mpu6050", 0.97), ("adxl345", 1.03)])
def test_a_plane_is_balanced_through_each_accelerometer(tmp_path, chip, clock):
    left, warnings = left_by_a_job(tmp_path, chip, clock)
    assert (left < 0.03, warnings) == (True, [])
