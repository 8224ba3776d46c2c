import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import InputError
from analysis.files import read_recording
from analysis.signals import inspect_recording
from tests.models.logs import RPM, assert_steady, steady, warned

TIME, WAVE, TACH = steady()
ROWS = list(zip(TIME.tolist(), WAVE.tolist(), TACH.astype(int).tolist(), strict=True))
HEADER = "time_s,vibration_mm,tach\n"


def lines(row="{t:.3f},{v:.4f},{p}"):
    midnight = datetime.datetime(2024, 1, 31, 23, 59, 59, 300_000)
    return [
        row.format(
            t=t, v=v, p=p, n=n, ms=round(1e3 * t), us=round(1e6 * t), epoch=1.7e9 + t,
            wraps=(round(1e6 * t) - 700_000) % 2**32, on=bool(p), big=1000 + 100 * v, rpm=1424 + 20 * v,
            at=midnight + datetime.timedelta(seconds=t), clock=f"12:00:{t:06.3f}",
        ) + "\n"
        for n, (t, v, p) in enumerate(ROWS)
    ]  # fmt: skip


def table(*row):
    return "".join(lines(*row))


def commas(text):
    return text.replace(".", ",")


CLEAN = HEADER + table()
SEMICOLONS = commas(table("{t:.3f};{v:.4f};{p}"))
RATE = ("--rate", 1000)
FORMS = {
    "clean": (CLEAN,),
    "decimal commas": ("Zeit [s];Weg [mm];Tacho\n" + SEMICOLONS,),
    "quoted decimal commas": (HEADER + commas(table('"{t:.3f}","{v:.4f}","{p}"')),),
    "tabs": ("TIME\tVIBRATION\tTACH\n" + commas(table("{t:.3f}\t{v:.4e}\t{p}\t")),),
    "spaces": ("% Time (s)   Probe (mm)   Key phasor\n" + table(" {t:8.3f} {v:9.4f} {p:3}"),),
    "spaces and decimal commas": (commas(table("{t:.3f} {v:.4f} {p}")),),
    "padded": ("time_s , vib , tach\n" + table("{t:.3f} , {v:+.4f} , {p}"),),
    "mark": (CLEAN.encode("utf-8-sig"),),
    "utf-16": (CLEAN.encode("utf-16"),),
    "utf-16 with no mark": (CLEAN.encode("utf-16-be"),),
    "windows line ends": (CLEAN.replace("\n", "\r\n"),),
    "old mac line ends": (CLEAN.replace("\n", "\r"),),
    "titles": ("Fan 12, bearing A,,\n3,2024,1\n,,\nt,x,trigger\nms,mm,V\n" + table("{ms},{v:.4f},{p}"),),
    "comments": (HEADER + "\n# moved\n,,\n".join(CLEAN.split("\n", 40)[1:]) + "\n\n",),
    "footer": (CLEAN + "\nMean,0.01,0.2\nEnd of log\n",),
    "cut last line": (CLEAN + "1.500,0.",),
    "no last line end": (CLEAN.rstrip(),),
    "no header": (table(),),
    "tach first": (table("{p},{v:.4f}"), *RATE),
    "row numbers": (",time_s,vib,tach\n" + table("{n},{t:.3f},{v:.4f},{p}"),),
    "numbered header": ("0,1,2\n" + table(),),
    "microseconds": (("Time (µs),a,tach\n" + table("{us},{v:.4f},{p}")).encode("cp1252"),),
    "micros that wrap": ("micros,a,tach\n" + table("{wraps},{v:.4f},{p}"),),
    "epoch": ("timestamp,a,tach\n" + table("{epoch:.3f},{v:.4f},{p}"),),
    "clock over midnight": ("when,a,tach\n" + table("{at:%Y-%m-%dT%H:%M:%S.%f}Z,{v:.4f},{p}"),),
    "date and clock": ("Datum;Uhrzeit;a;tach\n" + table("{at:%d.%m.%Y;%H:%M:%S,%f};{v:.4f};{p}"),),
    "newest first": (HEADER + "".join(lines()[::-1]),),
    "text column": ("time_s,state,a,tach\n" + table('{t:.3f},"ok, fine",{v:.4f},{on}'),),
    "units in cells": (table("{t:.3f} s,{v:.4f} mm,{p}"),),
    "serial monitor": ("12:00:00.000 -> ready\n" + table("{clock} -> {v:.4f},{p}"),),
    "serial plotter": (table("vib:{v:.4f},tach:{p}"), *RATE),
    "terminal log": (table("[2024-01-31 {clock}] {v:.4f},{p};"),),
    "printed lists": (table("[{t:.3f}, {v:.4f}, {p}]"),),
    "json lines": (table('{{"t": {t:.3f}, "a": {v:.4f}, "tach": {p}}}'),),
    "commas inside and between": (commas(table("{t:.3f}, {v:.4f}, {p}")),),
    "speed column": ("time_ms,a,tach_rpm,d2\n" + table("{ms},{v:.4f},{rpm:.0f},{p}"),),
    "stated rate": ("Sample rate: 1 kHz\nvib,tach\n" + table("{v:.4f},{p}"),),
    "interval": ("a,tach,dt_us\n" + table("{v:.4f},{p},1000"),),
    "rigol": ("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-0.7,1e-03,\n" + table("{n},{v:.2e},{p},"),),
    "tektronix": ("Record Length,1500,," + table("{t:.3f},{v:.4f},{p},").replace("\n", "\n,,,")[:-3],),
    "sparse pulses": (CLEAN.replace(",0\n", ",\n"),),
}  # fmt: skip


@pytest.fixture
def look(cli, tmp_path):
    def call(content, *flags):
        (tmp_path / "log.txt").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return cli("inspect", tmp_path / "log.txt", "--json", *flags)

    return call


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_answer(look, form):
    assert_steady(look(*FORMS[form]).json)


@pytest.mark.parametrize(
    ("header", "encoding", "name", "unit"),
    [
        ("Время, с;Вибрация, мм/с;Тахометр", "cp1251", "Вибрация, мм/с", "mm/s"),
        ("Zeit;Größe (m/s²);Impuls", "cp1252", "Größe (m/s²)", "m/s2"),
    ],
)
def test_windows_code_pages(look, header, encoding, name, unit):
    result = look(f"{header}\n{SEMICOLONS}".encode(encoding)).json
    assert_steady(result)
    assert (result["channels"][0]["name"], result["channels"][0]["unit"]) == (name, unit)


def test_thousands_are_not_fractions(look):
    text = HEADER.replace(",", "\t") + table("{t:.3f}\t{big:,.0f}\t{p}")
    assert_steady(look(text).json, scale=100)


def test_points_group_thousands_beside_decimal_commas(look):
    text = table("{t:.3f};{big:,.0f};{p};ok").translate(str.maketrans(".,", ",."))
    assert_steady(look(text).json, scale=100)


def test_an_empty_tachometer_column_is_said(look):
    assert warned(look(HEADER + table("{t:.3f},{v:.4f},")).json) == ["tach-glitch"]


def test_one_column_with_decimal_commas(look):
    result = look(commas(table("{v:.4f}")), *RATE).json
    assert [c["amplitude"] for c in result["channels"]] == pytest.approx([0.5], rel=0.01)


def test_it_says_which_column_is_what(look):
    text = "n,t,temp,a,motor,d2\n" + table("{n},{t:.3f},{big:.1f},{v:.4f},1,{p}")
    roles = [column["role"] for column in look(text).json["columns"]]
    assert roles == ["unused", "time", "unused", "vibration", "unused", "tachometer"]
    assert_steady(look(text, "--channel", "A", "--tach", 6, "--time", 2).json)


@pytest.mark.parametrize("rate_hz", [800, 1555, 4000])
def test_stamps_rounded_to_milliseconds_are_no_gaps(look, rate_hz):
    rows = zip(*steady(rate_hz=rate_hz), strict=True)
    assert_steady(look(HEADER + "".join(f"{t:.3f},{v:.4f},{p}\n" for t, v, p in rows)).json)


def test_uneven_time(look):
    time_s = np.cumsum(np.random.default_rng(2).uniform(0.3e-3, 1.2e-3, 3000))
    turns = RPM / 60 * time_s
    rows = zip(
        time_s, 0.5 * np.cos(2 * np.pi * turns - np.radians(70)), turns % 1 < 0.2, strict=True
    )
    assert_steady(look(HEADER + "".join(f"{t:.6f},{v:.4f},{p:d}\n" for t, v, p in rows)).json)


def test_stamps_in_bunches(look):
    rows = (f"{0.032 * (t // 0.032):.3f},{v:.4f},{p}\n" for t, v, p in ROWS)
    assert_steady(look(HEADER + "".join(rows)).json, ["coarse-time"])


def spliced(start, end, *new):
    return HEADER + "".join([*lines()[:start], *new, *lines()[end:]])


@pytest.mark.parametrize(
    ("text", "flags", "warnings"),
    [
        (spliced(500, 900), (), ["gap"]),
        (spliced(500, 900), RATE, ["gap"]),
        (spliced(500, 501, "0.500,0.1,00.501,0.2,0\n"), (), ["gap", "skipped-lines"]),
        (spliced(500, 500, "overflow\n"), (), ["skipped-lines"]),
        (spliced(500, 502, "0.500,NaN,0\n0.501,9.9e37,0\n"), (), ["gap", "missing-values"]),
        (spliced(500, 501, "0.00,0.1,0\n"), (), ["gap", "skipped-lines"]),
        ("time,a,tach\n" + table("{ms},{v:.4f},{p}"), (), ["time-unit"]),
        ("time,a,tach\n" + table("{ms},{v:.4f},{p}"), ("--time-unit", "ms"), []),
        (table("{t:.3f},{v:.4f},{p},{big:.1f}-"), (), ["unread-column"]),
        ("time_s,a,tach\n" + table("{ms},{v:.4f},{p}"), RATE, ["rate-mismatch"]),
    ],
    ids=range(10),
)
def test_what_is_mended_or_assumed_is_said(look, text, flags, warnings):
    assert_steady(look(text, *flags).json, warnings)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no samples"),
        (HEADER, "no samples"),
        (table("{v:.4f},{p}"), "--rate"),
        (table("{n},{v:.4f},{p}"), "--rate"),
        (table("{t:.3f},{p},{v:.4f},{p}"), "--tach"),
        ("t1_s,t2_s,a\n" + table("{t:.3f},{ms},{v:.4f}"), "--time"),
        (table("{big:.1f}").replace(".", ","), "--decimal"),
        (table("{ms}\t{big:,.0f}"), "--decimal"),
        (HEADER + commas(table()), "semicolons"),
        (commas(table()), "semicolons"),
        ("Time,a\n" + "".join(f"{45000 + t / 86400},{v}\n" for t, v, _ in ROWS), "--rate"),
        (CLEAN + table(), "runs backwards at sample 1501"),
        (CLEAN + table("{t:.3f},{v:.4f},{p},1"), "Keep one table"),
        ("1," * 40_000, "65,536 characters"),
        (("1," * 1100 + "1\n") * 20, "limit is 1024"),
        (bytes(range(256)) * 40, "no form of log"),
    ],
    ids=range(16),
)
def test_refusals_name_the_cause(look, content, words):
    outcome = look(content)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err
    assert "log.txt" in outcome.err


def test_a_file_over_the_size_limit_is_not_read(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("analysis.files.logs.formats.LARGEST_FILE", 1000)
    (tmp_path / "log.csv").write_text(CLEAN)
    assert "Split it" in cli("inspect", tmp_path / "log.csv").err


def test_a_bad_line_far_down_a_long_file_is_named(look):
    rows = [f"{t:.3f},{v:.4f},{p:.0f}\n" for t, v, p in zip(*steady(30), strict=True)]
    rows[25_000] = "25.000,0.1.2,0\n"
    result = look(HEADER + "".join(rows)).json
    assert warned(result) == ["gap", "skipped-lines"]
    assert "line 25002" in result["warnings"][0]["message"]


@settings(max_examples=120)
@given(
    seed=st.integers(0, 99),
    power=st.integers(-6, 5),
    pattern=st.sampled_from(["{!r}", "{:.5e}", "{:+.9f}", "{:.6G}", '"{:.8f}"']),
    dialect=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    titles=st.lists(st.sampled_from(["", "Стенд 3", "# gain 10", "Date: 2024-01-31"]), max_size=3),
    header=st.sampled_from([None, str.upper, str.lower]),
    blanks=st.sets(st.integers(1, 59), max_size=4),
)
def test_any_dialect_gives_back_its_numbers(
    tmp_path_factory, seed, power, pattern, dialect, encoding, end, titles, header, blanks
):
    delimiter, mark = dialect
    written = [
        pattern.format(v)
        for v in (np.random.default_rng(seed).normal(size=60) * 10.0**power).tolist()
    ]
    rows = [f"{n / 500:.3f}{delimiter}{cell}".replace(".", mark) for n, cell in enumerate(written)]
    for place in blanks:
        rows.insert(place, "")
    names = [header(f"time_s{delimiter}vibration_mm")] if header else []
    path = tmp_path_factory.getbasetemp() / "dialect.csv"
    path.write_bytes(end.join([*titles, *names, *rows, ""]).encode(encoding))
    recording = read_recording(path)
    assert recording.channels[0].values.tolist() == [float(cell.strip('"')) for cell in written]
    assert recording.time_s == pytest.approx(np.arange(60) / 500)
    assert not recording.warnings


@settings(max_examples=120)
@given(st.integers(0, 9000), st.integers(0, 40), st.text('0123456789.,;-e\n\t "#:x\0', max_size=12))
def test_damage_is_refused_or_said_or_harmless(tmp_path_factory, place, cut, noise):
    text = CLEAN[:9000].rpartition("\n")[0] + "\n"
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(text[:place] + noise + text[place + cut :])
    try:
        result = inspect_recording(read_recording(path))
    except InputError:
        return
    if not result.warnings:
        assert result.rpm == pytest.approx(RPM, rel=0.01)
        assert result.channels[0].amplitude == pytest.approx(0.5, rel=0.03)
