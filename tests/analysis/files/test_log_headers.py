"""Names must stand above the numbers that they belong to."""

import numpy as np
import pytest

from analysis import InputError

N = np.arange(200)
X, Y = np.round(3000 + 700 * np.sin(0.31 * N)), np.round(400 + 250 * np.cos(0.31 * N))


def rows(pattern):
    values = zip(N.tolist(), X.astype(int).tolist(), Y.astype(int).tolist(), strict=True)
    return "".join(
        pattern.format(n=n, ms=100 + 2 * n, s=n / 500 - 0.1, x=x, y=y) + "\n" for n, x, y in values
    )


def assert_read(log, names, units=None):
    recording = log.recording
    assert [c.name for c in recording.channels] == names
    assert [c.values.tolist() for c in recording.channels] == [X.tolist(), Y.tolist()][: len(names)]
    assert recording.rate_hz == pytest.approx(500)
    assert not recording.warnings
    assert units is None or [c.unit for c in recording.channels] == units


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("t_ms, a, b", "{ms},{x}, {y}"),
        ("t_ms,a,b", "{ms}, {x},{y}"),
        ("t_ms,a, b", "{ms},{x}, {y}"),
        ("t_ms, a, b, ", "{ms},{x}, {y}, "),
        ("# t_ms, a, b", "{ms},{x}, {y}"),
        ("t_ms a b", "{ms},{x}, {y}"),
        ("t_ms;a, b", "{ms};{x}, {y}"),
        ("t_ms,a,b", "{ms}\t{x},{y}"),
        ("t_ms,a\tb", "{ms},{x}\t{y}"),
        ("t_ms,a b", "{ms},{x} {y}"),
        ("Time (ms), a, b", "{ms} {x},{y}"),
        ("t_ms,a,b", "{ms}: {x},{y}"),
        ("t_ms;a;b", "{ms};{x},0\t{y},0"),
        ("t_ms, a, b", "{ms}, {x},0, {y},0"),
        ("t_ms,a,b,Comment", "{ms},{x},{y}"),
        ("Fan 12, north side\nt_ms,a,b\nready, go", "{ms},{x},{y}"),
        ("t_ms,a,b", "DATA,{ms},{x},{y}"),
        ("Timestamp,a,b", "2024-01-31,10:00:00.{ms:03},{x},{y}"),
        ("Date,Time,a,b", "2024-01-31 10:00:00.{ms:03},{x},{y}"),
        ("t_ms,a,b\nSamples,100,200\nSensor ready, go", "{ms},{x},{y}"),
        ("a,b", "10:00:00.{ms:03} -> {x},{y}"),
    ],
)
def test_header_and_rows_are_made_to_agree(log_of, header, row):
    assert_read(log_of(f"{header}\n{rows(row)}"), ["a", "b"])


def test_commas_within_names(log_of):
    body = rows("{ms},{x},{y}")
    assert_read(log_of("Time, ms,A, mm,B, mm\n" + body), ["A, mm", "B, mm"], ["mm", "mm"])
    assert_read(log_of("t_ms,A (left, top),B\n" + body), ["A (left, top)", "B"])


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("t_ms,a,b,c", "{ms},{x},{y}", "line 1: the header names 4 columns, but the rows have 3"),
        (
            "Run 4\nt_ms,a",
            "{ms},{x},{y}",
            "line 2: the header names 2 columns, but the rows have 3",
        ),
        ("Time (s),Probe (g)", "{s:.3f},{x},{y}", "names 2 columns"),
        ("t;x;y;z", "{ms};{x},5;{y}", "names 4 columns"),
        ("time x y z", "{ms} {x} {y}", "names 4 columns"),
        ("t,x,y,z\nms,g,g", "{ms},{x},{y}", "names 4 columns"),
        ("time,x,y", "{x}", "names 3 columns, but the rows have 1"),
        ("t x y", "{ms},{x} {y}", "--decimal point"),
        ("", "{ms},{x}, {y}", "--decimal point"),
    ],
)
def test_where_they_cannot_agree_it_is_refused(log_of, header, row, words):
    with pytest.raises(InputError, match=words):
        log_of(f"{header}\n{rows(row)}")


@pytest.mark.parametrize("above", ["Fan 12, bearing north", "Sensor,ADXL345", "# t,a,b,c"])
def test_a_title_is_no_header(log_of, above):
    assert_read(log_of(f"{above}\n" + rows("{s:.3f},{x},{y}")), ["column 2", "column 3"])


def test_the_decimal_mark_settles_a_table_with_no_header(log_of):
    log = log_of(rows("{ms},{x}, {y}"), decimal="point", time_unit="ms")
    assert_read(log, ["column 2", "column 3"])


def test_the_decimal_mark_settles_numbers_with_leading_zeros(log_of):
    assert_read(log_of("t_ms, a, b\n" + rows("{ms},{x:05}, {y}"), decimal="point"), ["a", "b"])


def test_names_that_are_also_an_oscilloscopes_settings(log_of):
    log = log_of("Vertical position,Horizontal position,t_ms\n" + rows("{x},{y},{ms}"))
    assert_read(log, ["Vertical position", "Horizontal position"])


def test_points_that_may_group_thousands_are_said(log_of):
    text = "t_ms;a\n" + rows("{ms};{x:,}").replace(",", ".")
    assert [warning.code for warning in log_of(text).recording.warnings] == ["decimal-mark"]
    assert_read(log_of(text, decimal="comma"), ["a"])


SIGLENT = (
    "Record Length,Analog:200\nSample Interval,CH1:2.0E-03\nVertical Units,CH1:V\n"
    "Vertical Scale,CH1: 0.05\nHorizontal Scale, 0.010000\n"
)
OWON = "Channel\t  :,CH1\nProbe attenuation\t  :,1X\nTime interval\t  :,2000.00uS\n\n"
TEKTRONIX = (
    "Model,MSO2024\nHorizontal Units,S,\nSample Interval,0.002,\nVertical Units,V,A\n"
    "Vertical Scale,1,2\nLabel,,\nTIME,CH1,CH2\n"
)
SCOPES = {
    "rigol": ("X,CH2,Start,Increment,\nSequence,VOLT,-1e-1,2.0e-03\n", "{n},{x:e}", ["CH2"], ["VOLT"]),
    "rigol, commas": ("X;CH1;Start;Increment\nSequence;Volt;-0,1;2,00E-03\n", "{n};{x};;", ["CH1"], ["Volt"]),
    "rigol, no index": ("CH1V,CH2V,t0 =-1.0e-01, tInc = 2.0e-03,\n", "{x:e},{y:e},,", ["CH1V", "CH2V"], None),
    "keysight": ("x-axis,2,4\nsecond,Volt,Ampere\n", "{s:+E},{x:+E},{y:+E}", ["2", "4"], ["Volt", "Ampere"]),
    "keysight, one": ("x-axis,1\nsecond,Volt\n", "{s:+E},{x:+E}", ["1"], ["Volt"]),
    "numbered, any first name": ("Achse,1,2\ns,V,V\n", "{s:+E},{x},{y}", ["1", "2"], ["V", "V"]),
    "numbered": ("Time (ms),1,2\n", "{ms},{x},{y}", ["1", "2"], None),
    "increment above": ("Start,-0.1\nIncrement,0.002\nCH1,CH2\n", "{x},{y}", ["CH1", "CH2"], None),
    "a rate for each": ("Sample Rate,500,500\nCH1,CH2\n", "{x},{y}", ["CH1", "CH2"], None),
    "siglent": (SIGLENT + "Second,Volt\n", "{s:.5f},{x}", ["Volt"], ["Volt"]),
    "siglent, values": (SIGLENT + "Source,CH1\nSecond,Value\n", "{s:.5f},{x}", ["Value"], ["V"]),
    "siglent, two": ("Source,CH1,CH2\nSecond,Volt,Volt\n", "{s:.5f},{x},{y}", ["CH1", "CH2"], ["Volt"] * 2),
    "tektronix": (TEKTRONIX, "{s:e},{x},{y}", ["CH1", "CH2"], ["V", "A"]),
    "owon": (OWON + "index,CH1_Voltage(mV)\n", "{n},{x:.2f}", ["CH1_Voltage(mV)"], ["mV"]),
    "picoscope": ("Time;Channel A;Channel B\n(ms);(V);(mV)\n\n", "{ms},0;{x},0;{y},0",
                  ["Channel A", "Channel B"], ["V", "mV"]),
}  # fmt: skip


@pytest.mark.parametrize("scope", SCOPES)
def test_oscilloscopes(log_of, scope):
    header, row, names, units = SCOPES[scope]
    assert_read(log_of(header + rows(row)), names, units)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_wrapped_cells(log_of, end):
    header = '12" fan\n"Time\nms";"Bearing\n1\n\n[µm]";"Bearing\n2 [µm]"\n'
    log = log_of((header + rows("{ms};{x};{y}")).replace("\n", end))
    assert_read(log, ["Bearing 1 [µm]", "Bearing 2 [µm]"], ["um", "um"])


def test_mixed_separators_from_the_field(cli, field):
    result = cli("inspect", field / "mixed-separators.csv", "--json").json
    assert result["rpm"] == pytest.approx(1140, rel=0.002)
    found = {c["name"]: c["amplitude"] for c in result["channels"]}
    assert found == pytest.approx({"x": 900, "y": 400, "z": 150}, rel=0.02)


def test_oscilloscopes_from_the_field(cli, field, log_of):
    result = cli("inspect", field / "scope-increment-x.csv", "--json").json
    found = result["rate_hz"], result["rpm"], result["channels"][0]["amplitude"]
    assert found == pytest.approx((2000, 1500, 0.8), rel=0.01)
    channels = log_of(field / "scope-numbered.csv", tach="none").recording.channels
    assert [(c.name, c.unit) for c in channels] == [("1", "Volt"), ("2", "Volt")]


def test_a_wrapped_header_from_the_field(cli, field):
    result = cli("inspect", field / "wrapped-header.csv", "--json").json
    assert result["rpm"] == pytest.approx(1481, abs=1)
    assert result["channels"][0]["unit"] == "mm/s"
