"""Stated rates, packed clocks, start times, structs, JSON and strict workbooks."""

import json
import re
import zipfile

import numpy as np
import pytest
from pytest import approx

from analysis.errors import InputError
from analysis.files.logs.column_names import parse_name
from analysis.files.logs.packed_clock import unpacked_clock_s
from analysis.files.logs.stated_rate import rate_hz_from
from tests.analysis.files.test_binary_logs import TABLE, TACH, TIME, WAVE, write_mat, write_xlsx
from tests.models.logs import AMPLITUDE, LAG_DEG, RPM, assert_steady, write_csv


@pytest.mark.parametrize(
    ("name", "value", "rate_hz"),
    [
        ("DAQ_SAMPLERATE", 2500, 2500),
        ("samplingFrequency", 800, 800),
        ("fs_kHz", 2.5, 2500),
        ("step_ms", 10, 100),
        ("dt_us", 500, 2000),
        ("SampleTime", 0.001, 1000),
        ("baud_rate", 9600, None),
        ("original_sample_rate", 48000, None),
        ("steps", 0.01, None),
        ("step", 0.01, None),
    ],
)
def test_variables_that_state_the_rate(name, value, rate_hz):
    assert rate_hz_from(name, value) == approx(rate_hz)


@pytest.mark.parametrize("line", ["DAQ_SAMPLERATE = 2000", "sample_rate_khz: 2", "dt_us=500"])
def test_lines_that_state_the_rate(log_of, line):
    text = f"# {line}\nx\n" + "".join(f"{value:.4f}\n" for value in WAVE[:100])
    assert log_of(text).recording.rate_hz == approx(2000)


def test_two_stated_rates_are_not_chosen_between(log_of, tmp_path):
    write_mat(path := tmp_path / "log.mat", x=WAVE, acc_sample_rate=1000, mic_sample_rate=8000)
    with pytest.raises(InputError, match="1000 in acc_sample_rate, 8000 in mic_sample_rate"):
        log_of(path)


@pytest.mark.parametrize(
    ("name", "parsed"),
    [
        ("acc[0]", ("acc 0", "")),
        ("acc_g[2]", ("acc 2", "g")),
        ("data(:,2)", ("data 2", "")),
        ("x(t)", ("x", "")),
        ("F(N)", ("f", "N")),
        ("t(s)", ("t", "s")),
    ],
)
def test_an_index_or_an_argument_is_no_unit(name, parsed):
    assert parse_name(name) == parsed


@pytest.mark.parametrize("second", [1, 1000, 1_000_000])
@pytest.mark.parametrize("start_s", [9 * 3600 + 58, 10 * 3600 - 2])
def test_a_packed_clock_passes_minutes_and_hours(second, start_s):
    true_s = start_s + np.arange(400) / 100
    packed = true_s // 3600 * 10_000 + true_s // 60 % 60 * 100 + true_s % 60
    assert unpacked_clock_s(packed * second) == approx(true_s, abs=1e-6)


def test_a_count_with_a_gap_is_no_packed_clock():
    assert (
        unpacked_clock_s(np.append(np.arange(1000.0, 30_000), np.arange(110_000, 120_000))) is None
    )


def channels_at(vibration_s, tach_s):
    """The vibration and a tachometer with slopes, each sampled from its own start."""
    own, seen = (RPM / 60 * (TIME + start_s) for start_s in (vibration_s, tach_s))
    tach = np.interp((seen + 0.5) % 1, [0.46, 0.54, 0.7, 0.78], [0, 1, 1, 0])
    return AMPLITUDE * np.cos(2 * np.pi * own - np.radians(LAG_DEG)), tach


def write_late_tdms(path, wave, tach, starts_s):
    nptdms = pytest.importorskip("nptdms")
    stated = [
        {"wf_increment": 1.0, "wf_xunit_string": "ms", "wf_start_offset": 1e3 * s} for s in starts_s
    ]
    own = zip(("vib", "tach"), (wave, tach[:-50]), stated, strict=True)
    with nptdms.TdmsWriter(path) as file:
        file.write_segment([nptdms.ChannelObject("Run", *channel) for channel in own])


def write_late_lvm(path, wave, tach, starts_s):
    pytest.importorskip("lvm_read")
    text = "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tNo\n***End_of_Header***\t\n\t\n"
    text += f"Channels\t2\t\t\nTime\t09:00:00\t09:00:00\t\nX0\t{starts_s[0]}\t{starts_s[1]}\t\n"
    text += "Delta_X\t0.001\t0.001\t\n***End_of_Header***\t\t\t\nX_Value\tProbe\tTach\tComment\n"
    path.write_text(
        text + "".join(f"\t{v:.5f}\t{p:.3f}\n" for v, p in zip(wave, tach, strict=True))
    )


def write_late_csv(path, wave, tach, starts_s):
    columns = TIME + starts_s[0], wave, TIME + starts_s[1], tach
    write_csv(path, *columns, header="Time 1 (s),vib,Time 2 (s),tach")


@pytest.mark.parametrize("write", [write_late_tdms, write_late_lvm, write_late_csv])
@pytest.mark.parametrize("starts_s", [(0, 0.0104), (0.0276, 0.02)])
def test_channels_that_start_at_different_times(cli, tmp_path, write, starts_s):
    write(path := tmp_path / "log", *channels_at(*starts_s), starts_s)
    assert_steady(cli("inspect", path, "--json").json)


@pytest.mark.parametrize(
    "header", ["t_vib,vib,t_tach,tach", "vib,time1,tach,time2", "time1,time2,vib,tach"]
)
def test_own_times_are_found_in_any_order_and_by_their_channels_names(cli, tmp_path, header):
    wave, tach = channels_at(0, 0.0104)
    columns = {"vib": wave, "tach": tach, "t_vib": TIME, "t_tach": TIME + 0.0104}
    columns |= {"time1": columns["t_vib"], "time2": columns["t_tach"]}
    path = write_csv(tmp_path / "log", *map(columns.get, header.split(",")), header=header)
    assert_steady(cli("inspect", path, "--json").json)


def test_channels_that_share_no_time_are_doubted(cli, tmp_path):
    write_late_csv(path := tmp_path / "log", *channels_at(0, 0), (0, 100))
    assert_steady(cli("inspect", path, "--json").json, ["start-mismatch"])


def test_a_second_sensor_that_is_sampled_later_keeps_its_phase(cli, tmp_path):
    (first, tach), (second, _) = channels_at(0, 0), channels_at(0.0004, 0)
    columns = TIME, first, tach, TIME + 0.0004, second
    path = write_csv(tmp_path / "log", *columns, header="time,a,tach,time,b")
    phases = [c["phase_deg"] for c in cli("inspect", path, "--json").json["channels"]]
    assert phases == approx([LAG_DEG, LAG_DEG], abs=0.3)


def signal(values, label=""):
    return {"values": values, "dimensions": 1, "label": label}


STRUCTS = {
    "two signals": {"scope": {"time": TIME, "signals": [signal(WAVE, "x"), signal(TACH, "key")]}},
    "two blocks": {
        "x": {"time": TIME, "signals": signal(WAVE)},
        "tach": {"time": TIME, "signals": signal(TACH)},
    },
    "tout": {"tout": TIME, "yout": {"time": [], "signals": signal(TABLE[:, 1:])}},
    "settings": {"data": TABLE[:, 1:], "config": {"SampleRate": 1000, "gain": 2}},
}


@pytest.mark.parametrize("form", STRUCTS)
def test_matlab_structs(cli, tmp_path, form):
    write_mat(path := tmp_path / "log.mat", **STRUCTS[form])
    assert_steady(cli("inspect", path, "--json").json)


ROWS = TABLE.round(4).tolist()
DOCUMENTS = {
    "columns": {"meta": {"fs": "1000"}, "x": WAVE.tolist(), "tach": (TACH > 0).tolist()},
    "records": [{"t": t, "acc": {"x": v}, "tach": p} for t, v, p in ROWS],
    "named rows": {"columns": ["time", "x", "tach"], "data": ROWS},
    "header row": [["time", "x", "tach"], *([f"12:00:{t:06.3f}", v, p] for t, v, p in ROWS)],
    "channels": {
        "sampleRate": 1000,
        "channels": [{"name": "x", "data": WAVE.tolist()}, {"name": "tach", "data": TACH.tolist()}],
    },
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_json(cli, tmp_path, form):
    (path := tmp_path / "log").write_text(json.dumps(DOCUMENTS[form], indent=1))
    result = cli("inspect", path, "--json").json
    assert_steady(result)
    assert result["channels"][0]["name"].endswith("x")


def test_a_word_among_json_numbers_costs_one_row(log_of):
    document = {"fs": 1000, "x": ["n/a", *WAVE[1:100]], "y": WAVE[:100].tolist()}
    recording = log_of(json.dumps(document)).recording
    assert [c.values.tolist() for c in recording.channels] == [WAVE[1:100].tolist()] * 2


def test_json_with_a_record_on_each_line_may_be_cut_short(log_of):
    lines = [json.dumps({"t": t, "x": v}) for t, v, _ in ROWS[:200]]
    for text in ("\n".join(lines), "[\n" + ",\n".join(lines) + ",\n"):
        assert log_of(text).recording.channels[0].values == approx(WAVE[:200], abs=1e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(DOCUMENTS["columns"])[:-900], "JSON that is damaged or cut short"),
        (json.dumps(DOCUMENTS["columns"], indent=1)[:-900], "JSON that is damaged or cut short"),
        ('{"rpm": 1500, "readings": [1, 2]}', "JSON, but holds no list"),
    ],
    ids=["cut short", "one number on a line", "no samples"],
)
def test_json_that_is_no_log_is_named(log_of, text, words):
    with pytest.raises(InputError, match=words):
        log_of(text)


def test_a_strict_workbook(cli, tmp_path):
    write_xlsx(tmp_path / "usual.xlsx")
    # A time in a workbook may fall a little short of its millisecond, or a little over.
    errors_s = np.random.default_rng(1).choice([-1e-8, 1e-8], len(TIME))
    stamps = iter(
        f"2024-01-31T09:00:{t + 1 + off:011.8f}" for t, off in zip(TIME, errors_s, strict=True)
    )
    with (
        zipfile.ZipFile(tmp_path / "usual.xlsx") as usual,
        zipfile.ZipFile(path := tmp_path / "strict.xlsx", "w") as strict,
    ):
        for name in usual.namelist():
            text = (
                usual.read(name).decode().replace("<workbook ", '<workbook conformance="strict" ')
            )
            old = r"schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
            text = re.sub(old, r"purl.oclc.org/ooxml/\1/", text)
            text = re.sub(
                r's="1" t="n"><v>[\d.]+', lambda _: f's="1" t="d"><v>{next(stamps)}', text
            )
            strict.writestr(name, text)
    assert next(stamps, None) is None
    result = cli("inspect", path, "--json").json
    assert_steady(result)
    assert result["notes"] == []
