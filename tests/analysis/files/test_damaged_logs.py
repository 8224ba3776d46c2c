"""Files that a power cut or a careless writer left, and files that are no logs."""

import io
import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import pytest

from analysis import InputError

EXAMPLES = Path(__file__).parents[3] / "examples"
N = np.arange(300)
WAVE = np.round(2000 + 900 * np.sin(0.2 * N))


def text(stamps=5000 + 2 * N):
    return "t_ms,a\n" + "".join(f"{t},{v:.0f}\n" for t, v in zip(stamps, WAVE, strict=True))


def samples(log):
    return log.recording.channels[0].values.tolist()


def codes(log):
    return [warning.code for warning in log.recording.warnings]


@pytest.mark.parametrize("nuls", [7, 4097, 500_000])
@pytest.mark.parametrize(
    ("torn", "encoding"), [("", "utf-8"), ("5600,19", "utf-8"), ("", "utf-16")]
)
def test_a_tail_of_nul_bytes(log_of, nuls, torn, encoding):
    log = log_of((text() + torn).encode(encoding) + bytes(nuls + 2))
    assert (samples(log), codes(log)) == (WAVE.tolist(), [])


@pytest.mark.parametrize("nuls", [512, 300_000])
def test_digits_on_either_side_of_a_hole_are_not_joined(log_of, nuls):
    whole = text()
    start, end = whole.index("5400,") + 7, whole.index("5420,") + 7
    log = log_of(whole[:start] + "\0" * nuls + whole[end:])
    assert samples(log) == np.delete(WAVE, range(200, 211)).tolist()
    assert codes(log) == ["skipped-lines"]


@pytest.mark.parametrize("options", [{}, {"rate_hz": 500}])
@pytest.mark.parametrize(
    "wrong", [{0: 0}, {0: 4900}, {299: 55985}, {0: 9e6, 1: 9e6 + 2}, {299: 55}, {0: 3, 299: 9e9}]
)
def test_a_wrong_stamp_at_either_end(log_of, wrong, options):
    log = log_of(text([wrong.get(n, 5000 + 2 * n) for n in N]), **options)
    assert samples(log) == np.delete(WAVE, list(wrong)).tolist()
    assert np.diff(log.recording.time_s) == pytest.approx(0.002)
    assert codes(log) == ["skipped-lines"]


def wav(stated, riff=None, after=b"", coding=1):
    data = np.column_stack([WAVE, -WAVE]).astype("<i2").tobytes()
    form = struct.pack("<4sIHHIIHH", b"fmt ", 16, coding, 2, 4000, 16000, 4, 16)
    body = b"WAVE" + form + b"odd \3\0\0\0abc\0data" + struct.pack("<I", stated) + data + after
    return b"RIFF" + struct.pack("<I", len(body) if riff is None else riff) + body


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        (wav(0), []),
        (wav(0, riff=0), []),
        (wav(0, riff=36, after=bytes(999)), []),
        (wav(0, after=b"LIST\4\0\0\0INFO"), []),
        (wav(0xFFFFFFFF, riff=0xFFFFFFFF), []),
        (wav(1200, riff=90_000), []),
        (wav(50_000), ["cut-short"]),
        (wav(50_000, riff=50_048, after=b"\1\2\3"), ["cut-short"]),
    ],
    ids=range(8),
)
def test_a_wav_with_a_wrong_length(log_of, content, warned):
    log = log_of(content)
    assert (samples(log), codes(log)) == ((WAVE / 2**15).tolist(), warned)
    assert log.recording.rate_hz == pytest.approx(4000)


def test_a_wav_that_states_too_little_or_is_compressed(log_of):
    assert codes(log_of(wav(400))) == ["cut-short"]
    with pytest.raises(InputError, match="compressed sound"):
        log_of(wav(1200, coding=2))


def test_a_wav_of_no_length_from_the_field(log_of, field):
    written = np.frombuffer((field / "zero.wav").read_bytes()[44:], "<i2")
    assert samples(log_of(field / "zero.wav")) == (written / 2**15).tolist()


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matrix(held, shape, name, *parts):
    flags = element(6, struct.pack("<II", held, 0))
    size = element(5, struct.pack("<ii", *shape)) if shape else b""
    return element(14, flags + size + element(1, name) + b"".join(parts))


def doubles(name, values):
    return matrix(6, (len(values), 1), name, element(9, np.asarray(values, "<f8").tobytes()))


def matlab_object(name, kind):
    """As MATLAB saves one: a reference into a store, which is a variable with no name."""
    reference = matrix(13, (40, 1), b"", element(6, np.arange(40, dtype="<u4").tobytes()))
    return matrix(17, None, name, element(1, b"MCOS"), element(1, kind), reference)


def mat(*variables, compressed=False):
    store = matrix(9, (1, 64), b"", element(2, bytes(range(64))))
    parts = [*variables, store]
    if compressed:
        parts = [struct.pack("<II", 15, len(p)) + p for p in map(zlib.compress, parts)]
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + b"".join(parts)


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_objects_are_passed_over(log_of, compressed):
    objects = [
        matlab_object(b"v%d" % n, k) for n, k in enumerate([b"datetime", b"string", b"table"])
    ]
    content = mat(*objects, doubles(b"x", WAVE), doubles(b"fs", [800]), compressed=compressed)
    with warnings.catch_warnings(action="error"):
        log = log_of(content)
    assert (samples(log), log.recording.rate_hz) == (WAVE.tolist(), pytest.approx(800))
    assert "v0 (datetime), v1 (string), v2 (table)" in log.notes[0]


def test_a_matlab_object_within_a_struct(log_of):
    fields = element(5, struct.pack("<i", 8)), element(1, b"when\0\0\0\0x\0\0\0\0\0\0\0")
    run = matrix(2, (1, 1), b"run", *fields, matlab_object(b"", b"datetime"), doubles(b"", WAVE))
    assert samples(log_of(mat(run), rate_hz=800)) == WAVE.tolist()


def test_a_matlab_object_that_is_missed_is_named(log_of):
    with pytest.raises(InputError, match=r"T \(table\).*writetable"):
        log_of(mat(matlab_object(b"T", b"table")))
    with pytest.raises(InputError, match=r"--rate.*t \(datetime\)"):
        log_of(mat(matlab_object(b"t", b"datetime"), doubles(b"x", WAVE)))


def test_arrays_beside_pickled_ones_are_read(log_of):
    np.savez(file := io.BytesIO(), x=WAVE, fs=800, about=np.array({"fan": 12}))
    assert samples(log_of(file.getvalue())) == WAVE.tolist()


@pytest.mark.parametrize(
    ("x_columns", "labels", "names", "row"),
    [
        ("No", "\tg\tmm/s", "a\tb\tc", "\t{v}\t{v}\t{v}"),
        ("One", "\tg\tmm/s", "a\tb\tc", "{t}\t{v}\t{v}\t{v}"),
        ("Multi", "\t\tg\t\tmm/s", "a\tX_Value\tb\tX_Value\tc", "{t}\t{v}\t{t}\t{v}\t{t}\t{v}"),
    ],
)
def test_lvm_units_stay_with_their_channels(log_of, x_columns, labels, names, row):
    pytest.importorskip("lvm_read")
    pad = "\t" * (labels.count("\t") + 1)
    content = (
        f"LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\t{x_columns}\n***End_of_Header***\t\n\t\n"
        f"Channels\t3{pad}\nY_Unit_Label\t{labels}\t\nDelta_X\t0.002{pad}\n***End_of_Header***{pad}\n"
        f"X_Value\t{names}\tComment\n"
    ) + "".join(row.format(t=n / 500, v=v) + "\n" for n, v in enumerate(WAVE))
    for tail in ("", "\t0.6" + "\0" * 99):
        channels = log_of(content + tail).recording.channels
        assert [(c.name, c.unit) for c in channels] == [("a", ""), ("b", "g"), ("c", "mm/s")]
        assert channels[0].values.tolist() == WAVE.tolist()


@pytest.mark.parametrize(
    ("example", "command"),
    [
        ("two-plane.toml", "solve"),
        ("known-masses.toml", "solve"),
        ("linkage/shaper.toml", "linkage"),
        ("linkage/four-bar.toml", "linkage"),
        ("shaft/fan.toml", "shaft"),
        ("shaft/rod.toml", "shaft"),
    ],
)
def test_a_typed_file_gets_its_command(cli, log_of, example, command):
    assert f"rotorbal {command} " in cli("inspect", EXAMPLES / example).err
    with pytest.raises(InputError, match=f"rotorbal {command} "):
        log_of((EXAMPLES / example).read_text("utf-8").replace("\n", "\r\n").encode("utf-16"))


def test_a_job_from_the_field_gets_its_command(cli, field):
    assert "rotorbal solve " in cli("inspect", field / "shiny-nut.toml").err


@pytest.mark.parametrize(
    "content", [wav(1200), mat(doubles(b"x", WAVE), compressed=True)], ids=range(2)
)
def test_damage_to_a_header_gives_no_words_of_a_library(log_of, content):
    for place in range(12, 160, 3):
        with warnings.catch_warnings(action="error"):
            try:
                log_of(content[:place] + b"\xf1" + content[place + 1 :], rate_hz=800)
            except InputError as error:
                assert "Error" not in str(error)
